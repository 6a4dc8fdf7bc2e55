"""A child process that runs tasks. Unlike a thread, it can be stopped in the middle of a solver's C code."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from cot_common.errors import CotError

_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}
_PR_SET_PDEATHSIG = 1

# A fork shares what is already imported and computed, but only Linux forks safely.
_context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
_starting = threading.Lock()


class WorkerProcess:
    """Applies one function to the tasks that it is sent, one at a time."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        with _starting:
            self.connection: Connection
            self.connection, theirs = _context.Pipe()
            self._process = _context.Process(target=_serve, args=(function, theirs, os.getpid()), daemon=True)
            # The child keeps these blocked. Ctrl-C reaches the whole group, and SCIP would answer it
            # with a cut-short result: the parent alone decides what an interrupt means.
            before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
            try:
                self._process.start()
            finally:
                theirs.close()
                signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def send(self, task: Any) -> None:
        try:
            self.connection.send(task)
        except OSError as error:
            raise self._lost() from error

    def receive(self) -> Any:
        """Wait for the task's result, or raise what the task raised."""
        try:
            result, failure = self.connection.recv()
        except (EOFError, OSError) as error:
            raise self._lost() from error
        if failure is not None:
            raise failure
        return result

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.connection.close()

    def _lost(self) -> CotError:
        self._process.join(1)
        code = self._process.exitcode or 0
        how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        return CotError(f"a worker process {how}; if memory ran out, try fewer --workers")


def _serve(function: Callable[[Any], Any], connection: Connection, parent: int) -> None:
    _die_with(parent)
    with suppress(EOFError, OSError):
        while True:
            task = connection.recv()
            try:
                connection.send((function(task), None))
            except Exception as error:
                error.add_note(f"In the worker:\n{traceback.format_exc()}")
                connection.send((None, error))


def _die_with(parent: int) -> None:
    """Leave no orphan, even when the parent is killed outright."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    else:
        threading.Thread(target=_exit_after_parent, daemon=True).start()
    if os.getppid() != parent:
        os._exit(1)


def _exit_after_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
