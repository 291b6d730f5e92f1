"""What each item earns and costs, where the item list is silent or there is none."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from newsvendor.exports.item_list import NOT_LISTED
from newsvendor.exports.listed import ListedItem
from newsvendor.exports.records import Sales
from newsvendor.forecasting.smoothing import median_where
from newsvendor.numeric import Array, Index, grouped
from newsvendor_schemas.files import PlanItem, PlanOptions
from newsvendor_schemas.plan_clearance import ClearanceOptions

# The price is the median of this many last sales: recent, but not that of one discount.
_RECENT_SALES = 15


ErrorCode = Literal[
    "not_in_item_list",
    "bad_row",
    "price_missing",
    "cost_missing",
    "invalid_figure",
    "no_sales",
    "no_usable_period",
    "no_finite_answer",
]


class Failure(NamedTuple):
    """Why an item gets no answer."""

    code: ErrorCode
    message: str


@dataclass(frozen=True)
class Economics:
    """An item's figures, with a price and a cost. Without `has_money` those two are stand-ins.

    One with a `failure` gets no order, but the others still learn from its sales.
    """

    listed: ListedItem
    price: float
    cost: float
    has_money: bool = True
    failure: Failure | None = None

    @classmethod
    def failed(cls, failure: Failure) -> "Economics":
        return cls(ListedItem(PlanItem.model_construct(item="")), 0.0, 1.0, False, failure)

    @property
    def figures(self) -> PlanItem:
        return self.listed.figures

    def cost_at(self, quantity: float) -> float:
        """Of each unit of an order."""
        reached = (one.cost for one in self.listed.breaks if quantity >= one.quantity)
        return min(reached, default=self.cost)

    def changed(self, **figures: float | None) -> "Economics":
        return replace(self, listed=self.listed.changed(**figures))


def _on_last_days(sales: Sales, series: Index, rows: Index) -> Index:
    """Those of a series' last days that hold its recent sales. Sorting all rows takes longer."""
    days = sales.date[rows].astype(np.intp)
    ago = days.max(initial=0) - days
    span = int(ago.max(initial=0)) + 1
    cells, cell = grouped(series[rows] * span + ago)
    counts = np.bincount(cell)
    before = np.cumsum(counts) - counts
    later_sales = before - before[np.searchsorted(cells, cells - cells % span)]
    return np.asarray(rows[later_sales[cell] < _RECENT_SALES])


def recent_prices(sales: Sales, series: Index, count: int) -> Array:
    """For each series, what a unit has lately sold for; NaN where the export does not say."""
    rows = _on_last_days(sales, series, np.flatnonzero(sales.price > 0))
    rows = rows[np.lexsort((sales.price[rows], -sales.date[rows].astype(int), series[rows]))]
    owner = series[rows]
    age = np.arange(len(rows)) - np.searchsorted(owner, owner)
    recent = age < _RECENT_SALES
    table = np.zeros((_RECENT_SALES + 1, count))
    table[age[recent], owner[recent]] = sales.price[rows[recent]]
    return median_where(table, table > 0)


def economics_of(
    row: ListedItem | Failure | str, sold_for: float, options: PlanOptions
) -> Economics:
    """A text is what the item list has in place of the item's figures."""
    if isinstance(row, str):
        row = Failure("not_in_item_list" if row == NOT_LISTED else "bad_row", row)
    found = row if isinstance(row, Failure) else _of_listed(row, sold_for, options)
    return Economics.failed(found) if isinstance(found, Failure) else found


def _of_listed(listed: ListedItem, sold_for: float, options: PlanOptions) -> Economics | Failure:
    """The item's economics, or why it has none."""
    item, margin = listed.figures, options.margin
    price = item.price or (sold_for / (1 + item.tax_rate) if sold_for > 0 else None)
    if item.cost and item.price is not None:
        price = item.price
    cost = item.cost or (price * (1 - margin) if price and margin else None)
    if isinstance(options, ClearanceOptions):
        # What the stock cost is sunk.
        return Economics(listed, price or 0.0, cost or 0.0, has_money=cost is not None)
    if price is not None and cost is not None:
        if item.max_quantity is None and item.salvage >= cost:
            message = "salvage: Must be below the cost that margin gives, or set max_quantity."
            return Failure("invalid_figure", message)
        return Economics(listed, price, cost)
    uses_money = item.salvage or item.shortage_penalty or item.fixed_cost or item.holding_cost
    if margin and not item.cost and not uses_money:
        # The best order depends on the margin alone, whatever the price is.
        return Economics(listed, 1.0, 1 - margin, has_money=False)
    if item.service_level or options.service_level:
        # Every unit is a loss, so the least order that meets the level is the best.
        losing = Economics(listed, 0.0, 1.0, has_money=False)
        return losing.changed(salvage=0.0, shortage_penalty=0.0, fixed_cost=0.0)
    if price is None and (item.cost or margin):
        message = "price: Neither file gives it. Add it to the item list, or set service_level."
        return Failure("price_missing", message)
    if item.cost == 0 and price and (item.max_quantity is not None or item.salvage < 0):
        return Economics(listed, price, 0.0)
    message = "cost: It is missing or 0. Add it to the item list, or set margin or service_level."
    return Failure("cost_missing", message)
