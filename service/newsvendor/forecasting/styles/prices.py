"""A style's one price in each store, from the prices of those sizes that have a row."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from newsvendor.drivers import PRICE, PROMOTION, SAME_PRICE
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.silence import after_the_last
from newsvendor.forecasting.smoothing import last_marked, median_where, nearest_filled
from newsvendor.numeric import Array, Mask

_ROUNDS = 4
# In logarithms: a price this far above or below its usual one is a slip.
_HIGHEST, _LOWEST = np.log(4), np.log(0.1)
# A smaller move than this is rounding. Where coupons make this share of the prices differ from
# their sisters', it takes the larger move to be a markdown.
_LEAST_MOVE, _OFTEN, _BEYOND_COUPONS = 0.04, 0.05, 0.18
# A lower price that sold fewer units than this was one shopper's own; and the same among coupons.
_UNITS_OF_A_MARKDOWN, _UNITS_AMONG_COUPONS = 3, 5
# A cut that has been marked as a promotion for longer is a markdown.
_LATELY_DAYS = 14


@dataclass(frozen=True)
class Prices:
    """`cut` has a row for each past and coming period, and a column for each style in a store.

    It is the logarithm of the regular price over the one that holds then. The others have an entry
    for each size, which is NaN where the export gives no price. `ahead` is taken to hold from now:
    the regular price, unless the item list confirms the last one. A size `had_a_passing_cut` if
    its style's very last rows have a lower price that is not taken to stay. It `is_promoted` if
    that is marked as a promotion, and is taken to stay all the same.
    """

    cut: Array
    regular: Array
    last: Array
    ahead: Array
    had_a_passing_cut: Mask
    is_promoted: Mask

    @classmethod
    def of(cls, panel: Panel, shelves: Grouping, styles: Grouping, pool: Pool) -> "Prices":
        """`shelves` groups the sizes by style and store, and `styles` those groups by style."""
        logs = _without_slips(panel)
        surcharges = _surcharges(logs[: panel.length], panel, shelves)
        logs -= surcharges
        # A coupon only lowers a price, so the highest is that on the label.
        labels, planned = np.split(shelves.highest(logs), [panel.length])
        below = labels[:, shelves.member] - logs[: panel.length]
        has_coupons = pool.shared("coupons", partial(_has_coupons, below, shelves))
        least_move = _BEYOND_COUPONS if has_coupons else _LEAST_MOVE
        least_units = _UNITS_AMONG_COUPONS if has_coupons else _UNITS_OF_A_MARKDOWN
        # A price with no sale can only be that on the label.
        units = np.where(below >= 0, np.where(panel.sales > 0, panel.sales, least_units), 0)
        very_last = _carried_forward(labels)[-1]
        labels = _without_lone_cuts(labels, shelves.sums(units), least_move, least_units)
        held = _held(nearest_filled(labels), least_move)
        regular = _regular(held, ~np.isnan(labels), round(panel.calendar.year))
        lasting = held + 0 * labels if has_coupons else labels
        is_marked = np.nan_to_num(panel.drivers.get(PROMOTION, 0 * logs)[: panel.length]) > 0
        is_offer = (shelves.sums(is_marked.astype(float)) > 0) & (labels < regular - _LEAST_MOVE)
        is_promoted, passes = _last_promotions(lasting, is_offer, panel, pool)
        last = _last(np.where(passes, np.nan, lasting), regular, styles)

        def of_sizes(own: Array) -> Array:
            return np.asarray(np.exp(own + surcharges))

        member, lately = shelves.member, -math.ceil(_LATELY_DAYS / panel.calendar.period_days)
        is_confirmed = np.isclose(of_sizes(last[member]), panel.listed_price, rtol=SAME_PRICE)
        ahead = np.where(shelves.add_up(is_confirmed.astype(float)) > 0, last, regular)
        cut = regular - np.vstack([held, np.where(np.isnan(planned), ahead, planned)])
        # One colour may be marked down alone. Its share of the sales then has the lift in it.
        own = _without_lone_cuts(logs[: panel.length], units, least_move, least_units)
        own = _carried_forward(np.where(is_marked & passes[:, member], np.nan, own)[lately:])[-1]
        apart = np.where(own < last[member] - _BEYOND_COUPONS, own - last[member], 0)
        return cls(
            cut=np.nan_to_num(cut),
            regular=of_sizes(regular[member]),
            last=of_sizes(last[member] + apart),
            ahead=of_sizes(ahead[member] + apart),
            had_a_passing_cut=(very_last < last - least_move)[member],
            is_promoted=(is_promoted & ~passes.any(axis=0))[member],
        )


def _without_slips(panel: Panel) -> Array:
    """The logarithms of the past and planned prices, or NaN."""
    given = panel.drivers.get(PRICE, np.full(panel.shape, np.nan))
    logs = np.log(np.where(given > 0, given, np.nan))
    apart = logs - median_where(logs[: panel.length], ~np.isnan(logs[: panel.length]))
    return np.where((apart > _HIGHEST) | (apart < _LOWEST), np.nan, logs)


def _surcharges(logs: Array, panel: Panel, shelves: Grouping) -> Array:
    """How much more a size costs than its style: by the item list, or else by the export."""
    found = np.zeros(panel.shape[1])
    for _ in range(_ROUNDS):
        gaps = logs - shelves.means(logs - found)[:, shelves.member]
        found = median_where(gaps, ~np.isnan(gaps))
    found = np.nan_to_num(found)
    listed = np.log(np.where(panel.listed_price + 0 * found > 0, panel.listed_price, np.nan))
    listed -= shelves.means((listed - found)[None])[0, shelves.member]
    return np.where(np.isnan(listed), found, listed)


def _has_coupons(below: Array, shelves: Grouping) -> bool:
    has_sisters = shelves.sums((below >= 0).astype(float))[:, shelves.member] > 1
    return bool((below > SAME_PRICE).sum() > _OFTEN * (has_sisters & (below >= 0)).sum())


def _without_lone_cuts(labels: Array, units: Array, least_move: float, least_units: float) -> Array:
    """NaN for a price below the one before it, if too few `units` went at it."""
    so_far = _carried_forward(labels)
    moves = np.nan_to_num(np.diff(so_far, axis=0, prepend=np.nan))
    is_move = np.abs(moves) >= least_move
    stretch = np.cumsum(is_move, axis=0) * labels.shape[1] + np.arange(labels.shape[1])
    sold, is_cut = (
        np.bincount(stretch.ravel(), one.ravel()) for one in (units, is_move & (moves < 0))
    )
    return np.where(((is_cut > 0) & (sold < least_units))[stretch], np.nan, labels)


def _last_promotions(labels: Array, is_offer: Mask, panel: Panel, pool: Pool) -> tuple[Mask, Mask]:
    """Which styles end in a recent promotion; and its periods, if this shop's promotions pass."""
    is_given = ~np.isnan(labels)
    is_in_the_last = after_the_last(is_given & ~is_offer) & is_offer
    days_ago = np.arange(panel.length, 0, -1)[:, None] * panel.calendar.period_days
    has_stayed = (is_in_the_last & (days_ago > _LATELY_DAYS)).any(axis=0)

    def do_pass() -> bool:
        was_offer = _carried_forward(np.where(is_given, is_offer, np.nan))[:-1] > 0
        has_ended = was_offer & (np.diff(_carried_forward(labels), axis=0) > _LEAST_MOVE)
        return bool(has_ended.sum() > has_stayed.sum())

    is_recent = is_in_the_last & ~has_stayed
    return np.asarray(is_recent.any(axis=0)), is_recent & pool.shared("promotions pass", do_pass)


