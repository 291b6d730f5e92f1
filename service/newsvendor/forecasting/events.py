"""Public holidays, and which periods of different years are the same occasion."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from dateutil.easter import easter

from newsvendor.calendar import Calendar
from newsvendor.errors import InvalidRequestError
from newsvendor.numeric import Index, Mask

# Days from Easter Sunday that move sales in many countries, whether or not they are holidays.
_EASTER_DAYS = (-3, -2, -1, 0, 1)
# Ascension, Whitsun and Corpus Christi, for holidays that come with no name.
_LATER_FEASTS = (39, 49, 50, 60)
# Which days around a holiday are occasions of their own, the most telling first.
NEAR_DAYS, NEAR_PERIODS = (0, -1, 1, -2), (0, -1, 1)
NO_OCCASION = -1
_MOST_HOLIDAYS = 0.1
# With no region named, a day counts if this share of the regions keep it.
_MOST_REGIONS = 2 / 3
_SUNDAY, _LONGEST_MONTH = 7, 31


@lru_cache(maxsize=64)
def public_holidays(country: str, years: range, observed: bool) -> dict[date, str]:
    """`country` is a code such as DE, or DE-BW. `observed` adds the days off in place of one."""
    import holidays

    code, _, region = country.strip().upper().replace("_", "-").partition("-")
    supported = holidays.list_supported_countries()
    if code not in supported:
        message = "Must be a country's ISO code, such as DE, or one with a region, such as DE-BW."
        raise InvalidRequestError.at("country", message)
    regions = {name.upper(): name for name in supported[code]}
    if region and region not in regions:
        message = f"The regions of {code} are: {', '.join(supported[code]) or 'none'}."
        raise InvalidRequestError.at("country", message)

    def days_in(region: str | None) -> dict[date, str]:
        # The language is fixed, or the names would follow the machine's locale.
        return dict(
            holidays.country_holidays(code, region, years, observed=observed, language="en_US")
        )

    if region:
        return dict(sorted(days_in(regions[region]).items()))
    # Few days may be kept by the whole of a country: Easter Monday is not by the United Kingdom.
    everywhere = list(map(days_in, regions.values()))
    counts = Counter(day for days in everywhere for day in days)
    common = {
        day: name
        for days in reversed(everywhere)
        for day, name in days.items()
        if counts[day] >= _MOST_REGIONS * len(everywhere)
    }
    return dict(sorted((common | days_in(None)).items()))


@dataclass(frozen=True)
class Events:
    """For each period: whether it has a public holiday, and its occasion's number.

    An occasion is a day near a holiday, which `is_festive`, or else a date of the year. A day
    `is_expected` to be a holiday when the caller's column had it as one in most past years.
    A holiday `is_day_off` if it only stands in for one that fell on a weekend.
    """

    is_holiday: Mask
    is_day_off: Mask
    is_expected: Mask
    occasion: Index
    is_festive: Mask
    day_of_year: Index

    @property
    def layers(self) -> list["Events"]:
        """By date and then by holiday, since 14 February may also be a holiday's eve."""
        by_date = replace(self, occasion=self.day_of_year, is_festive=self.is_festive & False)
        by_holiday = replace(self, occasion=np.where(self.is_festive, self.occasion, NO_OCCASION))
        return [by_date, by_holiday] if (self.day_of_year != NO_OCCASION).any() else [by_holiday]

    @classmethod
    def of(cls, calendar: Calendar, count: int, country: str | None, flagged: Mask) -> "Events":
        """`flagged` marks the periods that the caller's own column calls holidays."""
        starts: list[date] = calendar.date(np.arange(count + 1)).tolist()
        years = range(starts[0].year, starts[-1].year + 1)
        official, days_off = (
            public_holidays(country, years, observed) if country else {}
            for observed in (False, True)
        )
        is_daily = calendar.cycle > 1

        def placed(named: dict[date, str]) -> dict[int, str]:
            periods = calendar.period(np.array(list(named), "datetime64[D]")).tolist()
            pairs = zip(periods, named.values(), strict=True)
            return {period: name for period, name in pairs if 0 <= period < count}

        holidays = placed(official)
        is_holiday = np.isin(np.arange(count), list(placed(days_off)))
        is_day_off = is_holiday & ~np.isin(np.arange(count), list(holidays))
        is_expected = _recurring(starts[:count], flagged, calendar.length) & is_daily
        flagged = flagged | is_expected
        if is_daily:
            holidays = {
                at: _name_of(starts[at]) for at in np.flatnonzero(flagged).tolist()
            } | holidays
        names = placed(
            {
                easter(year) + timedelta(day): f"Easter {day}"
                for year in years
                for day in (_EASTER_DAYS if is_daily else (-1,))
            }
        )
        for step in NEAR_DAYS if is_daily else NEAR_PERIODS * (not calendar.is_monthly):
            for period, name in holidays.items():
                # A holiday that falls on a Sunday frees nobody, so it is another occasion.
                is_on_sunday = is_daily and step == 0 and starts[period].isoweekday() == _SUNDAY
                names.setdefault(period + step, f"{name} {step}" + " Sunday" * is_on_sunday)
        # A day off in place of a holiday is an occasion only where it is none already.
        names = dict.fromkeys(placed(days_off) if is_daily else (), "day off") | names
        labels = [names.get(at) or f"{starts[at]:%m-%d}" * is_daily for at in range(count)]
        numbers = {label: place for place, label in enumerate(sorted(set(labels) - {""}))}
        occasion = np.array([numbers.get(label, NO_OCCASION) for label in labels])
        is_festive = np.isin(np.arange(count), list(names))
        dates = [
            _LONGEST_MONTH * day.month + day.day if is_daily else NO_OCCASION for day in starts
        ]
        return cls(is_holiday, is_day_off, is_expected, occasion, is_festive, np.array(dates[:-1]))


def _recurring(days: list[date], flagged: Mask, length: int) -> Mask:
    """The coming days whose date, or distance from Easter, was mostly flagged in the past."""
    if not flagged[:length].any():
        return np.zeros(len(days), dtype=bool)
    names = list(map(_name_of, days))
    past = Counter(zip(names[:length], flagged[:length].tolist(), strict=True))
    # A flag that also marks weekends says nothing of dates.
    is_for_feasts = flagged[:length].mean() < _MOST_HOLIDAYS
    recurs = [past[name, True] > past[name, False] for name in names]
    return np.asarray(np.array(recurs) & (np.arange(len(days)) >= length) & is_for_feasts)


def _name_of(day: date) -> str:
    from_easter = (day - easter(day.year)).days
    is_movable = from_easter in _EASTER_DAYS + _LATER_FEASTS
    return f"Easter {from_easter}" if is_movable else f"{day:%m-%d}"
