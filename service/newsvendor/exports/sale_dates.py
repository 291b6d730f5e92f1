"""The date and time of each row, from one column or from several."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from newsvendor.calendar import Dates
from newsvendor.errors import InvalidRequestError
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.doubts import DATE_ORDERS
from newsvendor.exports.records import NO_TIME
from newsvendor.exports.rows import Rows
from newsvendor.tables import cells, date_columns, dates, months
from newsvendor.tables.cells import Bad
from newsvendor.tables.sheet import Column, combinations

DATE_PARTS = ("year", "month", "week", "day")
_LAST_WEEK, _DECEMBER = 53, 12


def _settled(rows: Rows, chooser: Chooser, written: Sequence[Any], where: str) -> list[date | Bad]:
    """The file's own dates overrule its system's habit, since a spreadsheet may have saved it."""
    neighbours = chain.from_iterable(one.column.cells for one in chooser.free if one.has_dates)
    usual = chooser.system.date_order if chooser.system else None
    found = date_columns.read(written, chooser.options.date_order, where, neighbours, usual)
    if found.doubt:
        orders = sorted(DATE_ORDERS, key=lambda order: order != found.order)
        question = f"{found.doubt} Does the day or the month come first?"
        rows.understanding.ask("date_order", question, *map(DATE_ORDERS.__getitem__, orders))
    if not rows.sheet.counts_days_from_1904:
        return found.dates
    return [
        day + dates.LATER_IN_1904 if isinstance(day, date) and dates.is_serial(cell) else day
        for day, cell in zip(found.dates, written, strict=True)
    ]


def of_rows(rows: Rows, chooser: Chooser) -> Dates:
    named = chooser.firsts
    if column := named.get("date"):
        found = _settled(rows, chooser, column.column.cells, f"Column {column.label}")
        return np.asarray(rows.values(column.column, found, None, "datetime64[D]"))
    return _from_parts(rows, {name: named[name] for name in DATE_PARTS if name in named})


def where_given(rows: Rows, chooser: Chooser, column: Candidate) -> Dates:
    """Of a column that may be left blank."""
    written = column.column.cells
    found = _settled(rows, chooser, written, f"Column {column.label}")
    days = [
        None if cells.is_nothing(cell) else day for cell, day in zip(written, found, strict=True)
    ]
    return np.asarray(rows.values(column.column, days, None, "datetime64[D]"))


def from_headers(rows: Rows, chooser: Chooser) -> Dates:
    headers = [one.column.header for one in chooser.groups["units"]]
    found = _settled(rows, chooser, headers, "The header")
    if fault := next((day for day in found if isinstance(day, Bad)), None):
        raise InvalidRequestError(f"The header: {fault.message}")
    return np.array(found, "datetime64[D]")


def _from_parts(rows: Rows, parts: Mapping[str, Candidate]) -> Dates:
    """From a year with a month and perhaps a day, or with an ISO week."""
    first, codes = combinations([one.column.codes for one in parts.values()])
    found = [
        _joined({name: one.column.cells[one.column.codes[row]] for name, one in parts.items()})
        for row in first.tolist()
    ]
    header = ", ".join(one.header for one in parts.values())
    column = Column(header, found, codes.astype(np.int32))
    return np.asarray(rows.values(column, found, None, "datetime64[D]"))


def _joined(parts: dict[str, Any]) -> date | Bad:
    texts = {name: (cells.text(cell) or "").removesuffix(".0") for name, cell in parts.items()}
    fault = Bad(f"{cells.quoted(' '.join(texts.values()))} is not a date.")
    if "year" not in texts:
        name, both = next(iter(texts.items()))
        texts = {"year": both[:4], name: both[4:]}
    try:
        year = int(texts["year"]) + 2000 * (len(texts["year"]) <= 2)
        month = months.month_named(texts.get("month", "")) or int(texts.get("month", 0))
        if "week" in texts:
            # Some systems count a week 53 in a year to which ISO gives 52.
            week = int(texts["week"])
            if not 1 <= week <= _LAST_WEEK:
                return fault
            # The days around New Year may be in a week of the other year.
            year += (month == _DECEMBER and week == 1) - (month == 1 and week >= _LAST_WEEK - 1)
            found = date.fromordinal(date.fromisocalendar(year, 1, 1).toordinal() + 7 * (week - 1))
        else:
            found = date(year, month, int(texts.get("day", 1)))
    except (ValueError, OverflowError):
        return fault
    return found if found.year in dates.YEARS else fault


def minutes(clock: Candidate | None) -> NDArray[np.int16]:
    if clock is None or not clock.has_times:
        return np.full(1, NO_TIME, np.int16)
    found = map(dates.minute_of_day, clock.column.cells)
    return np.array([NO_TIME if one is None else one for one in found], np.int16)[
        clock.column.codes
    ]
