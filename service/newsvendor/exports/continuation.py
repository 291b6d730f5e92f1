"""Rows that leave a cell empty because an earlier row of their order or group has it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.rows import Rows
from newsvendor.exports.sale_dates import DATE_PARTS
from newsvendor.numeric import Index, Mask

# A few empty cells are omissions to report. This many are the way that the file is written.
_HABITUAL_SHARE, _HABITUAL_ROWS = 0.1, 3
# An order's own field is given for nearly every order.
_NEARLY_ALL = 0.9


def last_filled(is_filled: Mask) -> Index:
    """For each row, the nearest row at or above it that is filled; itself if there is none."""
    rows = np.arange(len(is_filled))
    above = np.maximum.accumulate(np.where(is_filled, rows, -1))
    return np.where(above < 0, rows, above)


def from_rows(column: Candidate, sources: Index) -> Candidate:
    return Candidate(replace(column.column, codes=column.column.codes[sources]))


def is_habit(is_empty: Mask) -> bool:
    return bool(is_empty.sum() >= max(_HABITUAL_ROWS, _HABITUAL_SHARE * len(is_empty)))


def _heads_groups(column: Candidate, is_kept: Mask) -> bool:
    """Whether a label is shown once for each run of rows, as a pivot table shows it."""
    is_filled = column.is_filled[is_kept]
    if not is_habit(~is_filled) or not is_filled[0]:
        return False
    codes = column.column.codes[is_kept]
    return not (is_filled[1:] & (codes[1:] == codes[:-1])).any()


@dataclass(frozen=True)
class _Orders:
    """The lines of a file, gathered by the order that they belong to."""

    number: Candidate
    date: Candidate
    columns: Sequence[Candidate]

    @cached_property
    def _order(self) -> Index:
        """A line with no number and no date of its own continues the order above it."""
        number, codes = self.number, self.date.column.codes
        above = last_filled(number.is_filled)
        continues = number.is_filled[above] & (~self.date.is_filled | (codes == codes[above]))
        alone = len(number.column.cells) + np.arange(len(codes))
        return np.where(continues, number.column.codes[above], alone)

    def _is_given_once(self, column: Candidate) -> bool:
        return bool(np.bincount(self._order[column.is_filled], minlength=1).max() <= 1)

    @cached_property
    def _gives_fields_once(self) -> bool:
        count = len(np.unique(self._order))
        return count < len(self._order) and any(
            one.is_filled.sum() >= _NEARLY_ALL * count
            and not one.has_flags
            and self._is_given_once(one)
            for one in self.columns
        )

    def completed(self, column: Candidate) -> Candidate:
        """A column with each order's cell on all of its lines, if it is the order's own field.

        A mark that is made line by line, such as a void, must stay with its line.
        """
        is_filled = column.is_filled
        if is_filled.all() or not self._is_given_once(column) or not self._gives_fields_once:
            return column
        rows = np.arange(len(is_filled))
        holder = np.full(self._order.max() + 1, -1)
        holder[self._order[is_filled]] = rows[is_filled]
        return from_rows(column, np.where(holder[self._order] < 0, rows, holder[self._order]))


def _completed_groups(
    named: dict[str, Candidate], shared: list[str], is_kept: Mask
) -> dict[str, Candidate]:
    keys = [named[name] for name in ("item", "name", "date", *DATE_PARTS) if name in named]
    # A row with no label at all is an unnamed total, and continues nothing.
    is_unlabelled = ~np.any([one.is_filled for one in keys], axis=0)
    # Beside a name, an empty id is only missing.
    items = ["item"] if "item" in named and "name" not in named else []
    found = {}
    for name in (*shared, *items):
        column = named[name]
        # A list of receipts may repeat a date, once for each receipt.
        is_dated_once = name == "date" and is_habit(~column.is_filled[is_kept])
        if is_dated_once or _heads_groups(column, is_kept):
            found[name] = from_rows(column, last_filled(column.is_filled & is_kept | is_unlabelled))
    return found


def completed(rows: Rows, chooser: Chooser) -> tuple[dict[str, Candidate], list[Candidate]]:
    """The columns of the fields and those of the status, with continuation rows filled in."""
    named, marks = chooser.chosen, chooser.groups.get("status", [])
    shared = [name for name in ("date", "time", *DATE_PARTS, "store") if name in named]
    if "order" in named and "date" in named:
        orders = _Orders(named["order"], named["date"], chooser.candidates)
        found = {name: orders.completed(named[name]) for name in shared}
        marks = list(map(orders.completed, marks))
    else:
        found = _completed_groups(named, shared, rows.is_kept)
    if filled := [one.header for name, one in found.items() if one is not named[name]]:
        sentence = f"Empty cells of {', '.join(filled)} continue their order or group."
        rows.understanding.assumptions.append(sentence)
    return named | found, marks
