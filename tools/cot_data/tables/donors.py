"""The donors table: kinds of donor, and the organs that each gives."""

import re
from collections.abc import Sequence

from cot_common.network import DonorKind, Organ
from cot_data.reading.context import Context
from cot_data.reading.header import Column
from cot_data.reading.numbers import PEOPLE
from cot_data.reading.sheet import Source
from cot_data.reading.table import Row, read_table
from cot_data.tables.organs import organ_called, unknown_organ

COLUMNS = [
    Column("kind", "name donor", required=True),
    Column("organs", "gives", required=True),
    Column("weight", "donors count", required=True, quantity=PEOPLE),
]
_MOST_OF_ONE_ORGAN = 10
_GIFT = re.compile(r"(?:(\d{1,9})\s*[x×]?\s+)?(.*)", re.DOTALL)


def read_donors(source: Source, organs: Sequence[Organ], context: Context) -> list[DonorKind]:
    table = read_table(source, COLUMNS, context)
    kinds = []
    for row in table.rows:
        name = row.text("kind")
        if not name:
            row.fault("the kind of donor has no name")
        elif table.is_first(name, row, name):
            gifts, weight = _gifts(row, name, organs), row.number("weight", name, required=True)
            if gifts and weight is not None:
                kinds.append(DonorKind(name=name, organs=gifts, weight=weight))
    return kinds


def _gifts(row: Row, name: str, organs: Sequence[Organ]) -> dict[str, int] | None:
    """`2 kidney + liver`."""
    gifts: dict[str, int] = {}
    for part in re.split("[+,;]", row.text("organs")):
        count, text = _GIFT.findall(part.strip())[0]
        if (organ := organ_called(text, organs)) is None:
            row.fault(f"{name}: {unknown_organ(text, organs)}")
            return None
        gifts[organ] = gifts.get(organ, 0) + int(count or 1)
        if not 1 <= gifts[organ] <= _MOST_OF_ONE_ORGAN:
            row.fault(f"{name} gives {gifts[organ]} of {organ}, outside 1 to {_MOST_OF_ONE_ORGAN}")
            return None
    return gifts
