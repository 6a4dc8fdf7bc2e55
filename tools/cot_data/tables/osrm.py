"""A saved response of OSRM's table service."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cot_common.errors import InputError
from cot_common.names import counted, fold
from cot_common.network import Place
from cot_common.study_io import parse_json
from cot_common.travel import EARTH_RADIUS_KM, Floats
from cot_data.reading.context import Context
from cot_data.tables.legs import Legs
from cot_data.tables.units import Unit

# OSRM moves each point to the nearest road and says how far. This much more is allowed.
_SLACK_KM = 10


def read_osrm(
    text: str, label: str, legs: Legs, places: Sequence[Place], centers: Sequence[int], context: Context
) -> None:
    response = parse_json(text.encode(), label)
    if fold(str(response.get("code", "Ok"))) != "ok":
        raise InputError(f"{label} is an error from OSRM: {response['code']} {response.get('message', '')}")
    key, legs.unit = ("durations", Unit.SECONDS) if "durations" in response else ("distances", Unit.METERS)
    table = response.get(key)
    if not isinstance(table, list) or not table or not all(isinstance(row, list) and row for row in table):
        raise InputError(f"{label} is JSON but not an OSRM table: it has no rows of durations or distances")
    if len({len(row) for row in table}) > 1:
        raise InputError(f"{label}: the rows of {key} differ in length")
    origins = _match(response, "sources", len(table), places, centers, label, context)
    destinations = _match(response, "destinations", len(table[0]), places, centers, label, context)
    legs.columns = {place for place in destinations if place is not None}
    for origin, row in zip(origins, table, strict=True):
        if origin is None:
            continue
        legs.rows[origin] = 0
        for destination, value in zip(destinations, row, strict=True):
            if destination is not None:
                number = type(value) in (int, float)
                legs.add(
                    origin,
                    destination,
                    float(value) if number else "null" if value is None else str(value),
                    0,
                )
    if isinstance(guessed := response.get("fallback_speed_cells"), list) and guessed:
        context.estimates.append(
            f"OSRM found no road for {counted(len(guessed), 'trip')}, and estimated them."
        )


def _match(
    response: dict[str, Any],
    side: str,
    count: int,
    places: Sequence[Place],
    centers: Sequence[int],
    label: str,
    context: Context,
) -> Sequence[int | None]:
    """A response has no ids, so its points are matched to places by where they are."""
    in_order = range(len(places)) if count == len(places) else centers if count == len(centers) else None
    if not response.get(side) or any(place.lat is None or place.lon is None for place in places):
        if in_order is None:
            raise InputError(
                f"{label} has {count} {side} for {len(places)} places; to match them, the response needs its "
                "waypoints and every place its lat and lon"
            )
        context.warn(f"{label}: with no coordinates to match by, its {side} were taken in the places' order")
        return in_order
    points, reach = _waypoints(response[side], count, f"{label}: {side}")
    sites = _on_sphere(np.array([(place.lon, place.lat) for place in places], dtype=float))
    from scipy.spatial import KDTree

    km, nearest = KDTree(sites).query(points)
    if in_order is not None:
        # Close neighbors may snap past each other; the order of the request then tells them apart.
        own = np.linalg.norm(points - sites[list(in_order)], axis=1)
        if ((own <= np.maximum(km, reach) + 0.01) & (own <= reach + _SLACK_KM)).all():
            return in_order
    matched: dict[int, int] = {}
    for number, place in enumerate(nearest.tolist()):
        name = places[place].name
        if km[number] > reach[number] + _SLACK_KM:
            if not context.skip_unknown:
                far = f"is {km[number]:,.0f} km from the nearest place, {name}"
                context.fault(label, None, f"{side}[{number}] {far}; was it asked for as lon,lat?")
        elif matched.setdefault(place, number) != number:
            context.fault(
                label, None, f"{side}[{matched[place]}] and {side}[{number}] are both nearest to {name}"
            )
    by_number = {number: place for place, number in matched.items()}
    return [by_number.get(number) for number in range(count)]


def _waypoints(waypoints: Any, count: int, label: str) -> tuple[Floats, Floats]:
    """Where each is, and how many km OSRM moved it."""
    try:
        degrees = np.array([waypoint["location"] for waypoint in waypoints], dtype=float)
        moved = np.array([waypoint.get("distance") or 0 for waypoint in waypoints], dtype=float) / 1000
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{label} must each have a location, as [lon, lat]") from error
    if degrees.shape != (count, 2) or moved.shape != (count,) or not np.isfinite(degrees).all():
        raise InputError(f"{label} must hold {count} locations, as [lon, lat], to fit the table")
    return _on_sphere(degrees), moved


def _on_sphere(degrees: Floats) -> Floats:
    lon, lat = np.radians(degrees).T
    axes = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    points: Floats = EARTH_RADIUS_KM * np.column_stack(axes)
    return points
