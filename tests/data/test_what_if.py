import json

import pytest

from cot_common.errors import InputError
from cot_common.network import TimeTable
from cot_common.plan import Plan
from cot_common.provenance import network_hash
from cot_common.settings import Settings
from cot_common.simulation import Estimate, Simulation
from cot_common.study_io import dump_study, parse_study
from cot_common.travel import helicopter_minutes, road_minutes
from cot_data.what_if import WhatIf
from tests.data.folders import data
from tests.support import cot, given_plan, study_of, valley


def lists(network, organ="kidney"):
    return {center.place: center.waiting for center in network.centers if center.organ == organ}


@pytest.mark.parametrize(
    ("text", "transfer", "expected"),
    [
        ("Cray:kidney=30", True, {"a": 90, "e": 180, "c": 30}),
        ("c:Kidneys", True, {"a": 200 / 3, "e": 400 / 3, "c": 100}),
        ("Cray:kidney=30", False, {"a": 100, "e": 200, "c": 30}),
    ],
)
def test_opening(text, transfer, expected):
    WhatIf(network := valley(), transfer).open_center(text)
    assert lists(network) == pytest.approx(expected)


def test_closing_moves_patients_to_the_nearest_center_that_stays_open():
    change = WhatIf(network := valley())
    for place in ("Brill", "Cray"):
        change.open_center(f"{place}:kidney=0")
    change.close_centers(["Avon", "Brill:kidney"])
    assert (lists(network), lists(network, "heart")) == ({"e": 200, "c": 100}, {})


def test_scaling_and_winter():
    change = WhatIf(network := valley())
    change.scale_supply("2")
    change.scale_supply("Eyam=0")
    change.scale_demand("kidney=1.5")
    change.scale_demand("Avon=2")
    change.slow_roads(1.5)
    assert [place.supply for place in network.places] == [20, 40, 60, 80, 0]
    assert [center.waiting for center in network.centers] == [300, 10, 25, 300]
    assert (road_minutes(network, ["a"])[3, 0], helicopter_minutes(network, ["a"])[3, 0]) == (450, 100)


@pytest.mark.parametrize(
    ("change", "argument", "fault"),
    [
        (WhatIf.open_center, "Avon:kidney", "already has"),
        (WhatIf.open_center, "Bril:kidney", "did you mean Brill"),
        (WhatIf.open_center, "Brill:lung", "unknown organ"),
        (WhatIf.open_center, "Brill", "PLACE:ORGAN"),
        (WhatIf.open_center, "Brill:heart=6", "only 5 patients"),
        (WhatIf.open_center, "Dent:heart", "--keep-times-to d"),
        (WhatIf.close_centers, ["Brill"], "has no center"),
        (WhatIf.close_centers, ["a", "c", "e"], "no center would be left"),
        (WhatIf.scale_supply, "-1", "needs a number"),
        (WhatIf.scale_supply, "1e9", "past the limit"),
        (WhatIf.scale_demand, "nan", "needs a number"),
        (WhatIf.slow_roads, 0, "must lie between"),
    ],
)
def test_refusals(change, argument, fault):
    network = valley()
    network.travel.helicopter = TimeTable(to=list("abce"), minutes=[[1] * 4] * 5)
    with pytest.raises(InputError, match=fault):
        change(WhatIf(network), argument)


def solved():
    plan = given_plan(valley(), "best", "abc", "de")
    plan.status, plan.objective, plan.bound, plan.gap = "optimal", 150, 150, 0
    plan.settings = Settings(max_minutes=250, one_limit=True, regions=2)
    plan.simulation = Simulation(metrics={"organs": Estimate(mean=1)})
    plan.owner = plan.regions[0].owner = "ministry"
    return dump_study(study_of(valley(), plan, Plan(name="none", status="infeasible", reasons=["too far"])))


def test_plans_are_rescored_and_claim_nothing_stale():
    study = parse_study(data("what-if", "--slow-roads", "1.25", stdin=solved()))
    best, none = study.plans
    assert (best.status, best.bound, best.gap, best.simulation) == ("feasible", None, None, None)
    assert (best.objective, best.longest_minutes) == (pytest.approx(10 + 10 + 10 + 25 + 20 + 50), 250)
    assert best.network_hash == network_hash(study.network) != network_hash(valley())
    assert best.owner == best.regions[0].owner == "ministry"
    assert none.status == "unknown" and "too far" not in none.reasons


def test_a_plan_that_now_breaks_its_rules_keeps_its_map_and_says_so():
    done = cot("cot-data", "what-if", "--close", "Eyam", stdin=solved())
    best = parse_study(done.stdout).plans[0]
    assert (best.status, [region.places for region in best.regions]) == ("given", [list("abc"), list("de")])
    assert "has no center" in best.notes[-1] and best.notes[-1] in done.stderr.decode()


def test_a_change_of_nothing_keeps_the_results():
    after = data("what-if", "--scale-supply", "1", stdin=solved())
    assert json.loads(after)["plans"] == json.loads(solved())["plans"]


def test_a_closed_center_takes_its_helicopter_along():
    study = dump_study(study_of(valley(), given_plan(valley(), "flown", "ab", "cde", helicopters="ce")))
    (plan,) = parse_study(data("what-if", "--close", "Cray", stdin=study)).plans
    assert plan.helicopters == ["e"] and "Lost its helicopter at Cray" in " ".join(plan.notes)
