"""The cot-solve command."""

import math
from enum import StrEnum
from typing import Annotated, Any

import typer

from cot_common.errors import InputError
from cot_common.executor import SchedulerOption, WorkersOption
from cot_common.names import legible
from cot_common.process import OutputOption, StudyArgument, new_app, run

app = new_app()

EXAMPLES = """\b
Examples:
  cot-data sample turkey | cot-solve --organ liver
  cot-solve study.json --regions 8 --by-organ --require-center kidney -o study.json
  cot-solve study.json --organ heart --regions 8 --minimize helicopters
  cot-solve study.json --organ kidney --regions 4..9 --max-share 0.4,0.45

Options marked * also take a list (4,6,8) or a range (4..9, 300..400:20), and append a plan for each
combination. Exit codes: 0 done, 2 bad input, 3 proven infeasible, 4 no plan in time, 130 interrupted.
"""


class Minimize(StrEnum):
    REGIONS = "regions"
    MINUTES = "minutes"
    HELICOPTERS = "helicopters"


class Formulation(StrEnum):
    CENTER_SETS = "center-sets"
    PAPER = "paper"


def _option(flag: str, metavar: str, description: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=description, callback=_decoded)


def _decoded(typed: Any) -> Any:
    if isinstance(typed, list | tuple):
        return [legible(text) for text in typed]
    return legible(typed) if isinstance(typed, str) else typed


Texts = list[str] | None


@app.command(epilog=EXAMPLES)
def solve(
    study: StudyArgument = None,
    organ: Annotated[
        Texts, _option("--organ", "ORGAN", "Plan for this organ; repeats. Default: all.")
    ] = None,
    max_minutes: Annotated[
        Texts, _option("--max-minutes", "T", "* One limit, in place of the organs' own.")
    ] = None,
    regions: Annotated[
        Texts, _option("--regions", "N", "* How many regions. Default: the fewest possible.")
    ] = None,
    helicopters: Annotated[
        Texts, _option("--helicopters", "N", "* How many centers get one. Default: 0.")
    ] = None,
    minimize: Annotated[
        Minimize | None, typer.Option(help="Find the least value, then the best plan at it.")
    ] = None,
    max_share: Annotated[
        Texts, _option("--max-share", "PART", "* A region's largest part of the supply.")
    ] = None,
    min_share: Annotated[
        Texts, _option("--min-share", "PART", "* A region's smallest part of the supply.")
    ] = None,
    min_equity: Annotated[
        Texts,
        _option("--min-equity", "PART", "* A region's least organs per patient, as a part of the nation's."),
    ] = None,
    seat: Annotated[Texts, _option("--seat", "PLACE", "The seat of a region of its own; repeats.")] = None,
    seat_among: Annotated[
        Texts, _option("--seat-among", "PLACE", "A seat for the other regions; repeats.")
    ] = None,
    together: Annotated[
        Texts, _option("--together", "A,B,...", "Places that share a region; repeats.")
    ] = None,
    apart: Annotated[Texts, _option("--apart", "A,B,...", "Places in different regions; repeats.")] = None,
    by_organ: Annotated[bool, typer.Option("--by-organ", help="Score each organ on its own lists.")] = False,
    require_center: Annotated[
        Texts, _option("--require-center", "ORGAN", "Every region has a center for this organ; repeats.")
    ] = None,
    no_contiguity: Annotated[bool, typer.Option("--no-contiguity", help="Allow regions in pieces.")] = False,
    max_moves: Annotated[
        Texts, _option("--max-moves", "K", "* Move at most K places out of their region.")
    ] = None,
    moves_from: Annotated[
        str | None, _option("--moves-from", "PLAN", "Count moves from it. Default: current.")
    ] = None,
    keep: Annotated[
        str | None, _option("--keep", "PLAN", "Score this map and place its helicopters.")
    ] = None,
    time_limit: Annotated[
        float | None,
        _option("--time-limit", "SECONDS", "For the whole process; inf for none. Default: 300 a plan."),
    ] = None,
    formulation: Annotated[
        Formulation, typer.Option(help="paper: the model as printed, far slower, with no default time limit.")
    ] = Formulation.CENTER_SETS,
    no_listing: Annotated[
        bool, typer.Option("--no-listing", help="Use the large-scale method always.")
    ] = False,
    name: Annotated[str | None, _option("--name", "NAME", "The plan's name. Default: as in liver-6.")] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    output: OutputOption = None,
) -> int:
    """Draw the best regions, with proof, and append them to the study as a plan."""
    from cot_solve.command import append_plans
    from cot_solve.request import SCALES, Request

    if time_limit is not None and (math.isnan(time_limit) or time_limit <= 0):
        raise InputError(f"--time-limit must be above zero, not {time_limit:g}")
    typed = (max_minutes, regions, helicopters, max_share, min_share, min_equity, max_moves)
    request = Request(
        numbers={
            setting: scale.parse(texts) for (setting, scale), texts in zip(SCALES.items(), typed, strict=True)
        },
        organs=organ or [],
        minimize=minimize.value if minimize else None,
        seats=seat or [],
        seat_among=seat_among or [],
        together=together or [],
        apart=apart or [],
        require_center=require_center or [],
        contiguity=not no_contiguity,
        by_organ=by_organ,
        keep=keep,
        moves_from=moves_from,
        formulation=formulation.value,
        listing=not no_listing,
        name=name,
    )
    request.check()
    return append_plans(request, study, output, time_limit, workers, scheduler)


def main() -> None:
    run(app, "cot-solve")
