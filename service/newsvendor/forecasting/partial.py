"""Whether an export was taken before its last period was over."""

import numpy as np

from newsvendor.calendar import Calendar
from newsvendor.drivers import PRICE, PROMOTION
from newsvendor.forecasting.events import Events
from newsvendor.numeric import Array, Mask

_LIKE_PERIODS, _FEWEST_LIKE_PERIODS, _RECENT_PERIODS = 8, 3, 14
# A partial period is under these shares of the usual one and of the lowest one, and this many
# standard deviations below the usual.
_OF_USUAL, _OF_LOWEST, _DEVIATIONS = 0.8, 0.9, 3.5
_AS_LAST_YEAR = 1.3
# With times of day, it is enough that sales stop this much earlier than ever, and are low.
_MINUTES_EARLY, _OF_USUAL_WHEN_EARLY, _FEWEST_RECEIPTS = 30, 0.95, 4


def _like_periods(is_open: Mask, cycle: int) -> Mask:
    """The latest open periods before the last: on its weekday, if there are any."""
    before = np.arange(len(is_open) - 1, -1, -1)
    found = is_open & (before > 0) & (before % cycle == 0)
    most = _LIKE_PERIODS
    if not found.any():
        found, most = is_open & (before > 0), _RECENT_PERIODS
    return np.asarray(found & (np.cumsum(found[::-1])[::-1] <= most))


def is_far_too_low(totals: Array, is_open: Mask, calendar: Calendar) -> bool:
    """From the total sales of each period alone."""
    cycle = calendar.cycle
    like, last = totals[_like_periods(is_open, cycle)], totals[-1]
    is_daily_guess = cycle > 1 and len(totals) <= _FEWEST_LIKE_PERIODS * cycle
    if (
        len(like) < _FEWEST_LIKE_PERIODS
        or is_daily_guess
        or not is_open[-1]
        or not like.min() > last > 0
    ):
        return False
    # A fall that last year had too is the season's.
    year = round(calendar.year / cycle) * cycle
    for end in range(len(totals) - year - (cycle == 1), len(totals) - year + 1 + (cycle == 1)):
        if (
            end > cycle
            and 0 < totals[end - 1] * like[-1] < _AS_LAST_YEAR * last * totals[end - 1 - cycle]
        ):
            return False
    # Steps between periods measure the noise apart from any trend or season.
    steps = np.diff(np.log(like))
    noise = max(np.sqrt(np.mean(steps**2) / 2), 1 / np.sqrt(np.median(like)))
    usual = min(np.median(like), np.median(like[-_FEWEST_LIKE_PERIODS:]))
    is_unlikely = 2 * (1 - np.sqrt(last / usual)) > _DEVIATIONS * noise
    return bool(is_unlikely and last < _OF_USUAL * usual and last < _OF_LOWEST * like.min())


def drivers_explain(events: Events, drivers: dict[str, Array], calendar: Calendar) -> bool:
    """Whether the last period may be low for a holiday, or for an offer that has just ended."""
    last, before = calendar.length - 1, max(calendar.length - 1 - calendar.cycle, 0)
    rise = {PROMOTION: -1, PRICE: 1}
    has_ended = any(
        np.nansum(sign * (drivers[name][last] - drivers[name][before])) > 0
        for name, sign in rise.items()
        if name in drivers
    )
    return bool(has_ended or events.is_festive[last])


def stops_early(totals: Array, is_open: Mask, cycle: int, receipts: Array, minute: Array) -> bool:
    """From each day's count of receipt lines, and the minute of its last one."""
    like = _like_periods(is_open & (minute >= 0), cycle)
    if not like.any() or minute[-1] < 0 or np.median(receipts[like]) < _FEWEST_RECEIPTS:
        return False
    is_early = minute[-1] < minute[like].min() - _MINUTES_EARLY
    return bool(is_early and totals[-1] < _OF_USUAL_WHEN_EARLY * np.median(totals[like]))
