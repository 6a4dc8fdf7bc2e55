"""Sheets of xls, xlsx and ods workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING

from cot_common.errors import InputError
from cot_common.names import in_words
from cot_data.limits import MOST_SHEET_CELLS, MOST_UNPACKED_BYTES
from cot_data.reading.cells import Cell, MergedNumber
from cot_data.reading.table_names import table_called

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*)?/?>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d+)""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def sheet_names(data: bytes, label: str) -> list[str]:
    """The sheets that the user can see."""
    from python_calamine import SheetVisibleEnum

    sheets = _open(data, label).sheets_metadata
    return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]


def read_sheet(
    data: bytes, label: str, table: str, name: str | None
) -> tuple[str, list[tuple[int, list[Cell]]]]:
    """The sheet asked for, else the one named for the table, else the only one with anything on it."""
    book = _open(data, label)
    name = name or _choose_sheet(data, label, table)
    if name not in book.sheet_names:
        raise InputError(f"{label} has no sheet {name!r}; it has {in_words(book.sheet_names)}")
    with _damage_reported(label):
        sheet = book.get_sheet_by_name(name)
        grid = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
        merged = sheet.merged_cell_ranges or []
    for (top, left), (bottom, right) in merged:
        # A cell merged down a column speaks for each of its rows.
        if left == right and top < len(grid) and left < len(grid[top]):
            cell = grid[top][left]
            for row in grid[top + 1 : bottom + 1]:
                row[left] = MergedNumber(cell) if isinstance(cell, float) else cell
    filled = [(number, row) for number, row in enumerate(grid, 1) if any(str(cell).strip() for cell in row)]
    return name, filled


def _choose_sheet(data: bytes, label: str, table: str) -> str:
    names = sheet_names(data, label)
    choices = [name for name in names if table_called(name) == table]
    if not choices:
        # A table has two columns at least, which a page of prose has not.
        with _damage_reported(label):
            widths = {name: _open(data, label).get_sheet_by_name(name).width for name in names}
        choices = [name for name in names if widths[name] > 1] or [name for name in names if widths[name]]
    if not choices:
        raise InputError(f"{label} is empty")
    if len(choices) > 1:
        raise InputError(
            f"{label} has the sheets {in_words(choices)}; name the one for {table}, "
            f"as in '{label}#{choices[0]}'"
        )
    return choices[0]


def _cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value)


@lru_cache(maxsize=1)
def _open(data: bytes, label: str) -> "CalamineWorkbook":
    from python_calamine import CalamineWorkbook

    with _damage_reported(label):
        if data.startswith(_ZIP):
            _refuse_oversized(zipfile.ZipFile(io.BytesIO(data)), label)
        return CalamineWorkbook.from_filelike(io.BytesIO(data))


@contextmanager
def _damage_reported(label: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    # A panic in the Rust reader is not an Exception.
    except BaseException as error:
        raise InputError(
            f"{label} cannot be read as a workbook: it is damaged, has a password, or is not one ({error})"
        ) from error


def _refuse_oversized(archive: zipfile.ZipFile, label: str) -> None:
    """The reader lays a sheet out as a full rectangle, so one far cell in a tiny file can fill the memory."""
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise InputError(f"{label} unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB")
    for member in archive.namelist():
        if member.endswith(".xml"):
            reach = _ods_reach if member == "content.xml" else _xlsx_reach
            for rows, columns in reach(archive.read(member)):
                if rows * columns > MOST_SHEET_CELLS:
                    raise InputError(
                        f"{label} has a sheet that spans {rows:,} rows and {columns:,} columns, past the "
                        f"limit of {MOST_SHEET_CELLS:,} cells; delete stray cells, or save it as CSV"
                    )


def _xlsx_reach(xml: bytes) -> Iterator[tuple[int, int]]:
    rows, letters = 0, set()
    for cell in _XLSX_CELL.finditer(xml):
        rows = max(rows, int(cell[2]))
        letters.add(cell[1])
    last = max((column.upper() for column in letters), key=lambda column: (len(column), column), default=b"")
    yield rows, sum((letter - 64) * 26**power for power, letter in enumerate(reversed(last)))


def _ods_reach(xml: bytes) -> Iterator[tuple[int, int]]:
    row = column = widest = 0
    for tag in _ODS_TAG.finditer(xml):
        attributes = tag[2] or b""
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if tag[1] == b"table":
            row = widest = 0
        elif tag[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value" in attributes:
                widest = max(widest, column)
                yield row, widest
