"""A question as arrays: the one model that every option feeds.

An *anchor* is a place that decides what kind of region it lies in: a center, a seat or a pinned place.
A *hub* is an anchor with its way of being reached: by road or, for a center, by its own helicopter.
A region is a *center set* (hubs, and under a limit on moves the earlier region that it continues)
together with some of the other, *free*, places.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from cot_common.assessment import SHARE_TOLERANCE
from cot_common.borders import neighbors, pieces
from cot_common.travel import MINUTES_TOLERANCE
from cot_common.trips import HELICOPTER, ROAD, Trips
from cot_solve.arrays import Flags, Floats, Numbers, overlaps
from cot_solve.question import Question

_MOST_IDLE_PRICED = 100


@dataclass(frozen=True)
class Count:
    """Exactly `most`, or any number up to it."""

    most: int
    exact: bool = True

    @property
    def least(self) -> int:
        return self.most if self.exact else 0


@dataclass(frozen=True)
class Layout:
    """A valid map: each place's region, numbered from 0 with no gap, and the helicopters' bases."""

    region_of: Numbers
    helicopters: Numbers
    objective: float

    @property
    def region_count(self) -> int:
        return int(self.region_of.max()) + 1


class Problem:
    """Hubs are numbered with the anchors by road first (centers leading), then the centers by helicopter."""

    def __init__(self, question: Question, regions: Count, helicopters: Count) -> None:
        self.question = question
        network, settings = question.network, question.settings
        self.regions, self.helicopters = regions, helicopters
        self.trips = trips = Trips.of(network, settings)
        self.supply = trips.supply
        self.touching = neighbors(network) if settings.contiguity else None

        numbers = network.place_numbers()
        needed = [
            [numbers[center.place] for center in network.centers if center.organ == organ]
            for organ in settings.require_center
        ]
        if settings.seat_among:
            needed.append([numbers[place] for place in settings.seats + settings.seat_among])
        special = {numbers[place] for place in settings.named_places()}.union(*needed)
        self.anchors = np.array(
            [*trips.centers, *sorted(special - set(trips.centers.tolist()))], dtype=np.intp
        )
        self.free = np.flatnonzero(~np.isin(np.arange(len(self.supply)), self.anchors))
        self._add_hubs()

        # Every region holds one anchor of each row of `needs`, and all or none of each row of `together`.
        self.needs = self._anchor_groups([trips.centers.tolist(), *needed])
        self.together = self._anchor_groups(
            [[numbers[place] for place in group] for group in settings.together]
        )
        self.apart = [[numbers[place] for place in group] for group in (settings.seats, *settings.apart)]
        self.compatible = self._compatible_hubs()

        total = float(self.supply.sum())
        # Half of what the final check allows, so that rounding cannot part the two.
        self.supply_slack = SHARE_TOLERANCE * total / 2
        self.most_supply = total * (1 if settings.max_share is None else settings.max_share)
        self.least_supply = total * (settings.min_share or 0)
        if total and (self.supply == self.supply.round()).all():
            # Whole organs come in steps, so a bound between two steps can be drawn in.
            step = float(np.gcd.reduce(self.supply.astype(np.int64)))
            self.most_supply = (self.most_supply + self.supply_slack) // step * step
            self.least_supply = max(0.0, -((self.supply_slack - self.least_supply) // step) * step)
        self.fair_supply = np.zeros(len(self.anchors))
        if settings.min_equity and trips.waiting.any():
            self.fair_supply[: len(trips.centers)] = (
                settings.min_equity * total * trips.waiting / trips.waiting.sum()
            )
        self.bounds_supply = self.most_supply < total or self.least_supply > 0 or bool(self.fair_supply.any())

        # moved[k, place]: the place moves if it lies in the heir of earlier region k. The last row is for
        # a region that continues none.
        earlier = question.earlier if settings.max_moves is not None and question.earlier else []
        self.most_moves = settings.max_moves or 0
        self.moved = np.full((len(earlier) + 1, len(self.supply)), bool(earlier))
        for number, region in enumerate(earlier):
            self.moved[number, [numbers[place] for place in region.places]] = False
        self.earlier_count = len(earlier)

    def _add_hubs(self) -> None:
        trips, centers, anchors = self.trips, len(self.trips.centers), len(self.anchors)
        flying = centers if self.helicopters.most else 0
        self.hub_anchor = np.concatenate([np.arange(anchors), np.arange(flying)])
        self.hub_place = self.anchors[self.hub_anchor]
        self.hub_flies = np.arange(anchors + flying) >= anchors
        minutes = np.zeros((anchors + flying, len(self.supply)))
        self.scores = np.zeros_like(minutes)
        for target, source in ((minutes, trips.minutes), (self.scores, trips.scores)):
            target[:centers] = source[ROAD].T
            target[anchors:] = source[HELICOPTER].T[:flying]
        self.reach: Flags = minutes <= trips.limit + MINUTES_TOLERANCE
        if self.touching is not None:
            self.reach &= self.island[self.hub_place, None] == self.island
        self.hub_usable: Flags = self.reach[np.arange(len(minutes)), self.hub_place]

    def changed(self, **settings: Any) -> "Problem":
        """The same counts under other settings."""
        return Problem(self.question.changed(**settings), self.regions, self.helicopters)

    def _anchor_groups(self, groups: list[list[int]]) -> Flags:
        rows = [np.isin(self.anchors, group) for group in groups]
        return np.array(rows, dtype=bool).reshape(len(groups), len(self.anchors))

    def _compatible_hubs(self) -> Flags:
        reached = self.reach[:, self.hub_place]
        compatible: Flags = reached & reached.T & (self.hub_anchor[:, None] != self.hub_anchor)
        compatible &= np.outer(self.hub_usable, self.hub_usable)
        for group in self.apart:
            for one, other in combinations(group, 2):
                pair = np.outer(self.hub_place == one, self.hub_place == other)
                compatible &= ~(pair | pair.T)
        return compatible

    @property
    def hub_count(self) -> int:
        return len(self.hub_anchor)

    def anchors_of(self, hubs: Flags) -> Flags:
        """For each row of hubs, the anchors that it holds."""
        anchors = hubs[:, : len(self.anchors)].copy()
        anchors[:, : self.hub_count - len(self.anchors)] |= hubs[:, len(self.anchors) :]
        return anchors

    @cached_property
    def priced(self) -> Numbers:
        """The free places that get a price, as positions in `free`.

        A place with no supply scores nothing and only has to be covered, so few of them matter to a bound:
        those that reach the fewest hubs. Leaving a place out never makes a bound wrong.
        """
        if self.earlier_count and (self.supply[self.free] == 0).sum() <= _MOST_IDLE_PRICED:
            return np.arange(len(self.free))
        reach = self.reach[:, self.free].T
        priced = self.supply[self.free] > 0
        idle = np.flatnonzero(~priced)
        idle, newest = idle[np.argsort(reach[idle].sum(axis=1), kind="stable")], reach[priced]
        for _ in range(_MOST_IDLE_PRICED):
            # A place that reaches every hub that a priced one does is covered along with it.
            idle = idle[(overlaps(~reach[idle], newest.T) > 0).all(axis=1)]
            priced[idle[:1]], newest = True, reach[idle[:1]]
        return np.flatnonzero(priced)

    @cached_property
    def island(self) -> Numbers:
        """By place, the number of the connected piece of the country that it lies in. The largest is 0."""
        island = np.zeros(len(self.supply), dtype=np.intp)
        if self.touching is not None:
            for number, piece in enumerate(pieces(range(len(island)), self.touching)):
                island[piece] = number
        return island

    @cached_property
    def border_rounds(self) -> list[tuple[Numbers, Numbers]]:
        """The borders as (places, their k-th neighbors): no place comes twice in a round."""
        touching = self.touching or []
        rounds = []
        for rank in range(max(map(len, touching), default=0)):
            places = [place for place, near in enumerate(touching) if len(near) > rank]
            rounds.append((np.array(places), np.array([touching[place][rank] for place in places])))
        return rounds

    @cached_property
    def hub_worth(self) -> Floats:
        """The most that each hub can score."""
        worth: Floats = (self.scores * self.reach).sum(axis=1)
        return worth

    def simple_bound(self) -> float:
        """What a map would score if every center had all the places that reach it."""
        by_road, by_air = np.split(self.hub_worth, [len(self.anchors)])
        gains = np.sort(np.maximum(0, by_air - by_road[: len(by_air)]))[::-1]
        return float(by_road.sum() + gains[: self.helicopters.most].sum())

    def layout(self, region_of: Numbers, hubs: Flags) -> Layout:
        """`hubs` marks the one hub in use for each anchor."""
        region_of = np.unique(region_of, return_inverse=True)[1]
        together = region_of[self.hub_place[hubs]][:, None] == region_of
        helicopters = np.sort(self.hub_place[hubs & self.hub_flies])
        return Layout(region_of, helicopters, float((self.scores[hubs] * together).sum()))

    def hubs_in(self, layout: Layout) -> Flags:
        """A row of hubs for each region."""
        in_use = np.isin(self.hub_place, layout.helicopters) == self.hub_flies
        regions = np.arange(layout.region_count)
        hubs: Flags = (layout.region_of[self.hub_place] == regions[:, None]) & in_use
        return hubs
