"""Markdown with pipe tables."""

import re
from collections.abc import Sequence

from tabulate import tabulate

from cot_report.formats.document import write_document
from cot_report.formats.grid import Grid
from cot_report.report import Report

# Markup anywhere in a line, then what turns a bare address into a link.
_MARKUP = re.compile(r"[\\`*_\[\]<>|~&#$]|@|:(?=//)|(?<=www)\.", re.IGNORECASE)
_LIST_MARK = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)](?=\s|$))")


def escape(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)


def render(report: Report) -> str:
    return write_document(report, Markdown())


class Markdown:
    def heading(self, text: str, level: int) -> str:
        return f"{'#' * level} {escape(text)}"

    def paragraph(self, text: str) -> str:
        return _LIST_MARK.sub(r"\1\\\2", escape(text.lstrip()))

    def bullets(self, items: Sequence[str]) -> str:
        return "\n".join(f"- {self.paragraph(item)}" for item in items)

    def grid(self, grid: Grid) -> str:
        header, *rows = ([escape(cell) for cell in row] for row in (grid.header, *grid.rows))
        for number in grid.headings:
            rows[number][0] = f"**{rows[number][0].strip()}**"
        return tabulate(rows, header, "pipe", colalign=grid.alignments, disable_numparse=True)
