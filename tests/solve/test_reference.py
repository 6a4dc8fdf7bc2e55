"""The optima of the reference data, which were found by other means."""

import json
import shlex

import pytest

from benchmarks.measure import study_bytes
from benchmarks.reference import agrees, reference_rows
from tests.support import SHARED, cot, needs_shared

pytestmark = needs_shared


def plan_for(data, arguments):
    return json.loads(cot("cot-solve", *shlex.split(arguments), stdin=study_bytes(data)).stdout)["plans"][-1]


@pytest.mark.parametrize("row", reference_rows() if SHARED.is_dir() else [], ids=lambda row: row["case"])
def test_each_row_is_reproduced_and_proven(row):
    plan = plan_for(row["data"], row["arguments"])
    assert agrees(plan, row), (plan["status"], plan["objective"])


def test_todays_map():
    assert plan_for("turkey-2011", "--keep current")["longest_minutes"] == pytest.approx(722 / 90 * 60)
    assert (
        len(plan_for("turkey-2011", "--keep current --organ heart --minimize helicopters")["helicopters"])
        == 15
    )


def test_the_districts_beat_the_best_known():
    plan = plan_for("turkey-districts", "--organ liver --regions 6")
    assert plan["status"] == "optimal" and plan["objective"] >= 11160.83
