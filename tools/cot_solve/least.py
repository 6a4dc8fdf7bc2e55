"""Find the least limit, count or concession at which a map exists.

Each probe asks for *at most* a value, which is monotone even where *exactly* is not.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cot_common.travel import MINUTES_TOLERANCE
from cot_common.trips import Trips
from cot_solve.arrays import Floats
from cot_solve.methods import work_on
from cot_solve.problem import Count, Layout, Problem
from cot_solve.progress import Deadline, Progress
from cot_solve.question import Question

OnFound = Callable[[Problem, Layout], None]


@dataclass(frozen=True)
class Ladder:
    """Rising values. Probes go up by `leap` until a map turns up, then bisect. `uses` reads a map's value."""

    values: Floats
    problem_at: Callable[[float], Problem]
    leap: Callable[[float], float]
    uses: Callable[[Problem, Layout], float] | None = None
    first: float | None = None


@dataclass(frozen=True)
class Least:
    """`proven`: nothing lower has a map or, if `value` is None, nothing at all has."""

    value: float | None
    proven: bool


def find_least(
    ladder: Ladder, deadline: Deadline, on_found: OnFound | None = None, known: float | None = None
) -> Least:
    """`known` is a value for which a map is already in hand."""
    values, last = ladder.values, len(ladder.values) - 1

    def rung(value: float) -> int:
        return min(int(np.searchsorted(values, value - MINUTES_TOLERANCE)), last)

    failed, proven, works = -1, True, None if known is None else rung(known)
    at = rung(values[0] if ladder.first is None else ladder.first)
    while failed < (last if works is None else works - 1):
        if deadline.seconds_left() <= 0:
            proven = False
            break
        at = at if works is None else (failed + works) // 2
        problem = ladder.problem_at(float(values[at]))
        progress = Progress(
            deadline if works is None and at == last else deadline.part(0.5), first_is_enough=True
        )
        work_on(problem, progress)
        if progress.best:
            works = min(at, rung(ladder.uses(problem, progress.best))) if ladder.uses else at
            proven = proven and works > failed
            if on_found:
                on_found(problem, progress.best)
        else:
            failed, proven = at, progress.proven
            if not proven and not problem.question.generation:
                break
            at = max(at + 1, rung(ladder.leap(float(values[at]))))
    return Least(None if works is None else float(values[works]), proven)


def longest_trip(problem: Problem, layout: Layout) -> float:
    trips = problem.trips
    modes = np.isin(trips.centers, layout.helicopters).astype(int)
    minutes = trips.minutes[modes, :, np.arange(len(modes))]
    return float(minutes[layout.region_of[trips.centers, None] == layout.region_of].max())


def with_limit(question: Question, minutes: float) -> Question:
    return question.changed(max_minutes=round(minutes, 9), one_limit=True)


def minutes_ladder(question: Question, regions: Count, helicopters: Count) -> Ladder:
    """The least limit is the length of some trip, and no less than the longest to a nearest center."""
    minutes = Trips.of(question.network, question.settings).minutes[: 2 if helicopters.most else 1]
    return Ladder(
        np.unique(minutes[minutes >= minutes.min(axis=(0, 2)).max()]),
        lambda limit: Problem(with_limit(question, limit), regions, helicopters),
        leap=lambda limit: limit * 1.2,
        uses=longest_trip,
    )


def helicopters_ladder(question: Question, regions: Count, centers: int) -> Ladder:
    """Climbed from below, since each helicopter multiplies the center sets."""
    return Ladder(
        np.arange(centers + 1.0),
        lambda most: Problem(question, regions, Count(int(most), exact=False)),
        leap=lambda most: most + most // 2,
        uses=lambda _, layout: len(layout.helicopters),
    )


def regions_ladder(question: Question, helicopters: Count, centers: int) -> Ladder:
    return Ladder(
        np.arange(1.0, centers + 1),
        lambda most: Problem(question, Count(int(most), exact=False), helicopters),
        leap=lambda _: centers,
        uses=lambda _, layout: layout.region_count,
        first=centers,
    )


def setting_ladder(problem: Problem, setting: str, values: Sequence[float]) -> Ladder:
    """Rung numbers for the values of one setting, strictest first."""
    return Ladder(
        np.arange(float(len(values))),
        lambda rung: Problem(
            problem.question.changed(**{setting: values[int(rung)]}), problem.regions, problem.helicopters
        ),
        leap=lambda rung: 2 * rung + 1,
    )
