import pytest

from cot_common.errors import InputError
from cot_common.network import Center, Place
from cot_common.plan import Plan
from cot_report.changes import find_changes
from cot_report.comparison import Comparison
from cot_report.thresholds import Thresholds
from tests.report.studies import solved, two_plans
from tests.support import given_plan, study_of, valley


def changes(now, earlier):
    found = find_changes(Comparison(now), earlier).parts()
    return {
        (part, f"{one.plan}: {one.subject}" if one.plan else one.subject): (one.before, one.after, one.detail)
        for part in found
        for one in found[part]
    }


def crossed(now, earlier=None, **limits):
    comparison = Comparison(now)
    return Thresholds(**limits).crossed(comparison, earlier and find_changes(comparison, earlier))


def test_equal_studies_have_no_changes():
    assert changes(two_plans(), two_plans()) == {}
    assert crossed(two_plans(), two_plans(), moved=0, changed=True) == []


def test_changes_in_the_data_are_named_and_sized():
    network = valley()
    network.places[1].supply = 26
    network.centers.append(Center(place="d", organ="heart", waiting=7))
    network.organs[0].ischemia_minutes = 240
    network.travel.road.minutes[1][4] = 330
    network.borders.append(["a", "e"])
    found = changes(two_plans(network), two_plans())
    assert found["data", "organs a year"] == (150, 156, "Brill +6")
    assert found["data", "heart centers"] == (1, 2, "added: Dent")
    assert found["data", "heart patients"] == (5, 12, "Dent +7")
    assert found["data", "heart limit minutes"][:2] == (220, 240)
    assert found["data", "road times"][:2] == (300, 330)
    assert found["data", "borders"] == (4, 5, "added: Avon–Eyam")


def test_a_change_that_no_line_covers_is_still_reported():
    network = valley()
    network.centers.reverse()
    assert ("data", "network") in changes(two_plans(network), two_plans())


def test_a_plan_that_changes_its_name_with_its_regions_is_followed():
    now = two_plans()
    now.plans[1] = solved(now.network, "liver-3", "ab", "c", "de", max_minutes=400, one_limit=True, regions=3)
    found = changes(now, two_plans())
    assert found["plans", "liver-3: name"][:2] == ("liver-2", "liver-3")
    assert found["plans", "liver-3: regions"] == (2, 3, "1 place moved: Cray")
    assert found["results", "liver-3: flow"][:2] == (165, 130)
    assert crossed(now, two_plans(), moved=1) == []
    assert crossed(now, two_plans(), moved=0) == [
        "liver-3 moves 1 place since the earlier study, more than 0."
    ]


def test_a_plan_that_lost_its_map_crosses_the_threshold():
    now = two_plans()
    now.plans[1] = Plan(name="liver-2", status="infeasible")
    assert changes(now, two_plans())["plans", "liver-2: status"][:2] == ("optimal", "infeasible")
    assert len(crossed(now, two_plans(), moved=4)) == 1


def test_studies_with_different_places_compare_on_those_they_share():
    network = valley()
    network.travel.road = None
    network.places = [
        *network.places[:1],
        *network.places[2:],
        Place(id="f", name="Fife", lat=40, lon=35, supply=1),
    ]
    network.borders = []
    found = changes(study_of(network, given_plan(network, "current", "ac", "def")), two_plans())
    assert found["data", "places"] == (5, 5, "added: Fife (f); removed: Brill (b)")
    assert found["plans", "current: regions"][2] == "1 place moved: Cray"
    assert found["plans", "liver-2: status"] == ("optimal", None, "no longer in the study")


def test_simulated_results_are_judged_against_both_intervals():
    now = two_plans()
    now.plans[0].simulation.metrics["in_region_percent"].mean = 90.5
    now.plans[0].simulation.metrics["travel_minutes"].mean = 82
    found = changes(now, two_plans())
    assert found["results", "current: Stayed in region (%)"] == (90, 90.5, "+0.50 ± 0.57, within noise")
    assert found["results", "current: Mean travel time (minutes)"] == (80, 82, "+2.0 ± 1.4, beyond noise")


def test_behind_is_measured_from_the_best_plan():
    study = two_plans()
    assert crossed(study, behind_percent=0) == []
    comparison = Comparison(study, baseline="liver-2")
    # 165 is 6.383% short of 176.25.
    assert Thresholds(behind_percent=6.39).crossed(comparison, None) == []
    assert Thresholds(behind_percent=6.38).crossed(comparison, None) == [
        "liver-2 is 6.38% behind current in flow, more than 6.38%."
    ]


@pytest.mark.parametrize("limits", [{"behind_percent": 2}, {"moved": 3}, {"changed": True}])
def test_a_threshold_that_cannot_be_checked_is_an_error(limits):
    network = valley()
    with pytest.raises(InputError, match="needs"):
        crossed(study_of(network, given_plan(network, "current", "abcde")), **limits)


def test_changed_settings_of_a_simulation_are_named_one_by_one():
    now, earlier = two_plans(), two_plans()
    earlier.plans[0].simulation.settings |= {"patients": {"warm_up_days": 365, "rate": 1}}
    now.plans[0].simulation.settings |= {"patients": {"warm_up_days": 30, "rate": 1}, "pooled_lists": True}
    assert changes(now, earlier) == {
        ("results", "current: simulation's patients warm_up_days"): (365, 30, None),
        ("results", "current: simulation's pooled_lists"): (None, "on", None),
    }


def test_a_shorter_run_is_not_a_fall_beyond_noise():
    now = two_plans()
    now.plans[0].simulation.settings["days"] = 100
    now.plans[0].simulation.metrics["discarded"].mean = 0.5
    found = changes(now, two_plans())
    assert found["results", "current: Discarded"] == (2, 0.5, "not comparable: the runs differ in length")
