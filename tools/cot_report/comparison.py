"""The plans that a report compares, scored afresh from their maps."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from cot_common.assessment import Assessment, Fault, Trip, assess
from cot_common.errors import InputError
from cot_common.moves import moved_places
from cot_common.names import counted
from cot_common.network import Organ
from cot_common.plan import Plan, Region
from cot_common.provenance import network_hash
from cot_common.settings import Settings
from cot_common.simulation import Simulation
from cot_common.study import Study
from cot_common.travel import MINUTES_TOLERANCE
from cot_report.yardstick import common_yardstick, scoring_key, scoring_part


def is_map(plan: Plan) -> bool:
    """A plan for another allocation policy only borrows its regions."""
    return bool(plan.regions) and plan.allocation_policy.kind == "regions"


def is_given(plan: Plan) -> bool:
    """Whether somebody drew the map, whatever the solver then proved about its helicopters."""
    return bool(plan.regions) and (plan.status == "given" or plan.settings.keep is not None)


def counts_in_words(plan: Plan) -> list[str]:
    helicopters = [counted(len(plan.helicopters), "helicopter")] if plan.helicopters else []
    return [counted(len(plan.regions), "region"), *helicopters]


def percent_change(value: float, reference: float) -> float | None:
    return 100 * (value - reference) / reference if reference else None


class Comparison:
    def __init__(
        self,
        study: Study,
        shown: Sequence[str] = (),
        baseline: str | None = None,
        yardstick: Settings | None = None,
    ) -> None:
        self.study, self.network = study, study.network
        self.plans = [study.plan_named(name) for name in dict.fromkeys(shown)] or study.plans
        self.maps = [plan for plan in self.plans if is_map(plan)]
        self.baseline = _baseline(study, baseline)
        self.yardstick = scoring_part(yardstick) if yardstick else common_yardstick(self.network, self.maps)
        self._assessed: dict[tuple[object, ...], Assessment] = {}

    @cached_property
    def network_hash(self) -> str:
        return network_hash(self.network)

    @cached_property
    def names(self) -> dict[str, str]:
        """By place id. Places that share a name also show their ids."""
        uses = Counter(place.name for place in self.network.places)
        return {
            place.id: place.name if uses[place.name] == 1 else f"{place.name} ({place.id})"
            for place in self.network.places
        }

    @cached_property
    def organs_at(self) -> dict[str, list[str]]:
        """The organs that each place with a center transplants."""
        organs: dict[str, list[str]] = {}
        for center in self.network.centers:
            organs.setdefault(center.place, []).append(center.organ)
        return organs

    def title(self, region: Region) -> str:
        """A region's own name with its seat, or the seat alone where the name adds nothing."""
        seat = self.names[region.seat]
        if region.name is None or region.name in region.places or region.name == seat:
            return seat
        return f"{region.name} ({seat})"

    def missing_organs(self, region: Region) -> list[str]:
        served = {organ for place in region.places for organ in self.organs_at.get(place, ())}
        return [organ.name for organ in self.network.organs if organ.name not in served]

    def regions_without(self, plan: Plan, organ: str) -> list[Region]:
        return [region for region in plan.regions if organ in self.missing_organs(region)]

    def own_assessment(self, plan: Plan) -> Assessment:
        """Under the plan's own settings, rules included."""
        if (plan.name,) not in self._assessed:
            start = next((p for p in self.study.plans if p.name == plan.settings.moves_from), None)
            earlier = start.regions if start and start.regions else None
            found = assess(self.network, plan.settings, plan.regions, plan.helicopters, earlier)
            self._assessed[plan.name,] = found
        return self._assessed[plan.name,]

    def scored(self, plan: Plan, scoring: Settings | None = None) -> Assessment:
        """On the yardstick, unless another scoring is named. Its faults mean nothing."""
        scoring = scoring or self.yardstick
        key = scoring_key(self.network, scoring)
        if key == scoring_key(self.network, plan.settings):
            return self.own_assessment(plan)
        if (plan.name, *key) not in self._assessed:
            self._assessed[plan.name, *key] = assess(self.network, scoring, plan.regions, plan.helicopters)
        return self._assessed[plan.name, *key]

    def flow(self, plan: Plan) -> float:
        return self.scored(plan).objective

    def rank(self, plan: Plan) -> int:
        """Plans that differ only by rounding share a rank."""
        return 1 + sum(self.flow(other) > self.flow(plan) * (1 + 1e-9) for other in self.maps)

    def late_trips(self, plan: Plan) -> list[tuple[Organ, Trip]]:
        """Each organ's longest trip to one of its own centers in a region, where that passes its limit."""
        return [
            (organ, trip)
            for organ in self.network.organs
            if (trip := self.scored(plan, Settings(organs=[organ.name], by_organ=True)).longest)
            and trip.minutes > organ.limit_minutes + MINUTES_TOLERANCE
        ]

    @cached_property
    def trip_scope(self) -> str:
        """Words to follow "longest trip", where the yardstick leaves some centers out."""
        organs = list(self.yardstick.organ_limits(self.network))
        partial = self.yardstick.by_organ and len(organs) < len(self.network.organs)
        return f" to a {' or '.join(organs)} center" if partial else ""

    def moved(self, plan: Plan) -> list[str]:
        """The places that change region from the baseline."""
        if self.baseline is None or plan is self.baseline:
            return []
        return moved_places(plan.regions, self.baseline.regions)

    def is_outdated(self, result: Plan | Simulation) -> bool:
        return result.network_hash not in (None, self.network_hash)

    def fresh_simulation(self, plan: Plan) -> Simulation | None:
        return plan.simulation if plan.simulation and not self.is_outdated(plan.simulation) else None

    def simulated_mean(self, plan: Plan, metric: str) -> float | None:
        simulation = self.fresh_simulation(plan)
        return simulation.metrics[metric].mean if simulation and metric in simulation.metrics else None

    def doubts(self, plan: Plan) -> list[Fault]:
        """Why what the study says of a plan cannot be taken as it stands."""
        found = []
        if self.is_outdated(plan):
            found.append(Fault("network", "it was made for other data than the study now holds"))
        if not is_map(plan):
            return found
        own = self.own_assessment(plan)
        if plan.objective is not None and not math.isclose(plan.objective, own.objective, rel_tol=1e-6):
            scores = f"{own.objective:,.2f}, not the {plan.objective:,.2f} on record"
            found.append(Fault("objective", f"its map scores {scores}"))
        return found if is_given(plan) else found + own.faults

    def status(self, plan: Plan) -> str:
        """The study's status, but for claims that would mislead."""
        if plan.allocation_policy.kind != "regions":
            return "policy"
        if is_given(plan):
            return "given"
        return "unverified" if self.doubts(plan) else plan.status


def _baseline(study: Study, name: str | None) -> Plan | None:
    """The map named, else the one that the simulation paired with, else `current`, else the first."""
    if name is not None:
        if not is_map(plan := study.plan_named(name)):
            raise InputError(f"{name} has no map of its own, so it cannot be the baseline")
        return plan
    maps = {plan.name: plan for plan in study.plans if is_map(plan)}
    simulations = [plan.simulation for plan in study.plans if plan.simulation]
    paired = [simulation.difference.baseline for simulation in simulations if simulation.difference]
    return next((maps[name] for name in (*paired, "current", *maps) if name in maps), None)
