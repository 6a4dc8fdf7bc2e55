"""Every patient of a replication, drawn beforehand so that every plan meets the same."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cot_common.travel import Floats
from cot_sim.donors import Ints
from cot_sim.options import BLOOD_GROUPS, MINUTES_A_DAY, MINUTES_A_YEAR, PatientOptions
from cot_sim.scenario import Scenario


@dataclass(frozen=True)
class Patients:
    """In order of listing, which for those on the lists at the start lies before minute 0.

    `dies` is when each would die with no transplant. `blood` is a position in BLOOD_GROUPS.
    """

    kind: Ints
    center: Ints
    emergency: NDArray[np.bool_]
    listed: Floats
    dies: Floats
    blood: Ints

    @classmethod
    def draw(cls, scenario: Scenario, rates: PatientOptions, random: np.random.Generator) -> "Patients":
        cohorts = [
            _draw_cohort(scenario, rates, kind, random)
            for kind, name in enumerate(scenario.kinds)
            if name in rates.listings
        ]
        empty = (np.zeros(0, int), np.zeros(0, int), np.zeros(0, bool), np.zeros(0), np.zeros(0))
        kind, center, emergency, listed, dies = map(np.concatenate, zip(empty, *cohorts, strict=True))
        order = np.argsort(listed, kind="stable")
        blood = np.searchsorted(blood_group_edges(rates), random.random(len(order)), side="right")
        return cls(kind[order], center[order], emergency[order], listed[order], dies[order], blood)


def blood_group_edges(rates: PatientOptions) -> list[float]:
    """The points that cut the unit interval into the blood groups."""
    totals = np.cumsum([rates.blood_groups.get(group, 0) for group in BLOOD_GROUPS])
    return [float(total / totals[-1]) for total in totals[:-1]]


def _draw_cohort(
    scenario: Scenario, rates: PatientOptions, kind: int, random: np.random.Generator
) -> tuple[Ints, Ints, NDArray[np.bool_], Floats, Floats]:
    """Those who wait for one kind of organ: today's patients, then ordinary and emergency newcomers."""
    name, waiting, end = scenario.kinds[kind], scenario.waiting[kind], scenario.options.end
    listings, death_rate = rates.listings[name], rates.death_rate[name]
    emergencies = scenario.options.emergency_share[name] * scenario.donors.yearly_organs[kind]
    ordinary, urgent = random.poisson(np.array([listings, emergencies]) * end / MINUTES_A_YEAR)
    today = np.repeat(np.arange(len(waiting)), (waiting + random.random(len(waiting))).astype(int))
    center = np.concatenate(
        [today, random.choice(len(waiting), ordinary + urgent, p=waiting / waiting.sum())]
    )

    waited = _years_waited(random.random(len(today)), float(waiting.sum()), listings, death_rate)
    listed = np.concatenate([-waited * MINUTES_A_YEAR, random.uniform(0, end, ordinary + urgent)])
    emergency = np.arange(len(center)) >= len(today) + ordinary
    survival = np.where(emergency, rates.emergency_survival_days * MINUTES_A_DAY, MINUTES_A_YEAR / death_rate)
    dies = np.maximum(listed, 0) + survival * random.exponential(1, len(center))
    return np.full(len(center), kind), center, emergency, listed, dies


def _years_waited(draws: Floats, waiting: float, listings: float, death_rate: float) -> Floats:
    """As on a steady list served in order: the survivors of the latest listings, as far back as fills it."""
    dying = min(1, death_rate * waiting / listings)
    return -np.log1p(-draws * dying) / death_rate
