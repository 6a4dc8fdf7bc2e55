import pytest

from cot_common.network import Flight
from cot_sim.options import HelicopterRule
from cot_sim.transport import HELICOPTER, NO_TRIP, PLANE, ROAD, Transport
from tests.sim.cases import line, organ, setting


def transport(minutes, limit, helicopters="", flight=None, **options):
    flights = [Flight(a="a", b="b", minutes=flight)] if flight else []
    network = line([1, 1], {"b": 1}, minutes=minutes, limit=limit, flights=flights)
    return Transport(*setting(network, "ab", helicopters=helicopters, **options))


def trips(way, *times):
    return [(trip := way.book(organ(0), 0, now)) and trip[:2] for now in times]


def test_an_organ_that_stays_needs_no_trip():
    assert transport(300, 400, "b").book(organ(1), 0, 0)[:2] == (NO_TRIP, 0)


def test_a_helicopter_is_busy_until_it_is_back():
    assert trips(transport(300, 400, "a"), 0, 199, 200) == [(HELICOPTER, 100), (ROAD, 300), (HELICOPTER, 100)]


def test_the_road_comes_before_a_plane_and_a_limit_may_be_met_exactly():
    assert trips(transport(300, 300, flight=50), 0) == [(ROAD, 300)]
    assert trips(transport(301, 300, flight=240), 0) == [(PLANE, 300)]
    assert trips(transport(301, 300, flight=241), 0) == [None]


def test_waiting_for_a_helicopter_is_the_last_resort_and_counts_against_the_limit():
    expected = [(HELICOPTER, 100), None, (HELICOPTER, 220), None, (HELICOPTER, 110)]
    assert trips(transport(300, 220, "a"), 0, 79, 80, 279, 390) == expected
    assert trips(transport(300, 220, "a", flight=150), 0, 190) == [(HELICOPTER, 100), (PLANE, 210)]


def test_a_helicopter_too_slow_for_the_limit_stays_home():
    way = transport(900, 220, "a", flight=100)
    assert trips(way, 0) == [(PLANE, 160)]
    assert not way.found_busy


@pytest.mark.parametrize(
    ("rule", "base", "flies"),
    [
        ("donor", "a", True),
        ("donor", "b", False),
        ("recipient", "a", False),
        ("recipient", "b", True),
        ("either", "a", True),
        ("either", "b", True),
    ],
)
def test_the_rule_says_whose_helicopter_flies(rule, base, flies):
    way = transport(300, 220, base, helicopter_rule=HelicopterRule(rule))
    assert way.within_reach(0, 0).tolist() == [flies]
    assert trips(way, 0) == [(HELICOPTER, 100) if flies else None]
