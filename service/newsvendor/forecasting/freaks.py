"""Freak sales: one bulk order or typing error, far above every sale like it."""

import numpy as np

from newsvendor.forecasting.smoothing import median_where
from newsvendor.numeric import Array, Index, Mask

# A sale is compared with this many on each side, however long ago they were.
_NEIGHBOURS = 14
_FEWEST_TO_COMPARE = 2
# With this many to compare, the largest may be a freak too, and the next sets the bar.
_ENOUGH_TO_SKIP_ONE = 16
# A freak clears the bar by this many times the bar's lead over the median; by this share of the
# bar; and by this many units. Fewer neighbours show less of the spread, and widen the first.
_LEADS, _SHARE, _UNITS = 2.5, 0.75, 4
_FEW_NEIGHBOURS = 6
# A sale that something explains must clear the bar by this many times more.
_WITH_A_CAUSE = 20
_FEWEST_FOR_A_WEEKDAY = 3
# The same, on a weekday that has been seen less often than that.
_ON_AN_UNKNOWN_WEEKDAY = 4


def _weekday_factors(sales: Array, counts: Mask, cycle: int) -> tuple[Array, Mask]:
    """For each period, its weekday's usual sale over that of all days, and if that is known."""
    overall = median_where(sales, counts)
    factors, seen = np.ones(sales.shape), np.full(sales.shape, _FEWEST_FOR_A_WEEKDAY)
    for day in range(min(cycle, len(sales)) if cycle > 1 else 0):
        rows = slice(day, None, cycle)
        seen[rows] = counts[rows].sum(axis=0)
        factors[rows] = median_where(sales[rows], counts[rows]) / overall
    is_known = seen >= _FEWEST_FOR_A_WEEKDAY
    return np.where(is_known, factors, 1.0), is_known


def without_freaks(sales: Array, is_open: Mask, has_cause: Mask, cycle: int, known: int) -> Array:
    """The sales with each freak put back to a usual size. `has_cause` marks offers and the like.

    From period `known` on, no period informs an earlier one, so that a backtest cannot peek.
    """
    selling = is_open & (sales > 0)
    settled = selling & (np.arange(len(sales)) < known)[:, None]
    factors, knows_weekday = _weekday_factors(sales, settled, cycle)
    series, period = selling.T.nonzero()
    factor, size = factors[period, series], (sales / factors)[period, series]
    counts = selling.sum(axis=0)
    first = (np.cumsum(counts) - counts)[series]
    last = np.maximum(first + settled.sum(axis=0)[series] - 1, np.arange(len(size)))
    # Two high sales in a row are an event or a new level.
    adjacent = np.maximum(
        *(_at(size, np.arange(len(size)) + step, first, last) for step in (-1, 1))
    )
    suspects = np.flatnonzero((size > (1 + _SHARE) * adjacent) & (size * factor > _UNITS))
    others = _around(size, suspects, first[suspects], last[suspects])
    count = (others > 0).sum(axis=0)
    usual, ranked = median_where(others, others > 0), np.sort(others, axis=0)
    bar = np.maximum(
        np.where(count >= _ENOUGH_TO_SKIP_ONE, ranked[-2], ranked[-1]), adjacent[suspects]
    )
    # A busy Saturday is no freak in a history too short to show what Saturdays are like.
    is_sparse = (counts < is_open.sum(axis=0) / 2)[series[suspects]]
    is_blind = ~knows_weekday[period[suspects], series[suspects]] & ~is_sparse
    caution = np.where(is_blind, _ON_AN_UNKNOWN_WEEKDAY, 1)
    caution = np.maximum(_FEW_NEIGHBOURS / np.maximum(count, 1), caution)
    margin = np.maximum(_LEADS * (bar - usual), _SHARE * bar) * caution
    margin = np.maximum(margin, _UNITS * np.sqrt(usual / factor[suspects]))
    margin *= np.where(has_cause[period[suspects], series[suspects]], _WITH_A_CAUSE, 1)
    is_freak = (size[suspects] > bar + margin) & (count >= _FEWEST_TO_COMPARE)
    freaks, found = suspects[is_freak], sales.copy()
    mended = usual[is_freak] * factor[freaks]
    is_whole = (sales == np.round(sales)).all(axis=0)[series[freaks]]
    found[period[freaks], series[freaks]] = np.where(is_whole, np.ceil(mended - 0.5), mended)
    return found


def _at(sizes: Array, places: Index, first: Index, last: Index) -> Array:
    """The sizes at some places, and 0 for a place outside its own series."""
    return np.where((first <= places) & (places <= last), sizes[np.clip(places, first, last)], 0)


def _around(sizes: Array, places: Index, first: Index, last: Index) -> Array:
    """The neighbours of each place, down the first axis, slid inward at a series' ends."""
    start = np.maximum(np.minimum(places - _NEIGHBOURS, last - 2 * _NEIGHBOURS), first)
    window = start + np.arange(2 * _NEIGHBOURS + 1)[:, None]
    return np.where(window == places, 0, _at(sizes, window, first, last))
