"""Solve within a time limit. The search runs on a thread, so the caller can stop waiting at any moment."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from cot_common.plan import Plan
from cot_solve.answer import Answer
from cot_solve.progress import Deadline
from cot_solve.question import Question
from cot_solve.solver import Solver

_TICK_SECONDS = 0.1


@dataclass(frozen=True)
class Solved:
    plan: Plan
    interrupted: bool = False


def solve(
    question: Question, seconds: float | None = None, watch: Callable[[Answer], None] | None = None
) -> Solved:
    """The best that is known when the search ends, `seconds` have passed, or the user interrupts."""
    deadline = Deadline(seconds)
    solver, done = Solver(question, deadline), threading.Event()
    failures: list[Exception] = []

    def search() -> None:
        try:
            solver.run()
        except Exception as error:
            failures.append(error)
        finally:
            done.set()

    interrupted = False
    try:
        threading.Thread(target=search, daemon=True).start()
        while (
            not done.wait(max(0.0, min(_TICK_SECONDS, deadline.seconds_left())))
            and deadline.seconds_left() > 0
        ):
            if watch:
                watch(solver.answer)
    except KeyboardInterrupt:
        interrupted = True
    deadline.expire()
    if failures:
        raise failures[0]
    return Solved(solver.answer.to_plan("plan"), interrupted)
