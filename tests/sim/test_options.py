import math

import pytest

from cot_common.errors import InputError
from cot_sim.options import Options, PatientOptions, checked_radii, numbers_by_name
from cot_sim.scenario import Scenario
from tests.sim.cases import line

BAD = {
    Options: {
        "days": [0, -1, 10**400],
        "replications": [0, 10**6],
        "seed": [-1, 2**64],
        "match_probability": [0.0, -0.1, 15.0, math.nan],
        "emergency_share": [{"liver": -0.1}, {"liver": 8.0}, {"liver": math.nan}],
        "flight_wait_minutes": [-1.0, math.inf],
        "transfer_minutes": [-1.0],
    },
    PatientOptions: {
        "warm_up_days": [-1, 10**6],
        "listings": [{"liver": 0.0}, {"liver": -5.0}, {"liver": 1e12}],
        "death_rate": [{"liver": 0.0}, {"liver": -0.1}, {"liver": 12.0}],
        "emergency_survival_days": [0.0, math.nan],
        "blood_groups": [{"O": 0.5}, {"O": 34.0, "A": 66.0}, {"O": 1.5, "A": -0.5}],
    },
}


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [(kind, name, value) for kind in BAD for name in BAD[kind] for value in BAD[kind][name]],
    ids=lambda part: str(part)[:24],
)
def test_zero_negative_and_absurd_values_are_refused_by_name(kind, name, value):
    with pytest.raises(InputError, match=f"^--{name.replace('_', '-')} must"):
        kind(**{name: value})


@pytest.mark.parametrize("radius", [0.0, -5.0, math.nan])
def test_a_circle_needs_a_radius(radius):
    with pytest.raises(InputError, match="--circle-km"):
        checked_radii([radius])


@pytest.mark.parametrize(
    ("network", "options", "cause"),
    [
        (line([0], {"a": 5}), Options(), "supply is 0"),
        (line([1e9], {"a": 5}), Options(), "check the supply"),
        (line([5], {"a": 1e9}), Options(patients=PatientOptions()), "check the centers' waiting"),
        (line([5], {"a": 0}), Options(patients=PatientOptions(listings={"kidney": 9})), "no center has"),
    ],
)
def test_a_network_with_absurd_rates_is_refused_before_any_work(network, options, cause):
    with pytest.raises(InputError, match=cause):
        Scenario.of(network, options)


def test_a_named_value_beats_a_bare_one_in_any_order():
    organs = ["heart", "liver"]
    assert numbers_by_name("--x", ["Liver=0.3", "0.1"], "organ", organs) == {"heart": 0.1, "liver": 0.3}
    assert numbers_by_name("--x", ["heart=1, liver=2"], "organ", organs) == {"heart": 1, "liver": 2}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("lung=1", "no organ is called 'lung'"), ("heart=0,1", "decimal point"), ("4", "heart=4")],
)
def test_unreadable_values_are_explained(text, cause):
    with pytest.raises(InputError, match=f"^--x.*{cause}"):
        numbers_by_name("--x", [text], "organ", ["heart"], for_all=False)
