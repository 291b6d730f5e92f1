"""A row for each item and week with the weekdays across, or with its sizes across."""

import re
from dataclasses import replace

import numpy as np

from newsvendor.calendar import DAY, WEEK, Dates
from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, candidates_of
from newsvendor.exports.understanding import Understanding
from newsvendor.tables import months
from newsvendor.tables.sheet import Column, Sheet, check_size, list_headers
from newsvendor.tables.stacking import joined

WEEKDAY = "(weekday)"
_SIZE = re.compile(r"\d?x{0,3}[sl]|m")
_FEWEST_ACROSS = 3
# Day 0 was a Thursday, and weekday 0 is a Monday.
_FIRST_WEEKDAY = 3


def _are_weekdays(columns: list[Candidate]) -> bool:
    numbers = [months.weekday_named(one.header) for one in columns]
    return None not in numbers and len(set(numbers)) == len(numbers)


def unfolded(sheet: Sheet, understanding: Understanding) -> Sheet:
    """With a row for each of those columns, and their units in one; or else as it was."""
    columns = candidates_of(sheet)
    sizes = [one for one in columns if _SIZE.fullmatch(one.meaning.squashed)]
    days = [one for one in columns if months.is_weekday(one.header) and not one.meaning.is_numbered]
    across, header = (sizes, "Size") if len(sizes) >= _FEWEST_ACROSS else (days, WEEKDAY)
    if len(across) < _FEWEST_ACROSS or (across is days and not _are_weekdays(days)):
        return sheet
    if not all(one.has_numbers or not one.filled_share for one in across):
        return sheet
    # Beside these, a quantity or an amount is the row's total.
    totals = (namings.UNITS, namings.TAKINGS)
    rest = [one for one in columns if one not in across and not any(map(one.is_named, totals))]
    check_size(len(sheet) * len(across), len(rest) + 2)
    rows = np.tile(np.arange(len(sheet)), len(across))
    found = replace(sheet, columns=[one.column for one in rest]).at(rows)
    which = np.repeat(np.arange(len(across), dtype=np.int32), len(sheet))
    units = joined([one.column for one in across], [len(sheet)] * len(across))
    added = [
        Column(header, [one.header for one in across], which),
        units.rewritten("Units", lambda cell: 0 if cell in (None, "") else cell),
    ]
    understanding.assumptions.append(f"{list_headers(one.label for one in across)} hold the units.")
    understanding.rows_read -= len(rows) - len(sheet)
    return replace(found, columns=[*found.columns, *added])


def on_their_weekdays(weeks: Dates, weekdays: Column, is_end: bool) -> Dates:
    wanted = np.array([months.weekday_named(cell) for cell in weekdays.cells])[weekdays.codes]
    first = weeks - is_end * (WEEK - 1) * DAY
    return np.asarray(first + (wanted - first.astype(np.intp) - _FIRST_WEEKDAY) % WEEK * DAY)
