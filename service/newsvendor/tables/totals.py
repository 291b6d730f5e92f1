"""Rows that add up the others, among rows that each stand for a product or a period."""

import math
import re
from collections.abc import Sequence
from typing import Any

_WORDS = (
    "totals?|totale|totaal|totalt|sum|summe|summa|somme|gesamt|razem|toplam|итого?|всего|"
    "合計|合计|总计|합계"
)
_NO_PRODUCT = re.compile("grand ?total|sub-?total|gesamtergebnis|average|all products", re.I)
_IS_THE_WORD = re.compile(rf"(?:{_WORDS}):?", re.I)
_SUSPECT = re.compile(rf"(?:{_WORDS})\b|{_NO_PRODUCT.pattern}", re.I)
# Figures that are shown rounded do not quite add up.
_ROUNDING = 0.02
# Of fewer figures with no names, the last is too often the sum of the others by chance.
_FEWEST_UNNAMED = 4

Figures = list[list[float]]


def _is_the_last_a_sum(values: list[float]) -> bool:
    *others, last = values
    return sum(map(bool, others)) >= _FEWEST_UNNAMED and math.isclose(math.fsum(others), last)


def _adds_up(columns: Figures, row: int, start: int) -> bool:
    """Whether each figure of a row is the sum of those above it, from `start` on."""
    pairs = [(math.fsum(one[start:row]), one[row]) for one in columns if one[row]]
    return bool(pairs) and all(math.isclose(*pair, rel_tol=_ROUNDING) for pair in pairs)


def _outweighs(columns: Figures, row: int) -> bool:
    """As a total does that stands on top, or counts rows that a filter hides."""
    others = ((one[row], math.fsum(one) - one[row]) for one in columns)
    return any(own >= (1 - _ROUNDING) * rest > 0 for own, rest in others)


def total_rows(names: Sequence[str | None] | None, figures: Sequence[Sequence[Any]]) -> list[int]:
    """A product may be called Total or Dim Sum, so the figures must agree."""
    columns = [[one if type(one) is float else 0.0 for one in values] for values in figures]
    if names is None:
        return [len(columns[0]) - 1] if any(map(_is_the_last_a_sum, columns)) else []
    suspects = {row: name for row, name in enumerate(names) if name and _SUSPECT.search(name)}
    if len(names) > 2 and names[0] and not names[-1]:
        suspects[len(names) - 1] = ""
    found: list[int] = []

    def take(row: int) -> None:
        found.append(row)
        for one in columns:
            one[row] = 0.0

    for row, name in suspects.items():
        starts = 0, max(found, default=0)
        if _NO_PRODUCT.fullmatch(name) or any(_adds_up(columns, row, one) for one in starts):
            take(row)
    for row, name in suspects.items():
        if _IS_THE_WORD.fullmatch(name) and _outweighs(columns, row):
            take(row)
    return sorted(found)
