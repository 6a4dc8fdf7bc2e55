"""One HTML page that needs no network and runs no script."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from xml.etree.ElementTree import Element

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from cot_common import __version__
from cot_report.cautions import BACKGROUND_KINDS, URGENT_KINDS, Caution
from cot_report.comparison import Comparison
from cot_report.drawing.atlas import WIDTH
from cot_report.drawing.charts import interval_chart
from cot_report.drawing.map_set import gaps_in_words, key_figures, legend, region_maps, standing
from cot_report.drawing.region_map import RegionMap
from cot_report.drawing.svg import markup, new_svg
from cot_report.drawing.trade_off import trade_off_charts
from cot_report.formats.grid import grids_of, lists_of, plain
from cot_report.report import Report
from cot_report.tables.plans import WHAT_FLOW_IS
from cot_report.tables.simulated import Results, metric_named, metric_title, paired_baselines
from cot_report.tables.table import NOISE_MARK, Interval

CHARTED = (
    "in_region_percent",
    "travel_minutes",
    "discarded",
    "deaths",
    "median_wait_days",
    "access_gini_places",
)
# The other tables are for looking things up, and start folded.
OPEN_TABLES = ("changes", "plans", "regions", "flows", "limits")
MOST_OPEN_MEMBERS = 1000


@dataclass(frozen=True)
class MapFigure:
    name: str
    standing: str
    figures: str
    drawing: Markup
    regions: list[tuple[str, str]]


def render(report: Report) -> str:
    environment = Environment(
        loader=PackageLoader("cot_report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: value if isinstance(value, Markup) else plain(str(value)),
    )
    comparison = report.comparison
    maps = region_maps(comparison)
    baselines = paired_baselines(comparison.plans)
    return environment.get_template("report.html").render(
        report=report,
        urgent=[caution for caution in report.cautions if caution.kind in URGENT_KINDS],
        warnings=_by_plan([c for c in report.cautions if c.kind not in URGENT_KINDS + BACKGROUND_KINDS]),
        maps=[_map_figure(one) for one in maps],
        legend=list(_legend(maps)) if maps else [],
        map_gaps=gaps_in_words(maps) if maps else "",
        results=list(_charts(comparison, of_differences=False)),
        differences=list(_charts(comparison, of_differences=True)),
        paired_with=baselines[0] if len(baselines) == 1 else "each plan's baseline",
        trade_offs=[_inline(chart) for chart in trade_off_charts(comparison)],
        tables=report.tables(),
        open_tables=_open_tables(report),
        grids_of=grids_of,
        lists_of=lists_of,
        what_flow_is=WHAT_FLOW_IS,
        noise_mark=NOISE_MARK,
        version=__version__,
    )


def _open_tables(report: Report) -> Sequence[str]:
    if report.tables_only:
        return report.picked
    members = len(report.comparison.maps) * len(report.comparison.network.places)
    return (*OPEN_TABLES, "members") if members <= MOST_OPEN_MEMBERS else OPEN_TABLES


def _inline(svg: Element) -> Markup:
    """Safe as it stands: the XML writer has escaped every name."""
    return Markup(markup(svg))


def _by_plan(cautions: list[Caution]) -> list[tuple[str | None, list[str]]]:
    return [
        (plan, [caution.message for caution in group]) for plan, group in groupby(cautions, lambda c: c.plan)
    ]


def _map_figure(one: RegionMap) -> MapFigure:
    comparison, plan = one.comparison, one.plan
    figures = key_figures(comparison, plan)
    svg = new_svg(WIDTH, one.atlas.height, f"Map of {plan.name}: {figures}")
    one.draw(svg)
    regions = [
        (color, comparison.title(region)) for color, region in zip(one.colors, plan.regions, strict=True)
    ]
    return MapFigure(plan.name, standing(comparison, plan), figures, _inline(svg), regions)


def _legend(maps: list[RegionMap]) -> Iterator[tuple[Markup, str]]:
    for symbol, text in legend(maps):
        svg = new_svg(16, 16, text)
        symbol(svg, (8, 8))
        yield _inline(svg), text


def _charts(comparison: Comparison, of_differences: bool) -> Iterator[tuple[str, Markup]]:
    """Results for other data than the study's are left to the tables, where a warning stands by them."""
    results = {
        plan.name: Results.overall(plan) for plan in comparison.plans if comparison.fresh_simulation(plan)
    }
    for key in CHARTED:
        intervals = {
            name: interval
            for name, result in results.items()
            if (interval := Interval.of((result.differences if of_differences else result.metrics).get(key)))
        }
        if of_differences and key == "in_region_percent":
            # A policy without regions does not try to keep organs in them, so it gets no verdict on that.
            intervals = {
                plan.name: intervals[plan.name] for plan in comparison.maps if plan.name in intervals
            }
        if intervals:
            title = metric_title(key, of_differences)
            yield title, _inline(interval_chart(title, metric_named(key), intervals, of_differences))
