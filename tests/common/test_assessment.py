import pytest

from cot_common.assessment import assess
from cot_common.plan import Region
from cot_common.settings import Settings
from tests.support import given_plan, valley


def assessed(*groups, helicopters=(), earlier=None, **settings):
    network = valley()
    regions = given_plan(network, "plan", *groups).regions
    earlier = earlier and given_plan(network, "earlier", *earlier).regions
    return assess(network, Settings(**settings), regions, helicopters, earlier)


def test_one_limit_by_hand():
    # To a (105 waiting): a 10, b 20 × 0.75. To c (25): c 25, d 25 × 0.75, e 25 × 0.5.
    # To e (200): c 30 × 0.5, d 40 × 0.75, e 50.
    found = assessed("ab", "cde", max_minutes=400, one_limit=True)
    assert found.objective == pytest.approx(25 + 56.25 + 95)
    assert (found.longest_minutes, found.faults) == (200, [])


def test_a_helicopter_flies_every_trip_to_its_center():
    by_road = assessed("ab", "cde", max_minutes=400, one_limit=True)
    flown = assessed("ab", "cde", helicopters=["e"], max_minutes=400, one_limit=True)
    assert flown.objective - by_road.objective == pytest.approx((30 * 200 + 40 * 100) * (2 / 3) / 400)


def test_several_organs_add_up_and_a_late_one_scores_nothing():
    whole = assessed("abcde").objective
    assert whole == pytest.approx(
        sum(assessed("abcde", organs=[organ]).objective for organ in ("heart", "liver", "kidney"))
    )
    # Hearts by their own list: only a counts, with 5 waiting, and d and e are too far.
    hearts = assessed("abcde", organs=["heart"], by_organ=True)
    assert hearts.objective == pytest.approx(1 + 2 * 120 / 220 + 3 * 20 / 220)


@pytest.mark.parametrize(
    ("groups", "settings", "rule"),
    [
        (["ab", "c", "d", "e"], {}, "center"),
        (["abcde"], {"organs": ["heart"]}, "max_minutes"),
        (["abd", "c", "e"], {}, "contiguity"),
        (["ab", "cde"], {"regions": 3}, "regions"),
        (["ab", "cde"], {"max_share": 0.79}, "max_share"),
        (["ab", "cde"], {"min_share": 0.21}, "min_share"),
        (["ab", "cde"], {"min_equity": 0.63}, "min_equity"),
        (["ab", "cde"], {"require_center": ["heart"]}, "require_center"),
        (["ab", "cde"], {"seats": ["c", "e"]}, "seats"),
        (["ab", "cde"], {"seats": ["a"], "seat_among": ["b"]}, "seat_among"),
        (["ab", "cde"], {"together": [["b", "c"]]}, "together"),
        (["ab", "cde"], {"apart": [["a", "d", "e"]]}, "apart"),
        (["ab", "cde"], {"max_moves": 1, "earlier": ["abcd", "e"]}, "max_moves"),
        (["ab", "cd"], {}, "partition"),
        (["abc", "cde"], {}, "partition"),
    ],
)
def test_each_broken_rule_is_named(groups, settings, rule):
    assert [fault.rule for fault in assessed(*groups, **settings).faults] == [rule]


def test_rules_that_are_met_exactly_hold():
    exact = {"max_share": 0.8, "min_share": 0.2, "min_equity": 30 / 105 / (150 / 330), "max_minutes": 200}
    assert assessed("ab", "cde", **exact).faults == []


def test_a_helicopter_needs_a_center_and_a_seat_its_region():
    assert [fault.rule for fault in assessed("abcde", helicopters=["b"]).faults] == ["helicopters"]
    astray = [Region(seat="e", places=list("ab")), Region(seat="c", places=list("cde"))]
    assert [fault.rule for fault in assess(valley(), Settings(), astray).faults] == ["partition"]
