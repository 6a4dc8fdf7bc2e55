"""Solve many questions side by side, here or on a cluster."""

import math
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from cot_common.executor import open_executor, usable_cores
from cot_common.plan import Plan
from cot_common.settings import Settings
from cot_solve.answer import Answer
from cot_solve.progress import OutOfTimeError
from cot_solve.question import Question
from cot_solve.solving import solve

# For a worker to start, and to check and send its plan.
_HANDOVER_SECONDS = 0.8


def solve_all(
    questions: list[Question],
    seconds: float | None,
    seconds_each: float | None,
    workers: int | None,
    scheduler: str | None,
    on_plan: Callable[[int, Plan], None],
) -> None:
    """Hands over each plan as it finishes, with its question's position.

    The questions differ only in their settings. `seconds` is for all of them, and is split evenly.
    """
    if seconds is not None:
        waves = math.ceil(len(questions) / (workers or usable_cores()))
        seconds_each = max(seconds / waves - _HANDOVER_SECONDS, seconds / waves / 2)
    task, waiting = partial(_solve_one, questions[0], seconds_each), dict(enumerate(questions))
    with suppress(OutOfTimeError), _alarm(seconds), open_executor(workers, scheduler) as executor:
        for position, plan in executor.run(task, [question.settings for question in questions]):
            on_plan(position, plan)
            del waiting[position]
    for position, question in waiting.items():
        on_plan(position, Answer(question).to_plan("plan"))


def _solve_one(question: Question, seconds: float | None, settings: Settings) -> Plan:
    return solve(replace(question, settings=settings), seconds)


@contextmanager
def _alarm(seconds: float | None) -> Iterator[None]:
    """Holds the limit even when a cluster has fewer workers than we assumed."""
    if seconds is None or not hasattr(signal, "setitimer"):
        yield
        return

    def ring(*_: object) -> None:
        raise OutOfTimeError

    before = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, min(max(seconds, 1e-3), 1e8))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
