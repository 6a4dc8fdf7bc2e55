"""LaTeX: a whole document or, for picked tables, a part to \\input."""

import re
from collections.abc import Sequence

from tabulate import DataRow, Line, TableFormat, tabulate

from cot_report.formats.document import write_document
from cot_report.formats.grid import GUTTER, Grid, fit
from cot_report.report import Report

# How many letters of a table's small type fit across the page.
PAGE_LETTERS = 104
PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage{iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}\else\usepackage{fontspec}\fi
\usepackage[margin=18mm]{geometry}
\usepackage{array,booktabs,longtable}
\setlength{\parindent}{0pt}\setlength{\parskip}{1ex}\raggedright
\begin{document}
"""
_ESCAPES = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    # After \\ or \item, a bare [ or * would be read as an argument.
    | {letter: f"{{{letter}}}" for letter in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\textquotedbl{}",
        "`": r"\textasciigrave{}",
        "±": r"$\pm$",
        "−": "$-$",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
    }
)


def escape(text: str) -> str:
    # Doubled, these would be set as one other sign.
    return re.sub(r"([-,'])(?=\1)", r"\1{}", text.translate(_ESCAPES))


def render(report: Report) -> str:
    body = write_document(report, Latex())
    if report.tables_only:
        return f"% Needs \\usepackage{{array,booktabs,longtable}}\n{body}"
    return f"{PREAMBLE}\n{body}\n\\end{{document}}\n"


class Latex:
    def heading(self, text: str, level: int) -> str:
        # A longtable does not hold on to its heading, so a page that is nearly full is ended here.
        room = rf"{12 if level == 2 else 5}\baselineskip"
        page_break = rf"\par\vskip0pt plus{room}\penalty-300\vskip0pt plus-{room}" + "\n" if level > 1 else ""
        return f"{page_break}\\{'sub' * (level - 1)}section*{{{escape(text)}}}"

    def paragraph(self, text: str) -> str:
        return escape(text)

    def bullets(self, items: Sequence[str]) -> str:
        return "\n".join(
            [r"\begin{itemize}", *(rf"\item {escape(item)}" for item in items), r"\end{itemize}"]
        )

    def grid(self, grid: Grid) -> str:
        return "\n\n".join(_longtable(part, widths) for part, widths in fit(grid, PAGE_LETTERS))


def _longtable(grid: Grid, widths: Sequence[int]) -> str:
    columns = "".join(
        rf">{{\ragged{'left' if numeric else 'right'}\arraybackslash}}"
        rf"p{{\dimexpr{(width + GUTTER) / (PAGE_LETTERS + GUTTER):.3f}\linewidth-2\tabcolsep}}"
        for width, numeric in zip(widths, grid.numeric, strict=True)
    )
    header, *rows = ([escape(cell) for cell in row] for row in (grid.header, *grid.rows))
    for number in grid.headings:
        rows[number][0] = rf"\textit{{{rows[number][0]}}}"
    row = DataRow("", "&", r"\\")
    style = TableFormat(
        lineabove=Line(
            rf"{{\footnotesize\setlength{{\tabcolsep}}{{3pt}}\begin{{longtable}}[l]{{{columns}}}\toprule",
            "",
            "",
            "",
        ),
        linebelowheader=Line(r"\midrule\endhead", "", "", ""),
        linebetweenrows=None,
        linebelow=Line(r"\bottomrule\end{longtable}}", "", "", ""),
        headerrow=row,
        datarow=row,
        padding=1,
        with_header_hide=None,
    )
    return tabulate(rows, header, style, colalign=grid.alignments, disable_numparse=True)
