"""What the outlines tell: which places touch, and a point in each."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cot_common.names import counted
from cot_common.network import Place
from cot_data.reading.context import Context
from cot_data.tables.boundaries import Geometry, polygons_of

# In degrees: about 10 m closes the slivers that rounding leaves between neighbors.
_GAP = 1e-4
# A shorter contact is a corner, and a corner is not a border.
_LEAST_BORDER = 10 * _GAP


def touching_pairs(boundaries: Mapping[str, Geometry], context: Context) -> list[tuple[str, str]]:
    import shapely

    ids = list(boundaries)
    shapes = np.array([_shape(geometry) for geometry in boundaries.values()], dtype=object)
    widened = shapely.buffer(shapes, _GAP, quad_segs=1)
    first, second = shapely.STRtree(shapes).query(widened, predicate="intersects")
    first, second = first[first < second], second[first < second]
    outlines = shapely.boundary(widened)
    shared = np.maximum(
        shapely.length(shapely.intersection(outlines[first], widened[second])),
        shapely.length(shapely.intersection(outlines[second], widened[first])),
    )
    context.estimates.append(
        "Borders are derived from the outlines: two places border where theirs share a line."
    )
    pairs = sorted(zip(first[shared > _LEAST_BORDER], second[shared > _LEAST_BORDER], strict=True))
    return [(ids[a], ids[b]) for a, b in pairs]


def locate_by_outline(places: Sequence[Place], boundaries: Mapping[str, Geometry], context: Context) -> None:
    """Give each place that has no coordinates a point inside its outline."""
    located = 0
    for place in places:
        if place.lat is None and place.id in boundaries:
            shape = _shape(boundaries[place.id])
            if not shape.is_empty:
                point = shape.centroid if shape.contains(shape.centroid) else shape.representative_point()
                place.lat, place.lon = round(point.y, 5), round((point.x + 180) % 360 - 180, 5)
                located += 1
    if located:
        context.estimates.append(
            f"The coordinates of {counted(located, 'place')} are the middles of outlines."
        )


def _shape(geometry: Geometry) -> Any:
    import shapely

    polygons = [[np.array(ring)[:, :2] for ring in polygon] for polygon in polygons_of(geometry)]
    return shapely.union_all([shapely.make_valid(shapely.Polygon(rings[0], rings[1:])) for rings in polygons])
