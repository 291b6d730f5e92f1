"""Rows that add up the others, among rows that each stand for a product or a period."""

import math
import re
from collections.abc import Sequence
from typing import Any

_WORD = re.compile("tota|sum|somm|gesamt|razem|toplam|итог|всего|合計|合计|总计|합계", re.I)
# Figures that are shown rounded do not quite add up.
_ROUNDING = 0.005
# Of fewer figures, the last may be the sum of the others by chance.
_FEWEST_NAMED, _FEWEST_UNNAMED = 2, 7


def _adds_up(values: Sequence[Any], row: int, start: int, is_named: bool) -> bool:
    """Whether it is the sum of the rows above it, from `start` on."""
    parts = [value for value in values[start:row] if type(value) is float and value]
    fewest, slack = (_FEWEST_NAMED, _ROUNDING) if is_named else (_FEWEST_UNNAMED, 1e-9)
    is_figure = type(values[row]) is float and len(parts) >= fewest
    return is_figure and math.isclose(math.fsum(parts), values[row], rel_tol=slack)


def total_rows(names: Sequence[str | None] | None, figures: Sequence[Sequence[Any]]) -> list[int]:
    """A product may be called Total, so a figure must add up too."""
    columns = [list(values) for values in figures]
    if names is None:
        is_sum = any(_adds_up(one, len(one) - 1, 0, False) for one in columns)
        return [len(columns[0]) - 1] if is_sum else []
    found: list[int] = []
    for row, name in enumerate(names):
        if not (_WORD.search(name) if name else row == len(names) - 1 and names[0]):
            continue
        starts = {0, found[-1] if found else 0}
        if any(_adds_up(one, row, start, True) for one in columns for start in starts):
            found.append(row)
            for one in columns:
                one[row] = None
    return found
