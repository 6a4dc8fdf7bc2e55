"""Where words go: the result to stdout or a file, everything else to stderr."""

import os
import re
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cot_common.errors import CotError, InputError
from cot_common.interrupt import Interrupt

_result_descriptor = 1
_speaker = "cot"

# Control characters and direction overrides would let a name redraw the terminal.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def claim_streams(tool: str) -> None:
    """Keep stdout for the result. Whatever else writes to descriptor 1, as SCIP does, lands on stderr."""
    global _result_descriptor, _speaker
    _speaker = tool
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, os.O_RDWR)
    _result_descriptor = os.dup(1)
    os.dup2(2, 1)


def result_descriptor() -> int:
    """The real stdout, for asking whether it is a terminal and how wide."""
    return _result_descriptor


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda match: match.group().encode("unicode_escape").decode(), text)


def write_stderr(text: str) -> None:
    with suppress(OSError):
        os.write(2, text.encode(errors="backslashreplace"))


def say(message: str) -> None:
    write_stderr(f"{_speaker}: {printable(message)}\n")


def stderr_is_terminal() -> bool:
    """Progress is shown only when this holds."""
    return sys.stderr is not None and sys.stderr.isatty()


def write_result(data: bytes, output: Path | None) -> None:
    """Write to `output` atomically, or to stdout when it is None or `-`."""
    if output is not None and str(output) not in ("-", "/dev/stdout"):
        with atomic_file(output) as file:
            file.write(data)
        return
    rest = memoryview(data)
    try:
        # Half a study is no use to anyone, yet a reader that has stalled must not make us unstoppable.
        with Interrupt() as interrupt:
            interrupt.hold_briefly()
            while rest:
                rest = rest[os.write(_result_descriptor, rest) :]
        if interrupt.came:
            raise KeyboardInterrupt
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CotError(f"cannot write to stdout: {error.strerror}") from error


def check_writable(path: Path | None) -> Path | None:
    """Refuse a hopeless destination before the work is done rather than after."""
    if path is None or str(path) == "-" or _is_stream(path):
        return path
    folder = path.resolve().parent
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only")
    return path


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A file that replaces `path` only once it is whole and on disk."""
    try:
        with path.open("wb") if _is_stream(path) else _replacing(path.resolve()) as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CotError(f"cannot write {path}: {error.strerror}") from error


def _is_stream(path: Path) -> bool:
    """Devices and named pipes are written in place: a rename would destroy them."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name[:40]}.", suffix=".tmp")
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        draft.chmod(_mode_for(path))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _mode_for(path: Path) -> int:
    if path.exists():
        return stat.S_IMODE(path.stat().st_mode)
    mask = os.umask(0)
    os.umask(mask)
    return 0o666 & ~mask
