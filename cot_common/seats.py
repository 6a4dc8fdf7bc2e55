"""Turn groups of places into regions, each with its seat."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from cot_common.network import Network
from cot_common.plan import Region
from cot_common.settings import Settings


def seated_regions(network: Network, settings: Settings, groups: Iterable[Sequence[str]]) -> list[Region]:
    """One region a group, in the order given.

    The seat is the fixed one, else an allowed one, else the center with the most patients, else (in a
    given map with no center there) the place with the most supply.
    """
    numbers = network.place_numbers()
    waiting: dict[str, float] = defaultdict(float)
    for center in settings.counted_centers(network):
        waiting[center.place] += center.waiting

    def claim(place: str) -> tuple[bool, bool, float, float]:
        supply = network.places[numbers[place]].supply
        return place in settings.seats, place in settings.seat_among, waiting.get(place, -1), supply

    ordered = (sorted(group, key=numbers.__getitem__) for group in groups)
    return [Region(seat=max(places, key=claim), places=places) for places in ordered]
