"""The order of a report in text, Markdown and LaTeX. Each of them says only how its parts are written."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from cot_report.formats.grid import Grid, grids_of, lists_of, plain
from cot_report.report import TABLE_NAMES, Report
from cot_report.tables.table import Table


class Markup(Protocol):
    def heading(self, text: str, level: int) -> str: ...
    def paragraph(self, text: str) -> str: ...
    def bullets(self, items: Sequence[str]) -> str: ...
    def grid(self, grid: Grid) -> str: ...


def write_document(report: Report, markup: Markup, usual_tables: Sequence[str] = TABLE_NAMES) -> str:
    blocks = []
    if not report.tables_only:
        blocks += [markup.heading(plain(report.title), 1), markup.paragraph(report.subtitle)]
        blocks += _listed(markup, "Findings", report.findings)
    for table in report.tables(usual_tables).values():
        blocks += _table_blocks(markup, table)
    if not report.tables_only:
        blocks += _listed(markup, "Warnings", report.warnings)
        blocks += _listed(markup, "Estimates and assumptions", report.background)
    return "\n\n".join(blocks) + "\n"


def _listed(markup: Markup, title: str, items: Sequence[str]) -> list[str]:
    return [markup.heading(title, 2), markup.bullets([plain(item) for item in items])] if items else []


def _table_blocks(markup: Markup, table: Table) -> Iterator[str]:
    yield markup.heading(table.title, 2)
    if not table.rows:
        yield markup.paragraph("The study has nothing for this table.")
        return
    if table.layout == "list":
        for name, entries in lists_of(table):
            yield markup.heading(name, 3)
            yield markup.bullets([f"{region}: {contents}" for region, contents in entries])
    else:
        for grid in grids_of(table):
            if grid.caption:
                yield markup.heading(grid.caption, 3)
            yield markup.grid(grid)
    yield from (markup.paragraph(plain(note)) for note in table.notes)
