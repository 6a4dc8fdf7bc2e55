"""The maps alone, as one SVG file that reads on a light page or a dark one."""

import math
from xml.etree.ElementTree import Element

from cot_common.errors import InputError
from cot_report.drawing.atlas import MARGIN, WIDTH
from cot_report.drawing.map_set import gaps_in_words, key_figures, legend, region_maps, standing
from cot_report.drawing.region_map import RegionMap
from cot_report.drawing.svg import FAINT, PAPER, RULE, add, markup, new_svg, shortened, text_width
from cot_report.report import Report

PADDING, CAPTION_HEIGHT, LINE_HEIGHT = 12, 52, 24
MOST_COLUMNS = 2


def render(report: Report) -> str:
    if not report.comparison.maps:
        raise InputError("there is no map to draw: no plan has regions")
    if not (maps := region_maps(report.comparison)):
        raise InputError("there is no map to draw: the places have neither boundaries nor coordinates")
    columns = min(len(maps), MOST_COLUMNS)
    panel_height = CAPTION_HEIGHT + maps[0].atlas.height
    width, maps_height = (
        columns * WIDTH + 2 * PADDING,
        math.ceil(len(maps) / columns) * panel_height + PADDING,
    )
    longest = max(text_width(key_figures(one.comparison, one.plan), 1) for one in maps)
    size = min(13.5, 1.2 * (WIDTH - 2 * MARGIN) / longest)
    content = Element("g")
    for number, one in enumerate(maps):
        row, column = divmod(number, columns)
        corner = f"translate({PADDING + column * WIDTH} {PADDING + row * panel_height:.0f})"
        _draw_panel(add(content, "g", transform=corner), one, size)
    height = round(_draw_legend(content, maps, maps_height + 8, width) + 2 * PADDING)

    svg = new_svg(width, height, report.title)
    svg.attrib |= {"xmlns": "http://www.w3.org/2000/svg", "width": str(width), "height": str(height)}
    add(svg, "desc", " ".join([f"{report.title}.", *report.comparison.network.credits]))
    # The picture brings its own paper, so it owes nothing to the page behind it.
    add(svg, "rect", x=0.5, y=0.5, width=width - 1, height=height - 1, rx=10, fill=PAPER, stroke=RULE)
    svg.append(content)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{markup(svg)}\n'


def _draw_panel(panel: Element, one: RegionMap, caption_size: float) -> None:
    heading = add(panel, "text", x=MARGIN, y=24, font_size=18)
    add(heading, "tspan", shortened(one.plan.name, 32), font_weight=700)
    add(heading, "tspan", standing(one.comparison, one.plan), dx=9, font_size=14, fill=FAINT)
    add(
        panel,
        "text",
        key_figures(one.comparison, one.plan),
        x=MARGIN,
        y=45,
        font_size=caption_size,
        fill=FAINT,
    )
    one.draw(add(panel, "g", transform=f"translate(0 {CAPTION_HEIGHT})"))


def _draw_legend(parent: Element, maps: list[RegionMap], y: float, width: float) -> float:
    """Gives the height at which its last line stands."""
    start = PADDING + MARGIN
    x: float = start
    for symbol, text in legend(maps):
        room = 36 + 0.92 * text_width(shortened(text, 60), 13)
        if x > start and x + room > width:
            x, y = start, y + LINE_HEIGHT
        symbol(parent, (x + 7, y))
        add(parent, "text", shortened(text, 60), x=x + 20, y=y + 4.5, font_size=13, fill=FAINT)
        x += room
    if gaps := gaps_in_words(maps):
        y += LINE_HEIGHT
        size = min(12, (width - 2 * start) / text_width(gaps, 1))
        add(parent, "text", gaps, x=start, y=y + 4, font_size=size, fill=FAINT)
    return y
