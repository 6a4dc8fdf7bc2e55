"""The maps of all plans, with the captions and the legend that go with them."""

from collections.abc import Callable
from functools import partial
from xml.etree.ElementTree import Element

from cot_common.names import counted, in_words
from cot_common.plan import Plan
from cot_report.comparison import Comparison, counts_in_words
from cot_report.drawing.atlas import make_atlas
from cot_report.drawing.colors import PALETTE, region_colors
from cot_report.drawing.labels import Point
from cot_report.drawing.region_map import (
    RegionMap,
    add_center,
    add_hatch,
    add_helicopter,
    add_moved_ring,
    add_seat,
)
from cot_report.drawing.svg import add

Symbol = Callable[[Element, Point], None]
_STANDING = {"optimal": "proven optimal", "feasible": "not proven optimal", "given": "a given map"}


def region_maps(comparison: Comparison) -> list[RegionMap]:
    """Empty where the network has no geography."""
    if not comparison.maps or (atlas := make_atlas(comparison.network)) is None:
        return []
    colors = region_colors(comparison)
    return [
        RegionMap(comparison, atlas, plan, colors[plan.name], f"map{number}")
        for number, plan in enumerate(comparison.maps)
    ]


def standing(comparison: Comparison, plan: Plan) -> str:
    return _STANDING.get(status := comparison.status(plan), status)


def key_figures(comparison: Comparison, plan: Plan) -> str:
    parts = counts_in_words(plan)
    if (minutes := comparison.scored(plan).longest_minutes) is not None:
        parts.append(f"longest trip {minutes:,.0f} min")
    if (staying := comparison.simulated_mean(plan, "in_region_percent")) is not None:
        parts.append(f"{staying:.1f}% stay in region (simulated)")
    return " · ".join(parts)


def legend(maps: list[RegionMap]) -> list[tuple[Symbol, str]]:
    """Only the symbols that the maps use."""
    comparison, atlas = maps[0].comparison, maps[0].atlas
    entries: list[tuple[Symbol, str]] = [
        (add_seat, "Seat"),
        (partial(add_center, radius=2.8), "Transplant center"),
    ]
    if any(region.seat not in comparison.organs_at for one in maps for region in one.plan.regions):
        entries.append((partial(add_seat, has_center=False), "Seat with no center"))
    if any(one.plan.helicopters for one in maps):
        entries.append((add_helicopter, "Helicopter"))
    moved = {place for one in maps for place in comparison.moved(one.plan)}
    for symbol, places in (
        (_moved_area, moved & atlas.outlines.keys()),
        (_moved_point, moved - atlas.outlines.keys()),
    ):
        if places and comparison.baseline:
            entries.append((symbol, f"Moved from its region in {comparison.baseline.name}"))
    return entries


def gaps_in_words(maps: list[RegionMap]) -> str:
    """What the maps cannot show; empty where they show everything."""
    comparison, atlas = maps[0].comparison, maps[0].atlas
    sentences = []
    if atlas.outlines and (count := len(atlas.points) - len(atlas.outlines)):
        sentences.append(f"Shown as points, for want of a usable boundary: {counted(count, 'place')}.")
    if unseen := [name for place, name in comparison.names.items() if place not in atlas.points]:
        sentences.append(f"Not shown, for want of coordinates: {in_words(unseen, most=4)}.")
    return " ".join(sentences)


def _moved_area(parent: Element, point: Point) -> None:
    for fill in (PALETTE[8], add_hatch(parent, "legend-hatch", 1)):
        add(parent, "rect", x=point[0] - 7, y=point[1] - 7, width=14, height=14, rx=2, fill=fill)


def _moved_point(parent: Element, point: Point) -> None:
    add(parent, "circle", cx=point[0], cy=point[1], r=6, fill=PALETTE[8])
    add_moved_ring(parent, point, 6)
