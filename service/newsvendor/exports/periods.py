"""Periods that are not the calendar's: late nights, weeks dated by their end, and fiscal months."""

import numpy as np
from numpy.typing import NDArray

from newsvendor.calendar import DAY, MONTH, WEEK, Calendar, Dates
from newsvendor.exports.columns.headers import Meaning
from newsvendor.exports.doubts import Choice
from newsvendor.exports.records import NO_TIME
from newsvendor.exports.understanding import Understanding
from newsvendor.numeric import Array, Mask, grouped
from newsvendor.tables.dates import MINUTES_A_DAY
from newsvendor_schemas.files import PlanOptions

Minutes = NDArray[np.int16]

# A night is over by this hour, and is followed by so many in which next to nothing sells.
_LATEST_END, _QUIET_HOURS, _NEXT_TO_NOTHING = 7, 4, 0.001
_LATE_EVENING = 22
# Weeks are seldom said to begin on a Friday or a Saturday. Day 0 was a Thursday.
_LIKELY_ENDS, _SUNDAY = (1, 2), 3
_FISCAL_GAPS, _FEWEST_FISCAL_MONTHS = (4 * WEEK, 5 * WEEK, 6 * WEEK), 5
# A period that was in stock for less than this share of its days says too little.
_LEAST_IN_STOCK = 0.1


def _end_of_the_night(minute: Minutes) -> int:
    """The hour at which a shop that trades through midnight has closed; else 0."""
    by_hour = np.bincount(minute[minute > 0] // 60, minlength=24)
    few = _NEXT_TO_NOTHING * by_hour.sum()
    if by_hour[_LATE_EVENING:].sum() <= few:
        return 0
    is_quiet = (by_hour[hour : hour + _QUIET_HOURS].sum() <= few for hour in range(_LATEST_END + 1))
    return next((hour for hour, quiet in enumerate(is_quiet) if quiet), 0)


def by_trading_day(
    date: Dates, minute: Minutes, options: PlanOptions, understanding: Understanding
) -> tuple[Dates, Minutes]:
    stated = options.reading.day_starts
    hour = _end_of_the_night(minute) if stated is None else stated
    is_late = (minute != NO_TIME) & (minute < 60 * hour)
    if not is_late.any():
        return date, minute
    understanding.assumptions.append(f"Sales before {hour}:00 belong to the evening before.")
    return date - is_late * DAY, (minute + is_late * MINUTES_A_DAY).astype(np.int16)


def _distinct(date: Dates) -> Dates:
    return grouped(date[~np.isnat(date)].astype(np.intp))[0].astype("datetime64[D]")


def _is_dated_by_its_end(
    days: Dates, header: Meaning | None, options: PlanOptions, understanding: Understanding
) -> bool:
    said = header.ideas | header.asides if header else frozenset()
    if stated := options.reading.week_dates:
        return stated == "end"
    if "end" in said or "start" in said or understanding.is_typed:
        return "end" in said and "start" not in said
    is_the_eve = options.today is not None and np.datetime64(options.today) == days[-1] + DAY
    weekday = int(days[-1].astype(np.intp)) % WEEK
    may_say_so = weekday == _SUNDAY and header is not None and header.unknown_words > 0
    if is_the_eve or may_say_so or weekday in _LIKELY_ENDS:
        understanding.ask(
            "week_dates",
            f"Does the period that is dated {days[-1]} begin or end on that day?",
            Choice.of_reading("It begins then", week_dates="start"),
            Choice.of_reading("It ends then", week_dates="end"),
        )
    return False


def _are_fiscal_months(days: Dates) -> bool:
    """A retailer's quarter has two months of four weeks and one of five."""
    gaps = np.diff(days).astype(int)
    if len(gaps) < _FEWEST_FISCAL_MONTHS - 1 or not np.isin(gaps, _FISCAL_GAPS).all():
        return False
    return bool(0 < (gaps > _FISCAL_GAPS[0]).mean() <= 0.5)


def _as_calendar_months(days: Dates, is_end: bool) -> tuple[Dates, Array]:
    """Each fiscal month's nearest, and by how much that is longer."""
    gaps = np.diff(days).astype(int)
    # The one that has no neighbour on its open side is as long as the one a quarter away.
    lengths = np.concatenate([gaps[2:3], gaps] if is_end else [gaps, gaps[-3:-2]])
    middle = days[-1] + (-1 if is_end else 1) * int(lengths[-1] // 2) * DAY
    months = middle.astype("datetime64[M]") + np.arange(1 - len(days), 1) * MONTH
    return months.astype("datetime64[D]"), _days_in_months(months) / lengths


def _days_in_months(months: Dates, step: int = 1) -> Array:
    ends, starts = ((months + own * MONTH).astype("datetime64[D]") for own in (step, 0))
    return np.asarray((ends - starts).astype(float))


def _scaled(units: Array, factor: Array) -> Array:
    """Goods that sell whole are also ordered whole."""
    found = units * factor
    return np.where(units == np.round(units), np.round(found), found)


def by_calendar(
    date: Dates,
    units: Array,
    header: Meaning | None,
    options: PlanOptions,
    understanding: Understanding,
) -> tuple[Dates, Array]:
    """For period totals: with each date the first of its period, and each month the calendar's."""
    days = _distinct(date)
    if len(days) < 2:
        return date, units
    calendar = Calendar.of(days)
    is_fiscal = _are_fiscal_months(days) and options.reading.fiscal_months
    if not is_fiscal and (calendar.is_monthly or calendar.step < WEEK):
        return date, units
    is_end = _is_dated_by_its_end(days, header, options, understanding)
    if is_fiscal:
        months, factors = _as_calendar_months(days, is_end)
        place = np.minimum(np.searchsorted(days, date), len(days) - 1)
        understanding.assumptions.append(
            "The periods are fiscal months of four or five weeks. Each counts for the nearest "
            "calendar month, at the same sales a day."
        )
        return np.where(np.isnat(date), date, months[place]), _scaled(units, factors[place])
    if is_end:
        understanding.assumptions.append("Each date is the last day of its period.")
    return date - is_end * (calendar.step - 1) * DAY, units


def as_if_in_stock(date: Dates, units: Array, days_out: Array) -> tuple[Array, Mask]:
    """The units at the rate of the days in stock, and the rows that have too few of those."""
    days = _distinct(date)
    calendar = Calendar.of(days) if len(days) else None
    length: Array | int = calendar.step if calendar else 1
    if calendar and calendar.is_monthly:
        length = _days_in_months(date.astype("datetime64[M]"), calendar.step)
    in_stock = 1 - np.maximum(np.nan_to_num(days_out), 0) / length
    is_empty = in_stock < _LEAST_IN_STOCK
    return _scaled(units, 1 / np.where(is_empty, 1, in_stock)), np.asarray(is_empty)
