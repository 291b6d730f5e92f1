"""The zeros that mean closed, or not delivered, rather than no demand."""

import numpy as np

from newsvendor.calendar import WEEK
from newsvendor.forecasting.smoothing import by_weekday, window_sum
from newsvendor.numeric import Array, Mask, divide, total

_NEARBY = 14
# A period with no sales is too rare to be chance where it is as rare as in a Poisson of this mean.
_TOO_BUSY_FOR_A_ZERO = 5.5
# Closures leave a gap between zero and ordinary sales: few periods sell under a quarter.
_LOW_SALES, _FEW_LOW_PERIODS = 0.25, 0.04
# A weekday trades when this share of its periods has sales.
_TRADING_WEEKDAY = 0.4
# More scattered zeros than this share are the nature of the demand. They lie this near a sale.
_LUMPY_ZEROS, _NEAR_A_SALE = 0.2, 2
# A weekday is closed when the last few trading weeks all had it closed.
_RECENT_WEEKS, _FEWEST_WEEKS, _DAYS_OF_A_TRADING_WEEK = 5, 3, 2


def closed_periods(sales: Array, recorded: Mask, cycle: int) -> Mask:
    """Zeros that lie far below the sales around them, with next to nothing in between."""
    selling, idle = recorded & (sales > 0), recorded & (sales == 0)
    # In logarithms, since one huge sale must not make ordinary ones look low.
    logs, count = np.log(np.where(selling, sales, 1)), selling.astype(float)
    overall = divide(total(logs), total(count))
    nearby_logs, nearby_count = (window_sum(one, _NEARBY, _NEARBY) for one in (logs, count))
    nearby = divide(nearby_logs, nearby_count, overall)
    weekday = divide(by_weekday((logs - nearby) * count, cycle), by_weekday(count, cycle))
    usual = np.exp(nearby + weekday)
    low_periods = (selling & (sales < _LOW_SALES * usual)).sum(axis=0)
    has_gap = low_periods <= _FEW_LOW_PERIODS * selling.sum(axis=0)
    trades = by_weekday(selling, cycle) >= _TRADING_WEEKDAY * by_weekday(recorded, cycle)
    scattered = idle & trades & (window_sum(count, _NEAR_A_SALE, _NEAR_A_SALE) > 0)
    is_lumpy = scattered.sum(axis=0) > _LUMPY_ZEROS * (recorded & trades).sum(axis=0)
    is_lumpy |= ~(recorded & trades).any(axis=0)
    # The chance of a zero, under a negative binomial as wide as the sales are.
    excess = divide(total(((logs - nearby - weekday) ** 2 - 1 / usual) * count), total(count))
    excess = np.maximum(excess, 1e-6)
    is_too_rare = np.log1p(usual * excess) / excess >= _TOO_BUSY_FOR_A_ZERO
    return np.asarray(idle & is_too_rare & has_gap & ~is_lumpy)


def closed_weekdays(is_open: Mask, cycle: int) -> Mask:
    """For each of the next `cycle` periods, whether it has lately been closed in trading weeks."""
    count = len(is_open)
    trading = window_sum(is_open.astype(float), WEEK // 2, WEEK // 2) >= _DAYS_OF_A_TRADING_WEEK
    # The days before a new item's first one were not closures.
    trading &= np.cumsum(is_open, axis=0) > 0
    found = np.zeros((cycle, is_open.shape[1]), dtype=bool)
    for ahead in range(cycle if cycle > 1 else 0):
        past = np.arange(count + ahead - cycle, -1, -cycle)
        recent = trading[past] & (np.cumsum(trading[past], axis=0) <= _RECENT_WEEKS)
        found[ahead] = (recent.sum(axis=0) >= _FEWEST_WEEKS) & ~(recent & is_open[past]).any(axis=0)
    return found
