"""Which file or sheet holds each table."""

from collections.abc import Mapping
from pathlib import Path

from cot_common.errors import InputError
from cot_common.names import in_words, legible
from cot_common.study_io import read_file
from cot_data.limits import MOST_FILE_BYTES
from cot_data.reading import workbook
from cot_data.reading.context import Context
from cot_data.reading.sheet import Source
from cot_data.reading.table_names import TABLES, option_for, table_called

WORKBOOK_SUFFIXES = {".xls", ".xlsx", ".xlsm", ".ods"}
_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".gal", ".json", ".geojson", *WORKBOOK_SUFFIXES}


def find_sources(folder: Path | None, replaced: Mapping[str, str], context: Context) -> dict[str, Source]:
    """The tables of a folder or a workbook, with those that options name in their stead."""
    offered = _offered(folder) if folder else []
    sources = {}
    for table in TABLES:
        found = [source for source in offered if source.table == table]
        if table in replaced:
            found = [] if replaced[table] == "none" else [named_source(table, replaced[table])]
        if len(found) > 1:
            labels = in_words([source.label for source in found])
            raise InputError(f"{labels} could each be the {table} table; pick one with {option_for(table)}")
        if found:
            sources[table] = found[0]
    unread = [source for source in offered if not source.table]
    for table in ("places", "centers"):
        if table not in sources:
            where = f"{folder} has" if folder else "there is"
            others = f" (not recognized: {in_words([source.label for source in unread])})" if unread else ""
            raise InputError(f"{where} no {table} table{others}; call it {table}, or name it with --{table}")
    named = {(source.path.resolve(), source.sheet) for source in sources.values()}
    unread = [source for source in unread if (source.path.resolve(), source.sheet) not in named]
    _warn_of_unread(unread, [table for table in TABLES if table not in {*sources, *replaced}], context)
    return sources


def named_source(table: str, text: str) -> Source:
    """FILE, or FILE#SHEET."""
    name, _, sheet = text.partition("#")
    if sheet and not Path(text).exists() and Path(name).exists():
        return Source(table, Path(name), legible(sheet))
    return Source(table, Path(text))


def _offered(folder: Path) -> list[Source]:
    if not folder.is_dir():
        return _sheets(folder)
    try:
        files = sorted(path for path in folder.iterdir() if path.suffix.lower() in _SUFFIXES)
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from error
    # Hidden files, and the lock files of open workbooks, are nobody's tables.
    files = [path for path in files if not path.name.startswith((".", "~$"))]
    sources = [Source(table_called(path.name.split(".")[0]) or "", path) for path in files]
    if any(source.table == "places" for source in sources):
        return sources
    books = [
        source for source in sources if not source.table and source.path.suffix.lower() in WORKBOOK_SUFFIXES
    ]
    return [source for source in sources if source not in books] + [
        sheet for book in books for sheet in _sheets(book.path)
    ]


def _sheets(path: Path) -> list[Source]:
    data = read_file(path, MOST_FILE_BYTES)
    if not workbook.is_workbook(data):
        raise InputError(f"{path} is neither a folder of tables nor a workbook")
    return [Source(table_called(name) or "", path, name) for name in workbook.sheet_names(data, path.name)]


def _warn_of_unread(unread: list[Source], absent: list[str], context: Context) -> None:
    """A table under another name would leave the study without it, and nobody the wiser."""
    if not unread:
        return
    from rapidfuzz import fuzz

    for source in unread:
        name = (source.sheet or source.path.stem).lower()
        for table in absent:
            if fuzz.ratio(name, table) >= 75 or table in name:
                context.warn(f"{source.label} was not read; if it holds {table}, give {option_for(table)}")
    if "travel" in absent:
        labels = in_words([source.label for source in unread])
        context.warn(f"times come from coordinates; if a table of them is in {labels}, give --travel")
