"""Orders for a whole range, from a sales export and an item list."""

import numpy as np

from newsvendor.errors import naming
from newsvendor.planning.exports import sales as sales_file
from newsvendor.planning.exports.item_list import read_items
from newsvendor.planning.orders import orders
from newsvendor.planning.summary import Reading, Tally, bad_rows, summary
from newsvendor.planning.trade import Trade, refuse_if_empty
from newsvendor.solving import solver
from newsvendor.solving.entry import Json
from newsvendor.solving.solver import Progress, quietly
from newsvendor_schemas.files import PlanOptions


def make_plan(
    sales_data: bytes,
    items_data: bytes | None,
    options: PlanOptions,
    work_limit: float = np.inf,
    progress: Progress = quietly,
) -> Json:
    items = read_items(items_data, options)
    with naming("sales"):
        sales, understanding = sales_file.read(sales_data, options, items.listing)
    totals = sales.by_store()
    refuse_if_empty(totals, understanding)
    trade = Trade.of(totals, options)
    solver.check_work(trade.seconds(sales), work_limit)
    results, strays = orders(sales, items, trade, progress), trade.stray_rows(sales)
    faults = bad_rows("sales", understanding.bad_rows + strays)
    reading = Reading(totals, understanding, items.understanding, faults, len(strays))
    return summary(trade, reading, Tally.of(results)) | {"results": results}
