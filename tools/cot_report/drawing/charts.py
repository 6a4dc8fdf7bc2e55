"""Charts: simulated results with their intervals, and the trade-off between plans."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from cot_common.names import counted
from cot_common.simulation import Metric
from cot_report.comparison import Comparison
from cot_report.drawing.labels import Labels
from cot_report.drawing.svg import FAINT, INK, PAPER, RULE, add, new_svg, shortened, text_width
from cot_report.tables.simulated import verdict_on
from cot_report.tables.table import Interval, show_interval

BETTER, WORSE, PLAIN = "#0b63a5", "#b8480a", "#3d4a59"


@dataclass(frozen=True)
class Axis:
    """Round ticks that span the values, laid from `start` to `end` on the page."""

    ticks: list[float]
    decimals: int
    start: float
    end: float

    @classmethod
    def over(cls, values: Sequence[float], start: float, end: float, most_steps: int = 4) -> "Axis":
        low, high = min(values), max(values)
        if high - low <= 1e-9 * max(1, abs(high)):
            room = max(1, abs(high) / 100)
            low, high = low - room, high + room
        power = 10.0 ** math.floor(math.log10((high - low) / most_steps))
        step = next(power * size for size in (1, 2, 5, 10, 20) if power * size * most_steps >= high - low)
        ticks = [step * number for number in range(math.floor(low / step), math.ceil(high / step) + 1)]
        return cls(ticks, max(0, -math.floor(math.log10(step) + 1e-9)), start, end)

    def at(self, value: float) -> float:
        part = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return self.start + part * (self.end - self.start)

    def labelled(self) -> list[tuple[float, str]]:
        return [(self.at(tick), f"{tick:z,.{self.decimals}f}") for tick in self.ticks]


def interval_chart(
    title: str, metric: Metric, intervals: Mapping[str, Interval], of_differences: bool
) -> Element:
    """A line for each plan: its name and figure, and under them its mean and interval."""
    width, pitch = 340, 40
    bottom = pitch * len(intervals) + 4
    svg = new_svg(width, bottom + 20, title)
    ends = [one.mean + side * (one.half_width or 0) for one in intervals.values() for side in (-1, 1)]
    axis = Axis.over([*ends, 0] if of_differences else ends, 20, width - 20)
    for x, text in axis.labelled():
        add(svg, "line", x1=x, x2=x, y1=bottom - 4, y2=bottom + 2, stroke=FAINT)
        add(svg, "text", text, x=x, y=bottom + 15, font_size=11, fill=FAINT, text_anchor="middle")
    add(svg, "line", x1=axis.start, x2=axis.end, y1=bottom - 4, y2=bottom - 4, stroke=FAINT)
    for number, (name, interval) in enumerate(intervals.items()):
        y = pitch * number + 28
        verdict = verdict_on(metric, interval) if of_differences else ""
        color = {"better": BETTER, "worse": WORSE, "within noise": FAINT}.get(verdict, PLAIN)
        figure = f"{show_interval(interval, metric.decimals, of_differences)} {verdict}".strip()
        line = add(svg, "g", class_="interval")
        add(line, "title", f"{name}: {figure}")
        add(line, "text", shortened(name, 22), x=0, y=y - 12, font_size=12)
        add(line, "text", figure, x=width, y=y - 12, font_size=12, fill=color, text_anchor="end")
        add(line, "line", x1=axis.start, x2=axis.end, y1=y, y2=y, stroke=RULE)
        if of_differences:
            add(
                line,
                "line",
                x1=axis.at(0),
                x2=axis.at(0),
                y1=y - 8,
                y2=y + 8,
                stroke=INK,
                stroke_dasharray="2 1.5",
            )
        left, right = (axis.at(interval.mean + side * (interval.half_width or 0)) for side in (-1, 1))
        bar = f"M{left:.1f} {y - 5}v10m0-5H{right:.1f}m0-5v10"
        add(line, "path", d=bar, fill="none", stroke=color, stroke_width=1.5)
        fill = PAPER if of_differences and interval.within_noise is not False else color
        add(line, "circle", cx=axis.at(interval.mean), cy=y, r=3.2, fill=fill, stroke=color, stroke_width=1.4)
    return svg


def trade_off_chart(comparison: Comparison) -> Element | None:
    """Flow against the longest trip, each plan marked with its number of regions. None for a lone plan."""
    plans = [
        (plan, minutes, comparison.flow(plan))
        for plan in comparison.maps
        if (minutes := comparison.scored(plan).longest_minutes) is not None
    ]
    if len(plans) < 2:
        return None
    width, height, top, bottom = 420, 310, 44, 260
    svg = new_svg(width, height, "Flow against the longest trip, for each plan")
    up = Axis.over(_padded([flow for _, _, flow in plans]), bottom, top)
    left = 10 + max(text_width(text, 12) for _, text in up.labelled())
    across = Axis.over(_padded([minutes for _, minutes, _ in plans]), left, width - 20, most_steps=5)
    _draw_axes(svg, across, up)
    for organ in comparison.network.organs:
        if across.ticks[0] <= organ.limit_minutes <= across.ticks[-1]:
            x = across.at(organ.limit_minutes)
            add(svg, "line", x1=x, x2=x, y1=top - 6, y2=bottom, stroke=WORSE, stroke_dasharray="4 3")
            anchor = "end" if x > width - 60 else "start" if x < 60 else "middle"
            add(
                svg,
                "text",
                f"{organ.name} limit",
                x=x,
                y=top - 11,
                font_size=12,
                fill=WORSE,
                text_anchor=anchor,
            )
    points = [(across.at(minutes), up.at(flow)) for _, minutes, flow in plans]
    labels = Labels((left, top, width, bottom), points, 12, 13)
    for (plan, minutes, flow), (x, y) in zip(plans, points, strict=True):
        mark = add(svg, "g", class_="plan")
        add(
            mark,
            "title",
            f"{plan.name}: {counted(len(plan.regions), 'region')}, {minutes:,.0f} minutes, flow {flow:,.0f}",
        )
        add(
            mark,
            "circle",
            cx=x,
            cy=y,
            r=11,
            fill=PLAIN if plan is comparison.baseline else BETTER,
            stroke=PAPER,
        )
        add(
            mark,
            "text",
            str(len(plan.regions)),
            x=x,
            y=y + 4,
            font_size=12,
            font_weight=700,
            fill=PAPER,
            text_anchor="middle",
        )
    for (plan, _, _), point in zip(plans, points, strict=True):
        labels.draw(svg, shortened(plan.name, 24), point)
    return svg


def _padded(values: Sequence[float]) -> list[float]:
    room = (max(values) - min(values)) / 10
    return [max(0, min(values) - room), max(values) + room]


def _draw_axes(svg: Element, across: Axis, up: Axis) -> None:
    lines, texts = add(svg, "g", stroke=RULE), add(svg, "g", font_size=12, fill=FAINT)
    for x, text in across.labelled():
        add(lines, "line", x1=x, x2=x, y1=up.start, y2=up.end)
        add(texts, "text", text, x=x, y=up.start + 18, text_anchor="middle")
    for y, text in up.labelled():
        add(lines, "line", x1=across.start, x2=across.end, y1=y, y2=y)
        add(texts, "text", text, x=across.start - 7, y=y + 4, text_anchor="end")
    add(svg, "text", "Flow, on one yardstick", x=0, y=13, font_size=13)
    middle = (across.start + across.end) / 2
    add(svg, "text", "Longest trip (minutes)", x=middle, y=up.start + 42, font_size=13, text_anchor="middle")
