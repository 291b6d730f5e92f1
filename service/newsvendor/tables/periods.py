"""The periods of pandas, which it stores in Parquet as counts from 1970."""

from datetime import date, datetime, timedelta

_EPOCH = datetime(1970, 1, 1)
_DAYS = ("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
# Week 0 of those that end on a Sunday begins this many days before 1970.
_FIRST_WEEK = 10
_IN_MONTHS = {"M": 1, "Q": 3, "Y": 12, "A": 12}
_IN_SECONDS = {"h": 3600, "H": 3600, "min": 60, "T": 60, "s": 1, "S": 1}


def start_of(count: int, frequency: str) -> date | None:
    """None for a frequency that is not known. One such as 2W-SUN counts single weeks too."""
    unit, _, end = frequency.lstrip("0123456789").partition("-")
    if unit in _IN_MONTHS:
        early = len(_MONTHS) - 1 - _MONTHS.index(end or "DEC")
        years, month = divmod(count * _IN_MONTHS[unit] - early, len(_MONTHS))
        return date(_EPOCH.year + years, month + 1, 1)
    if unit in ("D", "W"):
        days = count if unit == "D" else 7 * count - _FIRST_WEEK + _DAYS.index(end or "SUN")
        return _EPOCH.date() + timedelta(days)
    return _EPOCH + timedelta(seconds=count * _IN_SECONDS[unit]) if unit in _IN_SECONDS else None
