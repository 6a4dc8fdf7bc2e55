import pytest

from cot_common.plan import Plan
from cot_common.settings import Settings
from cot_common.simulation import Policy
from cot_common.travel import road_minutes
from cot_report.tables.table import Interval, show_interval, show_number
from tests.report.studies import as_json, rows, solved, two_plans
from tests.support import given_plan, random_network, study_of, valley


def test_today_is_rescored_on_the_solved_plans_yardstick():
    current, other = rows(two_plans(), "plans")
    assert (current["flow"], other["flow"]) == (176.25, 165)
    assert (current["rank"], other["rank"]) == (1, 2)
    assert other["flow_change_percent"] == pytest.approx(100 * (165 / 176.25 - 1))
    assert (other["status"], other["longest_minutes"], other["moved"]) == ("optimal", 200, 1)


def test_a_looser_limit_does_not_win_the_ranking():
    network = valley()
    loose = solved(network, "loose", "abc", "de", max_minutes=5000, one_limit=True)
    tight = solved(network, "tight", "ab", "cde", max_minutes=200, one_limit=True)
    assert loose.objective > tight.objective
    study = study_of(network, loose, tight)
    assert as_json(study)["yardstick"]["limit_minutes"] == {"heart": 220, "liver": 405, "kidney": 570}
    assert [row["rank"] for row in rows(study, "plans")] == [2, 1]
    at_400 = Settings(max_minutes=400, one_limit=True)
    assert [row["flow"] for row in rows(study, "plans", yardstick=at_400)] == [165, 176.25]


def test_equal_maps_share_a_rank():
    network = valley()
    study = study_of(network, given_plan(network, "a", "ab", "cde"), given_plan(network, "b", "cde", "ab"))
    assert [(row["rank"], row["moved"]) for row in rows(study, "plans")] == [(1, None), (1, 0)]


def test_a_difference_is_within_noise_when_its_interval_holds_zero():
    other = rows(two_plans(), "plans")[1]
    assert other["in_region_percent"] == {"mean": 93, "half_width": 0.4}
    assert other["in_region_percent_difference"] == {"mean": 3, "half_width": 0.2, "within_noise": False}
    assert other["discarded_difference"]["within_noise"] is True
    assert Interval(5, None).within_noise is None


def test_a_kept_map_is_never_shown_as_optimal():
    network = valley()
    kept = solved(network, "flown", "ab", "cde", helicopters=["e"], keep="current")
    row = rows(study_of(network, kept), "plans")[0]
    assert (row["status"], row["gap_percent"]) == ("given", None)


def test_another_policy_is_not_scored_as_a_map():
    study = two_plans()
    study.plans[1].allocation_policy = Policy(kind="national")
    row = rows(study, "plans")[1]
    assert (row["status"], row["flow"], row["in_region_percent"]["mean"]) == ("policy", None, 93)
    assert {row["plan"] for row in rows(study, "regions")} == {"current"}


def test_a_plan_without_a_map_has_a_status_and_no_figures():
    study = study_of(valley(), Plan(name="heart", status="infeasible"))
    assert [(row["status"], row["regions"]) for row in rows(study, "plans")] == [("infeasible", None)]


def test_regions_members_assignments_and_moves():
    study = two_plans()
    east = rows(study, "regions")[1]
    expected = {"region": "Eyam", "places": 3, "supply": 120, "supply_percent": 80, "waiting": 225}
    assert {key: east[key] for key in expected} == expected
    assert east["no_center_for"] == ["heart"]
    assert rows(study, "members")[2]["members"] == ["Avon", "Brill", "Cray"]
    cray = {"place": "c", "name": "Cray"}
    assert rows(study, "assignments")[2] == {**cray, "region_in_current": "Eyam", "region_in_liver-2": "Avon"}
    assert rows(study, "moves") == [
        {"plan": "liver-2", **cray, "from": "Eyam", "to": "Avon", "formerly": None}
    ]


def test_a_move_into_a_region_of_the_same_name_says_which_region_that_was():
    network = valley()
    study = study_of(
        network, given_plan(network, "current", "abcd", "e"), given_plan(network, "one", "abcde")
    )
    assert [(row["from"], row["to"], row["formerly"]) for row in rows(study, "moves")] == [
        ("Eyam", "Eyam", "Avon")
    ]


def test_places_that_share_a_name_are_told_apart():
    network = valley()
    network.places[4].name = "Avon"
    assert [row["region"] for row in rows(two_plans(network), "regions")][:2] == ["Avon (a)", "Avon (e)"]


def test_regions_that_meet_each_limit():
    network = valley()
    by_road, flown = (
        given_plan(network, "road", "a", "bcde"),
        given_plan(network, "air", "a", "bcde", helicopters=["e"]),
    )
    counts = {
        (row["organ"], row["plan"]): (
            row["within_limit"],
            row["with_center"],
            row["own_centers_within_limit"],
        )
        for row in rows(study_of(network, by_road, flown), "limits")
    }
    # Brill to Eyam takes 300 minutes by road and 100 by air; a heart has 220.
    assert counts["heart", "road"] == (1, 1, 1)
    assert counts["heart", "air"] == (2, 1, 1)
    assert counts["liver", "road"] == (2, 1, 1)
    assert counts["kidney", "road"] == (2, 2, 2)


@pytest.mark.parametrize("seed", range(12))
def test_flows_by_organ_agree_with_a_sum_over_pairs(seed):
    network, by_organ = random_network(seed), seed % 2 == 1
    ids = [place.id for place in network.places]
    plans = [
        given_plan(network, "current", ids[:3], ids[3:]),
        given_plan(network, "other", ids[::2], ids[1::2]),
    ]
    minutes = road_minutes(network, ids)

    def flow(plan, organ):
        total, region = 0, plan.region_numbers()
        for i, place in enumerate(network.places):
            for j, to in enumerate(ids):
                lists = [
                    c for c in network.centers if c.place == to and (c.organ == organ.name or not by_organ)
                ]
                matches = min(
                    place.supply * (organ.supply_share if by_organ else 1), sum(c.waiting for c in lists)
                )
                total += (
                    (region[place.id] == region[to])
                    * max(0, 1 - minutes[i, j] / organ.limit_minutes)
                    * matches
                )
        return total

    found = rows(study_of(network, *plans), "flows", yardstick=Settings(by_organ=by_organ))
    expected = [flow(plan, organ) for organ in network.organs for plan in plans]
    assert [row["flow"] for row in found] == pytest.approx(expected)
    for before, after, row in zip(expected[::2], expected[1::2], found[1::2], strict=True):
        assert row["change_percent"] == (pytest.approx(100 * (after / before - 1)) if before else None)


def test_a_small_interval_is_not_rounded_away():
    assert show_interval(Interval(0.04, 0.02), 1, signed=True) == "+0.04 ± 0.02"
    assert show_interval(Interval(4082.04, 20.5), 1) == "4,082.0 ± 20.5"
    assert show_interval(Interval(0.74, 0.68), 1, signed=True) == "+0.74 ± 0.68"
    assert show_number(-0.001, 1, signed=True) == "0.0"
