"""What a column that is called price really holds."""

import numpy as np

from newsvendor.calendar import Dates
from newsvendor.numeric import Array, Index

# Prices that are this close, as a share, are one price but for rounding and tax.
_SAME_PRICE = 0.01
# A shelf price stays from one sale to the next. One that was haggled or tiered does not.
_STAYS = 0.7


def is_line_total(amounts: Array, units: Array, item: Index) -> bool:
    """Whether an item's amount grows with its quantity, as some columns called price do."""
    rows = np.flatnonzero((amounts > 0) & (units > 0))
    rows = rows[np.argsort(item[rows], kind="stable")]
    growth, steps = np.diff(np.log(amounts[rows])), np.diff(np.log(units[rows]))
    telling = (np.diff(item[rows]) == 0) & (np.abs(steps) > _SAME_PRICE)
    follows, stays = np.abs(growth - steps)[telling], np.abs(growth)[telling]
    return bool((2 * follows < stays).sum() > (stays < follows).sum())


def is_shelf_price(prices: Array, series: Index, date: Dates) -> bool:
    """For lines of receipts: whether the price was set in advance, and not by the sale itself."""
    rows = np.flatnonzero(~np.isnan(prices))
    rows = rows[np.lexsort((date[rows], series[rows]))]
    stays = np.isclose(prices[rows][1:], prices[rows][:-1], rtol=1e-9)[np.diff(series[rows]) == 0]
    return bool(stays.sum() >= _STAYS * len(stays))
