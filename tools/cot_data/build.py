"""A study from a folder of tables."""

import csv
from pathlib import Path

import orjson

from cot_common.network import Center, Flight, Network, Organ, Place, TimeTable, Travel
from cot_common.study import Study
from cot_data.given_plan import given_plan


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines())) if path.exists() else []


def build_study(folder: Path) -> Study:
    places = [Place.model_validate(row, strict=False) for row in _rows(folder / "places.csv")]
    organs = [
        Organ(
            name=row["organ"],
            ischemia_minutes=float(row["ischemia_min"]),
            removal_minutes=float(row["removal_min"]),
            implant_minutes=float(row["implant_min"]),
            supply_share=float(row["supply_share"]),
            emergency_share=float(row["emergency_share"]),
        )
        for row in _rows(folder / "organs.csv")
    ]
    ids, travel = [place.id for place in places], Travel()
    if km := {row["id"]: row for row in _rows(folder / "road_km.csv")}:
        travel.road = TimeTable(to=ids, minutes=[[float(km[a][b]) / 90 * 60 for b in ids] for a in ids])
    features = orjson.loads((folder / "boundaries.geojson").read_bytes())["features"]
    network = Network(
        name=folder.resolve().name,
        places=places,
        centers=[Center.model_validate(row, strict=False) for row in _rows(folder / "centers.csv")],
        organs=organs,
        travel=travel,
        borders=[[row["a"], row["b"]] for row in _rows(folder / "borders.csv")],
        flights=[Flight(a=row["a"], b=row["b"]) for row in _rows(folder / "flights.csv")],
        boundaries={feature["properties"]["id"]: feature["geometry"] for feature in features},
    )
    regions = {place.id: place.current_region for place in places if place.current_region}
    plans = [given_plan(network, "current", regions)] if regions else []
    return Study(format="cot/1", network=network, plans=plans)
