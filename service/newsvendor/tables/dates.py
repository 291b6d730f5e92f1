"""Dates and times of day as people type them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from newsvendor.tables.cells import text
from newsvendor.tables.months import is_weekday, month_named

ORDERS = ("day_first", "month_first")
YEARS = range(1970, 2200)
MINUTES_A_DAY = 24 * 60

_CLOCK = (
    r"(\d{1,2})[:h](\d\d)(?::\d\d(?:[.,]\d+)?)?\s*(?:([ap])\.?\s?m\b\.?)?"
    r"\s*(?:[a-z]{1,5}\.?)?\s*(?:[+-]\d\d?:?\d*)?(?:\s+[a-z]{2,5})?$"
)
_TIME_ALONE = re.compile(_CLOCK, re.I)
_TIME_AFTER_DATE = re.compile(rf"(?:T|[, ]+(?:(?:at|um|à|às|a las|om|kl\.?|-) )?){_CLOCK}", re.I)
_FIRST_WORD = re.compile(r"([^\W\d_]{2,}(?:-feira)?)\.?,?\s+(.*)")
_LAST_WORD = re.compile(r"(.*\d.*?),?\s+\(?([^\W\d_]{2,})\.?\)?")
# Ordinals, "of", and the words for year and day that follow a number.
_PADDING = re.compile(
    r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|del|of)\b|(?<=\d{4})\s?(г|года|р|r)\b\.?|[日일]"
)
_EASTERN_PARTS = re.compile(r"[年月년월]\s*")
_WEEK = r"(?:w|wk|kw|cw|week|woche|semaine|semana|settimana)\.?\s*(?P<week>\d\d?)"
_NUMBERED_WEEKS = (
    re.compile(rf"(?P<year>\d{{4}})[-/ ]*{_WEEK}", re.I),
    re.compile(rf"{_WEEK}[-/, ]+(?P<year>\d{{4}})", re.I),
)
_RANGE = re.compile(r"\s+(?:-|–|to|bis|au|al|t/m)\s+")
_SERIAL = re.compile(r"[2-6]\d{4}([.,]\d+)?")
# A workbook may count its days from 1904, as old Macs did.
LATER_IN_1904 = timedelta(1462)
_EXCEL_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
_SECONDS_A_DAY = 86_400
_ODD_SPACES = str.maketrans("\xa0\u2009\u202f", "   ")
_LONGEST_SPELLING = 70


def _with_month_name(plain: str, month: int, numbers: list[str]) -> tuple[str, Any, Any] | None:
    if len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return year, month, day
    # Excel shows a month as Mar-26. With a space, that would be a day with no year.
    if len(numbers) == 1 and (len(numbers[0]) == 4 or re.fullmatch(r"\D+[-']\d\d", plain)):
        return numbers[0], month, 1
    return None


def _candidates(plain: str) -> dict[str, tuple[str, Any, Any]]:
    """Year, month and day under each order; a spelling that is clear gives the same for both."""
    plain = _EASTERN_PARTS.sub("-", _PADDING.sub("", plain)).strip().removesuffix("-")
    parts = re.findall(r"\d+|[^\W\d_]+", plain)
    words = [part for part in parts if not part.isdecimal()]
    numbers = [part for part in parts if part.isdecimal()]
    lengths = [len(number) for number in numbers]
    clear: tuple[str, Any, Any] | None = None
    if re.fullmatch(r"(19|20)\d{6}", plain):
        clear = plain[:4], plain[4:6], plain[6:]
    elif words:
        month = month_named(words[0]) if len(words) == 1 and numbers else None
        clear = _with_month_name(plain, month, numbers) if month else None
    elif re.fullmatch(r"\d{4}[-/]\d\d?|\d\d?[-/]\d{4}|\d\d\.20\d\d", plain):
        year, number = numbers if lengths[0] == 4 else numbers[::-1]
        clear = year, number, 1
    elif len(numbers) == 3 and lengths[0] == 4 and "," not in plain:
        clear = numbers[0], numbers[1], numbers[2]
    elif len(numbers) == 3 and lengths[2] in (2, 4):
        first, second, year = numbers
        return {"day_first": (year, second, first), "month_first": (year, first, second)}
    return dict.fromkeys(ORDERS, clear) if clear else {}


def is_serial(cell: Any) -> bool:
    """Whether a cell is Excel's count of days."""
    return not isinstance(cell, date) and bool(_SERIAL.fullmatch(str(cell).strip()))


def _counted(plain: str) -> date | None:
    """A date given as Excel's count of days, a Unix time, or a week's number."""
    if _SERIAL.fullmatch(plain):
        return _EXCEL_EPOCH + timedelta(int(plain[:5]))
    if re.fullmatch(r"1\d{9}(\d{3})?", plain):
        return _UNIX_EPOCH + timedelta(int(plain[:10]) // _SECONDS_A_DAY)
    for pattern in _NUMBERED_WEEKS:
        if week := pattern.fullmatch(plain):
            with suppress(ValueError):
                return date.fromisocalendar(int(week["year"]), int(week["week"]), 1)
    return None


@lru_cache(maxsize=4096)
def _read_day(plain: str) -> dict[str, date]:
    """Cached, since a receipt list has many times of day on each date."""
    if counted := _counted(plain):
        return dict.fromkeys(ORDERS, counted)
    found = {}
    for order, (year, month, day) in _candidates(plain).items():
        with suppress(ValueError, OverflowError):
            century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
            if century + int(year) in YEARS:
                found[order] = date(century + int(year), int(month), int(day))
    # "mar" is a Tuesday as well as March, so a weekday is dropped only if that helps.
    worded = _FIRST_WORD.fullmatch(plain)
    if worded and (rest := _read_day(worded[2])) and is_weekday(worded[1]):
        return rest
    if not found and (worded := _LAST_WORD.fullmatch(plain)) and is_weekday(worded[2]):
        return _read_day(worded[1])
    if not found and len(ends := _RANGE.split(plain)) == 2:
        return _read_day(ends[0])
    return found


def _spelling(cell: Any) -> str:
    return (text(cell) or "")[:_LONGEST_SPELLING].lstrip("'").translate(_ODD_SPACES)


def readings(cell: Any) -> dict[str, date]:
    """The date that a cell names under each order that can read it. A range counts by its start."""
    if isinstance(cell, date):
        return dict.fromkeys(ORDERS, cell.date() if isinstance(cell, datetime) else cell)
    return _read_day(_TIME_AFTER_DATE.sub("", _spelling(cell)))


def minute_of_day(cell: Any) -> int | None:
    """The time in a cell that holds a time, or a date and a time."""
    if isinstance(cell, datetime | time):
        return 60 * cell.hour + cell.minute
    plain = _spelling(cell)
    found = _TIME_ALONE.match(plain) or _TIME_AFTER_DATE.search(plain)
    if not found:
        return None
    hour = int(found[1])
    if found[3]:
        hour = hour % 12 + 12 * (found[3].lower() == "p")
    return (60 * hour + int(found[2])) % MINUTES_A_DAY
