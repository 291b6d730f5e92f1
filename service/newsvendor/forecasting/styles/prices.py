"""A style's one price in each store, from the prices of those sizes that have a row."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from newsvendor.drivers import PRICE
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Grouping
from newsvendor.forecasting.smoothing import median_where, nearest_filled
from newsvendor.numeric import Array, Mask

_ROUNDS = 4
# In logarithms: a price this far above or below its usual one is a slip. A move under the last is
# rounding or a coupon.
_HIGHEST, _LOWEST, _LEAST_MOVE = np.log(4), np.log(0.1), 0.04
_SAME_PRICE = 0.01


def _without_small_moves(logs: Array) -> Array:
    found = logs.copy()
    for before, row in pairwise(found):
        np.copyto(row, before, where=np.abs(row - before) < _LEAST_MOVE)
    return found


def _carried_forward(values: Array) -> Array:
    rows = np.arange(len(values))[:, None] * ~np.isnan(values)
    return np.take_along_axis(values, np.maximum.accumulate(rows, axis=0), 0)


@dataclass(frozen=True)
class Prices:
    """`cut` has a row for each past and coming period, and a column for each style in a store.

    It is the logarithm of the regular price over the one that holds then. The others have an entry
    for each size, which is NaN where the export gives no price. `ahead` is taken to hold from now.
    """

    cut: Array
    regular: Array
    last: Array
    ahead: Array

    @classmethod
    def of(cls, panel: Panel, shelves: Grouping, styles: Grouping) -> "Prices":
        """`shelves` groups the sizes by style and store, and `styles` those groups by style."""
        given = panel.drivers.get(PRICE, np.full(panel.shape, np.nan))
        logs = np.log(np.where(given > 0, given, np.nan))
        apart = logs - median_where(logs[: panel.length], ~np.isnan(logs[: panel.length]))
        logs[(apart > _HIGHEST) | (apart < _LOWEST)] = np.nan
        # Some sizes cost more than others. A coupon lowers a price, so the highest is the label's.
        past, extra = logs[: panel.length], np.zeros(panel.shape[1])
        for _ in range(_ROUNDS):
            gaps = past - shelves.means(past - extra)[:, shelves.member]
            extra = median_where(gaps, ~np.isnan(gaps))
        labels, planned = np.split(shelves.highest(logs - extra), [panel.length])
        held = _without_small_moves(nearest_filled(labels))
        regular = _regular(held, ~np.isnan(labels), round(panel.calendar.year))
        last = _last(labels, regular, styles)

        def of_sizes(own: Array) -> Array:
            return np.asarray(np.exp(own[shelves.member] + np.nan_to_num(extra)))

        is_confirmed = np.isclose(of_sizes(last), panel.listed_price, rtol=_SAME_PRICE)
        ahead = np.where(shelves.add_up(is_confirmed.astype(float)) > 0, last, regular)
        cut = regular - np.vstack([held, np.where(np.isnan(planned), ahead, planned)])
        return cls(np.nan_to_num(cut), of_sizes(regular), of_sizes(last), of_sizes(ahead))


def _regular(held: Array, is_given: Mask, year: int) -> Array:
    """The highest price of its last year, unless that came and went in one period."""
    age = np.cumsum(np.logical_or.accumulate(is_given[::-1], axis=0), axis=0)[::-1]
    padded = np.vstack([held[:1], held, held[-1:]])
    lasting = np.minimum(held, np.maximum(padded[:-2], padded[2:]))
    is_first = is_given & (np.cumsum(is_given, axis=0) == 1)
    return np.asarray(np.where(age <= year, np.where(is_first, held, lasting), -np.inf).max(axis=0))


def _last(labels: Array, regular: Array, styles: Grouping) -> Array:
    """A store with no row since a style's last markdown is taken to have followed the others."""
    off = labels - regular
    own, of_all = _carried_forward(off)[-1], _carried_forward(styles.highest(off))[:, styles.member]
    is_before_it = np.abs(of_all - of_all[-1]) >= _LEAST_MOVE
    has_row_since = (~np.isnan(off) & ~np.logical_or.accumulate(is_before_it[::-1])[::-1]).any(
        axis=0
    )
    return np.asarray(regular + np.where(has_row_since, own, np.fmin(own, of_all[-1])))
