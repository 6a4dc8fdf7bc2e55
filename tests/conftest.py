import pytest

from tests.data.folders import Folder, data


@pytest.fixture(scope="session")
def turkey():
    """The sample's study, as bytes."""
    return data("sample", "turkey")


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "tables")
