"""Pick the method that suits a problem, and run it."""

import math
from contextlib import suppress

from cot_solve.existence import search_sets
from cot_solve.listing import list_sets
from cot_solve.obstacles import scattered_places
from cot_solve.problem import Problem
from cot_solve.progress import OutOfTimeError, Progress


def work_on(problem: Problem, progress: Progress) -> None:
    """Returns when `progress` is settled, its time is up, or the method has done all it can."""
    question = problem.question
    progress.tighten(problem.simple_bound())
    with suppress(OutOfTimeError):
        if question.settings.formulation == "paper":
            from cot_solve.paper.solving import solve_as_printed

            solve_as_printed(problem, progress)
        elif len(scattered_places(problem)) > problem.regions.most:
            progress.tighten(-math.inf)
        elif question.listing and (sets := list_sets(problem, progress.deadline)) is not None:
            search_sets(problem, sets, progress)
        elif question.generation:
            from cot_solve.generation.generate import Generation

            Generation(problem, progress).run()
