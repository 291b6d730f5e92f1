"""What kind of thing a column holds, judged from a sample of its cells."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from newsvendor.numeric import Index, Mask
from newsvendor.tables import cells, dates
from newsvendor.tables.cells import values_of
from newsvendor.tables.sheet import Column

_SAMPLE_ROWS = 400
# A column is of a kind despite some typing errors and totals rows.
_MOSTLY = 0.6
_CENTS = re.compile(r"[.,]\d\d\)?$")
_FEWEST_FOR_A_SEQUENCE = 4


@dataclass(frozen=True, eq=False)
class Contents:
    column: Column

    @property
    def header(self) -> str:
        return cells.text(self.column.header) or "(no name)"

    def where(self, holds: Callable[[Any], object]) -> Mask:
        """For each row, whether its cell passes a test."""
        passes = np.array([bool(holds(cell)) for cell in self.column.cells], dtype=bool)
        return passes[self.column.codes]

    @cached_property
    def is_filled(self) -> Mask:
        return ~self.where(cells.is_nothing)

    @cached_property
    def filled_share(self) -> float:
        return float(self.is_filled.mean()) if len(self.is_filled) else 0.0

    @cached_property
    def _sample(self) -> tuple[list[Any], Index]:
        """Some filled cells, and how often each was drawn. A fixed stride would miss a cycle."""
        codes = self.column.codes[self.is_filled]
        if len(codes) > _SAMPLE_ROWS:
            codes = np.random.default_rng(0).choice(codes, _SAMPLE_ROWS)
        drawn, counts = np.unique(codes, return_counts=True)
        return [self.column.cells[code] for code in drawn.tolist()], counts

    @property
    def sample(self) -> list[Any]:
        return self._sample[0]

    def share(self, holds: Callable[[Any], object]) -> float:
        """The share of filled rows whose cell passes a test."""
        sample, counts = self._sample
        passes = np.array([bool(holds(cell)) for cell in sample], dtype=bool)
        return float(counts[passes].sum() / max(counts.sum(), 1))

    def mostly(self, holds: Callable[[Any], object]) -> bool:
        return self.share(holds) >= _MOSTLY

    @cached_property
    def has_numbers(self) -> bool:
        return self.mostly(values_of)

    @cached_property
    def has_counts(self) -> bool:
        """Whole numbers that are not written as money."""
        is_whole = self.share(lambda cell: any(map(float.is_integer, values_of(cell))))
        return self.has_numbers and is_whole >= self.share(values_of) and not self.has_cents

    @cached_property
    def has_currency(self) -> bool:
        return self.has_numbers and self.mostly(cells.is_money)

    @cached_property
    def has_cents(self) -> bool:
        return self.has_currency or (self.has_numbers and self.mostly(_shows_cents))

    @cached_property
    def has_dates(self) -> bool:
        """Numbers such as 20260304 or 46085 do not count, since they may be ids."""
        return not self.has_numbers and self.mostly(dates.readings)

    @cached_property
    def has_times(self) -> bool:
        """Times of day that differ. One time throughout, such as midnight, is only padding."""
        minutes = {dates.minute_of_day(cell) for cell in self.sample}
        return len(minutes - {None}) > 1 and self.shows_times

    @cached_property
    def shows_times(self) -> bool:
        return self.mostly(lambda cell: dates.minute_of_day(cell) is not None)

    @cached_property
    def has_flags(self) -> bool:
        return self.mostly(lambda cell: isinstance(cells.flag(cell), bool))

    @cached_property
    def has_words(self) -> bool:
        kinds = self.has_numbers, self.has_dates, self.shows_times, self.has_flags
        return self.filled_share > 0 and not any(kinds) and not self.mostly(_is_calendar_word)

    @cached_property
    def is_unique(self) -> bool:
        """Whether no two rows have the same cell."""
        return bool(np.bincount(self.column.codes, minlength=1).max() <= 1)

    @cached_property
    def is_row_number(self) -> bool:
        first = self.column.codes[:_SAMPLE_ROWS].tolist()
        if not self.is_unique or not self.has_counts or len(first) < _FEWEST_FOR_A_SEQUENCE:
            return False
        values = [(values_of(self.column.cells[code]) or [np.nan])[0] for code in first]
        return bool(np.mean(np.abs(np.diff(values)) == 1) >= _MOSTLY)

    def determines(self, other: "Contents") -> float:
        """The share of rows that have, in `other`, the commonest cell for their own."""
        both, width = self.is_filled & other.is_filled, len(other.column.cells)
        keys = self.column.codes[both].astype(np.int64) * width + other.column.codes[both]
        pairs, counts = np.unique(keys, return_counts=True)
        commonest = np.zeros(len(self.column.cells), np.intp)
        np.maximum.at(commonest, pairs // width, counts)
        return float(commonest.sum() / both.sum()) if both.any() else 1.0

    def groups_rows_as(self, other: "Contents") -> bool:
        """Whether two columns are two spellings of one thing, as an id and a name are."""
        return min(self.determines(other), other.determines(self)) == 1

    def has_same_numbers(self, other: "Contents") -> bool:
        rows = np.flatnonzero(self.is_filled & other.is_filled)
        width = len(other.column.cells)
        pairs = np.unique(
            self.column.codes[rows].astype(np.int64) * width + other.column.codes[rows]
        )
        return all(
            values_of(self.column.cells[ours]) == values_of(other.column.cells[theirs])
            for ours, theirs in (divmod(pair, width) for pair in pairs.tolist())
        )


def _shows_cents(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_CENTS.search(cell.strip()))


def _is_calendar_word(cell: Any) -> bool:
    return isinstance(cell, str) and (dates.is_weekday(cell) or bool(dates.month_named(cell)))
