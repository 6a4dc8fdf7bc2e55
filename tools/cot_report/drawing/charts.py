"""Axes, and the chart of a simulated result with its intervals."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from cot_common.simulation import Metric
from cot_report.drawing.svg import FAINT, INK, PAPER, RULE, add, new_svg, shortened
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
    def over(
        cls, values: Sequence[float], start: float, end: float, most_steps: int = 4, least_step: float = 0
    ) -> "Axis":
        low, high = min(values), max(values)
        if high - low <= 1e-9 * max(1, abs(high)):
            room = max(1, abs(high) / 100)
            low, high = low - room, high + room
        wanted = max((high - low) / most_steps, least_step)
        power = 10.0 ** math.floor(math.log10(wanted))
        step = next(power * size for size in (1, 2, 5, 10, 20) if power * size >= wanted)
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
    width, pitch = 300, 40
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
        add(line, "text", shortened(name, 20), x=0, y=y - 12, font_size=12)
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
