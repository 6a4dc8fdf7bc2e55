"""The few sentences with which a report opens, computed from its results."""

from collections.abc import Iterator

from cot_common.names import counted, in_words
from cot_common.plan import Plan
from cot_common.simulation import METRICS
from cot_report.comparison import Comparison, counts_in_words, is_map, percent_change
from cot_report.tables.plans import policy_in_words
from cot_report.tables.simulated import Results, paired_with, verdict_on
from cot_report.tables.table import Interval, show_interval

# Inequality between regions is left out: merging regions lowers it without helping any patient.
_OUTCOMES = {
    "in_region_percent": ("organs kept in region", " points"),
    "travel_minutes": ("mean travel time", " minutes"),
    "discarded": ("organs discarded", ""),
    "plane_trips": ("plane trips", ""),
    "deaths": ("deaths on the list", ""),
    "median_wait_days": ("the median wait of those transplanted", " days"),
    "access_gini_places": ("inequality of access between places", ""),
}


def write_findings(comparison: Comparison) -> list[str]:
    """They follow the best alternative to the baseline, and say what speaks against it too."""
    baseline = comparison.baseline
    others = [plan for plan in comparison.maps if plan is not baseline]
    # The figures of a what-if must not pass for the country's real ones.
    found = [estimate for estimate in comparison.network.estimates if estimate.startswith("What-if:")]
    if baseline and others:
        best = max(others, key=comparison.flow)
        found.append(f"{_standing(comparison, best, baseline)} {_proof(comparison, best)}")
        found += _contradiction(comparison, best, baseline)
        found += _simulated(comparison, best)
        found += _shortcomings(comparison, best, baseline)
        found += _simulation_leader(comparison, best)
    elif comparison.maps:
        only = comparison.maps[0]
        found.append(f"{only.name} has {_outline(comparison, only)}. {_proof(comparison, only)}")
        found += _simulated(comparison, only)
    elif not comparison.plans:
        found.append("The study holds no plan yet. Add one with cot-solve.")
    for plan in comparison.plans:
        if plan.regions and not is_map(plan):
            found += _simulated(comparison, plan)
    found += _without_plan(comparison)
    if comparison.network.estimates:
        found.append("Some of the data is estimated or assumed, so these figures are estimates too.")
    return found


def _outline(comparison: Comparison, plan: Plan) -> str:
    parts = counts_in_words(plan)
    if (minutes := comparison.scored(plan).longest_minutes) is not None:
        parts.append(f"a longest trip of {minutes:,.0f} minutes{comparison.trip_scope}")
    return in_words(parts)


def _standing(comparison: Comparison, plan: Plan, baseline: Plan) -> str:
    flow, reference = comparison.flow(plan), comparison.flow(baseline)
    change = percent_change(flow, reference)
    if change is None:
        verdict = f"a flow of {flow:,.1f}, where {baseline.name} has none"
    elif abs(change) < 0.05:
        verdict = f"the same flow as {baseline.name}, to within 0.05%"
    else:
        verdict = f"{abs(change):,.1f}% {'more' if change > 0 else 'less'} flow than {baseline.name}"
    alternatives = sum(other is not baseline for other in comparison.maps)
    lead = (
        f"Of {alternatives} alternatives, {plan.name} scores highest, with"
        if alternatives > 1
        else f"{plan.name} has"
    )
    return (
        f"{lead} {verdict}. It has {_outline(comparison, plan)}, where {baseline.name} has "
        f"{_outline(comparison, baseline)}, and it moves {len(comparison.moved(plan)):,} of the "
        f"{len(comparison.network.places):,} places."
    )


def _proof(comparison: Comparison, plan: Plan) -> str:
    gap = f": the gap is {plan.gap:.2%}" if plan.gap else ""
    return {
        "optimal": "It is proven optimal under its own rules.",
        "feasible": f"It is not proven optimal{gap}.",
        "given": "The map is given, with no claim to be optimal.",
        "unverified": "It does not pass the report's check: see the warnings.",
    }[comparison.status(plan)]


