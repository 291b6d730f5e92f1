"""The part of the year in which a seasonal item is not on sale at all."""

import numpy as np

from newsvendor.calendar import Calendar
from newsvendor.forecasting.season import in_other_years
from newsvendor.forecasting.smoothing import blurred
from newsvendor.numeric import Array, Mask, divide, total

# A season may start or end this much earlier or later than before.
_MARGIN_DAYS = 7
# An off season takes at least this share of the year, and would have held this many sales.
_SHORTEST_SHARE, _SALES_MISSED = 0.2, 7
# One short run of sales with silence on both sides is taken for a season. A longer one is a life.
_LONGEST_FIRST_SEASON = 0.45
_SILENT_DAYS_BEFORE = 14
_LARGE_SALE = 15
_MOST_STRETCHES_A_YEAR = 2.5


def off_season(sales: Array, recorded: Mask, calendar: Calendar, count: int) -> Mask:
    """For `count` past and coming periods: the times of year that have never sold."""
    length, found = len(sales), np.zeros((count, sales.shape[1]), dtype=bool)
    if count < calendar.year or length < calendar.year / 2:
        return found
    selling, seen = np.zeros((2, *found.shape))
    selling[:length], seen[:length] = recorded & (sales > 0), recorded
    near = blurred(selling, int(_MARGIN_DAYS / calendar.period_days)) > 0
    is_off = ~near & (in_other_years(near.astype(float), calendar) == 0)
    rate = divide(total(selling), total(seen * ~is_off))
    silent = total(seen * is_off)
    # A rare sale marks its own time of year, so a season needs many sales or large ones.
    has_substance = (total(selling) >= _SALES_MISSED) | (
        divide(total(sales), total(selling)) >= _LARGE_SALE
    )
    is_clear = (
        has_substance & (silent * rate >= _SALES_MISSED) & (is_off.mean(axis=0) >= _SHORTEST_SHARE)
    )
    rows = np.arange(count)[:, None]
    first, last = selling.argmax(axis=0), (rows * selling).max(axis=0)
    between = total((is_off & (rows > first) & (rows < last)).astype(float))
    has_returned = between >= _SHORTEST_SHARE * calendar.year
    # Most of the silence must be one stretch, and not the gaps between rare sales.
    stretches = (is_off[1:] & ~is_off[:-1]).sum(axis=0) / (count / calendar.year)
    is_one_stretch = stretches <= _MOST_STRETCHES_A_YEAR
    is_short_run = last - first <= _LONGEST_FIRST_SEASON * calendar.year
    waited = first * calendar.period_days >= _SILENT_DAYS_BEFORE
    is_over = length - last >= _SHORTEST_SHARE * calendar.year
    is_first_season = is_short_run & waited & is_over
    return np.asarray(is_off & is_clear & is_one_stretch & (has_returned | is_first_season))
