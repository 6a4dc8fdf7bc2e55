"""Small named networks, and a way to run the installed commands."""

import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from cot_common.network import Center, Network, Organ, Place, TimeTable, Travel
from cot_common.plan import Plan
from cot_common.seats import seated_regions
from cot_common.settings import Settings
from cot_common.study import Study

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(sys.executable).parent
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data in ../shared is absent")


def environment(**variables):
    """The caller's environment, with the commands on PATH and no COT_* variable left over."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("COT_", "COLUMNS"))}
    return {**kept, "PATH": f"{BIN}{os.pathsep}{os.environ.get('PATH', '')}", **variables}


def cot(tool, *arguments, stdin=b"", cwd=None, **variables):
    """Run a command as a user would; stdout and stderr come back as bytes."""
    command = [str(BIN / tool), *map(str, arguments)]
    return subprocess.run(
        command, input=stdin, capture_output=True, cwd=cwd, env=environment(**variables), timeout=300
    )


def paper_organs():
    return [
        Organ(name="heart", ischemia_minutes=220, supply_share=0.1, emergency_share=0.2),
        Organ(name="liver", ischemia_minutes=405, supply_share=0.3, emergency_share=0.08),
        Organ(name="kidney", ischemia_minutes=570, supply_share=0.6, emergency_share=0.005),
    ]


def valley():
    """Five places along one road, 100 minutes apart, with centers at both ends and in the middle."""
    ids = list("abcde")
    names = ["Avon", "Brill", "Cray", "Dent", "Eyam"]
    return Network(
        name="valley",
        places=[
            Place(id=ids[step], name=names[step], lat=40, lon=30 + step, supply=10 * (step + 1))
            for step in range(5)
        ],
        centers=[
            Center(place="a", organ="kidney", waiting=100),
            Center(place="a", organ="heart", waiting=5),
            Center(place="c", organ="liver", waiting=25),
            Center(place="e", organ="kidney", waiting=200),
        ],
        organs=paper_organs(),
        travel=Travel(
            road=TimeTable(to=ids, minutes=[[100 * abs(a - b) for b in range(5)] for a in range(5)])
        ),
        borders=[[ids[step], ids[step + 1]] for step in range(4)],
    )


def random_network(seed, places=7, centers=4):
    """Asymmetric times, places with no supply and, now and then, islands."""
    draw = random.Random(seed)
    ids = [f"p{number}" for number in range(places)]
    points = [(draw.uniform(0, 400), draw.uniform(0, 250)) for _ in ids]

    def minutes(a, b):
        return round(abs(complex(*points[a]) - complex(*points[b])) * draw.uniform(1, 1.4))

    table = [[minutes(a, b) for b in range(places)] for a in range(places)]
    borders = {(a, min(range(a), key=table[a].__getitem__)) for a in range(1, places) if draw.random() > 0.04}
    borders |= {(a, b) for a in range(places) for b in range(a) if table[a][b] < 170 and draw.random() < 0.5}
    return Network(
        name=f"random-{seed}",
        places=[
            Place(id=place, name=place.upper(), supply=0 if draw.random() < 0.2 else draw.randint(1, 60))
            for place in ids
        ],
        centers=[
            Center(place=place, organ=organ, waiting=draw.randint(0, 70))
            for place in draw.sample(ids, centers)
            for organ in draw.sample(["heart", "liver", "kidney"], draw.randint(1, 3))
        ],
        organs=paper_organs(),
        travel=Travel(road=TimeTable(to=ids, minutes=table)),
        borders=[[ids[a], ids[b]] for a, b in sorted(borders)],
    )


def given_plan(network, name, *groups, helicopters=()):
    regions = seated_regions(network, Settings(), [list(group) for group in groups])
    return Plan(name=name, status="given", regions=regions, helicopters=list(helicopters))


def study_of(network, *plans):
    return Study(format="cot/1", network=network, plans=list(plans))
