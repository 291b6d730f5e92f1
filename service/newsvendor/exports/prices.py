"""What a column that is called price really holds."""

import numpy as np

from newsvendor.calendar import Dates
from newsvendor.drivers import SAME_PRICE
from newsvendor.numeric import Array, Index

# A shelf price stays from one sale to the next. One that was haggled or tiered does not.
_STAYS = 0.7
# One row with a higher price and more units makes two steps that follow the quantity.
_BY_CHANCE = 2
_ROWS_JUDGED = 200_000
# The row at this level paid in full, and one under this share of that had a discount. Prices hide
# discounts if so many times more items had one than had their price move.
_FULL_PRICE_LEVEL, _A_DISCOUNT, _FAR_MORE = 0.85, 0.9, 5


def is_line_total(amounts: Array, units: Array, item: Index) -> bool:
    """Whether an item's amount grows with its quantity, as some columns called price do."""
    rows = np.flatnonzero((amounts > 0) & (units > 0))[-_ROWS_JUDGED:]
    rows = rows[np.argsort(item[rows], kind="stable")]
    growth, steps = np.diff(np.log(amounts[rows])), np.diff(np.log(units[rows]))
    telling = (np.diff(item[rows]) == 0) & (np.abs(steps) > SAME_PRICE)
    follows, stays = np.abs(growth - steps)[telling], np.abs(growth)[telling]
    return bool((2 * follows < stays).sum() > max((stays < follows).sum(), _BY_CHANCE))


def is_shelf_price(prices: Array, series: Index, date: Dates) -> bool:
    """For lines of receipts: whether the price was set in advance, and not by the sale itself."""
    rows = np.flatnonzero(~np.isnan(prices))[-_ROWS_JUDGED:]
    rows = rows[np.lexsort((date[rows], series[rows]))]
    stays = np.isclose(prices[rows][1:], prices[rows][:-1], rtol=1e-9)[np.diff(series[rows]) == 0]
    return bool(stays.sum() >= _STAYS * len(stays))


def _share_paid(prices: Array, paid: Array) -> Array:
    """Beside the usual share, which tax may make another than 1."""
    shares = np.where((prices > 0) & (paid > 0), paid / prices, np.nan)
    return shares / np.nanquantile(shares, _FULL_PRICE_LEVEL) if (shares > 0).any() else shares


def hides_discounts(prices: Array, paid: Array, item: Index) -> bool:
    """Whether the prices are those before any discount, while many rows paid less."""
    rows = np.flatnonzero(prices > 0)
    rows = rows[np.argsort(item[rows], kind="stable")]
    moves = (np.diff(prices[rows]) != 0) & (np.diff(item[rows]) == 0)
    shares = _share_paid(prices, paid)
    discounted = np.unique(item[shares < _A_DISCOUNT])
    return bool(len(discounted) > _FAR_MORE * len(np.unique(item[rows][1:][moves])))


def after_discounts(prices: Array, paid: Array) -> Array:
    return np.asarray(prices * np.minimum(_share_paid(prices, paid), 1))
