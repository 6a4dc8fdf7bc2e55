"""Tables 4 to 12, with the paper's figures beside ours."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from tabulate import tabulate

from cot_common.simulation import METRICS
from cot_common.travel import MINUTES_TOLERANCE
from replication import published
from replication.experiments import Outcome, share_cases

MISSING = "-"


def all_tables(outcomes: Mapping[str, Outcome]) -> list[str]:
    tables = road_tables(outcomes["road"]) | air_tables(outcomes["air"]) | share_tables(outcomes)
    return [f"Table {number}. {tables[number]}" for number in sorted(tables)]


def road_tables(road: Outcome) -> dict[int, str]:
    return {
        4: _minima("The fewest regions", "regions", published.TABLE_4, road),
        5: _minima("The least travel limit, in minutes", "longest_minutes", published.TABLE_5, road),
        7: _limits_met("Regions that meet another plan's limit, by road", published.TABLE_7, road),
        9: _simulated("Simulation without helicopters", published.TABLE_9_CASES, published.TABLE_9, road),
    }


def air_tables(air: Outcome) -> dict[int, str]:
    return {
        6: _minima("The fewest helicopters", "helicopters", published.TABLE_6, air),
        8: _limits_met("Regions that meet another plan's limit, by road and air", published.TABLE_8, air),
        10: _simulated("Simulation with helicopters", published.TABLE_10_CASES, published.TABLE_10, air),
    }


def share_tables(outcomes: Mapping[str, Outcome]) -> dict[int, str]:
    names = {key: "shares-{}-{}".format(*key) for key in published.TABLE_11}
    shares = {key: outcomes[name] for key, name in names.items() if name in outcomes}
    return {11: _flows(shares), 12: _flow_changes(shares)}


def _table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], naming: int = 1) -> str:
    alignments = ["left"] * naming + ["right"] * (len(header) - naming)
    return f"{title}\n\n{tabulate(rows, header, disable_numparse=True, colalign=alignments)}"


def _shown(value: float | None, style: str = ",.0f") -> str:
    return MISSING if value is None else format(value, style)


def _verdict(paper: str, ours: str) -> str:
    return "same" if paper == ours else "differs"


def _minima(
    title: str, key: str, cases: Mapping[str, tuple[float | None, float | None]], outcome: Outcome
) -> str:
    rows = []
    for case, (least, objective) in cases.items():
        status = outcome.figure(case, "status")
        paper = "infeasible" if least is None else _shown(least)
        ours = "infeasible" if status == "infeasible" else _shown(outcome.figure(case, key))
        objectives = [_shown(value, ",.2f") for value in (objective, outcome.figure(case, "objective"))]
        # A kept map is shown as given, so only the solver's own status says whether its minimum is proven.
        proven = outcome.plans[case]["status"] not in ("feasible", "unknown")
        rows.append([case, status, paper, ours, _verdict(paper, ours) if proven else "unproven", *objectives])
    return _table(
        title, ["Case", "Our status", "Paper", "Ours", "", "Paper's objective", "Our objective"], rows, 2
    )


def _limits_met(title: str, cases: Mapping[str, Sequence[int | None]], outcome: Outcome) -> str:
    rows = []
    for case, counts in cases.items():
        trips = [row["longest_minutes"] for row in outcome.rows("regions", case)]
        for other, count in zip(cases, counts, strict=True):
            if count is not None:
                limit = outcome.plans[other]["settings"]["max_minutes"]
                ours = (
                    str(sum(trip <= limit + MINUTES_TOLERANCE for trip in trips))
                    if trips and limit
                    else MISSING
                )
                rows.append([case, other, _shown(limit), str(count), ours, _verdict(str(count), ours)])
    return _table(title, ["Plan", "Limit of", "Minutes", "Paper", "Ours", ""], rows, 2)


def _interval(mean: float | None, half_width: float | None) -> str:
    return _shown(mean, ",.2f") + ("" if half_width is None else f" ± {half_width:5.2f}")


def _simulated(title: str, cases: Sequence[str], figures: published.Simulated, outcome: Outcome) -> str:
    rows = []
    for key, printed in figures.items():
        metric = METRICS[key]
        for number, (case, paper) in enumerate(zip(cases, printed, strict=True)):
            ours = outcome.figure(case, key, "simulation") or {"mean": None, "half_width": None}
            label = (
                ""
                if number
                else metric.label + (f" ({metric.unit})" if metric.unit in ("%", "minutes") else "")
            )
            rows.append([label, case, _interval(*paper), _interval(ours["mean"], ours["half_width"])])
    return _table(title, ["Metric", "Case", "Paper", "Ours"], rows, 2)


def _flow_figure(outcome: Outcome, plan: str, organ: str, key: str) -> float | None:
    return next((row[key] for row in outcome.rows("flows", plan) if row["organ"] == organ), None)


def _flows(shares: Mapping[tuple[int, int], Outcome]) -> str:
    rows = []
    for key, outcome in shares.items():
        for model, plan in enumerate(share_cases(*key)):
            row = [plan, outcome.figure(plan, "status")]
            for organ, printed in zip(published.ORGANS, published.TABLE_11[key], strict=True):
                row += [_shown(printed[model]), _shown(_flow_figure(outcome, plan, organ, "flow"))]
            rows.append(row)
    title = "Flows under COT and COT-E; a case names its most and least share of the supply, in percent"
    return _table(title, ["Case", "Our status", *_organ_headers()], rows, 2)


def _flow_changes(shares: Mapping[tuple[int, int], Outcome]) -> str:
    changes: dict[str, list[float | None]] = {}
    for key, outcome in shares.items():
        base, extended = share_cases(*key)
        changes[extended] = []
        for organ, printed in zip(published.ORGANS, published.TABLE_12[key], strict=True):
            ours = (
                _flow_figure(outcome, extended, organ, "change_percent")
                if outcome.rows("flows", base)
                else None
            )
            changes[extended] += [printed, ours]
    changes["mean"] = [
        None if None in column else fmean(column) for column in zip(*changes.values(), strict=True)
    ]
    rows = [[case, *(_shown(change, "+z.2f") for change in row)] for case, row in changes.items()]
    return _table("The change in flow from COT to COT-E, in percent", ["Case", *_organ_headers()], rows)


def _organ_headers() -> list[str]:
    return [f"{organ.capitalize()}\n{source}" for organ in published.ORGANS for source in ("paper", "ours")]
