"""When an order arrives, how long it serves, and in which steps its shelf is followed."""

import math
from dataclasses import dataclass, replace

from newsvendor.calendar import DAY
from newsvendor.models.reorder.shelf import Timing
from newsvendor.numeric import power_of_two
from newsvendor.planning.shop.timeline import SLACK, Day, Timeline, Window, days_between
from newsvendor_schemas import limits
from newsvendor_schemas.files import Goods

# A time within this share of the one that was given needs no finer steps, and no warning.
_NEAR = 0.02
# Each horizon is a forecast of its own, so waits beyond this are rounded up to share one.
_LONGEST_EXACT_WAIT = 14
_WAIT_STEP, _STEPS_A_DOUBLING = 7, 8


@dataclass(frozen=True)
class Time:
    """A lead time or a shelf life."""

    days: float
    periods: float

    @classmethod
    def of(cls, periods: float | None, days: float | None, period_days: float) -> "Time":
        if days is None:
            return cls((periods or 0) * period_days, periods or 0)
        return cls(days, days / period_days)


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
    is_too_late: bool = False

    def step_of(self, day: Day, timeline: Timeline) -> float:
        """With a fraction for a day inside a step."""
        if self.by_day:
            return days_between(self.counted, day)
        return timeline.position(day) - timeline.calendar.ahead(self.counted)

    def dates(self, timeline: Timeline) -> list[Day]:
        """Of each step until the order's last."""
        if self.by_day:
            return [self.counted + step * DAY for step in range(self.timing.end)]
        first = timeline.calendar.ahead(self.counted)
        return [timeline.calendar.coming(first + step) for step in range(self.timing.end)]


def horizon(wait: int, covered: int) -> int:
    """How far ahead to forecast. It depends on no other item, so neither does the order."""
    if wait > _LONGEST_EXACT_WAIT:
        step = _WAIT_STEP * power_of_two(math.ceil(wait / _WAIT_STEP / _STEPS_A_DOUBLING))
        wait = step * math.ceil(wait / step)
    return wait + covered


def _is_near(taken: float, given: float) -> bool:
    return abs(taken - given) <= _NEAR * given


def _delivery_day(timeline: Timeline, lead: Time) -> Day:
    whole = round(lead.periods)
    # Months differ in length, so 30 days stand for one as 31 do.
    if timeline.calendar.is_monthly and _is_near(whole, lead.periods):
        return timeline.later(timeline.today, whole)
    return timeline.today + math.ceil(lead.days - SLACK) * DAY


def _whole_life(steps: float) -> int | None:
    life = max(math.floor(steps + SLACK), 1)
    return life if steps and life <= limits.SHELF_LIFE else None


def schedule_of(
    goods: Goods, lead: Time, life: Time, is_counted_today: bool, timeline: Timeline
) -> Schedule:
    """Unless it `is_counted_today`, the stock on hand is that at the start."""
    calendar, start = timeline.calendar, timeline.start
    counted = timeline.today if is_counted_today else start
    due = _delivery_day(timeline, lead)
    arrives = max(due, start)
    ends = timeline.later(start if goods == "seasonal" else arrives, timeline.periods)
    if arrives >= ends:
        on_time = schedule_of(goods, Time(0, 0), life, is_counted_today, timeline)
        return replace(on_time, arrives=arrives, is_too_late=True)
    is_between = any(timeline.position(day) % 1 for day in (counted, arrives))
    whole_life = _whole_life(life.periods)
    expires_between = whole_life is not None and not _is_near(whole_life, life.periods)
    longest = max(days_between(counted, arrives), days_between(arrives, ends))
    can_go_by_day = calendar.cycle == 1 and goods != "fresh" and longest <= limits.HORIZON_PERIODS
    by_day = can_go_by_day and (is_between or expires_between)

    rounding = []
    if by_day:
        wait, covered = days_between(counted, arrives), days_between(arrives, ends)
        steps_of_life, unit = life.days, "day"
    else:
        first = math.ceil(timeline.position(arrives))
        last = first + timeline.periods
        if goods == "seasonal":
            last = max(math.ceil(timeline.position(ends)), first + 1)
        if timeline.position(arrives) < first:
            rounding.append(f"The delivery of {arrives} counts from {calendar.coming(first)}.")
        if timeline.position(counted) % 1:
            began = calendar.coming(timeline.calendar.ahead(counted))
            rounding.append(f"The stock of {counted} counts as that of {began}.")
        arrives, ends = calendar.coming(first), calendar.coming(last)
        wait, covered = first - timeline.calendar.ahead(counted), last - first
        steps_of_life, unit = life.periods, calendar.name
    kept_for = _whole_life(steps_of_life)
    if due > start and lead.days < (1 - _NEAR) * math.ceil(lead.days - SLACK) and lead.periods % 1:
        rounding.append(f"A lead time of {lead.days:.3g} days is rounded up to whole days.")
    if kept_for and not _is_near(kept_for, steps_of_life):
        rounding.append(f"A shelf life of {life.days:.3g} days counts as {kept_for} × {unit}.")

    periods_of_wait = math.ceil(timeline.position(arrives) - timeline.position(timeline.today))
    periods_covered = max(round(timeline.position(ends) - timeline.position(arrives)), 1)
    lasts = {"lasting": kept_for, "fresh": 1, "seasonal": min(kept_for or covered, covered)}
    return Schedule(
        goods=goods,
        counted=counted,
        arrives=arrives,
        ends=ends,
        by_day=by_day,
        timing=Timing(wait, covered, lasts[goods]),
        life=kept_for,
        in_periods=Timing(periods_of_wait, periods_covered, whole_life),
        covered=(timeline.position(arrives), timeline.position(ends)),
        window=_window(goods, counted, arrives, ends, timeline),
        rounding=tuple(rounding),
    )


def _window(goods: Goods, counted: Day, arrives: Day, ends: Day, timeline: Timeline) -> Window:
    if goods == "fresh":
        return replace(timeline.window(arrives, ends), form="each")
    if goods == "seasonal":
        season = timeline.window(timeline.start, ends)
        return replace(season, form="runs", lead_in=season.first - timeline.calendar.ahead(counted))
    followed = timeline.window(counted, ends)
    return Window(
        followed.first, horizon(followed.count - timeline.periods, timeline.periods), "runs"
    )
