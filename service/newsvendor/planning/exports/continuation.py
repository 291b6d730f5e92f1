"""Rows that leave a cell empty because an earlier row of their order or group has it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.numeric import Index, Mask
from newsvendor.planning.exports.choosing import Candidate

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


def heads_groups(column: Candidate, is_kept: Mask) -> bool:
    """Whether a label is shown once for each run of rows, as a pivot table shows it."""
    is_filled = column.is_filled[is_kept]
    if not is_habit(~is_filled) or not is_filled[0]:
        return False
    codes = column.column.codes[is_kept]
    return not (is_filled[1:] & (codes[1:] == codes[:-1])).any()


@dataclass(frozen=True)
class Orders:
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
