"""When an order arrives, how long it serves, and in which steps its shelf is followed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from newsvendor.calendar import DAY
from newsvendor.models.reorder.timing import Timing
from newsvendor.numeric import power_of_two
from newsvendor.planning.shop.timeline import SLACK, Day, Timeline, Window, days_between
from newsvendor_schemas import limits
from newsvendor_schemas.files import Goods

# A time within this share of the one that was given needs no finer steps, and no warning.
_NEAR = 0.02
# Each horizon is a forecast of its own, so waits beyond this are rounded up to share one.
_LONGEST_EXACT_WAIT = 14
_WAIT_STEP, _STEPS_A_DOUBLING = 7, 8
_WAITS_IN_A_SPAN_DAYS = 14
# Beyond the next delivery, seasons and planned drivers count for a year.
_TAIL_DAYS = 364
_WORKING_WEEK, _WHOLE_WEEK = "1111100", "1111111"


class Time(NamedTuple):
    """A lead time, a shelf life, or the time between orders."""

    days: float
    periods: float

    @classmethod
    def of(cls, periods: float | None, days: float | None, period_days: float) -> "Time":
        if days is None:
            return cls((periods or 0) * period_days, periods or 0)
        return cls(days, days / period_days)


_NO_TIME = Time(0, 0)


@dataclass(frozen=True)
class Times:
    """What an item's schedule depends on.

    Unless it `is_counted_today`, its stock is that at the start. It `has_delivery_between` if an
    open order comes, or a lot expires, inside a period. `review` is its own time between orders,
    and `closed` has the days on which its supplier neither works nor delivers.
    """

    goods: Goods
    lead: Time
    life: Time
    is_counted_today: bool
    has_delivery_between: bool = False
    review: Time | None = None
    has_working_days: bool = False
    closed: frozenset[Day] = frozenset()
    lead_sd: Time = _NO_TIME


@dataclass(frozen=True)
class Schedule:
    """The stock is counted on the day `counted`, which is step 0 of `timing`.

    Steps are the export's periods, or days where a time falls inside a period. `life` is that of
    earlier deliveries. `in_periods` is the timing from today, rounded as a backtest needs it.
    `covered` has the positions of `arrives` and `ends`, and `rounding` what could not be honoured.
    """

    goods: Goods
    counted: Day
    arrives: Day
    ends: Day
    by_day: bool
    timing: Timing
    life: int | None
    in_periods: Timing
    covered: tuple[float, float]
    window: Window
    rounding: tuple[str, ...]
    misses_start: bool
    is_too_late: bool = False
    closed: frozenset[Day] = frozenset()

    def step_of(self, day: Day, timeline: Timeline) -> int:
        """The first in which a delivery of that day can be sold."""
        if self.by_day:
            return max(days_between(self.counted, day), 0)
        return max(
            math.ceil(timeline.position(day)) - timeline.calendar.ahead(self.counted), 0
        ) * bool(day > self.counted)

    def date(self, step: int, timeline: Timeline) -> Day:
        if self.by_day:
            return self.counted + step * DAY
        return timeline.calendar.coming(timeline.calendar.ahead(self.counted) + step)

    def dates(self, timeline: Timeline) -> list[Day]:
        """Of each step until the order's last."""
        return [self.date(step, timeline) for step in range(self.timing.end)]


def for_reorders(first: int, wait: int, timeline: Timeline) -> Window:
    """It depends on no other item, so neither does the order."""
    if wait > _LONGEST_EXACT_WAIT:
        step = _WAIT_STEP * power_of_two(math.ceil(wait / _WAIT_STEP / _STEPS_A_DOUBLING))
        wait = step * math.ceil(wait / step)
    tail = max(round(_TAIL_DAYS / timeline.calendar.period_days), 1)
    shared = max(int(_WAITS_IN_A_SPAN_DAYS / timeline.calendar.period_days), 1)
    spare = shared * max(math.ceil(wait / shared), 1) - wait
    return Window(first, wait + timeline.periods, "runs", tail=tail, spare=spare)


def _is_near(taken: float, given: float) -> bool:
    return abs(taken - given) <= _NEAR * given


def _after(day: Day, time: Time, timeline: Timeline) -> Day:
    whole = round(time.periods)
    # Months differ in length, so 30 days stand for one as 31 do.
    if timeline.calendar.is_monthly and _is_near(whole, time.periods):
        return timeline.later(day, whole)
    return day + math.ceil(time.days - SLACK) * DAY


def _delivery_day(ordered: Day, times: Times, timeline: Timeline) -> Day:
    """Only the days on which the supplier works count towards the lead time."""
    usual = _after(ordered, times.lead, timeline)
    if not (times.has_working_days or times.closed):
        return usual
    days = math.ceil(times.lead.days) if times.has_working_days else days_between(ordered, usual)
    week = _WORKING_WEEK if times.has_working_days else _WHOLE_WEEK
    return np.datetime64(np.busday_offset(ordered, days, "forward", week, sorted(times.closed)))


