"""Which columns say when a sale was made."""

from functools import cache
from typing import Any

import numpy as np

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.headers import Fit
from newsvendor.tables import cells, dates, months

# Under a header that says so, dates may be outnumbered by subtotals and typing errors.
_SOME_DATES = 0.25
# Dates of payment and the like differ from that of the sale on a few rows without mattering.
_SAME_DATES, _DATES_COMPARED = 0.98, 500
_FEWEST_PERIODS = 4
# A week of the year lies mostly in one month, and a week of the month does not.
_MOST_WEEKS_A_MONTH, _IN_ONE_MONTH = 6, 0.7
# A date with one of these in its header is never that of a sale.
_OTHER_DATES = frozenset({"last", "expiry"})
_PARTS = {one.key: one for one in (namings.YEAR, namings.MONTH, namings.WEEK, namings.DAY)}


def holds_dates(one: Candidate) -> bool:
    return one.share(dates.readings) >= _SOME_DATES


def period_columns(chooser: Chooser) -> list[Candidate]:
    """The columns of a layout with one for each date; none if the dates are in a column."""
    if "date" in chooser.groups:
        return []
    stated = chooser.groups.get("units")
    found = [one for one in stated or chooser.free if dates.readings(one.column.header)]
    # An item's number can look like Excel's number for a date.
    spelled_out = [one for one in found if not cells.values_of(one.column.header)]
    has_date_column = len(spelled_out) < _FEWEST_PERIODS and chooser.named(
        namings.DATE, holds_dates
    )
    return [] if has_date_column else found


def choose_date(chooser: Chooser) -> None:
    is_whole = "date" in chooser.groups or chooser.named(namings.DATE, holds_dates)
    if "date" not in chooser.groups and (chooser.groups.keys() & _PARTS.keys() or not is_whole):
        _choose_parts(chooser)
    is_in_parts = chooser.groups.keys() & {"month", "week"}
    if not is_in_parts and not chooser.take(namings.DATE, holds_dates, _same_dates):
        _choose_by_contents(chooser)
    if not chooser.take(namings.TIME, lambda one: one.shows_times) and not chooser.system:
        clocks = [one for one in chooser.free if one.is_unexplained and one.has_times]
        if len(clocks) == 1 and not clocks[0].has_dates and not chooser.is_settled("time"):
            chooser.use("time", *clocks)


def _choose_by_contents(chooser: Chooser) -> None:
    """A lone column of dates needs no header."""
    dated = [one for one in chooser.free if one.has_dates]
    possible = [one for one in dated if not one.meaning.ideas & _OTHER_DATES]
    possible = possible or chooser.named(namings.DATE, holds_dates, Fit.HINT)
    if not possible or "date" in chooser.stated:
        raise chooser.refusal("date", _why_no_date(chooser, dated))
    if dated == possible[:1] and possible[0].is_unexplained:
        chooser.use("date", *possible)
    else:
        hinted = chooser.named(namings.DATE, holds_dates, Fit.HINT)
        chooser.guess("date", hinted[:1] or possible, _same_dates, possible)


def _choose_parts(chooser: Chooser) -> None:
    """A year with a month and perhaps a day, or with a week; or a cell such as 202603."""

    def holds_a_part(one: Candidate) -> bool:
        return one.has_counts or one.mostly(_is_month_name)

    found = {
        name: chooser.get(name) or (named[0] if named and name not in chooser.stated else None)
        for name, naming in _PARTS.items()
        for named in [chooser.named(naming, holds_a_part)]
    }
    year, month, week, day = found.values()
    if year and month and day:
        parts = ["year", "month", "day"]
    elif year and week and not (month and _counts_within_months(week, month)):
        # The month tells which year a week at New Year belongs to.
        parts = ["year", "week", *["month"] * bool(month)]
    elif year and month:
        parts = ["year", "month"]
    else:
        lone = ((name, found[name]) for name in ("week", "month"))
        parts = [name for name, one in lone if one and one.mostly(_is_year_and_number)][:1]
    for name in parts:
        if column := found[name]:
            chooser.use(name, column)


def _counts_within_months(week: Candidate, month: Candidate) -> bool:
    numbers = [value for cell in week.sample for value in cells.values_of(cell)]
    return max(numbers, default=0) <= _MOST_WEEKS_A_MONTH and week.determines(month) < _IN_ONE_MONTH


def _why_no_date(chooser: Chooser, others: list[Candidate]) -> str:
    numbered = [one for one in chooser.free if one.meaning.is_numbered and one.has_numbers]
    if len(numbered) >= _FEWEST_PERIODS:
        return (
            f"{numbered[0].label} to {numbered[-1].label} look like periods, but do not give a "
            "date with its year. Replace each of those headers with its date, such as 2026-03-04."
        )
    if others:
        return f"{others[0].label} is not the date of each sale."
    return "No column holds dates with their year."


def _is_year_and_number(cell: Any) -> bool:
    found = cells.text(cell) or ""
    return len(found) == len("202603") and found.isdecimal() and int(found[:4]) in dates.YEARS


def _is_month_name(cell: Any) -> bool:
    return isinstance(cell, str) and months.month_named(cell) is not None


def _same_dates(ours: Candidate, theirs: Candidate) -> bool:
    @cache
    def day(one: Candidate, code: int) -> Any:
        return dates.readings(one.column.cells[code])

    rows = np.flatnonzero(ours.is_filled & theirs.is_filled)
    rows = rows[:: len(rows) // _DATES_COMPARED + 1].tolist()
    same = [day(ours, ours.column.codes[at]) == day(theirs, theirs.column.codes[at]) for at in rows]
    return sum(same) >= _SAME_DATES * len(same)
