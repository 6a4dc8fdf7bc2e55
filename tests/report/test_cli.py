import fcntl
import os
import pty
import struct
import subprocess
import termios
from contextlib import suppress

import orjson
import pytest

from cot_common.study_io import dump_study
from cot_report.report import TABLE_NAMES
from tests.report.studies import run_report, two_plans
from tests.support import BIN, cot, environment


def test_a_crossed_threshold_exits_5_and_the_report_is_still_written(tmp_path):
    earlier, page = tmp_path / "earlier.json", tmp_path / "brief.html"
    earlier.write_bytes(dump_study(two_plans()))
    options = ["--compare", earlier, "--baseline", "liver-2", "--json-errors", "--output", page]
    done = run_report(two_plans(), *options, "--fail-if-behind", "2%")
    assert done.returncode == 5
    assert orjson.loads(done.stderr)["error"]["kind"] == "threshold_crossed"
    text = page.read_text(encoding="utf-8")
    assert text.startswith("<!DOCTYPE html>")
    assert "Threshold crossed: liver-2 is 6.38% behind current" in text
    assert "Nothing has changed since the earlier study" in text
    assert run_report(two_plans(), *options, "--fail-if-behind", "7", "--fail-if-changed").returncode == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--table", "flow"], "no table is called 'flow'"),
        (["--table", "changes"], "needs an earlier study"),
        (["--format", "csv", "--table", "all"], "holds one table"),
        (["--plan", "liver"], "there are: current, liver-2"),
        (["--fail-if-behind", "nan"], "not a percentage"),
        (["--compare", "absent.json"], "cannot read absent.json"),
    ],
)
def test_bad_usage_is_one_line_and_exit_2(arguments, cause):
    done = run_report(two_plans(), *arguments)
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (2, b"", 1)
    assert cause in done.stderr.decode()


def test_a_report_never_replaces_its_study(tmp_path):
    path = tmp_path / "study.json"
    path.write_bytes(dump_study(two_plans()))
    assert cot("cot-report", path, "--output", path).returncode == 2
    assert path.read_bytes() == dump_study(two_plans())


def test_a_bare_table_sends_its_doubts_to_stderr():
    study = two_plans()
    assert run_report(study, "--format", "csv").stderr == b""
    study.plans[1].objective = 999
    assert b"warning: liver-2: its map scores 165.00" in run_report(study, "--format", "csv").stderr


def test_output_is_the_same_utf8_under_any_locale_and_hash_seed():
    study = two_plans()
    study.network.places[0].name = "Şırnak"
    bare = run_report(
        study, "--format", "html", LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0", PYTHONHASHSEED="1"
    )
    assert "Şırnak" in bare.stdout.decode()
    assert bare.stdout == run_report(study, "--format", "html", PYTHONHASHSEED="2").stdout


def test_text_takes_the_width_of_the_terminal(tmp_path):
    (tmp_path / "study.json").write_bytes(dump_study(two_plans()))
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 57, 0, 0))
    command = [BIN / "cot-report", tmp_path / "study.json"]
    shown = b""
    with subprocess.Popen(command, stdout=theirs, stderr=subprocess.DEVNULL, env=environment(COLUMNS="")):
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert 50 < max(map(len, shown.decode().splitlines())) <= 57


def test_help_names_every_table_and_has_an_example():
    text = cot("cot-report", "--help").stdout.decode()
    assert all(name in text for name in TABLE_NAMES)
    assert "--fail-if-behind 2" in text
