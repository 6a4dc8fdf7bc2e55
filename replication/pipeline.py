"""Run the toolkit's commands one into the next, as a shell would."""

import os
import shlex
import subprocess
import sys

from cot_common.errors import CotError, ExitCode, InputError

# With these, cot-solve still writes its study, and the plan's status says what happened.
_STUDY_WRITTEN = (ExitCode.DONE, ExitCode.INFEASIBLE, ExitCode.NO_PLAN_IN_TIME)


def pipe(study: bytes, *commands: str) -> bytes:
    # A COT_* variable would quietly turn the paper's experiment into another.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("COT_")}
    for command in commands:
        sys.stderr.write(f"{command}\n")
        try:
            done = subprocess.run(shlex.split(command), input=study, capture_output=True, env=environment)
        except FileNotFoundError as error:
            raise CotError(f"{error.filename} is not on PATH; run this with `make paper`") from error
        if done.returncode not in _STUDY_WRITTEN:
            failure = InputError if done.returncode == ExitCode.BAD_INPUT else CotError
            raise failure(f"`{command}` failed", done.stderr.decode(errors="replace").splitlines())
        study = done.stdout
    return study
