"""Rows and whole days that stand twice, as when two downloads overlap.

Equal rows are often two real sales, so each rule asks for more than that they are equal.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from newsvendor.calendar import Dates
from newsvendor.exports import sale_dates
from newsvendor.exports.columns.choosing import Chooser
from newsvendor.exports.doubts import Choice
from newsvendor.exports.rows import Rows
from newsvendor.exports.understanding import Understanding
from newsvendor.numeric import Array, Index, Mask, grouped
from newsvendor.tables.cells import text

# What is rarer than this, over the whole file, is not put down to chance.
_NO_CHANCE = 0.01
# Of the rows that share a date and an item in a file of totals, this share are copies. A
# few may be so by chance.
_MOSTLY_COPIES, _BY_CHANCE = 0.8, 2
_SHORTEST_STRETCH, _NEARLY_ALL = 4, 0.98
# Where this share of the rows are single units, they are lines of receipts with no numbers.
_MOSTLY_ONES = 0.5
_MIXER = np.uint64(0x9E3779B97F4A7C15)
# So many stay in the processor's cache.
_ROWS_AT_ONCE = 1 << 14


@dataclass(frozen=True)
class Facts:
    """What each row says, however its file spells it. `units` has a row for each column of them."""

    date: Dates
    item: Index
    store: Index
    units: Array


def _hashes(columns: Sequence[NDArray[Any]], rows: Index) -> Index:
    """Sorting once by these is far quicker than by each column, and they hardly ever collide."""
    found = np.zeros(len(rows), np.uint64)
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        own, some = found[start : start + _ROWS_AT_ONCE], rows[start : start + _ROWS_AT_ONCE]
        for codes in columns:
            own += codes[some].astype(np.uint64) + np.uint64(1)
            own *= _MIXER
            own ^= own >> np.uint64(29)
    return found.view(np.intp)


def _codes(chooser: Chooser, *names: str) -> list[NDArray[Any]]:
    """A workbook has 1001.0 where a text file has 1001."""
    columns = [one.column for name in names for one in chooser.groups.get(name, ())]
    if chooser.sheet.origins and chooser.sheet.origins.cells[1:]:
        columns = [one.rewritten(one.header, text) for one in columns]
    return [one.codes for one in columns]


def _has_equals(keys: Index) -> bool:
    return not np.diff(np.sort(keys)).all()


@dataclass(frozen=True)
class _Twins:
    """Some rows, grouped by a key."""

    keys: Index

    @cached_property
    def _grouped(self) -> tuple[Index, Index, Index]:
        # Only the few that may have an equal need their order kept, which takes longer.
        order = np.argsort(self.keys)
        is_next_equal = np.diff(self.keys[order]) == 0
        has_equal = np.append(is_next_equal, False) | np.append(False, is_next_equal)
        some = order[has_equal]
        order[has_equal] = some[np.lexsort((some, self.keys[some]))]
        starts = np.flatnonzero(np.diff(self.keys[order], prepend=~self.keys[order[0]]))
        return order, starts, np.diff(starts, append=len(order))

    def _for_each_row(self, in_order: Index) -> Index:
        found = np.empty(len(self.keys), np.intp)
        found[self._grouped[0]] = in_order
        return found

    @cached_property
    def copies(self) -> Index:
        """How many rows have each one's key."""
        _, _, sizes = self._grouped
        return self._for_each_row(np.repeat(sizes, sizes))

    @cached_property
    def turn(self) -> Index:
        """0 for the first of them."""
        order, starts, sizes = self._grouped
        return self._for_each_row(np.arange(len(order)) - np.repeat(starts, sizes))

    def earlier(self, turns: Index) -> Index:
        """The row that has each one's key so many turns before it."""
        order = self._grouped[0]
        return np.asarray(order[self._for_each_row(np.arange(len(order))) - turns])


def _of_whole_days(twins: _Twins, day: Index) -> tuple[Mask, bool]:
    """The later copies on days whose rows all stand twice or more, and whether all days are so."""
    times = np.zeros(day.max() + 1, np.intp)
    np.gcd.at(times, day, twins.copies)
    is_doubled, is_first = times > 1, twins.turn == 0
    # Days that follow each other are judged together, since downloads overlap in one stretch.
    stretch = np.cumsum(np.diff(is_doubled, prepend=~is_doubled[0]))[day]
    times = np.zeros(stretch.max() + 1, np.intp)
    np.gcd.at(times, stretch, twins.copies)
    is_spare = twins.turn >= twins.copies // times[stretch]
    if is_doubled.all():
        return np.asarray(is_spare), True
    others = twins.copies[~is_doubled[day] & is_first]
    share_even = ((others % 2 == 0).sum() + 1) / (len(others) + 2)
    chance = len(is_doubled) * share_even ** np.bincount(stretch, is_first)
    return np.asarray(is_spare & (chance < _NO_CHANCE)[stretch]), False


