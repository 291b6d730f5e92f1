"""For how much of each period a size was there to be bought."""

import numpy as np

from newsvendor.calendar import WEEK
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Grouping
from newsvendor.forecasting.silence import after_the_last
from newsvendor.forecasting.smoothing import around, last_marked, remembered, shifted
from newsvendor.numeric import Array, Mask, divide

# The part of a period that passed before a size sold out: for good, and until its next delivery.
_UNTIL_THE_LAST_UNIT, _UNTIL_A_DELIVERY = 0.5, 0.8
# The odds that a silence is a gap in stock: before a size's first sale or after its last, and
# where it sold again or has stock now.
_ODDS_AT_AN_END, _ODDS_IN_BETWEEN = 0.3, 0.01
# By the week: how a style's level is remembered around a silence, and before its last one.
_NEAR_MEMORY, _LAST_MEMORY = 0.5, 0.8
# What a silence has missed is known about as well as from this many sales.
_SURENESS = 5
_ROUNDS, _NEGLIGIBLE = 3, 0.05


def runs_short(panel: Panel) -> Mask:
    """Where a size sold out, and was back in the next period."""
    return np.asarray(panel.sold_out & (panel.sales > 0) & (shifted(panel.sales, -1) > 0))


def as_stated(panel: Panel) -> Array:
    """A report may drop a size once it has none, so a sell-out holds until its next row."""
    is_out = np.take_along_axis(panel.sold_out, last_marked(panel.is_stated), 0)
    until_out = np.where(runs_short(panel), _UNTIL_A_DELIVERY, _UNTIL_THE_LAST_UNIT)
    return np.asarray(panel.is_recorded * np.where(is_out, until_out * (panel.sales > 0), 1))


def _was_there(missed: Array, odds_of_a_gap: Array | float) -> Array:
    by_chance = (1 + missed / _SURENESS) ** -_SURENESS
    found = by_chance / (by_chance + odds_of_a_gap * (1 - by_chance))
    return np.asarray(found * (found > _NEGLIGIBLE))


def with_silences(
    panel: Panel, shelves: Grouping, stated: Array, is_unsure: Mask, has_stock: Mask, weights: Array
) -> Array:
    """Where the export does not say, a size is missing as far as its silence is unlikely."""
    is_selling, weeks = panel.sales > 0, panel.calendar.period_days / WEEK
    is_unsure, sales_so_far = is_unsure & ~is_selling, np.cumsum(is_selling, axis=0)
    silence = sales_so_far * panel.shape[1] + np.arange(panel.shape[1])
    is_last, sold = after_the_last(is_selling), shelves.sums(panel.sales)
    is_at_an_end = np.where(is_last, ~has_stock, sales_so_far == 0)
    odds, found = np.where(is_at_an_end, _ODDS_AT_AN_END, _ODDS_IN_BETWEEN), stated
    is_over = after_the_last(sold > 0)
    is_gone = is_over[:, shelves.member] & ~has_stock
    # A size that has stock now, and fell silent while its sisters sold on, is not wanted.
    is_unsure = is_unsure & ~(is_last & has_stock & ~is_over[:, shelves.member])
    for _ in range(_ROUNDS):
        offered = shelves.sums(found * weights * ~(is_gone & is_unsure))
        near = (one + around(one, _NEAR_MEMORY**weeks) for one in (sold, offered))
        due = divide(*near)[:, shelves.member] * weights * stated * (is_unsure & ~is_gone)
        missed = np.bincount(silence.ravel(), due.ravel())[silence].astype(float)
        found = stated * np.where(is_unsure, _was_there(missed, odds), 1)
    # A slow style outlasts its last sale, and a fast one was gone at once.
    before = (remembered(one * ~is_over, _LAST_MEMORY**weeks) for one in (sold, offered))
    last_due = divide(*before) * shelves.sums(found * weights) * is_over
    lingers = _was_there(np.cumsum(last_due, axis=0), 1) * sold.any(axis=0)
    return np.asarray(found * np.where(is_gone & is_unsure, lingers[:, shelves.member], 1))