def _contradiction(comparison: Comparison, plan: Plan, baseline: Plan) -> Iterator[str]:
    """Flow stands in for organs kept in region, and a reader must not miss it when the two part ways."""
    if comparison.fresh_simulation(plan) and paired_with(plan) == baseline.name:
        kept = Interval.of(Results.overall(plan).differences.get("in_region_percent"))
        fewer = kept is not None and verdict_on(METRICS["in_region_percent"], kept) == "worse"
        if fewer and comparison.flow(plan) > comparison.flow(baseline):
            yield f"The simulation does not bear this out: {baseline.name} keeps more organs in region."


def _simulated(comparison: Comparison, plan: Plan) -> Iterator[str]:
    staying = comparison.simulated_mean(plan, "in_region_percent")
    if staying is None:
        if plan.simulation is None and is_map(plan) and plan is not comparison.baseline:
            yield f"{plan.name} has not been simulated, and more flow need not mean more transplants."
        return
    subject = plan.name if is_map(plan) else f"{plan.name}, which offers organs {policy_in_words(plan)},"
    sentences = [f"In simulation, {subject} keeps {_percent(staying)} of organs in their region."]
    opening = f"Against {paired_with(plan)} it is"
    for verdict, outcomes in _verdicts(plan).items():
        if outcomes:
            sentences.append(f"{opening} {verdict} on {in_words(outcomes)}.")
            opening = "It is"
    paired = next((other for other in comparison.study.plans if other.name == paired_with(plan)), None)
    if is_map(plan) and paired and len(plan.regions) < len(paired.regions):
        sentences.append(
            "With fewer regions more organs count as kept, even if each goes to the same patient."
        )
    yield " ".join(sentences)


def _percent(value: float) -> str:
    """Rounding must not turn nearly all into all."""
    return "over 99.9%" if 99.95 <= value < 100 else f"{value:.1f}%"


def _verdicts(plan: Plan) -> dict[str, list[str]]:
    verdicts: dict[str, list[str]] = {"better": [], "worse": [], "within noise": []}
    for key, (outcome, unit) in _OUTCOMES.items():
        metric, difference = METRICS[key], Interval.of(Results.overall(plan).differences.get(key))
        # A policy without regions does not try to keep organs in them.
        if key == "in_region_percent" and not is_map(plan):
            continue
        if difference and (verdict := verdict_on(metric, difference)):
            size = show_interval(difference, metric.decimals, signed=True)
            verdicts[verdict].append(outcome if difference.within_noise else f"{outcome} ({size}{unit})")
    return verdicts


def _shortcomings(comparison: Comparison, plan: Plan, baseline: Plan) -> Iterator[str]:
    lacks, sentences = [], []
    for organ in sorted(comparison.network.organs, key=lambda organ: -organ.supply_share):
        count, before = (len(comparison.regions_without(one, organ.name)) for one in (plan, baseline))
        if count:
            lacks.append(
                f"{counted(count, 'region')} with no {organ.name} center ({baseline.name}: {before})"
            )
    if lacks:
        sentences.append(f"{plan.name} leaves {in_words(lacks)}.")
    if late := [organ.name for organ, _ in comparison.late_trips(plan)]:
        before_too = [organ.name for organ, _ in comparison.late_trips(baseline)]
        sentences.append(
            f"In {plan.name}, some trips within a region are past the limit for {in_words(late)} "
            f"({baseline.name}: {in_words(before_too) if before_too else 'none'})."
        )
    if sentences:
        yield " ".join(sentences)


def _simulation_leader(comparison: Comparison, best: Plan) -> Iterator[str]:
    """Flow is only a proxy, so say when the simulation favors another alternative."""
    staying = {
        plan.name: mean
        for plan in comparison.maps
        if plan is not comparison.baseline
        and plan.simulation
        and best.simulation
        and plan.simulation.settings == best.simulation.settings
        and (mean := comparison.simulated_mean(plan, "in_region_percent")) is not None
    }
    if best.name in staying:
        leader = max(staying, key=staying.__getitem__)
        if round(staying[leader], 1) > round(staying[best.name], 1):
            most = _percent(staying[leader])
            yield f"Of the alternatives, {leader} keeps the most organs in region: {most}."


def _without_plan(comparison: Comparison) -> Iterator[str]:
    for status, words in (
        ("infeasible", "It is proven that no map can keep the rules set"),
        ("unknown", "No map was found in time under the rules set"),
    ):
        if names := [plan.name for plan in comparison.plans if comparison.status(plan) == status]:
            yield f"{words} for the plan{'s' * (len(names) > 1)} named {in_words(names)}."
