import math

import pytest

from cot_common.network import Flight
from cot_sim.geography import Geography
from cot_sim.options import Options
from tests.sim.cases import line


def flights(*legs):
    return [Flight(a=ends[0], b=ends[1], minutes=minutes) for ends, minutes in legs]


def test_a_plane_flies_direct_or_with_one_transfer_whichever_is_sooner():
    network = line(
        [1] * 6, {"a": 1}, flights=flights(("ab", 50), ("cb", 40), ("cd", 10), ("eb", 5), ("ea", 300))
    )
    plane = Geography.of(network, ["a"], Options(flight_wait_minutes=20, transfer_minutes=45)).plane
    assert plane[1:, 0].tolist() == [70, 155, math.inf, 120, math.inf]


def test_a_missing_flight_time_comes_from_the_distance():
    network = line([1, 1], {"a": 1}, flights=flights(("ab", None)))
    for place, lon in zip(network.places, [0, 9], strict=True):
        place.lat, place.lon = 0, lon
    km = 6371.0088 * math.radians(9)
    assert Geography.of(network, ["a"], Options()).plane[1, 0] == pytest.approx(60 + 30 + km / 750 * 60)


def test_without_coordinates_the_road_implies_the_distance_and_winter_does_not_stretch_it():
    network = line([1] * 3, {"a": 1}, minutes=650, flights=flights(("ab", None), ("bc", None)))
    network.travel.road.to = ["a"]
    network.travel.road.minutes = [row[:1] for row in network.travel.road.minutes]
    network.travel.road_factor = 2
    geography = Geography.of(network, ["a"], Options())
    assert geography.km[:, 0] == pytest.approx([0, 750, 1500])
    assert geography.plane[1:, 0] == pytest.approx([150, math.inf])
    assert geography.untimed_flights == 1
