"""The paper's tables hold each other in check, which catches a figure that was copied wrongly."""

import re

import pytest

from replication import published
from tests.support import SHARED, needs_shared


def test_table_12_follows_from_table_11():
    for shares, flows in published.TABLE_11.items():
        changes = [100 * (extended / base - 1) for base, extended in flows]
        assert changes == pytest.approx(published.TABLE_12[shares], abs=0.011)


def test_the_shares_in_region_follow_from_the_counts_but_for_one_misprint():
    misprints = []
    for table in (published.TABLE_9, published.TABLE_10):
        rows = zip(table["in_region"], table["organs"], table["in_region_percent"], strict=True)
        misprints += [
            share for (kept, _), (organs, _), (share, _) in rows if abs(100 * kept / organs - share) > 0.011
        ]
    assert misprints == [96.95]


def numbers_in(value):
    if isinstance(value, dict | list | tuple):
        parts = value.values() if isinstance(value, dict) else value
        return {number for part in parts for number in numbers_in(part)}
    return set() if value is None else {value}


@needs_shared
@pytest.mark.parametrize("number", range(4, 13))
def test_every_figure_is_printed_under_its_table(number):
    text = (SHARED / "paper.md").read_text(encoding="utf-8")
    table = text.split(f"**Table {number}**")[1].split("\n\n")[1]
    printed = {float(figure.replace(",", "")) for figure in re.findall(r"-?\d[\d,]*\.?\d*", table)}
    assert numbers_in(getattr(published, f"TABLE_{number}")) <= printed
