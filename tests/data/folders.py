"""A five-place network as tables, and ways to build it."""

import json

import pytest

from cot_common.errors import InputError
from cot_data.build import build_study
from cot_data.options import BuildOptions
from tests.support import cot

IDS = ["01", "04", "06", "34", "41"]
NAMES = ["Adana", "Ağrı", "Ankara", "İstanbul", "Kocaeli"]
PLACES = [
    ["id", "name", "lat", "lon", "population", "supply", "current_region"],
    ["01", "Adana", 36.98, 35.32, 2270298, 109.5, "South"],
    ["04", "Ağrı", 39.72, 43.05, 511238, 24, "South"],
    ["06", "Ankara", 39.92, 32.85, 5803482, 277, "North"],
    ["34", "İstanbul", 41.01, 28.95, 15655924, 1749, "North"],
    ["41", "Kocaeli", 40.77, 29.92, 2102907, 101, "North"],
]
CENTERS = [
    ["place", "organ", "hospitals", "waiting"],
    ["01", "kidney", 2, 582],
    ["01", "liver", 5, 255],
    ["34", "kidney", 20, 5821],
    ["34", "heart", 4, 140],
]
KM = [
    [0, 966, 490, 939, 828],
    [966, 0, 1056, 1407, 1296],
    [490, 1056, 0, 453, 342],
    [939, 1407, 453, 0, 111],
    [828, 1296, 342, 111, 0],
]
MINUTES = [[km / 90 * 60 for km in row] for row in KM]
BORDERS = [["01", "04"], ["01", "06"], ["06", "41"], ["34", "41"]]


def grid(values=KM, rows=IDS, columns=IDS):
    return [["id", *columns], *([place, *row] for place, row in zip(rows, values, strict=True))]


def delimited(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def write(path, content):
    if isinstance(content, dict):
        content = json.dumps(content)
    elif isinstance(content, list):
        content = delimited(content)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


class Folder:
    """Files are given as `places_csv=...`: rows, text, bytes, a JSON object, or None to remove one."""

    def __init__(self, path):
        self.path = path
        self.warnings = ""
        path.mkdir()
        self.put(
            places_csv=PLACES, centers_csv=CENTERS, road_km_csv=grid(), borders_csv=[["a", "b"], *BORDERS]
        )

    def put(self, **files):
        for name, content in files.items():
            path = self.path / ".".join(name.rsplit("_", 1))
            path.unlink() if content is None else write(path, content)
        return self

    def study(self, **options):
        chosen = BuildOptions(**options)
        context = chosen.context()
        study = build_study(self.path, chosen, context)
        self.warnings = "\n".join(context.warnings)
        return study

    def network(self, **options):
        return self.study(**options).network

    def faults(self, **options):
        with pytest.raises(InputError) as caught:
            self.study(**options)
        return "\n".join([caught.value.message, *caught.value.details])


def data(*arguments, **keywords):
    """What a successful cot-data prints."""
    done = cot("cot-data", *arguments, **keywords)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def square(x, y, size=1):
    ring = [[x, y], [x + size, y], [x + size, y + size], [x, y + size], [x, y]]
    return {"type": "Polygon", "coordinates": [ring]}


def features(geometries, properties=None):
    properties = properties or [{"id": place} for place in IDS]
    listed = zip(properties, geometries, strict=True)
    return {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "properties": given, "geometry": shape} for given, shape in listed],
    }
