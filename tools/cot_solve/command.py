"""Read a study, answer a request, and write the study back whatever the outcome."""

import math
import signal
from pathlib import Path

from cot_common.clock import seconds_since_start
from cot_common.errors import CotError, ExitCode
from cot_common.plan import Plan
from cot_common.provenance import network_hash, record_step
from cot_common.study_io import read_study, write_study
from cot_solve import messages
from cot_solve.question import Question
from cot_solve.request import Request
from cot_solve.scenarios import Batch, solve_all
from cot_solve.solving import solve

DEFAULT_SECONDS = 300


class NoPlanError(CotError):
    def __init__(self, plans: list[Plan]) -> None:
        if len(plans) == 1:
            super().__init__(messages.describe(plans[0]), plans[0].reasons)
        else:
            lines = [f"{messages.describe(plan)}. {' '.join(plan.reasons)}" for plan in plans]
            super().__init__("no scenario has a plan", lines)
        proven = all(plan.status == "infeasible" for plan in plans)
        self.exit_code = ExitCode.INFEASIBLE if proven else ExitCode.NO_PLAN_IN_TIME


def append_plans(
    request: Request,
    source: Path | None,
    output: Path | None,
    time_limit: float | None,
    workers: int | None,
    scheduler: str | None,
) -> int:
    study = read_study(source)
    questions = request.questions(study)
    try:
        batch = _solve(questions, time_limit, workers, scheduler)
    except KeyboardInterrupt:
        batch = Batch(interrupted=True)
    finally:
        # What has been found must not be lost to a second Ctrl-C.
        handlers = {stop: signal.signal(stop, signal.SIG_IGN) for stop in (signal.SIGINT, signal.SIGTERM)}
        messages.clear_progress()
    plans, digest = [plan for _, plan in sorted(batch.plans.items())], network_hash(study.network)
    for plan in plans:
        plan.name, plan.network_hash = study.free_name(request.name_for(plan, study.network)), digest
        study.plans.append(plan)
    limit = {"time_limit": time_limit} if time_limit and math.isfinite(time_limit) else {}
    record_step(study, "cot-solve", request.options() | limit)
    # A reader that has stalled must not make the command unstoppable.
    for stop, handler in handlers.items():
        signal.signal(stop, handler)
    write_study(study, output)

    if not batch.interrupted and not any(plan.regions for plan in plans):
        raise NoPlanError(plans)
    for plan in plans:
        messages.announce(plan)
    if batch.interrupted:
        raise KeyboardInterrupt
    return ExitCode.DONE


def _solve(
    questions: list[Question], time_limit: float | None, workers: int | None, scheduler: str | None
) -> Batch:
    # Checking and writing a plan take about as long as starting up and reading did.
    spent = seconds_since_start() + min(seconds_since_start(), 1.0)
    for_all = (
        None
        if time_limit is None or math.isinf(time_limit)
        else max(time_limit - spent, (time_limit - seconds_since_start()) / 2)
    )
    for_each = (
        DEFAULT_SECONDS - spent
        if time_limit is None and questions[0].settings.formulation != "paper"
        else None
    )
    if len(questions) == 1 and not scheduler:
        solved = solve(questions[0], for_each if for_all is None else for_all, messages.show_search)
        return Batch({0: solved.plan}, solved.interrupted)
    return solve_all(
        questions,
        for_all,
        for_each,
        workers,
        scheduler,
        lambda done: messages.show_count(done, len(questions)),
    )
