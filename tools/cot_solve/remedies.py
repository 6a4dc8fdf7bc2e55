"""For a question with no answer, the least change to each setting that gives it one.

A remedy is named only once a map has been found for it.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from cot_common.names import counted
from cot_solve.least import (
    Least,
    find_least,
    helicopters_ladder,
    minutes_ladder,
    regions_ladder,
    setting_ladder,
)
from cot_solve.methods import work_on
from cot_solve.problem import Count, Problem
from cot_solve.progress import Deadline, Progress
from cot_solve.question import MOST_MINUTES

_WORK_A_REMEDY = 2500
_DROPPED = {
    "seats": "--seat",
    "seat_among": "--seat-among",
    "together": "--together",
    "apart": "--apart",
    "require_center": "--require-center",
}
SETTINGS = (
    "regions",
    "max_share",
    "min_share",
    "min_equity",
    "max_moves",
    *_DROPPED,
    "contiguity",
    "max_minutes",
    "helicopters",
)


def find_remedies(problem: Problem, worth_trying: Collection[str], deadline: Deadline) -> Iterator[str]:
    """Only the quick method is used, so on a large network there may be none to name."""
    question = replace(problem.question.changed(formulation=None), listing=True, generation=False)
    problem = Problem(question, problem.regions, problem.helicopters)
    for setting in SETTINGS:
        if setting in worth_trying and (
            remedy := _remedy(problem, setting, Deadline(within=deadline, work=_WORK_A_REMEDY))
        ):
            yield remedy


def minutes_advice(least: Least) -> str | None:
    if least.value is None or least.value > MOST_MINUTES:
        return None
    minutes = f"{math.ceil(round(least.value * 10, 6)) / 10:.1f}".removesuffix(".0")
    return _advice(least, f"{minutes} minutes", f"--max-minutes {minutes}")


def helicopters_advice(least: Least) -> str | None:
    if least.value is None:
        return None
    return _advice(least, counted(least.value, "helicopter"), f"--helicopters {least.value:g}")


def _advice(least: Least, amount: str, option: str) -> str:
    return f"It takes {amount} ({option})." if least.proven else f"It can be done with {amount} ({option})."


def _remedy(problem: Problem, setting: str, deadline: Deadline) -> str | None:
    question, centers = problem.question, len(problem.trips.centers)
    given = getattr(question.settings, setting)
    if setting == "regions":
        return _other_count(problem, deadline) if problem.regions.exact else None
    if setting == "max_minutes":
        ladder = minutes_ladder(question, problem.regions, problem.helicopters)
        return minutes_advice(find_least(replace(ladder, first=problem.trips.limit * 1.05), deadline))
    if setting == "helicopters":
        ladder = helicopters_ladder(question, problem.regions, centers)
        return helicopters_advice(find_least(ladder, deadline)) if problem.helicopters.exact else None
    if given is None or given is False or given == []:
        return None
    if setting == "contiguity":
        works = _works(problem.changed(contiguity=False), deadline)
        return "It can be done with regions in pieces (--no-contiguity)." if works else None
    if setting in _DROPPED:
        works = _works(problem.changed(**{setting: []}), deadline)
        return f"It can be done without {_DROPPED[setting]}." if works else None
    return _concession(problem, setting, _looser_values(problem, setting, given), deadline)


def _works(problem: Problem, deadline: Deadline) -> bool:
    progress = Progress(deadline, first_is_enough=True)
    work_on(problem, progress)
    return progress.best is not None


def _other_count(problem: Problem, deadline: Deadline) -> str | None:
    question, asked, centers = problem.question, problem.regions.most, len(problem.trips.centers)
    fewest = find_least(regions_ladder(question, problem.helicopters, centers), deadline)
    if fewest.value is None:
        return None
    if fewest.value > asked:
        return _advice(fewest, counted(fewest.value, "region"), f"--regions {fewest.value:g}")
    # Feasibility need not be monotone in the exact count, so the nearest is looked for on both sides.
    for count in sorted(range(int(fewest.value), centers + 1), key=lambda count: abs(count - asked)):
        if count != asked and _works(Problem(question, Count(count), problem.helicopters), deadline):
            return f"It can be done with {counted(count, 'region')} (--regions {count})."
    return None


def _looser_values(problem: Problem, setting: str, given: float) -> Sequence[float]:
    if setting == "max_moves":
        return range(int(given) + 1, len(problem.supply) + 1)
    hundredths = [step / 100 for step in range(101)]
    if setting == "max_share":
        return [share for share in hundredths if share > given]
    return [share for share in reversed(hundredths) if share < given]


def _concession(problem: Problem, setting: str, values: Sequence[float], deadline: Deadline) -> str | None:
    if not values:
        return None
    ladder = setting_ladder(problem, setting, values)
    if not _works(ladder.problem_at(len(values) - 1), deadline):
        return None
    least = find_least(ladder, deadline, known=len(values) - 1)
    return f"It can be done with --{setting.replace('_', '-')} {values[int(least.value or 0)]:g}."
