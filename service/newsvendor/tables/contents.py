"""What kind of thing a column holds, judged from a sample of its cells."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from newsvendor.numeric import Array, Index, Mask, grouped
from newsvendor.tables import cells, dates, months
from newsvendor.tables.cells import values_of
from newsvendor.tables.sheet import Column

_SAMPLE_ROWS = 400
# A column is of a kind despite some typing errors and totals rows.
_MOSTLY = 0.6
# Labels come in so many times as many runs as there are labels, or fewer.
_FEW_RETURNS, _ROWS_ABOVE_A_GROUP = 1.1, 3
_FEWEST_CALENDAR_WORDS = 3
_CENTS = re.compile(r"[.,]\d\d\)?$")
_FEWEST_FOR_A_SEQUENCE, _FEWEST_STEPS, _RARE = 4, 20, 0.03


@dataclass(frozen=True, eq=False)
class Contents:
    column: Column

    @property
    def header(self) -> str:
        return cells.text(self.column.header) or "(no name)"

    def where(self, holds: Callable[[Any], object]) -> Mask:
        """For each row, whether its cell passes a test."""
        passes = np.fromiter(map(bool, map(holds, self.column.cells)), bool)
        if passes.all() or not passes.any():
            return np.full(len(self.column.codes), passes.any())
        return passes.take(self.column.codes)

    @cached_property
    def is_filled(self) -> Mask:
        return self.where(cells.is_something)

    @cached_property
    def stands_in_runs(self) -> bool:
        """Whether most labels have empty cells below them, and hardly any comes back later."""
        if self.is_filled.all():
            return False
        rows = np.flatnonzero(self.is_filled)
        codes = self.column.codes[rows]
        runs = np.count_nonzero(np.diff(codes)) + 1
        labels = len(np.unique(codes))
        # A sorted file has its empty cells together, after the last label.
        have_gaps = len(np.unique(codes[np.diff(rows, append=len(self.is_filled)) > 1]))
        is_grouped = 1 < int(runs) <= _FEW_RETURNS * labels and have_gaps > labels / 2
        return self._begins_at_the_top and is_grouped

    @cached_property
    def heads_groups(self) -> bool:
        """Whether a label is shown only where it changes, as in a report or a pivot table."""
        stands_twice = (self.is_filled[1:] & (np.diff(self.column.codes) == 0)).any()
        return self.stands_in_runs or (self._begins_at_the_top and not stands_twice)

    @property
    def _begins_at_the_top(self) -> bool:
        return bool(self.is_filled[:_ROWS_ABOVE_A_GROUP].any())

    @cached_property
    def varies(self) -> bool:
        return len(self.sample) > 1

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
        if not self.filled_share or any(kinds):
            return False
        # Mac is a month in one language and a coat in another.
        return len(self.sample) < _FEWEST_CALENDAR_WORDS or not self.mostly(_is_calendar_word)

    @cached_property
    def is_unique(self) -> bool:
        """Whether no two rows have the same cell."""
        return bool(np.bincount(self.column.codes, minlength=1).max() <= 1)

    def values_at(self, rows: Index | slice) -> Array:
        """Some rows as numbers, or NaN. This is for judging a column, not for reading it."""
        found = (values_of(self.column.cells[code]) for code in self.column.codes[rows].tolist())
        return np.array([one[0] if one else np.nan for one in found])

    @cached_property
    def is_row_number(self) -> bool:
        if len(self.column.codes) < _FEWEST_FOR_A_SEQUENCE or not self.has_counts:
            return False
        steps = np.abs(np.diff(self.values_at(slice(_SAMPLE_ROWS))))
        return bool(np.mean(steps == 1) >= _MOSTLY) and self.is_unique

    @cached_property
    def only_rises(self) -> bool:
        """Or only falls, as the numbers of rows and of receipts do and no quantity does."""
        if not self.has_counts:
            return False
        steps = np.diff(self.values_at(slice(_SAMPLE_ROWS)))
        rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
        return max(rises, falls) >= _FEWEST_STEPS and min(rises, falls) <= _RARE * (rises + falls)

    def determines(self, other: "Contents") -> float:
        """The share of rows that have, in `other`, the commonest cell for their own."""
        both, width = self.is_filled & other.is_filled, len(other.column.cells)
        keys = self.column.codes[both].astype(np.int64) * width + other.column.codes[both]
        pairs, places = grouped(keys)
        commonest = np.zeros(len(self.column.cells), np.intp)
        np.maximum.at(commonest, pairs // width, np.bincount(places))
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
    return isinstance(cell, str) and (months.is_weekday(cell) or bool(months.month_named(cell)))
