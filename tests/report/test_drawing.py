import itertools
import random
import re
from xml.etree import ElementTree

import numpy as np
import orjson
import pytest

from cot_common.errors import InputError
from cot_common.network import Center, Network, Place
from cot_common.simulation import Policy
from cot_report.comparison import Comparison
from cot_report.drawing.atlas import STEPS, make_atlas
from cot_report.drawing.charts import Axis
from cot_report.drawing.colors import PALETTE, region_colors
from tests.report.studies import awkward_study, render, two_plans, with_squares
from tests.support import given_plan, paper_organs, random_network, study_of, valley

SVG = "{http://www.w3.org/2000/svg}"
# On linear RGB: full vision, then Machado, Oliveira and Fernandes's (2009) three dichromacies.
VISIONS = [
    np.eye(3),
    [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
    [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.303900]],
]


def cielab(color, vision):
    levels = np.array(list(bytes.fromhex(color[1:]))) / 255
    linear = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    x, y, z = np.cbrt(to_xyz @ np.clip(np.array(vision) @ linear, 0, 1) / to_xyz.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISIONS)
def test_every_two_colors_stay_apart_for_the_color_blind(vision):
    seen = [cielab(color, vision) for color in PALETTE]
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(seen, 2)) > 15


def test_a_region_keeps_its_color_and_a_new_one_gets_a_new_color():
    network = valley()
    study = study_of(
        network, given_plan(network, "current", "ab", "cde"), given_plan(network, "new", "de", "c", "ab")
    )
    colors = region_colors(Comparison(study))
    west, east = colors["current"]
    assert colors["new"][::2] == [east, west]
    assert colors["new"][1] not in (east, west)


@pytest.mark.parametrize("seed", range(5))
def test_neighbors_differ_when_there_are_more_regions_than_colors(seed):
    draw, cells = random.Random(seed), list(itertools.product(range(10), repeat=2))
    network = Network(
        name="grid",
        places=[Place(id=f"{x}{y}", name=f"{x}{y}", lat=x, lon=y, supply=1) for x, y in cells],
        centers=[Center(place="00", organ="heart", waiting=1)],
        organs=paper_organs(),
        borders=[
            [f"{x}{y}", f"{u}{v}"] for x, y in cells for u, v in ((x + 1, y), (x, y + 1)) if max(u, v) < 10
        ],
    )
    plans = []
    for name in "abc":
        groups, seats = {}, draw.sample(cells, 30)
        for x, y in cells:
            groups.setdefault(np.hypot(*(np.array(seats) - (x, y)).T).argmin(), []).append(f"{x}{y}")
        plans.append(given_plan(network, name, *groups.values()))
    colors = region_colors(Comparison(study_of(network, *plans)))
    for plan in plans:
        region, color = plan.region_numbers(), colors[plan.name]
        assert all(color[region[a]] != color[region[b]] for a, b in network.borders if region[a] != region[b])


def test_north_is_up_east_is_right_and_a_square_degree_keeps_its_shape():
    atlas = make_atlas(with_squares(valley()))
    assert atlas.points["a"][0] < atlas.points["e"][0]
    _, _, east, _, _, north, *_ = (
        int(number) / STEPS for number in re.findall(r"-?\d+", atlas.outlines["c"])
    )
    assert east / -north == pytest.approx(np.cos(np.radians(39.5)), rel=0.01)


def test_a_country_may_span_the_date_line():
    network = valley()
    for place, lon in zip(network.places, (178, 179, 180, -179, -178), strict=True):
        place.lon = lon
    gaps = np.diff([x for x, _ in make_atlas(network).points.values()])
    assert gaps == pytest.approx([128] * 4, rel=0.01)


def picture(study, **options):
    return ElementTree.fromstring(render("picture", study, **options).encode())


def test_the_picture_shows_seats_centers_helicopters_and_moves():
    study = two_plans(with_squares(valley()))
    study.plans[1].helicopters = ["e"]
    svg = picture(study, shown=["liver-2"])
    # The legend has one more of each.
    assert [len(svg.findall(f".//*[@class='{mark}']")) for mark in ("seat", "center", "helicopter")] == [
        3,
        2,
        2,
    ]
    (moved,) = svg.findall(f".//*[@id='map0-0-moved']/{SVG}path/{SVG}title")
    assert (
        moved.text == "Cray · region of Avon · moved from Eyam · 30 organs a year · waiting: 25 for a liver"
    )


@pytest.mark.parametrize(
    "boundary",
    [{}, {"type": "Point", "coordinates": [1, 2]}, {"type": "Polygon", "coordinates": [[1, "x"]]},
     {"type": "Polygon", "coordinates": [[[5e5, 4e6], [6e5, 4e6], [5e5, 5e6]]]},
     {"type": [], "coordinates": None}],
)  # fmt: skip
def test_a_place_with_no_usable_boundary_is_a_point_and_the_map_says_so(boundary):
    network = with_squares(valley())
    network.boundaries["b"] = boundary
    svg = picture(two_plans(network), shown=["current"])
    assert [title.text[:5] for title in svg.findall(f".//{SVG}circle/{SVG}title")] == ["Brill"]
    assert "for want of a usable boundary: 1 place" in "".join(svg.itertext())


def test_no_geography_is_an_error_for_a_picture_and_a_sentence_on_the_page():
    network = random_network(1)
    study = study_of(network, given_plan(network, "current", [place.id for place in network.places]))
    with pytest.raises(InputError, match="neither boundaries nor coordinates"):
        picture(study)
    assert "No map can be drawn" in render("page", study)


def test_names_stay_text_in_the_picture():
    svg = picture(awkward_study())
    drawn = {"svg", "desc", "defs", "pattern", "g", "use", "rect", "path", "circle", "text", "tspan", "title"}
    assert {element.tag.removeprefix(SVG) for element in svg.iter()} <= drawn
    assert not [name for element in svg.iter() for name in element.attrib if name.startswith("on")]
    assert "<script>alert(1)</script>" in "".join(svg.itertext())


def test_geojson_has_a_feature_for_each_place_in_each_plan():
    network = with_squares(valley())
    del network.boundaries["e"]
    features = orjson.loads(render("geojson", two_plans(network)))["features"]
    assert len(features) == 10
    cray = features[7]
    assert cray["geometry"] == network.boundaries["c"]
    expected = {"plan": "liver-2", "id": "c", "region": "Avon", "moved": True, "centers": "liver"}
    assert {key: cray["properties"][key] for key in expected} == expected
    assert features[4]["geometry"] == {"type": "Point", "coordinates": [34, 40]}


def test_an_axis_spans_its_values_in_few_round_steps():
    draw = random.Random(0)
    for _ in range(500):
        low = draw.uniform(-1, 1) * 10 ** draw.randint(-3, 6)
        values = [low, low + draw.choice([0, draw.random() * 10 ** draw.randint(-3, 6)])]
        axis = Axis.over(values, 0, 100)
        assert all(-1e-3 <= axis.at(value) <= 100.001 for value in values)
        assert 2 <= len({text for _, text in axis.labelled()}) == len(axis.ticks) <= 7


def test_a_policy_gets_no_verdict_on_organs_kept_in_region():
    study, verdict = two_plans(), re.compile(r"Stayed in region \(points\)")
    assert verdict.search(render("page", study).split("<table")[0])
    study.plans[1].allocation_policy = Policy(kind="national")
    assert not verdict.search(render("page", study).split("<table")[0])
