"""Dates as people type them."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

from newsvendor.errors import InvalidRequestError
from newsvendor.tables.cells import Bad, quoted, text
from newsvendor.tables.sheet import squash

_MONTHS = (
    "jan januar janvier enero",
    "feb februar fevrier febrero",
    "mar marz mrz mars marzo",
    "apr avril abril",
    "may mai mayo",
    "jun juni juin junio",
    "jul juli juillet julio",
    "aug aout agosto",
    "sep septembre septiembre",
    "oct oktober octobre octubre",
    "nov novembre noviembre",
    "dec dezember decembre diciembre",
)
_ENGLISH = "january february march april may june july august september october november december"
_TIME = re.compile(
    r"[T, ]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(z|utc|gmt)?([+-]\d\d:?\d*)?$", re.I
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.I)
_EXCEL_EPOCH = date(1899, 12, 30)
_ORDERS = ("day_first", "month_first")


def _month(word: str) -> int | None:
    word = squash(word)
    months = [
        number
        for number, (names, english) in enumerate(zip(_MONTHS, _ENGLISH.split(), strict=True), 1)
        if len(word) >= 3 and any(name.startswith(word) for name in [english, *names.split()])
    ]
    return months[0] if len(months) == 1 else None


def _candidates(plain: str) -> dict[str, tuple[str, Any, Any]]:
    """Year, month and day under each order; a spelling that is clear gives the same for both."""
    parts: list[Any] = re.findall(
        r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(de|of)\b", "", plain)
    )
    words = [part for part in parts if not part.isdecimal()]
    numbers = [part for part in parts if part.isdecimal()]
    clear: Any = None
    if re.fullmatch(r"(19|20)\d{6}", plain):
        clear = plain[:4], plain[4:6], plain[6:]
    elif len(words) == 1 and len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        clear = year, _month(words[0]) or 0, day
    elif len(words) == 1 and len(numbers) == 1 and len(numbers[0]) == 4:
        clear = numbers[0], _month(words[0]) or 0, 1
    elif not words and len(numbers) in (2, 3) and len(numbers[0]) == 4 and "," not in plain:
        clear = (*numbers, 1)[:3] if len(numbers) == 3 or "-" in plain else None
    elif not words and len(numbers) == 3 and len(numbers[2]) in (2, 4):
        first, second, year = numbers
        return {"day_first": (year, second, first), "month_first": (year, first, second)}
    return dict.fromkeys(_ORDERS, clear) if clear else {}


def readings(cell: Any) -> dict[str, date]:
    """The date that a cell names under each order that can read it."""
    if isinstance(cell, date):
        return dict.fromkeys(_ORDERS, cell.date() if isinstance(cell, datetime) else cell)
    plain = _WEEKDAY.sub("", _TIME.sub("", (text(cell) or "")[:60]))
    with suppress(ValueError):
        if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", plain):
            return dict.fromkeys(_ORDERS, _EXCEL_EPOCH + timedelta(int(plain[:5])))
        if week := re.fullmatch(r"(\d{4})-?W(\d\d)", plain):
            return dict.fromkeys(_ORDERS, date.fromisocalendar(int(week[1]), int(week[2]), 1))
    found = {}
    for order, (year, month, day) in _candidates(plain).items():
        with suppress(ValueError, OverflowError):
            century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
            if 1970 <= century + int(year) < 2200:
                found[order] = date(century + int(year), int(month), int(day))
    return found


def read(cells: list[Any], stated: str | None, where: str) -> list[date | Bad]:
    """A date for each cell. 03/04/2026 is settled by the other cells, or refused."""
    options = [readings(cell) for cell in cells]
    proven = {stated} if stated else {next(iter(one)) for one in options if len(one) == 1}
    found: list[date | Bad] = []
    for cell, one in zip(cells, options, strict=True):
        # Nobody writes the month first with full stops.
        orders = proven or ({"day_first"} if str(cell).count(".") >= 2 else set(_ORDERS))
        dates = {day for order, day in one.items() if order in orders}
        if len(dates) > 1:
            message = (
                f"{where}: {quoted(cell)} can be read in two ways. "
                "Set date_order to day_first or month_first."
            )
            raise InvalidRequestError.at("date_order", message)
        found.append(dates.pop() if dates else Bad(f"{quoted(cell)} is not a date."))
    return found
