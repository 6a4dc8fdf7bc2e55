import json

import numpy as np
import pytest

from cot_common.network import Flight
from cot_common.study_io import parse_study
from cot_data.check import doubts
from tests.data.folders import BORDERS
from tests.support import cot, valley


def told(network, kind):
    return "\n".join(doubt.message for doubt in doubts(network) if doubt.kind == kind)


@pytest.fixture
def network(turkey):
    return parse_study(turkey).network


@pytest.mark.parametrize("without", [[], ["boundaries"], ["boundaries", "borders"]])
def test_swapped_coordinates(network, without):
    for part in without:
        getattr(network, part).clear()
    assert told(network, "coordinates") == ""
    edirne = network.places[21]
    edirne.lat, edirne.lon = edirne.lon, edirne.lat
    assert told(network, "coordinates") == "latitude and longitude look swapped for Edirne"
    for place in network.places:
        if place is not edirne:
            place.lat, place.lon = place.lon, place.lat
    assert "swapped throughout" in told(network, "coordinates")


@pytest.mark.parametrize(
    ("factor", "guess"),
    [
        (1 / 60, "hours read as minutes"),
        (1 / 1.5, "minutes read as km"),
        (1.5, "km read as minutes"),
        (90, "hours"),
    ],
)
def test_times_in_another_unit(network, factor, guess):
    assert told(network, "units") == ""
    network.travel.road.minutes = (np.array(network.travel.road.minutes) * factor).tolist()
    assert guess in told(network, "units")


def test_single_odd_times(network):
    assert told(network, "times") == ""
    network.travel.road.minutes[0][5] = 0
    network.travel.road.minutes[2][5] *= 10
    assert "Adana to Ankara: no time at all" in told(network, "times")
    assert "Afyonkarahisar to Ankara: over twice as long" in told(network, "times")


def test_a_stand_in_for_no_road_and_a_trip_within_a_place():
    network = valley()
    network.travel.road.minutes[0][4] = network.travel.road.minutes[4][0] = 9999
    network.travel.road.minutes[2][2] = 15
    assert "Avon to Eyam and Eyam to Avon: far longer than any other" in told(network, "times")
    assert "Cray to Cray: from a place to itself" in told(network, "times")


def test_islands_and_reach():
    network = valley()
    network.borders = [["b", "c"], ["c", "e"]]
    assert "Avon can only be a region of its own" in told(network, "islands")
    assert "Dent has no center" in told(network, "islands")
    assert told(network, "reach").endswith("220 minutes by road: Eyam (400 to Avon) and Dent (300 to Avon)")


def test_the_command(folder, turkey):
    folder.put(borders_csv=BORDERS[1:])
    done = cot("cot-data", "check", folder.path)
    assert done.returncode == 0 and "the island of Ağrı" in done.stdout.decode()
    done = cot("cot-data", "check", "--strict", "--json", stdin=turkey)
    (warning,) = json.loads(done.stdout)["warnings"]
    assert (done.returncode, warning["kind"]) == (5, "reach") and "Hakkari" in warning["message"]


@pytest.mark.parametrize("coordinate", ["lat", "lon"])
def test_a_lost_sign(network, coordinate):
    network.boundaries.clear()
    edirne = network.places[21]
    setattr(edirne, coordinate, -getattr(edirne, coordinate))
    assert told(network, "coordinates") == "a coordinate of Edirne looks to have the wrong sign"


def test_flights_in_hours_and_a_center_with_no_patients():
    network = valley()
    network.flights, network.centers[1].waiting = [Flight(a="a", b="e", minutes=1.5)], 0
    assert "most flights take 1.5 minutes" in told(network, "units")
    assert told(network, "amounts").endswith("gets no organs: Avon (heart)")
