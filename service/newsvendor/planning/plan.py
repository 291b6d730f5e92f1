"""Orders for a whole range, from a sales export and what else the shop knows."""

from dataclasses import dataclass

import numpy as np

from newsvendor.errors import naming
from newsvendor.forecasting.pooling import Pool
from newsvendor.planning import newcomers
from newsvendor.planning.exports import sales as sales_file
from newsvendor.planning.exports.future import Future, read_future
from newsvendor.planning.exports.ids import folded
from newsvendor.planning.exports.item_list import ItemList, read_items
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
    return Trade.of(overview, items, future, options)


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
    sample, pool = sample_of(overview.stores_by_item, trade), Pool()
    found = orders(in_sample(sales, sample), items, trade, pool)
    found.add(orders(beyond_sample(sales, sample), items, trade, pool, progress))
    results = found.results + newcomers.orders(items, found.sold, found.examples, trade)
    strays = trade.stray_rows(sales)
    faults = bad_rows("sales", understanding.bad_rows + strays)
    reading = Reading(overview, understanding, items.understanding, faults, len(strays))
    return summary(trade, reading, Tally.of(results)) | {"results": sorted(results, key=by_name)}
