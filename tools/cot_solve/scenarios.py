"""Solve many questions side by side, here or on a cluster."""

import math
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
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


@dataclass
class Batch:
    """Plans by the position of their question. After an interrupt, only the finished ones."""

    plans: dict[int, Plan] = field(default_factory=dict)
    interrupted: bool = False


def solve_all(
    questions: list[Question],
    seconds: float | None,
    seconds_each: float | None,
    workers: int | None,
    scheduler: str | None,
    on_finished: Callable[[int], None],
) -> Batch:
    """The questions differ only in their settings. `seconds` is for all, and is split evenly."""
    if seconds is not None:
        waves = math.ceil(len(questions) / (workers or usable_cores()))
        seconds_each = max(seconds / waves - _HANDOVER_SECONDS, seconds / waves / 2)
    batch, task = Batch(), partial(_solve_one, questions[0], seconds_each)
    try:
        with suppress(OutOfTimeError), _alarm(seconds), open_executor(workers, scheduler) as executor:
            for position, plan in executor.run(task, [question.settings for question in questions]):
                batch.plans[position] = plan
                on_finished(len(batch.plans))
    except KeyboardInterrupt:
        batch.interrupted = True
        return batch
    for position, question in enumerate(questions):
        if position not in batch.plans:
            batch.plans[position] = Answer(question).to_plan("plan")
    return batch


def _solve_one(question: Question, seconds: float | None, settings: Settings) -> Plan:
    solved = solve(replace(question, settings=settings), seconds)
    if solved.interrupted:
        raise KeyboardInterrupt
    return solved.plan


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
