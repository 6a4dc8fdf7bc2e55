"""Answer one question: settle what is to be minimized, then find the best map, or say why there is none."""

from dataclasses import replace

from cot_common.names import counted
from cot_solve.answer import Answer
from cot_solve.arrays import union
from cot_solve.kept_map import answer_kept
from cot_solve.least import (
    Ladder,
    find_least,
    helicopters_ladder,
    longest_trip,
    minutes_ladder,
    regions_ladder,
    with_limit,
)
from cot_solve.methods import work_on
from cot_solve.obstacles import Obstacle, find_obstacles
from cot_solve.problem import Count, Layout, Problem
from cot_solve.progress import Deadline, Progress
from cot_solve.question import Question
from cot_solve.remedies import SETTINGS, find_remedies


class Solver:
    """`answer` is true at every moment of `run`, so a caller may stop waiting and take it."""

    def __init__(self, question: Question, deadline: Deadline) -> None:
        self.question, self.deadline = question, deadline
        self.answer = Answer(question)
        settings = question.settings
        self._centers = len({center.place for center in settings.counted_centers(question.network)})
        self._open: list[str] = [settings.minimize] if settings.minimize in ("minutes", "helicopters") else []
        if settings.regions is None:
            self._open.append("regions")

    def run(self) -> None:
        question, settings = self.question, self.question.settings
        if not self._centers:
            organs = " or ".join(settings.organ_limits(question.network))
            self.answer = Answer(question, reasons=(f"No place has a center for {organs}.",))
            return
        if settings.keep:
            self.answer = answer_kept(question)
            return
        regions = Count(settings.regions) if settings.regions else Count(self._centers, exact=False)
        helicopters = (
            Count(self._centers, exact=False)
            if "helicopters" in self._open
            else Count(settings.helicopters or 0)
        )
        asked = Problem(question, regions, helicopters)
        if obstacles := find_obstacles(asked, any_limit="minutes" in self._open):
            self._explain(asked, obstacles)
            return
        if not self._open:
            self.answer = Answer(question.changed(helicopters=helicopters.most), Progress(self.deadline))
            work_on(asked, self.answer.progress)
        elif self._minimize(asked):
            found = self.answer.question
            counts = Count(found.settings.regions or 0), Count(found.settings.helicopters or 0)
            work_on(Problem(found, *counts), self.answer.progress)
        else:
            return
        if self.answer.progress.proven and self.answer.progress.best is None:
            self._explain(asked, [])

    def _minimize(self, asked: Problem) -> bool:
        """Whether a map was found. Minutes or helicopters come first, then the fewest regions."""
        for what in list(self._open):
            in_hand = self.answer.progress.best
            known = in_hand.region_count if in_hand else None
            least = find_least(self._ladder(what, asked), self.deadline, self._adopt, known)
            if least.value is None:
                if least.proven:
                    self._explain(asked, [])
                return False
            if least.proven:
                self.answer = replace(self.answer, unproven=tuple(set(self.answer.unproven) - {what}))
        return True

    def _ladder(self, what: str, asked: Problem) -> Ladder:
        if what == "minutes":
            return minutes_ladder(self.question, asked.regions, asked.helicopters)
        if what == "helicopters":
            return helicopters_ladder(self.question, asked.regions, self._centers)
        settled = self.answer.question
        return regions_ladder(settled, Count(settled.settings.helicopters or 0), self._centers)

    def _adopt(self, found_in: Problem, layout: Layout) -> None:
        """Make a probe's map the answer so far, under the settings that it meets."""
        question = found_in.question.changed(regions=layout.region_count, helicopters=len(layout.helicopters))
        if "minutes" in self._open:
            question = with_limit(question, longest_trip(found_in, layout))
        problem = Problem(question, Count(layout.region_count), Count(len(layout.helicopters)))
        rescored = problem.layout(layout.region_of, union(problem.hubs_in(layout)))
        unproven = self.answer.unproven if self.answer.progress.best else tuple(self._open)
        self.answer = Answer(
            question, Progress(self.deadline, best=rescored, bound=problem.simple_bound()), unproven=unproven
        )

    def _explain(self, asked: Problem, obstacles: list[Obstacle]) -> None:
        """The verdict is stored first, so that it stands if time runs out while remedies are sought."""
        reasons = [obstacle.message for obstacle in obstacles] or [self._verdict(asked)]
        self.answer = Answer(self.question, reasons=tuple(reasons))
        if "minutes" in self._open:
            asked = Problem(
                with_limit(self.question, float(asked.trips.minutes.max())), asked.regions, asked.helicopters
            )
        worth_trying = set(SETTINGS).intersection(*(obstacle.settings for obstacle in obstacles))
        worth_trying -= {"max_minutes", "helicopters"} if "minutes" in self._open else set()
        for remedy in find_remedies(asked, worth_trying, self.deadline):
            self.answer = replace(self.answer, reasons=(*self.answer.reasons, remedy))

    def _verdict(self, asked: Problem) -> str:
        settings = self.question.settings
        size = counted(asked.regions.most, "region") if asked.regions.exact else "any number of regions"
        limit = "" if "minutes" in self._open else f" keeps every trip within {asked.trips.limit:g} minutes"
        given = {
            "shares": settings.max_share or settings.min_share,
            "equity floor": settings.min_equity,
            "seats": settings.seats or settings.seat_among,
            "pins": settings.together or settings.apart,
            "required centers": settings.require_center,
            "limit on moves": settings.max_moves is not None,
        }
        rules = ", ".join(rule for rule, value in given.items() if value)
        also = f"{' and' if limit else ''} meets the {rules}" if rules else "" if limit else " exists"
        return f"No {'contiguous ' * settings.contiguity}map with {size}{limit}{also}."
