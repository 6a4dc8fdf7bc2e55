"""Time a whole command, as a user's shell would see it."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

BIN = Path(sys.executable).parent
SHARED = Path(__file__).resolve().parents[2] / "shared"


@dataclass(frozen=True)
class Measured:
    seconds: float
    peak_mb: float
    code: int
    stdout: bytes


def measure(command: Sequence[str], stdin: bytes = b"") -> Measured:
    """Peak memory is that of the largest single process."""
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as result:
        given.write(stdin)
        given.seek(0)
        started = time.perf_counter()
        process = subprocess.Popen(
            [str(BIN / command[0]), *command[1:]], stdin=given, stdout=result, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        result.seek(0)
        peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Measured(seconds, peak_mb, process.returncode, result.read())


@cache
def study_bytes(name: str) -> bytes:
    """The study of the shipped sample, or of a network in the reference data."""
    source = ["sample", name] if name == "turkey" else ["build", str(SHARED / "data" / name)]
    return subprocess.run([str(BIN / "cot-data"), *source], capture_output=True, check=True).stdout
