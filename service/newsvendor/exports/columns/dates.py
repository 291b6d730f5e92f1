"""Which columns say when a sale was made."""

from functools import cache, partial
from typing import Any

import numpy as np

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.headers import Naming
from newsvendor.exports.columns.namings import BY_CONTENTS, CONVINCING
from newsvendor.tables import cells, dates

# Under a header that says so, dates may be outnumbered by subtotals and typing errors.
_SOME_DATES = 0.25
# A column that is often empty, such as the date of payment, loses to a full one.
_EMPTY_DATE_POINTS = 20
# Dates of payment and the like differ from that of the sale on a few rows without mattering.
_SAME_DATES, _DATES_COMPARED = 0.98, 500
_FEWEST_PERIODS = 4


def period_columns(chooser: Chooser) -> list[Candidate]:
    """The columns of a layout with one for each date; none if the dates are in a column."""
    found = [one for one in chooser.free if dates.readings(one.column.header)]
    # An item's number can look like Excel's number for a date.
    spelled_out = [one for one in found if not cells.values_of(one.column.header)]
    has_date_column = chooser.ranked(_date_score, CONVINCING) and len(spelled_out) < _FEWEST_PERIODS
    return [] if has_date_column or chooser.chosen.keys() & {"date", "units"} else found


def choose_date(chooser: Chooser) -> None:
    has_whole_dates = "date" in chooser.chosen or chooser.ranked(_date_score, CONVINCING)
    if "year" in chooser.chosen or not has_whole_dates:
        _choose_parts(chooser)
    if not chooser.chosen.keys() & {"month", "week"}:
        is_lone = sum(one.has_dates for one in chooser.free) == 1

        def score(one: Candidate) -> float:
            # A lone column of dates needs no header.
            by_contents = CONVINCING if is_lone and one.is_unexplained else BY_CONTENTS
            return _date_score(one) or one.has_dates * by_contents

        if not chooser.choose("date", score, _same_dates, least=1):
            raise chooser.refusal("date", _why_no_date(chooser))
    chooser.choose("time", lambda one: one.named(namings.TIME) and one.shows_times * CONVINCING)


def _choose_parts(chooser: Chooser) -> None:
    """A year with a month and perhaps a day, or with a week; or a cell such as 202603."""

    def score(naming: Naming, one: Candidate) -> float:
        points = one.named_plainly(naming)
        return points and points * (one.has_counts or one.mostly(_is_month_name))

    year = chooser.choose("year", partial(score, namings.YEAR))
    month = chooser.choose("month", partial(score, namings.MONTH))
    day = year and month and chooser.choose("day", partial(score, namings.DAY))
    if not day and chooser.choose("week", partial(score, namings.WEEK)) and month:
        chooser.release("month")
    parts = [name for name in ("year", "month", "week") if name in chooser.chosen]
    if len(parts) == 1 and (year or not chooser.chosen[parts[0]].mostly(_is_year_and_number)):
        chooser.release(parts[0])


def _why_no_date(chooser: Chooser) -> str:
    numbered = [one for one in chooser.free if one.meaning.is_numbered and one.has_counts]
    if len(numbered) < _FEWEST_PERIODS:
        return "No column holds dates with their year."
    return (
        f"{numbered[0].header} to {numbered[-1].header} look like periods, but do not give a date "
        "with its year. Replace each of those headers with its date, such as 2026-03-04."
    )


def _is_year_and_number(cell: Any) -> bool:
    found = cells.text(cell) or ""
    return len(found) == len("202603") and found.isdecimal() and int(found[:4]) in dates.YEARS


def _is_month_name(cell: Any) -> bool:
    return isinstance(cell, str) and dates.month_named(cell) is not None


def _date_score(one: Candidate) -> float:
    points = one.named(namings.DATE)
    if not points or one.share(dates.readings) < _SOME_DATES:
        return 0
    return points - _EMPTY_DATE_POINTS * (1 - one.filled_share)


def _same_dates(ours: Candidate, theirs: Candidate) -> bool:
    @cache
    def day(one: Candidate, code: int) -> Any:
        return dates.readings(one.column.cells[code])

    rows = np.flatnonzero(ours.is_filled & theirs.is_filled)
    rows = rows[:: len(rows) // _DATES_COMPARED + 1].tolist()
    same = [day(ours, ours.column.codes[at]) == day(theirs, theirs.column.codes[at]) for at in rows]
    return sum(same) >= _SAME_DATES * len(same)
