"""The end of the history, the day of the order, and the periods that it is for."""

import math
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np

from newsvendor.calendar import DAY, Calendar, Dates
from newsvendor.errors import InvalidRequestError
from newsvendor.numeric import Index, Mask
from newsvendor.solving.forecasts import offsets_of
from newsvendor_schemas import limits

Day = np.datetime64
# A time may pass a whole number of steps by this much, and still count as that number.
SLACK = 0.02
# How many periods ahead to look for one on which a store is open, and for how many after today.
LONGEST_CLOSURE, CLOSURES_KNOWN = 28, 56


@dataclass(frozen=True, order=True)
class Window:
    """The `count` periods from `first` on, where period 0 follows the history.

    Their demand is forecast as one total, for each by itself, or as runs from period to period.
    Runs may begin a `lead_in` of periods earlier, and go on for a `tail` of them. With `by_style`,
    a style's sizes are forecast as one, and share that out. Its `span` has so many `spare` periods
    more.
    """

    first: int
    count: int
    form: Literal["total", "each", "runs"] = "total"
    lead_in: int = 0
    tail: int = 0
    by_style: bool = False
    spare: int = 0

    @property
    def span(self) -> "Window":
        """Windows with the same span share one panel, and all that is learnt from its history."""
        return replace(self, count=self.count + self.spare, spare=0)

    @property
    def end(self) -> int:
        return self.first + self.count

    @property
    def offsets(self) -> Index:
        return np.arange(self.first, self.end)

    @property
    def with_lead_in(self) -> Index:
        return np.arange(self.first - self.lead_in, self.end)


# For an item that can get no order, and so needs no forecast.
NO_WINDOW = Window(0, 0)


@dataclass(frozen=True)
class Timeline:
    """The order is placed `today`, for as many `periods` from `start`.

    `is_closed` marks the first periods after the history in which no store is open.
    """

    calendar: Calendar
    today: Day
    start: Day
    is_start_given: bool
    periods: int
    is_closed: Mask

    @classmethod
    def of(
        cls, calendar: Calendar, today: Day, start: date | None, periods: int, is_closed: Mask
    ) -> "Timeline":
        found = cls(calendar, today, today, start is not None, periods, is_closed)
        if start is None:
            return replace(found, start=found.next_open(today))
        day = np.datetime64(start, "D")
        if day != today:
            first = offsets_of(calendar, np.array([day]), "start")[0]
            if day < today:
                raise InvalidRequestError.at("start", f"Must not be before today, {today}.")
            found = replace(found, start=max(calendar.coming(first), today))
        return found

    def next_open(self, day: Day) -> Day:
        """That day, or else the first of the next period in which a store is open."""
        period = self.calendar.ahead(day)
        closed = self.is_closed[period : period + LONGEST_CLOSURE]
        return max(self.calendar.coming(period + int(closed.argmin())), day) if len(closed) else day

    def days_in(self, period: int) -> int:
        return days_between(self.calendar.coming(period), self.calendar.coming(period + 1))

    def position(self, day: Day) -> float:
        """In periods after the history, with a fraction for a day inside one."""
        period = self.calendar.ahead(day)
        return period + days_between(self.calendar.coming(period), day) / self.days_in(period)

    def later(self, day: Day, periods: int) -> Day:
        """The same day of a later period, or the last day of one that is too short."""
        own = self.calendar.ahead(day)
        into = days_between(self.calendar.coming(own), day)
        first = self.calendar.coming(own + periods)
        return first + min(into, self.days_in(own + periods) - 1) * DAY

    def window(self, first: Day, end: Day) -> Window:
        """The periods that hold the days from `first` until `end`."""
        period = self.calendar.ahead(first)
        return Window(period, math.ceil(self.position(end)) - period)

    @cached_property
    def starts_a_period(self) -> bool:
        return self.position(self.start) % 1 == 0

    @cached_property
    def usual(self) -> Window:
        """Of one order for the plan's own periods."""
        return Window(self.calendar.ahead(self.start), self.periods)

    def dates_of(self, window: Window) -> list[Day]:
        return list(self.calendar.date(self.calendar.length + window.offsets))

    @property
    def dates(self) -> Dates:
        return np.array([self.later(self.start, period) for period in range(self.periods)])


def days_between(first: Day, last: Day) -> int:
    return int((last - first) // DAY)


def until_today(calendar: Calendar, today: date | None) -> tuple[Calendar, Day]:
    """Stock is counted before today's sales, so a history that reaches into today stops short."""
    if today is None:
        return calendar, calendar.coming(0)
    day = np.datetime64(today, "D")
    ahead = calendar.ahead(day)
    if ahead < -1 or calendar.length + ahead < 1:
        last = calendar.coming(-1)
        message = f"Must follow the sales, whose last {calendar.name} starts on {last}."
        raise InvalidRequestError.at("today", message)
    if ahead > limits.HORIZON_PERIODS:
        message = (
            f"Lies over {limits.HORIZON_PERIODS} periods after the sales, which end before "
            f"{calendar.coming(0)}. Check the year, or download a newer export."
        )
        raise InvalidRequestError.at("today", message)
    return calendar.without_last() if ahead < 0 else calendar, day