def _of_pasted_runs(twins: _Twins, receipt: Index) -> Mask:
    """Rows that repeat an earlier stretch of the file in its order, over more than one receipt."""
    half, places = twins.copies // 2, np.arange(len(receipt))
    is_later = (half > 0) & (twins.turn >= twins.copies - half)
    distance = np.where(is_later, places - twins.earlier(half * is_later), 0)
    run = np.cumsum(np.diff(distance, prepend=-1) != 0)
    changes = (np.diff(receipt, prepend=receipt[:1]) != 0) & (np.diff(run, prepend=0) == 0)
    is_pasted = (np.bincount(run, changes) > 0) & (np.bincount(run) >= _SHORTEST_STRETCH)
    return np.asarray(is_later & is_pasted[run])


def _of_totals(twins: _Twins, cells: _Twins) -> Mask:
    """In a file that has one row for nearly every date and item, the earlier of those with more."""
    is_spare = cells.turn < cells.copies - 1
    are_copies = (twins.turn > 0).sum() >= _MOSTLY_COPIES * is_spare.sum()
    return np.asarray(is_spare & are_copies & (is_spare.sum() < (cells.copies == 1).sum()))


def _has_line_ids(chooser: Chooser, item: Index, rows: Index) -> bool:
    """A spreadsheet rounds long ids, and many lines then share one."""
    line, numbers = chooser.get("line"), _codes(chooser, "order", "line")
    if line is None or len(numbers) < 2 or not line.is_filled[rows].all():
        return False
    lines, with_items = (len(np.unique(_hashes(one, rows))) for one in (numbers, [*numbers, item]))
    return lines >= _NEARLY_ALL * with_items


def _spare_rows(
    chooser: Chooser, facts: Facts, rows: Index, is_receipts: bool
) -> tuple[Mask, bool]:
    """Also whether they are likelier to be copies than sales.

    A later download may have a newer status or stock, so rows are compared without those.
    """
    days, groups = facts.date.view(np.intp), chooser.groups
    minutes = sale_dates.minutes(chooser.get("time") or chooser.get("date"))
    receipt: list[NDArray[Any]] = [
        days,
        np.broadcast_to(minutes, days.shape),
        *_codes(chooser, "order"),
    ]
    cell = [days, facts.store, *[facts.item] * (facts.item.ndim == 1), *_codes(chooser, "variant")]
    line: list[NDArray[Any]] = [
        *receipt,
        *cell[1:],
        *_codes(chooser, "line"),
        *facts.units.view(np.intp),
    ]
    keys = _hashes(line, rows)
    if not _has_equals(keys):
        return np.zeros(len(rows), dtype=bool), False
    twins, (_, day) = _Twins(keys), grouped(days[rows])
    if _has_line_ids(chooser, facts.item, rows):
        return twins.turn > 0, True
    spare, is_every_day = _of_whole_days(twins, day)
    pasted = _of_pasted_runs(twins, _hashes(receipt, rows))
    if is_every_day and not pasted.any():
        others = (one for one in chooser.candidates if not one.is_row_number)
        are_whole_copies = _has_equals(_hashes([one.column.codes for one in others], rows))
        return spare & ("units" in groups and are_whole_copies), False
    if is_receipts:
        return np.where(np.isin(day, day[spare]), spare, pasted), True
    if "units" not in groups:
        return spare, True
    are_lines = (facts.units[:, rows] == 1).mean() > _MOSTLY_ONES
    of_totals = _of_totals(twins, _Twins(_hashes(cell, rows)))
    if of_totals.any() and not are_lines:
        return of_totals, bool(spare.any() or pasted.any() or of_totals.sum() > _BY_CHANCE)
    return spare | pasted, True


def ask(
    understanding: Understanding,
    rows: int,
    first: np.datetime64,
    last: np.datetime64,
    are_copies: bool,
) -> None:
    span = " to ".join(dict.fromkeys(map(str, (first, last))))
    question = f"{rows:,} rows of {span} stand twice. Are they copies, or further sales?"
    choices = (
        Choice.of_reading("They are copies, and count once", repeated_rows="drop"),
        Choice.of_reading("They are further sales", repeated_rows="count"),
    )
    understanding.ask("repeated_rows", question, *choices[:: 1 if are_copies else -1])


def leave_out_repeats(rows: Rows, chooser: Chooser, facts: Facts, is_receipts: bool) -> None:
    stated, date = chooser.options.reading.repeated_rows, facts.date
    kept = np.flatnonzero(rows.is_kept & ~np.isnat(date))
    if stated == "count" or not len(kept):
        return
    is_spare, are_copies = _spare_rows(chooser, facts, kept, is_receipts)
    if not is_spare.any():
        return
    spare = kept[is_spare]
    if stated is None:
        ask(rows.understanding, len(spare), date[spare].min(), date[spare].max(), are_copies)
    if stated or are_copies:
        rows.leave_out("repeated", np.isin(np.arange(len(date)), spare))
