"""The maps as GeoJSON: a feature for each place in each plan."""

from collections.abc import Iterator, Sequence
from typing import Any

import orjson

from cot_common.errors import InputError
from cot_common.network import Network, Place
from cot_common.plan import Plan
from cot_report.comparison import Comparison
from cot_report.drawing.atlas import rings_of
from cot_report.drawing.colors import region_colors
from cot_report.report import Report


def render(report: Report) -> str:
    comparison, network = report.comparison, report.comparison.network
    if not comparison.maps:
        raise InputError("there is no map to export: no plan has regions")
    shapes = [_geometry(network, place) for place in network.places]
    colors = region_colors(comparison)
    features = [
        {"type": "Feature", "properties": properties, "geometry": shape}
        for plan in comparison.maps
        for properties, shape in zip(_properties(comparison, plan, colors[plan.name]), shapes, strict=True)
    ]
    collection = {
        "type": "FeatureCollection",
        "name": network.name,
        "credits": network.credits,
        "features": features,
    }
    return orjson.dumps(collection, option=orjson.OPT_APPEND_NEWLINE).decode()


def _geometry(network: Network, place: Place) -> dict[str, Any] | None:
    if rings_of(boundary := network.boundaries.get(place.id)):
        return boundary
    if place.lat is None or place.lon is None:
        return None
    return {"type": "Point", "coordinates": [place.lon, place.lat]}


def _properties(comparison: Comparison, plan: Plan, colors: Sequence[str]) -> Iterator[dict[str, Any]]:
    numbers, moved = plan.region_numbers(), set(comparison.moved(plan))
    titles = [comparison.title(region) for region in plan.regions]
    for place in comparison.network.places:
        number = numbers[place.id]
        yield {
            "plan": plan.name,
            "id": place.id,
            "name": place.name,
            "region": titles[number],
            "seat": plan.regions[number].seat,
            "is_seat": plan.regions[number].seat == place.id,
            "centers": ", ".join(comparison.organs_at.get(place.id, ())),
            "helicopter": place.id in plan.helicopters,
            "moved": place.id in moved,
            "supply": place.supply,
            "fill": colors[number],
        }
