"""The plans side by side."""

from cot_common.names import in_words
from cot_common.plan import Plan
from cot_report.comparison import Comparison, is_given, is_map, percent_change
from cot_report.tables.simulated import (
    HEADLINE,
    Results,
    metric_columns,
    metric_named,
    paired_baselines,
    paired_with,
    simulation_notes,
)
from cot_report.tables.table import Column, Row, Table
from cot_report.yardstick import rules_in_words, scoring_in_words

WHAT_FLOW_IS = (
    "Flow scores the matches that a map allows inside its regions, quick trips counting most. "
    "It is an index, not a count of organs, and it grows as regions get larger."
)


def plans_table(comparison: Comparison) -> Table:
    plans = comparison.plans
    baseline = comparison.baseline.name if comparison.baseline else "the baseline"
    columns = [
        Column("plan", "Plan"),
        Column("status", "Status"),
        Column("gap_percent", "Gap (%)", "number", 2),
        Column("objective", "Objective, by its own rules", "number", 1),
        Column("regions", "Regions", "number"),
        Column("helicopters", "Helicopters", "number"),
        Column("longest_minutes", "Longest trip (minutes)", "number", 1),
        Column("moved", f"Places moved from {baseline}", "number"),
        Column("flow", "Flow, on one yardstick", "number", 1),
        Column("flow_change_percent", f"Flow against {baseline} (%)", "change", 1),
        Column("rank", "Rank by flow", "number"),
    ]
    if len(paired_baselines(plans)) > 1:
        columns.append(Column("paired_with", "Baseline of its differences"))
    results = [Results.overall(plan) for plan in plans]
    keys = [key for key in HEADLINE if any(key in result.metrics for result in results)]
    paired = [key for key in keys if any(key in result.differences for result in results)]
    columns += metric_columns(plans, keys, [key for key in paired if metric_named(key).better])
    rows = [
        {**result.cells(), **_plan_cells(comparison, plan)}
        for plan, result in zip(plans, results, strict=True)
    ]
    return Table("Plans side by side", columns, rows, _notes(comparison), "sideways")


def _plan_cells(comparison: Comparison, plan: Plan) -> Row:
    status = comparison.status(plan)
    cells = {"plan": plan.name, "status": status, "paired_with": paired_with(plan)}
    if not is_map(plan):
        return cells
    baseline, flow = comparison.baseline, comparison.flow(plan)
    compared = baseline is not None and plan is not baseline
    return {
        **cells,
        "gap_percent": 100 * plan.gap if plan.gap is not None and status in ("optimal", "feasible") else None,
        "objective": comparison.own_assessment(plan).objective,
        "regions": len(plan.regions),
        "helicopters": len(plan.helicopters),
        "longest_minutes": comparison.scored(plan).longest_minutes,
        "moved": len(comparison.moved(plan)) if compared else None,
        "flow": flow,
        "flow_change_percent": percent_change(flow, comparison.flow(baseline))
        if baseline and compared
        else None,
        "rank": comparison.rank(plan),
    }


def _notes(comparison: Comparison) -> list[str]:
    notes = []
    if comparison.maps:
        scoring = scoring_in_words(comparison.network, comparison.yardstick)
        notes.append(f"{WHAT_FLOW_IS} Objectives do not compare, so all maps are rescored alike: {scoring}.")
    for plan in comparison.plans:
        if plan.allocation_policy.kind != "regions":
            notes.append(
                f"{plan.name} is not a map: it offers organs {policy_in_words(plan)}, "
                "and borrows regions only to count what stays in them."
            )
        elif plan.settings.keep or not is_given(plan):
            notes.append(f"The rules of {plan.name}: {rules_in_words(comparison.network, plan.settings)}.")
    return notes + simulation_notes(comparison.plans)


def policy_in_words(plan: Plan) -> str:
    radii = [f"{radius:,.0f}" for radius in plan.allocation_policy.circles_km]
    return f"in circles of {in_words(radii)} km around the donor" if radii else "from one national list"
