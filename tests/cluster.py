"""A real `dask scheduler` and its workers, all on loopback, with dashboards off."""

import json
import os
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil

from tests.support import BIN, ROOT, environment

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@dataclass
class Cluster:
    address: str
    scheduler: subprocess.Popen
    workers: list[subprocess.Popen]

    def running_tasks(self):
        """The processes in which tasks are running now."""
        alive = [worker for worker in self.workers if worker.poll() is None]
        return [child for worker in alive for child in psutil.Process(worker.pid).children()]

    def kill_busy_worker(self):
        """Wait until a worker is in the middle of a task, and kill it outright."""
        worker = self.workers[0]
        wait_until(lambda: psutil.Process(worker.pid).children(), "a task to start")
        worker.kill()
        worker.wait()


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


@contextmanager
def closed_port():
    """A loopback address that is ours for the duration, and where nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"


@contextmanager
def loopback_cluster(folder, workers=2):
    """Yields once every worker has joined. Logs go to `folder`; workers can import `tests`."""
    started = []

    def start(name, *arguments):
        with (folder / f"{name}.log").open("wb") as log:
            command = [str(BIN / "dask"), *map(str, arguments), *LOOPBACK]
            variables = environment(PYTHONPATH=str(ROOT), DASK_TEMPORARY_DIRECTORY=str(folder))
            started.append(
                subprocess.Popen(
                    command, stdout=log, stderr=log, cwd=folder, env=variables, start_new_session=True
                )
            )

    def address():
        with suppress(OSError, ValueError):
            return json.loads((folder / "scheduler.json").read_text())["address"]

    def joined():
        return (folder / "scheduler.log").read_text().count("Register worker") >= workers

    try:
        start("scheduler", "scheduler", "--port", 0, "--scheduler-file", folder / "scheduler.json")
        found = wait_until(address, "the scheduler to start")
        for number in range(workers):
            start(f"worker-{number}", "worker", found, "--nthreads", 1, "--no-nanny")
        wait_until(joined, "the workers to join")
        yield Cluster(found, started[0], started[1:])
    finally:
        for process in started:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
