import csv
import random
import re

import pytest

from cot_common.errors import InputError
from cot_common.network import DonorKind, Flight, TimeTable
from cot_common.provenance import network_hash
from cot_common.study_io import parse_study
from cot_data.build import build_study
from cot_data.export import export_study, lost_in_export
from cot_data.options import BuildOptions
from cot_data.reading.context import Context
from tests.data.folders import data
from tests.support import cot, random_network, study_of, valley

AWKWARD = [
    "=1+1",
    "+cmd|' /C calc'!A0",
    "-2",
    "@SUM(A1)",
    "'=x",
    "'07",
    "'s-Hertogenbosch",
    'a "b", c;=d',
    "x\ny",
]
AWKWARD += ['="01"', "Total", "# of beds", "Source: the Nile", "NA", "n/a", "name"]


def rebuilt(network, path):
    export_study(study_of(network), path)
    return build_study(path, BuildOptions(), Context()).network


def test_the_sample_comes_back_whole(turkey, tmp_path):
    changed = data("what-if", "--slow-roads", "1.1", "--scale-demand", "1.125", stdin=turkey)
    done = cot("cot-data", "export", tmp_path / "out", "--excel", stdin=changed)
    assert done.returncode == 0 and b"warning" not in done.stderr
    before, after = parse_study(changed), parse_study(data("build", tmp_path / "out"))
    assert (after.network, after.plans) == (before.network, before.plans)


@pytest.mark.parametrize("seed", range(25))
def test_random_networks_come_back_whole(seed, tmp_path):
    draw = random.Random(seed)
    network = random_network(seed, places=draw.randint(1, 7), centers=1)
    ids = [place.id for place in network.places]
    for place in network.places:
        place.supply = draw.choice([12.125, 1.5e-7, 1000, draw.random()])
    to = [place for place in ids if place == network.centers[0].place or draw.random() < 0.4]
    minutes = [[draw.choice([0, 1.125, 1125, draw.random()]) for _ in to] for _ in ids]
    network.travel.helicopter = TimeTable(to=to, minutes=minutes)
    network.flights = [Flight(a=ids[0], b=place, minutes=draw.choice([None, 61.5])) for place in ids[1:]]
    network.donors = [DonorKind(name="both", organs={"liver": 1, "kidney": 2}, weight=2.125)]
    again = rebuilt(network, tmp_path)
    assert again == network and network_hash(again) == network_hash(network)


@pytest.mark.parametrize("text", AWKWARD)
def test_awkward_text_stays_text_and_comes_back(text, tmp_path):
    network = valley()
    network.name = network.places[1].name = text
    network.credits = [text]
    # As an id, a row's first cell, these two mark a total and a footnote.
    if text not in ("Total", "Source: the Nile"):
        network.places[1].id = network.travel.road.to[1] = network.borders[0][1] = network.borders[1][0] = (
            text
        )
    assert rebuilt(network, tmp_path) == network
    for path in tmp_path.glob("*.csv"):
        with path.open(newline="") as file:
            assert not [cell for row in csv.reader(file) for cell in row if re.match(r"[=+\-@\t\r]", cell)]


def test_what_tables_cannot_hold_is_reported(tmp_path):
    network = valley()
    network.places[0].beds = 40
    export_study(study_of(network), tmp_path)
    assert "places" in lost_in_export(network, tmp_path)


def test_nothing_is_overwritten_unasked(tmp_path):
    (tmp_path / "places.csv").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        export_study(study_of(valley()), tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    export_study(study_of(valley()), tmp_path, force=True)
    (tmp_path / "road_km.csv").write_text("mine")
    with pytest.raises(InputError, match="would mix in"):
        export_study(study_of(valley()), tmp_path, force=True)
