"""Find each organ a patient and a way there. It knows nothing of the event loop."""

from typing import NamedTuple

from cot_sim.donors import Organ
from cot_sim.lists import ANYONE, Lists
from cot_sim.policies import EMERGENCY, Circles, Hierarchy, Offers
from cot_sim.scenario import Layout, Scenario
from cot_sim.transport import STAY, Transport, Trip


class Placement(NamedTuple):
    tier: int
    center: int
    patient: int
    trip: Trip


DISCARDED = Placement(tier=-1, center=-1, patient=ANYONE, trip=STAY)


class Allocation:
    def __init__(self, scenario: Scenario, layout: Layout, lists: Lists) -> None:
        self._lists = lists
        self.transport = Transport(scenario, layout)
        self._offers: Offers = (
            Hierarchy(scenario, layout, lists)
            if layout.policy.kind == "regions"
            else Circles(scenario, layout.policy.circles_km, lists, self.transport.within_reach)
        )

    def place(self, organ: Organ, now: float) -> Placement:
        """Emergencies first, then the policy's order. A match that is out of reach is passed over."""
        book = self.transport.book
        for center, patient in self._lists.emergencies(organ, now):
            if trip := book(organ, center, now):
                self._lists.transplant(patient, now)
                return Placement(EMERGENCY, center, patient, trip)
        for tier, (center, patient) in self._offers.matches(organ, now):
            if trip := book(organ, center, now):
                self._lists.transplant(patient, now)
                self._offers.accept(organ, tier, center)
                return Placement(tier, center, patient, trip)
        return DISCARDED
