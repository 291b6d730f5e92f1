"""For how much of each period a size was there to be bought."""

import numpy as np

from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Grouping
from newsvendor.forecasting.silence import after_the_last
from newsvendor.forecasting.smoothing import shifted
from newsvendor.numeric import Array, Mask, divide, total

# The part of a period that passed before a size sold out: for good, and until its next delivery.
_UNTIL_THE_LAST_UNIT, _UNTIL_A_DELIVERY = 0.5, 0.8
# The odds that a size was missing before its first sale or after its last, before that is weighed.
_ODDS_OF_A_GAP = 0.3


def runs_short(panel: Panel) -> Mask:
    """Where a size sold out, and was back in the next period."""
    return np.asarray(panel.sold_out & (panel.sales > 0) & (shifted(panel.sales, -1) > 0))


def as_stated(panel: Panel) -> Array:
    """A report may drop a size once it has none, so a sell-out holds until its next row."""
    last_row = np.maximum.accumulate(np.arange(panel.length)[:, None] * panel.is_stated, axis=0)
    is_out = np.take_along_axis(panel.sold_out, last_row, 0)
    until_out = np.where(runs_short(panel), _UNTIL_A_DELIVERY, _UNTIL_THE_LAST_UNIT)
    return np.asarray(panel.is_recorded * np.where(is_out, until_out * (panel.sales > 0), 1))


def with_silences(panel: Panel, shelves: Grouping, is_vouched_for: Mask, weights: Array) -> Array:
    """Where nothing vouches for its stock, a size is missing as far as its silence is unlikely.

    A whole style is off the shelf after its last sale.
    """
    found, is_selling = as_stated(panel), panel.sales > 0
    for is_silent in (after_the_last(is_selling), np.cumsum(is_selling, axis=0) == 0):
        is_unsure = is_silent & ~is_vouched_for
        others = shelves.sums(found * weights * ~is_unsure)
        level = divide(shelves.sums(panel.sales), others)[:, shelves.member]
        by_chance = np.exp(-total(level * weights * found * is_unsure))
        is_there = by_chance / (by_chance + _ODDS_OF_A_GAP * (1 - by_chance))
        found = found * np.where(is_unsure & (others > 0)[:, shelves.member], is_there, 1)
    is_over = after_the_last(shelves.sums(panel.sales) > 0)[:, shelves.member]
    return np.asarray(found * (is_vouched_for | ~is_over))
