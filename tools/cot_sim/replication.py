"""One run of one plan, and the flat record of what happened in it."""

from dataclasses import dataclass

import numpy as np

from cot_common.travel import Floats
from cot_sim.allocation import Allocation
from cot_sim.donors import Donations, Ints
from cot_sim.events import run_events
from cot_sim.lists import FixedLists, Lists
from cot_sim.living_lists import LivingLists
from cot_sim.patients import Patients, blood_group_edges
from cot_sim.scenario import Layout, Scenario
from cot_sim.transport import Trip

# A row an organ. Where it was discarded, `tier` and `center` are -1. `found_busy` is -1 where no
# helicopter could have flown it, and `patient` and `base` are -1 where there is none.
_PLACEMENT_FIELDS = ("tier", "center", "patient", *Trip._fields)
ORGAN_FIELDS = ("donor", "place", "kind", "donated", "found_busy", "delivered", *_PLACEMENT_FIELDS)


@dataclass(frozen=True)
class History:
    """The organs donated after the warm-up and, with living lists, all patients and when they left."""

    organs: np.recarray
    patients: Patients | None
    leaves: Floats


def replicate(scenario: Scenario, layout: Layout, replication: int) -> History:
    """What is drawn depends on the seed and the replication alone, never on the plan."""
    options, centers = scenario.options, len(scenario.center_places)
    seeds = np.random.SeedSequence(options.seed, spawn_key=(replication,)).spawn(3)
    for_donors, for_matches, for_patients = map(np.random.default_rng, seeds)
    donations = Donations.draw(scenario.donors, options.end, for_donors)
    patients = None
    lists: Lists = FixedLists(scenario.waiting, list(options.emergency_share.values()))
    if options.patients:
        patients = Patients.draw(scenario, options.patients, for_patients)
        lists = LivingLists(patients, centers, blood_group_edges(options.patients))

    allocation = Allocation(scenario, layout, lists)
    organs = donations.organs(centers, options.match_probability, for_matches)
    # The warm-up only has to leave the lists and helicopters as they would be, so its trips need no events.
    counted = donations.times >= options.start
    for donated in donations.times[donations.donor[~counted[donations.donor]]].tolist():
        allocation.place(next(organs), donated)
    placed: list[float] = []

    def dispatch(now: float) -> float:
        tier, center, patient, trip = allocation.place(next(organs), now)
        placed.extend((tier, center, patient, *trip))
        return trip.minutes

    delivered = run_events(donations.times[counted], donations.sizes[counted], dispatch)
    rows = _organ_rows(donations, delivered, allocation.transport.found_busy, placed)
    leaves = np.array(lists.leaves if isinstance(lists, LivingLists) else [])
    return History(rows, patients, leaves)


def _organ_rows(
    donations: Donations, delivered: Floats, found_busy: dict[int, bool], placed: list[float]
) -> np.recarray:
    """The last organs of `donations`, one for each delivery."""
    busy: Ints = np.full(len(donations.donor), -1)
    busy[list(found_busy)] = list(found_busy.values())
    given = (donations.donor, donations.place, donations.kind, donations.times[donations.donor], busy)
    first = len(busy) - len(delivered)
    outcomes = np.array(placed, dtype=float).reshape(-1, len(_PLACEMENT_FIELDS)).T
    columns = [*(column[first:] for column in given), delivered, *outcomes]
    times = ("donated", "delivered", "minutes", "helicopter_wait")
    types = [(name, float if name in times else np.intp) for name in ORGAN_FIELDS]
    rows: np.recarray = np.rec.fromarrays(columns, dtype=types)
    return rows
