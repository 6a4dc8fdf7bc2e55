import fcntl
import os
import pty
import signal
import struct
import subprocess
import termios
from contextlib import suppress

import orjson
import pytest

from cot_common.plan import Plan
from cot_common.provenance import network_hash
from cot_common.simulation import ORGAN_METRICS, PATIENT_METRICS
from cot_common.study_io import dump_study, parse_study
from tests.cluster import loopback_cluster, wait_until
from tests.sim.cases import run_sim, valley_study
from tests.support import BIN, SHARED, cot, environment, needs_shared

QUICK = ("--days", 90, "--replications", 4)


def start(study, folder, *arguments, stderr=subprocess.PIPE):
    (folder / "in.json").write_bytes(dump_study(study))
    command = [BIN / "cot-sim", "in.json", "--output", "out.json", *map(str, arguments)]
    return subprocess.Popen(command, cwd=folder, stderr=stderr, env=environment(), start_new_session=True)


def written(folder):
    return orjson.loads((folder / "out.json").read_bytes()) | {"timings": []}


def test_results_are_added_and_all_else_passes_through():
    study = valley_study()
    study.plans.append(Plan(name="none", status="infeasible", reasons=["too far"]))
    given = orjson.loads(dump_study(study))
    given["mine"] = given["plans"][0]["mine"] = {"kept": True}
    given["plans"][0]["simulation"] = {"metrics": {}, "mine": 1}
    result = run_sim(orjson.dumps(given), *QUICK)
    halves, current = (plan.pop("simulation") for plan in result["plans"][:2])
    assert set(ORGAN_METRICS) <= set(halves["metrics"]) and not set(PATIENT_METRICS) & set(halves["metrics"])
    assert (halves["difference"]["baseline"], current["difference"], halves["mine"]) == ("current", None, 1)
    assert halves["settings"] == current["settings"]
    assert halves["network_hash"] == network_hash(study.network)
    assert "assumed to give one organ" in halves["assumptions"][0]
    (step,) = result["steps"]
    assert (step["tool"], step["seed"], step["options"]["days"]) == ("cot-sim", 1, 90)
    for plan in given["plans"][:2]:
        del plan["simulation"]
    assert result | {"steps": []} == given


def test_a_study_with_nothing_to_simulate_goes_on_down_the_pipe():
    study = valley_study()
    study.plans = [Plan(name="none", status="unknown")]
    done = cot("cot-sim", stdin=dump_study(study))
    assert (done.returncode, parse_study(done.stdout).plans) == (0, study.plans)
    assert b"nothing to simulate" in done.stderr


def test_a_seed_gives_the_same_bytes_for_any_workers_and_hash_seed(tmp_path):
    def run(workers, *more):
        options = ("--patients", "--policy", "national", "--policy", "circles", "--trace", tmp_path / "trace")
        study = run_sim(
            valley_study(), *QUICK, *options, "--workers", workers, *more, PYTHONHASHSEED=str(workers)
        )
        return orjson.dumps(study), (tmp_path / "trace").read_bytes()

    first = run(1)
    assert first == run(3)
    assert first[1] != run(1, "--seed", 2)[1]
    assert b"workers" not in first[0]


def test_a_policy_is_still_a_policy_after_its_results_are_dropped():
    study = run_sim(valley_study(), *QUICK, "--policy", "national")
    before = study["plans"][2].pop("simulation")
    assert (before["policy"]["kind"], before["difference"]["baseline"]) == ("national", "current")
    assert before["difference"]["metrics"]["in_region_percent"]["mean"] < 0
    assert run_sim(orjson.dumps(study), *QUICK)["plans"][2]["simulation"] == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--match-probability 15", "--match-probability must be above 0 and at most 1, not 15"),
        ("--death-rate 0.1", "--death-rate needs --patients"),
        ("--patients --pooled-lists", "--pooled-lists cannot go with --patients"),
        ("--trace same.json --output ./same.json", "would overwrite the study"),
    ],
)
def test_bad_options_give_one_line_and_no_study(tmp_path, arguments, cause):
    done = cot("cot-sim", *arguments.split(), stdin=dump_study(valley_study()), cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (2, b"", 1)
    assert cause in done.stderr.decode()


@pytest.mark.parametrize(("stop", "workers"), [(signal.SIGINT, 2), (signal.SIGTERM, 1)])
def test_an_interrupt_keeps_the_plans_that_are_whole_and_no_others(tmp_path, stop, workers):
    study = parse_study(orjson.dumps(run_sim(valley_study(), "--days", 5, "--replications", 1)))
    study.plans += [study.plans[0].model_copy(update={"name": f"copy-{number}"}) for number in range(500)]
    options = ("--days", 3650, "--replications", 3)
    with start(study, tmp_path, *options, "--workers", workers, "--trace", "trace") as process:
        try:
            wait_until(lambda: any(b"halves" in f.read_bytes() for f in tmp_path.glob(".trace*")), "plan two")
            for _ in range(2):
                os.killpg(process.pid, stop)
            assert process.wait(30) == 130
        finally:
            process.kill()
        assert b"not simulated" in process.stderr.read()
    result = written(tmp_path)
    assert result["plans"][1]["simulation"] == run_sim(valley_study(), *options)["plans"][1]["simulation"]
    unfinished = [plan["name"] for plan in result["plans"] if plan["simulation"] is None]
    assert "copy-499" in unfinished
    assert result["steps"][-1]["options"]["unfinished"] == unfinished
    assert sorted(file.name for file in tmp_path.iterdir()) == ["in.json", "out.json"]


def test_a_terminal_shows_progress(tmp_path):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    shown = b""
    with start(valley_study(), tmp_path, *QUICK, stderr=terminal) as process:
        os.close(terminal)
        with suppress(OSError):
            while part := os.read(screen, 4096):
                shown += part
    os.close(screen)
    assert process.returncode == 0
    assert b"0/8" in shown


def test_a_cluster_gives_the_local_results_though_a_worker_dies_and_reports_its_own_end(tmp_path):
    study, options = valley_study(), ("--days", 3650, "--replications", 6, "--patients")
    local = run_sim(study, *options)
    with loopback_cluster(tmp_path) as cluster:
        options += ("--scheduler", cluster.address)
        assert run_sim(study, *options) == local

        with start(study, tmp_path, *options) as process:
            cluster.kill_busy_worker()
            assert (process.wait(120), process.stderr.read()) == (0, b"")
        assert written(tmp_path) == local

        with start(study, tmp_path, *options, "--replications", 1000) as process:
            wait_until(cluster.running_tasks, "a task to start")
            cluster.scheduler.kill()
            assert process.wait(60) == 1
            (line,) = process.stderr.read().splitlines()
        assert b"lost the connection to the Dask scheduler" in line


@needs_shared
def test_us_counties_is_simulated_and_every_organ_counted():
    built = cot("cot-data", "build", SHARED / "data" / "us-counties").stdout
    result = run_sim(built, "--days", 30, "--replications", 2, "--patients", "--warm-up-days", 0)
    simulation = result["plans"][0]["simulation"]
    means = {name: estimate["mean"] for name, estimate in simulation["metrics"].items()}
    supply = sum(place["supply"] for place in result["network"]["places"])
    assert means["organs"] == pytest.approx(supply * 30 / 365, rel=0.06)
    assert means["organs"] == means["discarded"] + means["same_place"] + means["road_trips"]
    assert (len(simulation["by_region"]), len(simulation["by_place"])) == (11, 129)
