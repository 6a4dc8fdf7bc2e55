"""Tables that pair two places: borders, links and flights."""

from collections.abc import Iterator, Sequence

from cot_common.errors import InputError
from cot_common.network import Flight
from cot_data.reading.context import Context
from cot_data.reading.header import Column, Header, find_header
from cot_data.reading.numbers import AMOUNT
from cot_data.reading.place_index import Matcher, PlaceIndex
from cot_data.reading.sheet import Sheet, Source
from cot_data.reading.table import Row, Table, open_sheet

ENDS = [
    Column("a", "from origin source place_a place_1 from_id county_geoid place id", required=True),
    Column(
        "b", "to destination target place_b place_2 to_id neighbor_geoid neighbor neighbour", required=True
    ),
]
FLIGHT_COLUMNS = [
    *ENDS,
    Column("minutes", "min flight_minutes duration_minutes duration hours", quantity=AMOUNT),
]


def read_pairs(
    sheet: Sheet, columns: Sequence[Column], index: PlaceIndex, context: Context
) -> Iterator[tuple[str, str, Row]]:
    try:
        header = find_header(sheet, columns, context)
    except InputError:
        if (bare := _two_bare_columns(sheet, index)) is None:
            raise
        header = bare
    matcher = Matcher(index, sheet.label, context)
    for row in Table(sheet, columns, context, index, header).rows:
        a, b = matcher.place(row.text("a"), row.line), matcher.place(row.text("b"), row.line)
        if a and b and a != b:
            yield a, b, row
    matcher.finish()


def _two_bare_columns(sheet: Sheet, index: PlaceIndex) -> Header | None:
    """Two columns of places need no header, or may have any."""
    for row, texts in sheet.head():
        filled = [position for position, text in enumerate(texts) if text]
        if any(index.find(text) for text in texts):
            ends = dict(zip("ab", filled, strict=False))
            return Header(row - 1, [""] * len(texts), ends) if len(filled) == 2 else None
    return None


def read_flights(source: Source, index: PlaceIndex, context: Context) -> list[Flight]:
    sheet = open_sheet(source, FLIGHT_COLUMNS, context, index)
    flights: dict[frozenset[str], Flight] = {}
    directed: dict[tuple[str, str], tuple[float | None, int]] = {}
    for a, b, row in read_pairs(sheet, FLIGHT_COLUMNS, index, context):
        subject = f"the flight from {index.names[a]} to {index.names[b]}"
        minutes = row.number("minutes", subject)
        earlier, line = directed.setdefault((a, b), (minutes, row.line))
        flight = flights.setdefault(frozenset((a, b)), Flight(a=a, b=b, minutes=minutes))
        if earlier != minutes:
            row.fault(f"{subject} is a duplicate of row {line}, with another time")
        elif minutes is not None and minutes != flight.minutes:
            if flight.minutes is not None:
                context.warn(
                    f"{sheet.label}: where a flight's two directions differ, the longer time is used"
                )
            flight.minutes = max(minutes, flight.minutes or 0)
    return list(flights.values())