def _next_delivery(arrives: Day, times: Times, timeline: Timeline) -> Day:
    """Of lasting goods. It comes later if its supplier is closed on its way."""

    def a_cycle_after(day: Day) -> Day:
        if times.review is None:
            return timeline.later(day, timeline.periods)
        return _after(day, times.review, timeline)

    found = a_cycle_after(arrives)
    if times.closed:
        found = max(found, _delivery_day(a_cycle_after(timeline.today), times, timeline))
    return min(found, timeline.later(arrives, limits.HORIZON_PERIODS))


def _whole_life(steps: float) -> int | None:
    life = max(math.floor(steps + SLACK), 1)
    return life if steps and life <= limits.SHELF_LIFE else None


def schedule_of(times: Times, timeline: Timeline) -> Schedule:
    goods, life, start = times.goods, times.life, timeline.start
    counted = timeline.today if times.is_counted_today else start
    arrives = max(_delivery_day(timeline.today, times, timeline), start)
    has_own_dates = goods == "seasonal" or (goods == "fresh" and timeline.is_start_given)
    if goods == "fresh" and not has_own_dates:
        arrives = timeline.next_open(arrives)
    ends = timeline.later(start if has_own_dates else arrives, timeline.periods)
    if goods == "lasting":
        ends = _next_delivery(arrives, times, timeline)
    if arrives >= ends:
        at_once = replace(times, lead=_NO_TIME, has_working_days=False, closed=frozenset())
        on_time = schedule_of(at_once, timeline)
        return replace(on_time, arrives=arrives, misses_start=True, is_too_late=True)

    by_day = _goes_by_day(times, counted, arrives, ends, timeline)
    rounding = list(_rounding(times, counted, arrives, by_day, timeline))
    if by_day:
        wait, covered = days_between(counted, arrives), days_between(arrives, ends)
    else:
        first = math.ceil(timeline.position(arrives))
        covered = max(math.ceil(timeline.position(ends)) - first, 1)
        wait = first - timeline.calendar.ahead(counted)
        arrives, ends = timeline.calendar.coming(first), timeline.calendar.coming(first + covered)
    kept_for = _whole_life(life.days if by_day else life.periods)
    lasts = {"lasting": kept_for, "fresh": 1, "seasonal": min(kept_for or covered, covered)}
    spread = times.lead_sd.days if by_day else times.lead_sd.periods
    since, until = timeline.position(arrives), timeline.position(ends)
    in_periods = Timing(
        math.ceil(since - timeline.position(timeline.today) - SLACK),
        timeline.periods if goods == "lasting" else max(round(until - since), 1),
        _whole_life(life.periods),
    )
    return Schedule(
        goods=goods,
        counted=counted,
        arrives=arrives,
        ends=ends,
        by_day=by_day,
        timing=Timing(wait, covered, lasts[goods], spread if goods == "lasting" and wait else 0.0),
        life=kept_for,
        in_periods=in_periods,
        covered=(since, until),
        window=_window(goods, counted, arrives, ends, timeline),
        rounding=tuple(rounding),
        misses_start=has_own_dates and bool(arrives > start),
        closed=frozenset(day for day in times.closed if timeline.today <= day < ends),
    )


def _goes_by_day(times: Times, counted: Day, arrives: Day, ends: Day, timeline: Timeline) -> bool:
    whole_life = _whole_life(times.life.periods)
    is_needed = (
        any(timeline.position(day) % 1 for day in (counted, arrives, ends))
        or times.has_delivery_between
        or (whole_life is not None and not _is_near(whole_life, times.life.periods))
    )
    longest = max(days_between(counted, arrives), days_between(arrives, ends))
    is_possible = timeline.calendar.cycle == 1 and longest <= limits.HORIZON_PERIODS
    return is_needed and is_possible and times.goods != "fresh"


def _rounding(
    times: Times, counted: Day, arrives: Day, by_day: bool, timeline: Timeline
) -> Iterator[str]:
    calendar, lead, life = timeline.calendar, times.lead, times.life
    if not by_day and timeline.position(arrives) % 1:
        following = calendar.coming(calendar.ahead(arrives) + 1)
        yield f"The delivery of {arrives} counts from {following}."
    if not by_day and timeline.position(counted) % 1:
        began = calendar.coming(calendar.ahead(counted))
        yield f"The stock of {counted} counts as that of {began}."
    if not by_day and times.has_delivery_between:
        yield f"An open order that comes inside a {calendar.name} counts from the next one."
    has_part_of_a_day = lead.periods % 1 and not _is_near(math.ceil(lead.days - SLACK), lead.days)
    if has_part_of_a_day and arrives > timeline.start:
        yield f"A lead time of {lead.days:.3g} days is rounded up to whole days."
    steps, unit = (life.days, "day") if by_day else (life.periods, calendar.name)
    if (kept_for := _whole_life(steps)) and not _is_near(kept_for, steps):
        yield f"A shelf life of {life.days:.3g} days counts as {kept_for} × {unit}."


def _window(goods: Goods, counted: Day, arrives: Day, ends: Day, timeline: Timeline) -> Window:
    if goods == "fresh":
        return replace(timeline.window(arrives, ends), form="each")
    if goods == "seasonal":
        season = timeline.window(timeline.start, ends)
        return replace(season, form="runs", lead_in=season.first - timeline.calendar.ahead(counted))
    followed = timeline.window(counted, ends)
    return for_reorders(followed.first, followed.count - timeline.periods, timeline)
