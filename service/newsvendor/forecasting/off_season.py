"""The part of the year in which a seasonal item has not been on sale."""

from dataclasses import dataclass

import numpy as np

from newsvendor.calendar import Calendar
from newsvendor.forecasting.season import in_other_years
from newsvendor.forecasting.smoothing import blurred, median_where, window_sum
from newsvendor.numeric import Array, Mask, divide, total

# A season may start or end this much earlier or later than before.
_MARGIN_DAYS = 7
# An off season takes at least this share of the year, and would have held this many sales.
_SHORTEST_SHARE, _SALES_MISSED = 0.2, 7
# One short run of sales with silence on both sides may be a season. A longer one is a life.
_LONGEST_FIRST_SEASON = 0.45
_SILENT_DAYS_BEFORE = 14
_LARGE_SALE = 15
_MOST_STRETCHES_A_YEAR = 2.5
# A sale is a stray if the days within this reach sold under this share of the usual rate.
_STRAY_REACH_DAYS, _STRAY_SHARE = 17, 0.08


@dataclass(frozen=True)
class OffSeason:
    """`periods` marks past and coming ones. Unless a series `has_returned`, it had one season."""

    periods: Mask
    has_returned: Mask

    @property
    def is_in_doubt(self) -> Mask:
        return np.asarray(self.periods.any(axis=0) & ~self.has_returned)

    @classmethod
    def of(cls, sales: Array, recorded: Mask, calendar: Calendar, count: int) -> "OffSeason":
        length, shape = len(sales), (count, sales.shape[1])
        if count < calendar.year or length < calendar.year / 2:
            return cls(np.zeros(shape, dtype=bool), np.zeros(shape[1], dtype=bool))
        selling, seen = np.zeros((2, *shape))
        selling[:length], seen[:length] = _without_strays(sales * recorded, calendar), recorded
        near = blurred(selling, int(_MARGIN_DAYS / calendar.period_days)) > 0
        is_off = ~near & (in_other_years(near.astype(float), calendar) == 0)
        # What sells now is not out of season at a time of year that the history has not met.
        is_off &= (seen + in_other_years(seen, calendar) > 0) | ~near[length - 1]
        rate = divide(total(selling), total(seen * ~is_off))
        # A rare sale marks its own time of year, so a season needs many sales or large ones.
        has_substance = (total(selling) >= _SALES_MISSED) | (
            divide(total(sales), total(selling)) >= _LARGE_SALE
        )
        is_clear = has_substance & (total(seen * is_off) * rate >= _SALES_MISSED)
        is_clear &= is_off.mean(axis=0) >= _SHORTEST_SHARE
        # Most of the silence must be one stretch, and not the gaps between rare sales.
        stretches = (is_off[1:] & ~is_off[:-1]).sum(axis=0) / (count / calendar.year)
        is_clear &= stretches <= _MOST_STRETCHES_A_YEAR
        rows = np.arange(count)[:, None]
        first, last = selling.argmax(axis=0), (rows * selling).max(axis=0)
        between = (is_off & (rows > first) & (rows < last)).sum(axis=0)
        has_returned = is_clear & (between >= _SHORTEST_SHARE * calendar.year)
        is_short_run = last - first <= _LONGEST_FIRST_SEASON * calendar.year
        waited = first * calendar.period_days >= _SILENT_DAYS_BEFORE
        is_over = length - last >= _SHORTEST_SHARE * calendar.year
        is_first_season = is_clear & is_short_run & waited & is_over
        return cls(is_off & (has_returned | is_first_season), has_returned)


def _without_strays(sales: Array, calendar: Calendar) -> Mask:
    """A series whose usual sale is a stray's size has none."""
    reach, selling = int(_STRAY_REACH_DAYS / calendar.period_days), sales > 0
    nearby = window_sum(sales, reach, reach)
    return np.asarray(selling & ~(nearby < _STRAY_SHARE * median_where(nearby, selling)))
