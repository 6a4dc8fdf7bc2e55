import csv
import re
import subprocess
import sys

import pytest

from cot_common.errors import CotError
from replication.experiments import AIR, ROAD, pipelines, run_all, share_cases
from replication.pipeline import pipe
from replication.published import TABLE_11
from replication.side_by_side import road_tables, share_tables
from tests.support import ROOT, SHARED, environment, needs_shared


@pytest.fixture(autouse=True)
def commands_on_path(monkeypatch):
    monkeypatch.setenv("PATH", environment()["PATH"])


def reference():
    with (SHARED / "reference.csv").open(encoding="utf-8") as file:
        return {row["case"]: row for row in csv.DictReader(file)}


@needs_shared
def test_each_instance_has_the_reference_arguments():
    cases = ROAD | AIR | {name: options for key in TABLE_11 for name, options in share_cases(*key).items()}
    solved = {name: options for name, options in cases.items() if not name.startswith("current")}
    assert len(solved) == 28
    assert solved == {name: reference()[name]["arguments"] for name in solved}


@needs_shared
def test_the_road_cases_and_one_pair_of_shares_replicate(tmp_path):
    """The slow cases, with helicopters, are left to the solver's benchmark."""
    commands = pipelines(shares=[(40, 2)])
    del commands["air"]
    commands["road"][-1] += " --replications 2 --days 30 --workers 1"
    outcomes = run_all(pipe(b"", f"cot-data build {SHARED}/data/turkey-2011"), commands, tmp_path)
    text = "\n".join((road_tables(outcomes["road"]) | share_tables(outcomes)).values())
    for line in (
        "instance-1 infeasible infeasible infeasible same",
        "instance-2 optimal 6 6 same 116,153.21 9,505.73",
        "instance-3 optimal 4 4 same",
        "current-1 given 481 481 same",
        "instance-4 optimal 314 314 same",
        "instance-5 optimal 374 374 same",
        "instance-6 optimal 537 537 same",
        "instance-2 instance-4 314 1 1 same",
        "instance-3 instance-2 405 1 1 same",
        "cot-40-2 optimal 138,907 5,040 248,386 9,742 283,368 12,935",
        "cot-e-40-2 +7.98 +9.34 +3.19 +1.33 -2.31 -0.75",
    ):
        assert line in re.sub(" +", " ", text)
    # COT-E's objective is the sum of the three organs' flows.
    flows = [row["flow"] for row in outcomes["shares-40-2"].rows("flows", "cot-e-40-2")]
    assert sum(flows) == pytest.approx(float(reference()["cot-e-40-2"]["objective"]))
    for figure in ("figure-5.svg", "figure-6.svg"):
        assert (tmp_path / figure).read_text(encoding="utf-8").count('class="region"') == 8


def test_a_variable_does_not_change_an_experiment(monkeypatch):
    monkeypatch.setenv("COT_FORMAT", "csv")
    assert pipe(b"", "cot-data sample turkey", "cot-report").startswith(b"Organ allocation regions")


def test_a_failed_command_is_named_with_its_own_words():
    with pytest.raises(CotError, match="`cot-report` failed") as failure:
        pipe(b"", "cot-report")
    assert "stdin is empty" in failure.value.details[0]


def test_a_missing_folder_ends_the_run_without_tables(tmp_path):
    command = [sys.executable, "-m", "replication", "absent", "--folder", tmp_path / "out"]
    done = subprocess.run(command, cwd=ROOT, env=environment(), capture_output=True)
    assert (done.returncode, done.stdout) == (2, b"")
    assert b"absent" in done.stderr.splitlines()[-1]
    assert not (tmp_path / "out").exists()
