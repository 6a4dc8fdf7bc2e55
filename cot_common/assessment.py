"""Score a map and check it against its settings, with no solver involved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cot_common.borders import neighbors, pieces
from cot_common.moves import moved_places
from cot_common.names import counted, in_words
from cot_common.network import Network
from cot_common.plan import Region
from cot_common.settings import Settings
from cot_common.travel import MINUTES_TOLERANCE
from cot_common.trips import Trips

# Of the total supply: a share that is met exactly must not fail on rounding.
SHARE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Trip:
    origin: str
    center: str
    minutes: float


@dataclass(frozen=True)
class RegionScore:
    objective: float
    supply: float
    waiting: float
    centers: list[str]
    longest: Trip | None
    pieces: list[list[str]]


@dataclass(frozen=True)
class Fault:
    """A broken rule: the name of the setting (or `partition`, `center`), and the case in words."""

    rule: str
    message: str


@dataclass(frozen=True)
class Assessment:
    regions: list[RegionScore]
    faults: list[Fault]

    @property
    def objective(self) -> float:
        return sum(region.objective for region in self.regions)

    @property
    def longest(self) -> Trip | None:
        trips = [region.longest for region in self.regions if region.longest]
        return max(trips, key=lambda trip: trip.minutes, default=None)

    @property
    def longest_minutes(self) -> float | None:
        return self.longest.minutes if self.longest else None


def assess(
    network: Network,
    settings: Settings,
    regions: Sequence[Region],
    helicopters: Sequence[str] = (),
    earlier: Sequence[Region] | None = None,
) -> Assessment:
    """A trip past the limit scores nothing and is a fault. `earlier` is the map that moves count from."""
    if faults := list(_partition_faults(network, regions)):
        return Assessment([], faults)
    trips = Trips.of(network, settings)
    scores = list(_score_regions(network, trips, regions, helicopters))
    faults += _count_faults(network, settings, trips, regions, helicopters)
    for region, score in zip(regions, scores, strict=True):
        faults += _region_faults(network, settings, trips, region, score)
    faults += _pin_faults(network, settings, regions)
    if settings.max_moves is not None and earlier is not None:
        moves = len(moved_places(regions, earlier))
        if moves > settings.max_moves:
            faults.append(Fault("max_moves", f"{counted(moves, 'place')} move, not {settings.max_moves}"))
    return Assessment(scores, faults)


def _score_regions(
    network: Network, trips: Trips, regions: Sequence[Region], helicopters: Sequence[str]
) -> Iterator[RegionScore]:
    ids = [place.id for place in network.places]
    numbers, touching = network.place_numbers(), neighbors(network)
    modes = np.isin(trips.centers, [numbers[place] for place in helicopters]).astype(int)
    for region in regions:
        members = np.array(sorted(numbers[place] for place in region.places))
        inside = np.flatnonzero(np.isin(trips.centers, members))
        block = (modes[inside], members[:, None], inside)
        minutes, longest = trips.minutes[block], None
        if len(inside):
            row, column = np.unravel_index(minutes.argmax(), minutes.shape)
            longest = Trip(ids[members[row]], ids[trips.centers[inside[column]]], float(minutes.max()))
        yield RegionScore(
            objective=float(trips.scores[block].sum()),
            supply=float(trips.supply[members].sum()),
            waiting=float(trips.waiting[inside].sum()),
            centers=[ids[center] for center in trips.centers[inside]],
            longest=longest,
            pieces=[[ids[place] for place in piece] for piece in pieces(members.tolist(), touching)],
        )


def _partition_faults(network: Network, regions: Sequence[Region]) -> Iterator[Fault]:
    members = sorted(place for region in regions for place in region.places)
    if members != sorted(place.id for place in network.places):
        yield Fault("partition", "the regions do not hold every place exactly once")
    if any(region.seat not in region.places for region in regions):
        yield Fault("partition", "a seat lies outside its region")


def _count_faults(
    network: Network, settings: Settings, trips: Trips, regions: Sequence[Region], helicopters: Sequence[str]
) -> Iterator[Fault]:
    if settings.regions not in (None, len(regions)):
        yield Fault("regions", f"the map has {counted(len(regions), 'region')}, not {settings.regions}")
    bases = set(helicopters)
    if settings.helicopters not in (None, len(bases)):
        yield Fault(
            "helicopters", f"the map has {counted(len(bases), 'helicopter')}, not {settings.helicopters}"
        )
    for place in sorted(bases - {network.places[center].id for center in trips.centers}):
        yield Fault("helicopters", f"{network.place_names()[place]} bases a helicopter but has no center")


def _region_faults(
    network: Network, settings: Settings, trips: Trips, region: Region, score: RegionScore
) -> Iterator[Fault]:
    names = network.place_names()
    title = f"the region of {names[region.seat]}"
    if score.longest is None:
        organs = " for " + " or ".join(settings.organ_limits(network)) if settings.by_organ else ""
        yield Fault("center", f"{title} has no center{organs}")
    elif score.longest.minutes > trips.limit + MINUTES_TOLERANCE:
        trip = f"{names[score.longest.origin]} to {names[score.longest.center]}"
        yield Fault("max_minutes", f"{trip} takes {score.longest.minutes:.1f} minutes, past {trips.limit:g}")
    if settings.contiguity and len(score.pieces) > 1:
        cut_off = in_words([names[place] for piece in score.pieces[1:] for place in piece])
        yield Fault("contiguity", f"{title} is in {len(score.pieces)} pieces (cut off: {cut_off})")
    for organ in settings.require_center:
        if not {center.place for center in network.centers if center.organ == organ} & set(region.places):
            yield Fault("require_center", f"{title} has no {organ} center")

    total = float(trips.supply.sum())
    slack = SHARE_TOLERANCE * total
    if settings.max_share is not None and score.supply > settings.max_share * total + slack:
        yield Fault(
            "max_share",
            f"{title} has {score.supply / total:.2%} of the supply, over {settings.max_share:.2%}",
        )
    if settings.min_share is not None and score.supply < settings.min_share * total - slack:
        yield Fault(
            "min_share",
            f"{title} has {score.supply / total:.2%} of the supply, under {settings.min_share:.2%}",
        )
    if settings.min_equity and score.waiting:
        fair = total * score.waiting / float(trips.waiting.sum())
        if score.supply < settings.min_equity * fair - slack:
            level = f"{score.supply / fair:.1%} of the national organs per patient"
            yield Fault("min_equity", f"{title} has {level}, under {settings.min_equity:.1%}")


def _pin_faults(network: Network, settings: Settings, regions: Sequence[Region]) -> Iterator[Fault]:
    names = network.place_names()
    region_of = {place: number for number, region in enumerate(regions) for place in region.places}
    for group in settings.together:
        if len({region_of[place] for place in group}) > 1:
            yield Fault("together", f"{in_words([names[place] for place in group])} are not in one region")
    for rule, group in [("seats", settings.seats), *(("apart", group) for group in settings.apart)]:
        for number in sorted({region_of[place] for place in group}):
            if len(sharing := [names[place] for place in group if region_of[place] == number]) > 1:
                yield Fault(rule, f"{in_words(sharing)} share a region")
    if settings.seat_among:
        seated = {region_of[place] for place in (*settings.seats, *settings.seat_among)}
        for number, region in enumerate(regions):
            if number not in seated:
                yield Fault(
                    "seat_among", f"the region of {names[region.seat]} holds none of the allowed seats"
                )
