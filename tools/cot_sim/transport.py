"""Getting an organ to a center within its limit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cot_common.travel import MINUTES_TOLERANCE
from cot_sim.donors import Organ
from cot_sim.options import HelicopterRule
from cot_sim.scenario import Layout, Scenario

MODES = ("none", "road", "helicopter", "plane")
NO_TRIP, ROAD, HELICOPTER, PLANE = range(len(MODES))


class Trip(NamedTuple):
    """`minutes` includes every wait. `base` is the place of the helicopter that flies it, or -1."""

    mode: int
    minutes: float
    helicopter_wait: float = 0.0
    base: int = -1


STAY = Trip(NO_TRIP, 0.0)


class Transport:
    """A free helicopter, else the road, else a plane, else the first helicopter to come back."""

    def __init__(self, scenario: Scenario, layout: Layout) -> None:
        self._geography = scenario.geography
        self._center_places: list[int] = scenario.center_places.tolist()
        self._limits = [limit + MINUTES_TOLERANCE for limit in scenario.limits]
        self._rule = scenario.options.helicopter_rule
        self._back_at = dict.fromkeys(layout.helicopters, 0.0)
        # By organ number: whether one that a helicopter could have flown ever found none free.
        self.found_busy: dict[int, bool] = {}

    def book(self, organ: Organ, center: int, now: float) -> Trip | None:
        """The trip that the organ takes, or None if nothing arrives in time."""
        origin, destination = organ.place, self._center_places[center]
        if origin == destination:
            return STAY
        limit = self._limits[organ.kind]
        flight = self._earliest_flight(origin, center, now, limit) if self._back_at else None
        if flight:
            busy = flight.helicopter_wait > 0
            self.found_busy[organ.number] = busy or self.found_busy.get(organ.number, False)
            if not busy:
                return self._fly(flight, now)
        if (minutes := self._geography.road.item(origin, center)) <= limit:
            return Trip(ROAD, minutes)
        if (minutes := self._geography.plane.item(origin, center)) <= limit:
            return Trip(PLANE, minutes)
        if flight and flight.minutes <= limit:
            return self._fly(flight, now)
        return None

    def within_reach(self, place: int, kind: int) -> NDArray[np.bool_]:
        """By center: whether a trip fits the limit when no helicopter is busy."""
        geography, limit = self._geography, self._limits[kind]
        flown = np.array([bool(self._bases(place, center)) for center in self._center_places])
        reached: NDArray[np.bool_] = np.minimum(geography.road[place], geography.plane[place]) <= limit
        reached |= flown & (geography.helicopter[place] <= limit)
        reached |= np.equal(self._center_places, place)
        return reached

    def _bases(self, origin: int, destination: int) -> list[int]:
        bases = []
        if origin in self._back_at and self._rule is not HelicopterRule.RECIPIENT:
            bases.append(origin)
        if destination in self._back_at and self._rule is not HelicopterRule.DONOR:
            bases.append(destination)
        return bases

    def _earliest_flight(self, origin: int, center: int, now: float, limit: float) -> Trip | None:
        bases = self._bases(origin, self._center_places[center])
        if not bases or (minutes := self._geography.helicopter.item(origin, center)) > limit:
            return None
        waits = [max(0.0, self._back_at[base] - now) for base in bases]
        wait = min(waits)
        return Trip(HELICOPTER, wait + minutes, wait, bases[waits.index(wait)])

    def _fly(self, flight: Trip, now: float) -> Trip:
        """The helicopter is taken for the wait and for both legs, the empty one as long as the other."""
        self._back_at[flight.base] = now + 2 * flight.minutes - flight.helicopter_wait
        return flight
