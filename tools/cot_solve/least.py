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
    """`known` is a value for which a map is already in hand.

    A hasty climb comes first, so that on a large network there is a map before time goes on proofs.
    """
    climb = _Climb(ladder, deadline, on_found, known)
    if climb.run(hasty=True):
        climb.run(hasty=False)
    return Least(None if climb.works is None else float(ladder.values[climb.works]), climb.is_proven())


class _Climb:
    def __init__(
        self, ladder: Ladder, deadline: Deadline, on_found: OnFound | None, known: float | None
    ) -> None:
        self.ladder, self.on_found, self.last = ladder, on_found, len(ladder.values) - 1
        # Once there is a map, time is kept back for finding the best one at its value.
        self.deadline, self.once_found = deadline, deadline.part(0.6)
        self.works = None if known is None else self._rung(known)
        self.ruled_out = -1

    def is_proven(self) -> bool:
        return self.ruled_out >= self._highest_open()

    def run(self, hasty: bool) -> bool:
        """False if listing left a probe undecided and may not generate: a second try would repeat it."""
        ladder, failed = self.ladder, self.ruled_out
        at = max(failed + 1, 0 if ladder.first is None else self._rung(ladder.first))
        while failed < self._highest_open():
            deadline = self.deadline if self.works is None else self.once_found
            if deadline.seconds_left() <= 0 or self._is_splitting_hairs(failed):
                break
            at = at if self.works is None else (failed + self.works) // 2
            problem = ladder.problem_at(float(ladder.values[at]))
            is_last = self.works is None and at == self.last
            progress = Progress(
                deadline if is_last else deadline.part(0.5), first_is_enough=True, hasty=hasty
            )
            work_on(problem, progress)
            if progress.best:
                self.works = min(at, self._rung(ladder.uses(problem, progress.best))) if ladder.uses else at
                if self.on_found:
                    self.on_found(problem, progress.best)
            elif progress.proven or problem.question.generation:
                failed, self.ruled_out = at, at if progress.proven else self.ruled_out
                at = max(at + 1, self._rung(ladder.leap(float(ladder.values[at]))))
            else:
                return False
        return True

    def _is_splitting_hairs(self, failed: int) -> bool:
        """Just above a value that could not be decided, more probes would gain little and prove nothing."""
        values = self.ladder.values
        return (
            self.works is not None and failed > self.ruled_out and values[failed] > 0.98 * values[self.works]
        )

    def _highest_open(self) -> int:
        return self.last if self.works is None else self.works - 1

    def _rung(self, value: float) -> int:
        return min(int(np.searchsorted(self.ladder.values, value - MINUTES_TOLERANCE)), self.last)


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
        lambda rung: problem.changed(**{setting: values[int(rung)]}),
        leap=lambda rung: 2 * rung + 1,
    )