def _held(labels: Array, least_move: float) -> Array:
    """Each price as the highest between two moves."""
    found = labels.copy()
    for before, row in pairwise(found):
        np.maximum(row, before, out=row, where=np.abs(row - before) < least_move)
    for after, row in pairwise(found[::-1]):
        np.maximum(row, after, out=row, where=np.abs(row - after) < least_move)
    return found


def _regular(held: Array, is_given: Mask, year: int) -> Array:
    """The highest price of its last year, unless that came and went in one period."""
    age = np.cumsum(np.logical_or.accumulate(is_given[::-1]), axis=0)[::-1]
    padded = np.vstack([held[:1], held, held[-1:]])
    lasting = np.minimum(held, np.maximum(padded[:-2], padded[2:]))
    return np.asarray(np.where(age <= year, lasting, -np.inf).max(axis=0))


def _carried_forward(values: Array) -> Array:
    return np.take_along_axis(values, last_marked(~np.isnan(values)), 0)


def _last(labels: Array, regular: Array, styles: Grouping) -> Array:
    """A store with no row since a style's last markdown is taken to have followed the others."""
    off = labels - regular
    own, of_all = _carried_forward(off)[-1], _carried_forward(styles.highest(off))[:, styles.member]
    is_other = np.abs(of_all - of_all[-1]) >= _LEAST_MOVE
    is_since = ~np.logical_or.accumulate(is_other[::-1])[::-1]
    has_row_since = (is_since & ~np.isnan(off)).any(axis=0)
    return np.asarray(regular + np.where(has_row_since, own, np.fmin(own, of_all[-1])))
