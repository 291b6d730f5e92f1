"""Cells that are merged over several rows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from newsvendor.tables.cells import values_of
from newsvendor.tables.sheet import Row, is_blank


class Merge(NamedTuple):
    """Rows are numbered as a spreadsheet shows them, and the column is a place in a row."""

    first_row: int
    last_row: int
    column: int


def repeated(rows: Iterable[Row], merges: Iterable[Merge], with_figures: bool) -> Iterable[Row]:
    """With a merged cell's value on each of its rows, if the first of those is among them."""
    starting: dict[int, list[Merge]] = defaultdict(list)
    for merge in merges:
        starting[merge.first_row].append(merge)
    return _repeated(rows, starting, with_figures) if starting else rows


def _repeated(
    rows: Iterable[Row], starting: dict[int, list[Merge]], with_figures: bool
) -> Iterator[Row]:
    held: dict[int, tuple[int, Any]] = {}
    for number, cells in rows:
        held = {column: own for column, own in held.items() if own[0] >= number}
        if all(map(is_blank, cells)):
            continue
        filled = [*cells, *[None] * (max(held, default=-1) + 1 - len(cells))]
        for column, (_, value) in held.items():
            filled[column] = value
        for merge in starting.get(number, ()):
            if 0 <= merge.column < len(cells):
                value = cells[merge.column]
                if with_figures or not values_of(value):
                    held[merge.column] = merge.last_row, value
        yield number, filled
