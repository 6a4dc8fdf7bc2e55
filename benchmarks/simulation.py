"""cot-sim against the clock, against a bare Ciw network, and as the run grows."""

import os
import time
from collections.abc import Callable

import ciw
from tabulate import tabulate

from benchmarks.measure import SHARED, Measured, measure, study_bytes
from cot_common.study_io import parse_study
from cot_sim.options import MINUTES_A_YEAR, Options
from cot_sim.replication import replicate
from cot_sim.scenario import Layout, Scenario
from cot_sim.tally import tally

PAIRS = 20


def simulate(name: str, options: str = "") -> tuple[Measured, float]:
    """The whole command on a study with one plan, and the processor time of all its processes."""
    study, before = study_bytes(name), os.times()
    run = measure(["cot-sim", "--workers", "2", *options.split()], study)
    if run.code:
        raise SystemExit(f"cot-sim {options} on {name} exited with {run.code}")
    after = os.times()
    return run, after.children_user + after.children_system - before.children_user - before.children_system


def ratio_to_bare_ciw() -> float:
    """Processor time for whole replications, over that of Ciw alone on one node for as many events."""
    study = parse_study(study_bytes("turkey"))
    scenario, layout = Scenario.of(study.network, Options()), Layout.of(study.network, study.plans[0])

    def ours(replication: int) -> None:
        tally(scenario, layout, replicate(scenario, layout, replication))

    def bare(replication: int) -> None:
        ciw.seed(replication)
        network = ciw.create_network(
            arrival_distributions=[ciw.dists.Exponential(events / 2 / MINUTES_A_YEAR)],
            service_distributions=[ciw.dists.Exponential(1 / mean_trip)],
            number_of_servers=[float("inf")],
        )
        ciw.Simulation(network).simulate_until_max_time(MINUTES_A_YEAR)

    # An event for each donor and each delivery. A bare customer makes two.
    events = scenario.donors.yearly.sum() + scenario.donors.yearly_organs.sum()
    mean_trip = replicate(scenario, layout, 0).organs.minutes.mean()
    pairs = [(_seconds(ours, replication), _seconds(bare, replication)) for replication in range(PAIRS)]
    return sum(first for first, _ in pairs) / sum(second for _, second in pairs)


def _seconds(run: Callable[[int], None], replication: int) -> float:
    started = time.process_time()
    run(replication)
    return time.process_time() - started


def main() -> bool:
    year, work = simulate("turkey")
    rows: list[tuple[str, float, float | None]] = [
        ("turkey, 50 replications of a year (s)", year.seconds, 5),
        ("  processor time ÷ bare Ciw's", ratio_to_bare_ciw(), 1.5),
        ("  processor time, --patients ÷ without", simulate("turkey", "--patients")[1] / work, 3),
        ("  processor time, --days 3650 ÷ 365", simulate("turkey", "--days 3650")[1] / work, 11),
    ]
    if SHARED.is_dir():
        brief, _ = simulate("us-counties", "--days 1 --replications 1")
        whole, _ = simulate("us-counties")
        rows += [
            ("us-counties, read, one day, write (s)", brief.seconds, 1),
            ("us-counties, 50 replications of a year (s)", whole.seconds, None),
            ("  peak memory of a process (MB)", whole.peak_mb, 4096),
        ]
    missed = [most is not None and value > most for _, value, most in rows]
    table = [(*row, "MISSED" if miss else "") for row, miss in zip(rows, missed, strict=True)]
    print(
        tabulate(
            table, ["cot-sim", "measured", "at most", ""], floatfmt=("", ".2f", "g"), preserve_whitespace=True
        )
    )
    return not any(missed)
