"""Orders for a whole range, from a sales export and what else the shop knows."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.errors import naming
from newsvendor.forecasting.pooling import Pool
from newsvendor.planning import newcomers
from newsvendor.planning.budget import Claim, share_out
from newsvendor.planning.deciding import Orders
from newsvendor.planning.exports import sales as sales_file
from newsvendor.planning.exports.future import Future, read_future
from newsvendor.planning.exports.ids import folded
from newsvendor.planning.exports.item_list import ItemList, read_items
from newsvendor.planning.exports.open_orders import OpenOrders, read_open_orders
from newsvendor.planning.exports.records import Overview, Sales
from newsvendor.planning.exports.understanding import Understanding
from newsvendor.planning.orders import orders
from newsvendor.planning.panels import sample_of
from newsvendor.planning.results import by_name
from newsvendor.planning.summary import Reading, Tally, bad_rows, summary
from newsvendor.planning.trade import Trade, refuse_if_empty
from newsvendor.solving import solver
from newsvendor.solving.entry import Json
from newsvendor.solving.solver import Progress, quietly
from newsvendor_schemas.files import PlanOptions


@dataclass(frozen=True)
class OtherFiles:
    """A plan's optional files, beside the item list."""

    future: bytes | None = None
    open_orders: bytes | None = None


_NO_OTHER_FILES = OtherFiles()


def trade_of(
    overview: Overview,
    read: Understanding,
    items: ItemList,
    files: OtherFiles,
    options: PlanOptions,
) -> Trade:
    refuse_if_empty(overview.totals, read)
    future = Future()
    if files.future is not None:
        with naming("future"):
            future = read_future(files.future, options, items.listing.items, read.columns)
    open_orders = OpenOrders()
    if files.open_orders is not None:
        with naming("open_orders"):
            open_orders = read_open_orders(files.open_orders, options, items.listing.items)
    return Trade.of(overview, items, future, open_orders, options)


def within_budget(trade: Trade, claims_of: Callable[[Trade], list[Claim]]) -> Trade:
    """With a budget, the plan is first made without it, to see what each order would like."""
    if trade.options.budget is None:
        return trade
    allotted = share_out(claims_of(trade), trade.options.budget)
    if allotted is None:
        return replace(trade, options=trade.options.model_copy(update={"budget": None}))
    return replace(trade, allotted=allotted)


def in_sample(sales: Sales, sample: set[str]) -> Sales:
    return sales.of_items(np.array([folded(item) in sample for item in sales.items], dtype=bool))


def beyond_sample(sales: Sales, sample: set[str]) -> Sales:
    return sales.of_items(
        np.array([folded(item) not in sample for item in sales.items], dtype=bool)
    )


def make_plan(
    sales_data: bytes,
    items_data: bytes | None,
    options: PlanOptions,
    files: OtherFiles = _NO_OTHER_FILES,
    work_limit: float = np.inf,
    progress: Progress = quietly,
) -> Json:
    items = read_items(items_data, options)
    with naming("sales"):
        sales, understanding = sales_file.read(sales_data, options, items.listing)
    overview = sales.overview()
    trade = trade_of(overview, understanding, items, files, options)
    solver.check_work(trade.seconds(overview), work_limit)
    sample = sample_of(overview.stores_by_item, trade)

    def planned(trade: Trade) -> Orders:
        pool = Pool()
        found = orders(in_sample(sales, sample), items, trade, pool)
        found.add(orders(beyond_sample(sales, sample), items, trade, pool, progress))
        found.add(newcomers.orders(items, found.sold, found.examples, trade))
        return found

    trade = within_budget(trade, lambda free: planned(free).claims)
    results = planned(trade).results
    strays = trade.stray_rows(sales)
    faults = bad_rows("sales", understanding.bad_rows + strays)
    reading = Reading(overview, understanding, items.understanding, faults, len(strays))
    return summary(trade, reading, Tally.of(results)) | {"results": sorted(results, key=by_name)}
