import pytest

from tests.data.folders import Folder, data


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "tables")


@pytest.fixture(scope="session")
def turkey():
    return data("sample", "turkey")
