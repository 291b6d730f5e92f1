"""Rows that leave a cell empty because an earlier row of their order or group has it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.doubts import Choice
from newsvendor.exports.rows import Rows
from newsvendor.exports.sale_dates import DATE_PARTS
from newsvendor.numeric import Index, Mask

# A few empty cells are omissions to report. This many are the way that the file is written.
_HABITUAL_SHARE, _HABITUAL_ROWS = 0.1, 3
# An order's own field is given for nearly every order.
_NEARLY_ALL = 0.9
# With this share of the sales, rows that name no item are more than tips and odd amounts.
_TOO_MANY_BLANKS = 0.3


def last_filled(is_filled: Mask) -> Index:
    """For each row, the nearest row at or above it that is filled; itself if there is none."""
    rows = np.arange(len(is_filled))
    above = np.maximum.accumulate(np.where(is_filled, rows, -1))
    return np.where(above < 0, rows, above)


def from_rows(column: Candidate, sources: Index) -> Candidate:
    return column.with_column(column.column.at(sources))


def is_habit(is_empty: Mask) -> bool:
    return bool(is_empty.sum() >= max(_HABITUAL_ROWS, _HABITUAL_SHARE * len(is_empty)))


@dataclass(frozen=True)
class _Orders:
    """The lines of a file, gathered by their order. `line` tells an order's apart."""

    number: Candidate
    date: Candidate
    line: NDArray[np.int32]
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
        """On one line of each order, which an overlapping download may repeat."""
        is_filled, given_on = column.is_filled, np.full(self._order.max() + 1, -1)
        given_on[self._order[is_filled]] = self.line[is_filled]
        is_that_line = given_on[self._order] == self.line
        is_left_empty = ~is_filled & (given_on[self._order] >= 0)
        # Where a line itself takes several rows, the cell is that row's own.
        are_of_one_line = (is_left_empty & is_that_line).sum() > is_left_empty.sum() / 2
        return bool(is_that_line[is_filled].all() and not are_of_one_line)

    @cached_property
    def _gives_fields_once(self) -> bool:
        # A title or a total among the rows is no order.
        count = len(np.unique(self._order[self.date.is_filled]))
        return len(np.unique(self._order)) < len(self._order) and any(
            _NEARLY_ALL * count <= one.is_filled.sum() < len(self._order)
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
        return from_rows(
            column, np.where(is_filled | (holder[self._order] < 0), rows, holder[self._order])
        )


def _items_head_groups(rows: Rows, chooser: Chooser, is_blank: Mask, is_receipts: bool) -> bool:
    """Whether a row with no item is of the one above it. On a receipt it may be a tip instead."""
    if stated := chooser.options.reading.blank_items:
        return stated == "as_above"
    item = chooser.get("name") or chooser.groups["item"][0]
    if chooser.system or not is_habit(is_blank[rows.is_kept]):
        return False
    item = from_rows(item, np.flatnonzero(rows.is_kept))
    if item.stands_in_runs or (item.heads_groups and not is_receipts):
        return True
    if is_blank[rows.is_kept].mean() >= _TOO_MANY_BLANKS:
        count = int((is_blank & rows.is_kept).sum())
        rows.understanding.ask(
            "blank_items",
            f"{count:,} rows have no {item.label}. Is each of the item above it?",
            Choice.of_reading("No, leave them out", blank_items="none"),
            Choice.of_reading("Yes", blank_items="as_above"),
        )
    return False


def _completed_groups(
    rows: Rows, chooser: Chooser, shared: list[str], is_receipts: bool
) -> dict[str, Candidate]:
    named, is_kept = chooser.firsts, rows.is_kept
    labels = [name for name in ("item", "name") if name in named]
    keys = [named[name] for name in (*labels, "date", *DATE_PARTS) if name in named]
    # A row with no label at all is an unnamed total, and continues nothing.
    is_unlabelled = ~np.any([one.is_filled for one in keys], axis=0)

    def sources(is_given: Mask) -> Index:
        return np.where(is_unlabelled, np.arange(len(is_kept)), last_filled(is_given & is_kept))

    found = {}
    for name in shared:
        column = named[name]
        # A list of receipts may repeat a date, once for each receipt. A web order has no store.
        is_given_once = name == "date" or ("order" not in named and column.heads_groups)
        if is_habit(~column.is_filled[is_kept]) and is_given_once:
            found[name] = from_rows(column, sources(column.is_filled))
    # Beside a name, an empty id is only missing.
    is_blank = ~np.any([named[name].is_filled for name in labels], axis=0)
    if labels and _items_head_groups(rows, chooser, is_blank, is_receipts):
        found |= {name: from_rows(named[name], sources(~is_blank)) for name in labels}
    return found


def complete(rows: Rows, chooser: Chooser, is_receipts: bool) -> None:
    """Fill in the continuation rows of the chooser's columns."""
    before, groups = chooser.firsts, chooser.groups
    shared = [name for name in ("date", "time", *DATE_PARTS, "store") if name in groups]
    if "order" in groups and "date" in groups:
        line = (before.get("name") or before.get("item") or before["order"]).column.codes
        orders = _Orders(before["order"], before["date"], line, chooser.candidates)
        for name in groups.keys() & {*shared, "status"}:
            groups[name] = list(map(orders.completed, groups[name]))
    for name, column in _completed_groups(rows, chooser, shared, is_receipts).items():
        groups[name] = [column]
    fields = (name for name in before if name != "status")
    if filled := [before[name].label for name in fields if groups[name][0] is not before[name]]:
        sentence = f"Empty cells of {', '.join(filled)} continue their order or group."
        rows.understanding.assumptions.append(sentence)
