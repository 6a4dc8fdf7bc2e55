"""The order in which an organ that no emergency took is offered."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from cot_common.simulation import TIERS
from cot_sim.donors import Organ
from cot_sim.lists import Lists, Match
from cot_sim.scenario import Layout, Scenario

EMERGENCY, PLACE, REGION, NATION = range(len(TIERS))

Reach = Callable[[int, int], NDArray[np.bool_]]


class Offers(Protocol):
    def matches(self, organ: Organ, now: float) -> Iterator[tuple[int, Match]]:
        """Each match in turn, with its tier, for as long as the organ cannot be got to the last."""

    def accept(self, organ: Organ, tier: int, center: int) -> None: ...


class Hierarchy:
    """The donor's place, its region's rotating list of places, then the rotating list of regions."""

    def __init__(self, scenario: Scenario, layout: Layout, lists: Lists) -> None:
        self._lists = lists
        self._region_of: list[int] = layout.region_of.tolist()
        self._center_at = {place: center for center, place in enumerate(scenario.center_places.tolist())}
        center_regions = layout.region_of[scenario.center_places]
        self._center_regions: list[int] = center_regions.tolist()
        regions = range(len(layout.seats))
        # Both by kind of organ. Each starts in the order of the study.
        self._regions_in_turn = [list(regions) for _ in scenario.kinds]
        self._centers_in_turn: list[list[list[int]]] = [
            [np.flatnonzero((center_regions == region) & (waiting > 0)).tolist() for region in regions]
            for waiting in scenario.waiting
        ]

    def matches(self, organ: Organ, now: float) -> Iterator[tuple[int, Match]]:
        best_match, in_turn = self._lists.best_match, self._centers_in_turn[organ.kind]
        local = self._center_at.get(organ.place)
        if local is not None and (match := best_match(organ, (local,), now)):
            yield PLACE, match
        home = self._region_of[organ.place]
        for center in in_turn[home]:
            if center != local and (match := best_match(organ, (center,), now)):
                yield REGION, match
        for region in self._regions_in_turn[organ.kind]:
            for center in in_turn[region] if region != home else ():
                if match := best_match(organ, (center,), now):
                    yield NATION, match

    def accept(self, organ: Organ, tier: int, center: int) -> None:
        """The receiver goes to the back of each list that was used to find it."""
        if tier >= REGION:
            region = self._center_regions[center]
            _to_the_back(self._centers_in_turn[organ.kind][region], center)
            if tier == NATION:
                _to_the_back(self._regions_in_turn[organ.kind], region)


class Circles:
    """One joint list for each ring around the donor, then one for the rest: with no rings, the nation."""

    def __init__(self, scenario: Scenario, radii_km: Sequence[float], lists: Lists, reach: Reach) -> None:
        self._scenario, self._radii, self._lists, self._reach = scenario, sorted(radii_km), lists, reach
        self._rings = cache(self._make_rings)

    def matches(self, organ: Organ, now: float) -> Iterator[tuple[int, Match]]:
        for tier, centers in self._rings(organ.place, organ.kind):
            while match := self._lists.best_match(organ, centers, now):
                yield tier, match
                centers = [center for center in centers if center != match[0]]

    def accept(self, organ: Organ, tier: int, center: int) -> None:
        """Nothing rotates."""

    def _make_rings(self, place: int, kind: int) -> list[tuple[int, list[int]]]:
        rings = np.searchsorted(self._radii, self._scenario.geography.km[place])
        usable = self._reach(place, kind) & (self._scenario.waiting[kind] > 0)
        tiers = [REGION] * len(self._radii) + [NATION]
        return [(tier, np.flatnonzero(usable & (rings == ring)).tolist()) for ring, tier in enumerate(tiers)]


def _to_the_back(in_turn: list[int], receiver: int) -> None:
    in_turn.remove(receiver)
    in_turn.append(receiver)
