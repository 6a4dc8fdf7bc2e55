"""The whole simulation against closed forms."""

import math

import pytest

from cot_common.simulation import Policy
from cot_sim.options import MINUTES_A_YEAR, HelicopterRule, PatientOptions
from tests.sim.cases import assert_agrees, line, simulated
from tests.support import given_plan, valley


def roomy_valley():
    """Every trip fits every limit, and lists are short enough to hold no match."""
    network = valley()
    for place in network.places:
        place.supply *= 20
    for kind in network.organs:
        kind.ischemia_minutes = 1000
    for center, waiting in zip(network.centers, [4, 5, 2.5, 9], strict=True):
        center.waiting = waiting
    return network


@pytest.mark.parametrize("pooled", [False, True])
def test_in_region_share_and_discards_follow_the_match_formula(pooled):
    network, groups, chance = roomy_valley(), ["ab", "cde"], 0.15
    (result,) = simulated(network, given_plan(network, "map", *groups), replications=12, pooled_lists=pooled)

    def waiting(kind, places):
        return sum(
            c.waiting for c in network.centers if c.place in places and (pooled or c.organ == kind.name)
        )

    overall = 0
    for kind in network.organs:
        stays, nationwide = 0, waiting(kind, "abcde")
        for group in groups:
            share = sum(place.supply for place in network.places if place.id in group) / 3000
            ordinary, emergency = 1 - (1 - chance) ** waiting(kind, group), waiting(kind, group) / nationwide
            stays += share * ((1 - kind.emergency_share) * ordinary + kind.emergency_share * emergency)
        assert_agrees(result.by_organ[kind.name]["in_region_percent"], 100 * stays, 2.5)
        unmatched = 3000 * kind.supply_share * (1 - kind.emergency_share) * (1 - chance) ** nationwide
        assert_agrees(result.by_organ[kind.name]["discarded"], unmatched, 20)
        overall += kind.supply_share * stays
    assert_agrees(result.metrics["in_region_percent"], 100 * overall, 0.8)
    emergencies = sum(kind.supply_share * kind.emergency_share for kind in network.organs)
    assert_agrees(result.by_tier["emergency"]["share_percent"], 100 * emergencies, 0.4)


@pytest.mark.parametrize(
    ("bases", "rule", "servers"),
    [("a", "either", 1), ("b", "either", 1), ("ab", "either", 2), ("ab", "donor", 1), ("ab", "recipient", 1)],
)
def test_helicopter_blocking_follows_erlangs_loss_formula(bases, rule, servers):
    network = line([3000, 0], {"b": 1000}, minutes=300)
    plan = given_plan(network, "map", "ab", helicopters=bases)
    (result,) = simulated(network, plan, replications=8, days=200, helicopter_rule=HelicopterRule(rule))
    load = 3000 / MINUTES_A_YEAR * 2 * 100
    terms = [load**busy / math.factorial(busy) for busy in range(servers + 1)]
    blocked = terms[-1] / sum(terms)
    assert_agrees(result.metrics["helicopter_busy_percent"], 100 * blocked, 1.6)
    assert_agrees(result.metrics["travel_minutes"], 300 * blocked + 100 * (1 - blocked), 3.2)


def test_waiting_for_a_helicopter_follows_pollaczek_and_khinchine():
    network = line([100, 0], {"b": 1000}, minutes=3000, limit=100_000)
    network.travel.road_factor = 100
    plan = given_plan(network, "map", "ab", helicopters="a")
    (result,) = simulated(network, plan, replications=10, days=7300)
    load = 100 / MINUTES_A_YEAR * 2000
    assert_agrees(result.metrics["travel_minutes"], 1000 + load * 2000 / (2 * (1 - load)), 60)


@pytest.mark.parametrize(("listings", "organs", "death_rate"), [(120, 100, 2.0), (80, 100, 4.0)])
def test_a_list_with_deaths_follows_the_m_m_1_m_queue(listings, organs, death_rate):
    """Organs are the server, and every patient on the list may die: n leave at organs + n × death_rate."""
    network, years = line([organs], {"a": 10}), 25
    patients = PatientOptions(
        warm_up_days=1000,
        listings={"kidney": listings},
        death_rate={"kidney": death_rate},
        blood_groups={"O": 1},
    )
    plan = given_plan(network, "map", "a")
    (result,) = simulated(
        network, plan, replications=16, days=365 * years, match_probability=1, patients=patients
    )
    weights = [1.0]
    for length in range(1, 200):
        weights.append(weights[-1] * listings / (organs + length * death_rate))
    empty = 1 / sum(weights)
    mean_length = empty * sum(length * weight for length, weight in enumerate(weights))
    assert_agrees(result.metrics["mean_waiting"], mean_length, 0.07 * mean_length)
    assert_agrees(result.metrics["deaths"], death_rate * mean_length * years, 0.07 * listings * years)
    assert_agrees(result.metrics["discarded"], organs * empty * years, 0.02 * organs * years)


def test_a_long_list_starts_steady_and_its_wait_follows_the_fluid_limit():
    """Served in order, the share that survives the wait is organs ÷ listings."""
    network = line([1000], {"a": 5000})
    patients = PatientOptions(warm_up_days=0, death_rate={"kidney": 0.1}, blood_groups={"O": 1})
    plan = given_plan(network, "map", "a")
    (result,) = simulated(network, plan, replications=10, match_probability=1, patients=patients)
    assert_agrees(result.metrics["median_wait_days"], 365 * math.log(1500 / 1000) / 0.1, 10)
    assert_agrees(result.metrics["list_growth"], 0, 60)
    assert_agrees(result.metrics["deaths"], 500, 25)


def test_a_national_list_shares_organs_by_the_length_of_each_list():
    network = line([2000, 0, 0], {"a": 100, "b": 300, "c": 600})
    plan = given_plan(network, "map", "a", "bc")
    national = plan.model_copy(update={"name": "national", "allocation_policy": Policy(kind="national")})
    local, shared = simulated(network, plan, national, replications=10)
    for place, share in {"a": 0.1, "b": 0.3, "c": 0.6}.items():
        assert_agrees(shared.by_place[place]["received"], 2000 * share, 35)
    # One group of a tenth of the patients gets everything.
    assert local.metrics["access_gini_places"].mean == pytest.approx(0.9)
    assert shared.metrics["access_gini_places"].mean < 0.03


def test_organs_on_the_way_at_the_end_follow_littles_law():
    network = line([20_000, 0], {"b": 1000}, minutes=500)
    (result,) = simulated(network, given_plan(network, "map", "ab"), replications=60, days=1)
    assert_agrees(result.metrics["in_transit"], 20_000 / MINUTES_A_YEAR * 500, 1.5)
    assert result.metrics["transplanted"] == result.metrics["organs"]
