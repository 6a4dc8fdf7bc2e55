"""What more flow costs: each plan's flow against its regions, and against its longest trip."""

from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element

from cot_common.names import in_words
from cot_report.comparison import Comparison, counts_in_words
from cot_report.drawing.charts import BETTER, PLAIN, WORSE, Axis
from cot_report.drawing.labels import Labels
from cot_report.drawing.svg import FAINT, PAPER, RULE, add, new_svg, shortened, text_width

WIDTH, HEIGHT, TOP, BOTTOM = 420, 300, 40, 250


def trade_off_charts(comparison: Comparison) -> list[Element]:
    """None for a lone plan."""
    trips = {plan.name: comparison.scored(plan).longest_minutes for plan in comparison.maps}
    minutes = {name: trip for name, trip in trips.items() if trip is not None}
    if len(minutes) < 2:
        return []
    regions = {plan.name: len(plan.regions) for plan in comparison.maps}
    limits = {f"{organ.name} limit": organ.limit_minutes for organ in comparison.network.organs}
    return [
        _scatter(comparison, "Regions", regions, {}),
        _scatter(comparison, "Longest trip (minutes)", minutes, limits),
    ]


def _scatter(
    comparison: Comparison, title: str, values: Mapping[str, float], limits: Mapping[str, float]
) -> Element:
    plans = [plan for plan in comparison.maps if plan.name in values]
    svg = new_svg(WIDTH, HEIGHT, f"Flow against {title.lower()}, for each plan")
    up = Axis.over(_padded([comparison.flow(plan) for plan in plans]), BOTTOM, TOP)
    left = 10 + max(text_width(text, 12) for _, text in up.labelled())
    across = Axis.over(_padded(list(values.values())), left, WIDTH - 20, most_steps=5, least_step=1)
    _draw_axes(svg, across, up, title)
    _draw_limits(svg, across, limits)
    points = [(across.at(values[plan.name]), up.at(comparison.flow(plan))) for plan in plans]
    for plan, (x, y) in zip(plans, points, strict=True):
        color = PLAIN if plan is comparison.baseline else BETTER
        dot = add(svg, "circle", class_="plan", cx=x, cy=y, r=5, fill=color, stroke=PAPER)
        trip, flow = comparison.scored(plan).longest_minutes or 0, comparison.flow(plan)
        add(
            dot,
            "title",
            f"{plan.name}: {in_words(counts_in_words(plan))}, {trip:,.0f} minutes, flow {flow:,.0f}",
        )
    labels = Labels((left, TOP, WIDTH, BOTTOM), 12)
    labels.keep_clear(points, 6)
    for plan, point in zip(plans, points, strict=True):
        labels.draw(svg, shortened(plan.name, 24), point)
    return svg


def _draw_limits(svg: Element, across: Axis, limits: Mapping[str, float]) -> None:
    texts = add(svg, "g", font_size=12, fill=WORSE, text_anchor="middle")
    for name, limit in limits.items():
        if across.ticks[0] <= limit <= across.ticks[-1]:
            x = across.at(limit)
            add(svg, "line", x1=x, x2=x, y1=TOP - 5, y2=BOTTOM, stroke=WORSE, stroke_dasharray="4 3")
            add(texts, "text", name, x=min(x, WIDTH - text_width(name, 12) / 2), y=TOP - 9)


def _padded(values: Sequence[float]) -> list[float]:
    room = (max(values) - min(values)) / 10
    return [max(0, min(values) - room), max(values) + room]


def _draw_axes(svg: Element, across: Axis, up: Axis, title: str) -> None:
    lines, texts = add(svg, "g", stroke=RULE), add(svg, "g", font_size=12, fill=FAINT)
    for x, text in across.labelled():
        add(lines, "line", x1=x, x2=x, y1=up.start, y2=up.end)
        add(texts, "text", text, x=x, y=up.start + 18, text_anchor="middle")
    for y, text in up.labelled():
        add(lines, "line", x1=across.start, x2=across.end, y1=y, y2=y)
        add(texts, "text", text, x=across.start - 7, y=y + 4, text_anchor="end")
    add(svg, "text", "Flow, on one yardstick", x=0, y=13, font_size=13)
    middle = (across.start + across.end) / 2
    add(svg, "text", title, x=middle, y=up.start + 42, font_size=13, text_anchor="middle")
