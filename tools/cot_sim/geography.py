"""Distances, and minutes by road, helicopter and plane, from every place to every center."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cot_common.network import Network
from cot_common.travel import Floats, great_circle_km, helicopter_minutes, road_minutes
from cot_sim.options import Options

CRUISE_KMH = 750
TAXI_AND_CLIMB_MINUTES = 30


@dataclass(frozen=True)
class Geography:
    """Rows are places and columns centers. A plane's time includes waits, and is infinite with no route."""

    km: Floats
    road: Floats
    helicopter: Floats
    plane: Floats
    untimed_flights: int

    @classmethod
    def of(cls, network: Network, centers: Sequence[str], options: Options) -> "Geography":
        legs = _flight_legs(network)
        timed = [leg for leg in legs if not np.isnan(leg[2])]
        return cls(
            km=distances_km(network, centers),
            road=road_minutes(network, centers),
            helicopter=helicopter_minutes(network, centers),
            plane=_plane_minutes(network, centers, timed, options),
            untimed_flights=len(legs) - len(timed),
        )


def distances_km(network: Network, to: Sequence[str]) -> Floats:
    """Great-circle km or, without coordinates, what the road time implies. NaN where neither is known."""
    km, travel = great_circle_km(network, to), network.travel
    if travel.road is not None and np.isnan(km).any():
        timed = set(travel.road.to)
        columns = [column for column, place in enumerate(to) if place in timed]
        hours = road_minutes(network, [to[column] for column in columns]) / travel.road_factor / 60
        km[:, columns] = np.where(
            np.isnan(km[:, columns]), hours * travel.speed_kmh / travel.detour, km[:, columns]
        )
    return km


def _flight_legs(network: Network) -> list[tuple[int, int, float]]:
    """Both ends by place number, and the minutes from gate to gate."""
    if not network.flights:
        return []
    numbers = network.place_numbers()
    airports = sorted({end for flight in network.flights for end in (flight.a, flight.b)})
    column = {place: number for number, place in enumerate(airports)}
    km = distances_km(network, airports)
    legs = []
    for flight in network.flights:
        a, b, minutes = numbers[flight.a], numbers[flight.b], flight.minutes
        if minutes is None:
            distance = np.fmin(km[a, column[flight.b]], km[b, column[flight.a]])
            minutes = TAXI_AND_CLIMB_MINUTES + float(distance) / CRUISE_KMH * 60
        legs.append((a, b, minutes))
    return legs


def _plane_minutes(
    network: Network, centers: Sequence[str], legs: list[tuple[int, int, float]], options: Options
) -> Floats:
    numbers = network.place_numbers()
    column = {numbers[place]: number for number, place in enumerate(centers)}
    both_ways = legs + [(b, a, minutes) for a, b, minutes in legs]
    direct = np.full((len(network.places), len(centers)), np.inf)
    for origin, end, minutes in both_ways:
        if end in column:
            direct[origin, column[end]] = min(direct[origin, column[end]], minutes)
    best = direct.copy()
    for origin, hub, minutes in both_ways:
        best[origin] = np.minimum(best[origin], minutes + options.transfer_minutes + direct[hub])
    best += options.flight_wait_minutes
    return best
