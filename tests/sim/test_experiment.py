"""The estimates against the trace, from which they can be worked out again."""

import io
import statistics
from collections import defaultdict

import orjson
import pytest

from cot_common.network import DonorKind, Flight
from cot_common.simulation import METRICS, TIERS, Policy
from cot_sim.options import PatientOptions
from tests.sim.cases import line, simulated
from tests.support import given_plan, random_network

DAYS, REPLICATIONS = 400, 3


def traced(seed, **options):
    network = random_network(seed)
    network.travel.road_factor = 2
    network.flights = [Flight(a="p0", b=f"p{other}") for other in (1, 2, 3)]
    network.donors = [DonorKind(name="deceased", organs={"liver": 1, "kidney": 2}, weight=1)]
    ids = [place.id for place in network.places]
    plans = [
        given_plan(network, "base", ids[:3], ids[3:]),
        given_plan(network, "other", ids[::2], ids[1::2], helicopters=[network.centers[0].place]),
    ]
    if seed % 2:
        plans[1] = plans[1].model_copy(update={"allocation_policy": Policy(kind="circles", circles_km=[150])})
    file = io.BytesIO()
    results = simulated(
        network, *plans, trace=file, days=DAYS, replications=REPLICATIONS, seed=seed, **options
    )
    runs = defaultdict(lambda: [[] for _ in range(REPLICATIONS)])
    for row in map(orjson.loads, file.getvalue().splitlines()):
        runs[row["plan"]][row["replication"] - 1].append(row)
    return network, results, runs


def worked_out(rows):
    placed = [row for row in rows if row["outcome"] == "transplanted"]
    stayed = sum(row["from_region"] == row["to_region"] for row in rows)
    return {
        "organs": len(rows),
        "transplanted": len(placed),
        "discarded": len(rows) - len(placed),
        "in_region_percent": 100 * stayed / len(rows) if rows else None,
        "travel_minutes": statistics.mean(row["travel_minutes"] for row in placed) if placed else None,
        "same_place": sum(row["from"] == row["to"] for row in rows),
        "in_transit": sum(row["delivered_minute"] > DAYS * 1440 for row in placed),
        **{
            f"{mode}_trips": sum(row["mode"] == mode for row in rows)
            for mode in ("road", "helicopter", "plane")
        },
    }


def assert_means(metrics, runs):
    for name in runs[0]:
        values = [run[name] for run in runs if run[name] is not None]
        assert metrics[name].mean == (pytest.approx(statistics.mean(values), abs=1e-5) if values else None), (
            name
        )


@pytest.mark.parametrize("patients", [None, PatientOptions(warm_up_days=50)], ids=["fixed", "living"])
@pytest.mark.parametrize("seed", range(6))
def test_every_breakdown_agrees_with_the_trace(seed, patients):
    network, (_, result), runs = traced(seed, patients=patients)
    assert set(result.metrics) <= set(METRICS)
    assert tuple(result.by_tier) == TIERS
    assert_means(result.metrics, [worked_out(rows) for rows in runs["other"]])
    for key, breakdown in {
        "organ": result.by_organ,
        "from_region": result.by_region,
        "tier": result.by_tier,
    }.items():
        for group, metrics in breakdown.items():
            assert_means(
                metrics, [worked_out([r for r in rows if r[key] == group]) for rows in runs["other"]]
            )
    for key, breakdown in {"to": result.by_place, "to_region": result.by_region}.items():
        for group, metrics in breakdown.items():
            received = [[row for row in rows if row[key] == group] for rows in runs["other"]]
            assert_means(metrics, [{"received": len(rows)} for rows in received])
            if patients:
                waits = [[row["patient"]["days_waited"] for row in rows] for rows in received]
                assert_means(
                    metrics, [{"median_wait_days": statistics.median(w) if w else None} for w in waits]
                )

    limits = {organ.name: organ.limit_minutes for organ in network.organs}
    lists = {(center.place, center.organ) for center in network.centers}
    for rows in runs["other"]:
        placed = [row for row in rows if row["to"]]
        for row in placed:
            assert 0 <= row["donated_minute"] < DAYS * 1440
            assert row["travel_minutes"] <= limits[row["organ"]]
            assert row["delivered_minute"] == pytest.approx(row["donated_minute"] + row["travel_minutes"])
            assert (row["to"], row["organ"]) in lists
        if patients:
            assert len({row["patient"]["number"] for row in placed}) == len(placed)


def test_plans_meet_the_same_donors_and_differ_in_pairs():
    _, (base, other), runs = traced(2)

    def donors(plan):
        return [
            [(r["donor"], r["organ"], r["from"], r["donated_minute"]) for r in rows] for rows in runs[plan]
        ]

    assert donors("base") == donors("other")
    assert donors("base")[0] != donors("base")[1]
    assert base.difference is None
    assert other.difference.baseline == "base"
    assert other.difference.metrics["organs"].model_dump() == {"mean": 0, "half_width": 0}
    gains = [
        worked_out(ours)["travel_minutes"] - worked_out(theirs)["travel_minutes"]
        for ours, theirs in zip(runs["other"], runs["base"], strict=True)
    ]
    found = other.difference.metrics["travel_minutes"]
    expected = statistics.mean(gains), 4.3027 * statistics.stdev(gains) / 3**0.5
    assert (found.mean, found.half_width) == pytest.approx(expected, rel=1e-4)


def test_the_same_map_twice_differs_by_nothing_with_patients_too():
    network = line([200, 100, 50], {"a": 30, "c": 300})
    plans = [given_plan(network, name, "a", "bc") for name in ("one", "two")]
    _, twin = simulated(network, *plans, replications=3, patients=PatientOptions())
    assert twin.metrics["deaths"].half_width > 0
    assert {(each.mean, each.half_width) for each in twin.difference.metrics.values()} == {
        (0, 0),
        (None, None),
    }


@pytest.mark.parametrize("patients", [None, PatientOptions()], ids=["fixed", "living"])
@pytest.mark.parametrize(("supply", "waiting"), [(1e-6, 5), (300, 0)], ids=["no donor", "no patient"])
def test_runs_in_which_nothing_is_transplanted_report_no_travel_time(supply, waiting, patients):
    network = line([supply], {"a": waiting})
    plan = given_plan(network, "map", "a")
    (result,) = simulated(network, plan, replications=2, patients=patients, emergency_share={"kidney": 0.5})
    assert result.metrics["discarded"] == result.metrics["organs"]
    assert result.metrics["travel_minutes"].mean is None
    assert result.metrics["access_gini_places"].mean is None
