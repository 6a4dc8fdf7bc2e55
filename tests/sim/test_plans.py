import pytest

from cot_common.errors import InputError
from cot_common.plan import Plan
from cot_common.simulation import Policy
from cot_sim.plans import add_policy_plans, choose_baseline
from tests.sim.cases import valley_study
from tests.support import study_of, valley


def test_the_baseline_is_the_named_plan_or_current_or_the_first_with_regions():
    study = valley_study()
    study.plans.insert(0, Plan(name="none", status="infeasible"))
    assert choose_baseline(study, "halves").name == "halves"
    assert choose_baseline(study, None).name == "current"
    study.plans.pop()
    assert choose_baseline(study, None).name == "halves"
    for name, cause in {"none": "has no regions", "halfs": "no plan is called"}.items():
        with pytest.raises(InputError, match=cause):
            choose_baseline(study, name)


def test_a_policy_borrows_the_baselines_map_and_is_added_once():
    study = valley_study()
    for _ in range(2):
        add_policy_plans(study, [Policy(kind="circles", circles_km=[100, 250.5])], "halves")
    halves, _, circles = study.plans
    assert (circles.name, circles.regions, circles.helicopters) == (
        "circles-100-250.5",
        halves.regions,
        ["a"],
    )
    assert (halves.allocation_policy.kind, circles.allocation_policy.kind) == ("regions", "circles")


def test_a_policy_needs_no_map_and_may_be_the_baseline():
    study = study_of(valley())
    add_policy_plans(study, [Policy(kind="national")], "national")
    assert [region.places for region in choose_baseline(study, "national").regions] == [list("abcde")]
