"""The networks that ship with the toolkit."""

from pathlib import Path

from cot_common.errors import unknown_name

_PACKAGE = Path(__file__).resolve().parent


def sample_folder(name: str) -> Path:
    # A wheel holds the samples inside the package; a checkout keeps them at its root.
    root = _PACKAGE / "samples" if (_PACKAGE / "samples").is_dir() else _PACKAGE.parents[1] / "samples"
    known = sorted(places.parent.name for places in root.glob("*/places.csv"))
    if name.lower() not in known:
        raise unknown_name("sample", name, known)
    return root / name.lower()
