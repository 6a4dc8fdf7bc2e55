import json
import re
import shutil
import subprocess

import pytest

from tests.data.folders import PLACES, delimited
from tests.support import BIN, ROOT, cot, environment

NIGHTLY = ROOT / "samples" / "nightly.sh"


def test_a_quiet_night_an_alarm_and_a_failure(folder, tmp_path):
    """The crontab line in the script, as cron runs it."""
    results = tmp_path / "results"
    line = re.search(r"\* \* \* (.*) --organ.*", NIGHTLY.read_text())[1]
    for example, real in (("/opt/cot", ROOT), ("/srv/cot", tmp_path)):
        line = line.replace(example, str(real))

    def night():
        variables = {
            "PATH": f"{BIN}:/usr/bin:/bin",
            "COT_DAYS": "5",
            "COT_REPLICATIONS": "2",
            "COT_WORKERS": "1",
        }
        command = ["/bin/sh", "-c", f"{line} --max-minutes 700 --regions 2"]
        return subprocess.run(command, env=variables, capture_output=True, text=True)

    def supply(name):
        return json.loads((results / name).read_bytes())["network"]["places"][2]["supply"]

    quiet = night()
    assert (quiet.returncode, quiet.stdout, quiet.stderr) == (0, "", "")

    folder.put(
        places_csv=delimited(PLACES).replace("277,North", "300,South").replace("101,North", "101,South")
    )
    alarm = night()
    assert alarm.returncode == 5 and "behind" in alarm.stdout
    assert (supply("previous.json"), supply("study.json")) == (277, 300)
    assert "Ankara" in (results / "report.txt").read_text().partition("hange")[2]

    kept = {path.name: path.read_bytes() for path in results.iterdir()}
    assert sorted(kept) == ["log.txt", "previous.json", "report.html", "report.txt", "study.json"]
    folder.put(places_csv=delimited(PLACES).replace("277", "many"))
    failed = night()
    assert failed.returncode == 2 and "supply of Ankara is 'many'" in failed.stderr
    assert {path.name: path.read_bytes() for path in results.iterdir()} == kept


@pytest.mark.skipif(
    not shutil.which("perl") or subprocess.run(["perl", "-MJSON::PP", "-e1"]).returncode != 0,
    reason="Perl with JSON::PP is absent",
)
def test_the_perl_example(turkey):
    command = ["perl", ROOT / "samples" / "winter.pl", "1", "1.5"]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, check=True)
    regions = json.loads(cot("cot-solve", "--organ", "liver", stdin=turkey).stdout)["plans"][1]["regions"]
    assert done.stdout == f"roads x1: optimal, {len(regions)} regions\nroads x1.5: infeasible, 0 regions\n"
