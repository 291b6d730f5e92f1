"""`plan` as a graph of tasks. How work is cut up depends on the input alone."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import add, getitem
from typing import Any

import numpy as np
import orjson

from newsvendor.errors import naming
from newsvendor.exports import sales as sales_file
from newsvendor.exports.ids import folded
from newsvendor.exports.item_list import ItemList, Listing
from newsvendor.exports.records import Overview, Sales
from newsvendor.exports.understanding import Understanding
from newsvendor.forecasting.pooling import Pool
from newsvendor.partitioned.files import Part, write_whole
from newsvendor.partitioned.runners import Submit, Task
from newsvendor.partitioned.runs import BYTES_A_TASK, Folder, results_of
from newsvendor.planning.orders.decide import Orders, decide, within_budget
from newsvendor.planning.outlook import newcomers
from newsvendor.planning.outlook.forecast import forecast
from newsvendor.planning.outlook.newcomers import Known
from newsvendor.planning.outlook.panels import sample_of
from newsvendor.planning.plan import OtherFiles, beyond_sample, in_sample, trade_of
from newsvendor.planning.report.files import Layout, orders_table
from newsvendor.planning.report.response import Reading, Tally, bad_rows, summary
from newsvendor.planning.report.results import by_name
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving.entry import Json
from newsvendor.solving.solver import Progress
from newsvendor_schemas.files import PlanOptions

_FEWEST_BUCKETS, _MOST_BUCKETS = 8, 256


def _bucket(item: str, buckets: int) -> int:
    return zlib.crc32(folded(item).encode()) % buckets


def _split_sales(part: Part, options: PlanOptions, listing: Listing, buckets: int) -> list[Any]:
    """The file's records for each bucket of items, and last its overview and what was read."""
    with naming(part.name):
        sales, understanding = sales_file.read(part.read(), options, listing)
    homes = np.array([_bucket(item, buckets) for item in sales.items])
    pieces = [sales.of_items(homes == bucket) for bucket in range(buckets)]
    return [*pieces, (sales.overview(), understanding)]


def _stray_rows(trade: Trade, split: list[Any]) -> list[tuple[int, str]]:
    return sorted({row for piece in split[:-1] for row in trade.stray_rows(piece)})


def _sampled(sample: set[str], listing: Listing, split: list[Any]) -> Sales:
    return Sales.join(
        [in_sample(piece, sample) for piece in split[:-1]], listing.items, listing.stores
    )


def _delivered(
    found: Orders, trade: Trade, folder: Folder | None, number: int
) -> tuple[Orders, Tally]:
    """The orders, without their results if those went to a folder."""
    if trade.is_claiming:
        return replace(found, results=[]), Tally.of([])
    if folder is None:
        return found, Tally.of(found.results)
    layout = Layout(trade.options.backtest > 0, bool(trade.horizons), trade.has_suppliers)
    folder.write(number, orders_table(found.results, [], layout))
    return replace(found, results=[]), Tally.of(found.results)


@np.errstate(all="ignore")
def _plan(
    sales: Sales, items: ItemList, trade: Trade, pool: Pool, folder: Folder | None, number: int
) -> tuple[Orders, Tally, Known]:
    sold = [forecasts for forecasts, _ in forecast(sales, items, trade, pool)]
    found = Orders.join(decide(forecasts, trade) for forecasts in sold)
    known = Known.join(Known.of(forecasts, trade) for forecasts in sold)
    return *_delivered(found, trade, folder, number), known


@np.errstate(all="ignore")
def _plan_newcomers(items: ItemList, known: Known, trade: Trade) -> Orders:
    new, failed = newcomers.forecast(items, known, trade)
    return Orders.join([*(decide(forecasts, trade) for forecasts in new), Orders(failed)])


def _plan_sample(
    items: ItemList, trade: Trade, folder: Folder | None, number: int, *pieces: Sales
) -> tuple[tuple[Orders, Tally, Known], Pool]:
    pool, sales = Pool(), Sales.join(pieces, items.listing.items, items.listing.stores)
    return _plan(sales, items, trade, pool, folder, number), pool


def _plan_bucket(
    items: ItemList,
    trade: Trade,
    folder: Folder | None,
    number: int,
    sample: set[str],
    pool: Pool,
    *pieces: Sales,
) -> tuple[Orders, Tally, Known]:
    sales = beyond_sample(Sales.join(pieces, items.listing.items, items.listing.stores), sample)
    return _plan(sales, items, trade, pool, folder, number)


def _plan_buckets(
    splits: Sequence[Task],
    buckets: int,
    items: ItemList,
    trade: Trade,
    sample: set[str],
    folder: Folder | None,
    submit: Submit,
) -> list[Task]:
    """What is shared is learnt first, from the sample, and every bucket then reads it."""
    *lists, sampled = items.split(
        buckets + 1, lambda item: buckets if folded(item) in sample else _bucket(item, buckets)
    )
    pieces = [submit(_sampled, sample, sampled.listing, split) for split in splits]
    first = submit(_plan_sample, sampled, trade, folder, buckets, *pieces)
    tasks, pool = [submit(getitem, first, 0)], submit(getitem, first, 1)
    for bucket, own in enumerate(lists):
        pieces = [submit(getitem, split, bucket) for split in splits]
        tasks.append(submit(_plan_bucket, own, trade, folder, bucket, sample, pool, *pieces))
    return tasks


def make_plan(
    parts: Sequence[Part],
    items: ItemList,
    options: PlanOptions,
    files: OtherFiles,
    folder: Folder | None,
    submit: Submit,
    progress: Progress,
) -> Json:
    """Read the files, bring each item's records together, and plan a bucket of items at a time."""
    size = sum(part.path.stat().st_size for part in parts)
    buckets = min(max(size // BYTES_A_TASK, _FEWEST_BUCKETS), _MOST_BUCKETS)
    listing = submit(getattr, items, "listing")
    splits = [submit(_split_sales, part, options, listing, buckets) for part in parts]
    overviews, reads = zip(
        *results_of([submit(getitem, split, buckets) for split in splits], progress), strict=True
    )
    overview, understanding = (
        Overview.join(overviews, items.listing.stores),
        Understanding.join(reads),
    )
    trade = trade_of(overview, understanding, items, files, options)
    strays = results_of([submit(_stray_rows, trade, split) for split in splits], progress)
    faults = [
        fault
        for part, read, own in zip(parts, reads, strays, strict=True)
        for fault in bad_rows(part.name if len(parts) > 1 else "sales", read.bad_rows + own)
    ]
    sample = sample_of(overview.stores_by_item, trade)

    def planned(trade: Trade, folder: Folder | None) -> tuple[Orders, list[Tally]]:
        tasks = _plan_buckets(splits, buckets, items, trade, sample, folder, submit)
        some, tallies, known = zip(*results_of(tasks, progress), strict=True)
        new = _plan_newcomers(items, Known.join(known), trade)
        new, last_tally = _delivered(new, trade, folder, buckets + 1)
        return Orders.join([*some, new]), [last_tally, *tallies]

    def claimed(trade: Trade) -> Orders:
        plain = trade.options.model_copy(update={"backtest": 0, "include": ()})
        return planned(replace(trade, options=plain), None)[0]

    trade = within_budget(trade, claimed)
    found, tallies = planned(trade, folder)
    results = sorted(found.results, key=by_name)
    tally = Tally.of(results) if folder is None else reduce(add, tallies)
    reading = Reading(overview, understanding, items.understanding, faults, sum(map(len, strays)))
    told = summary(trade, reading, tally)
    if folder is not None:
        write_whole(folder.path / "_summary.json", [orjson.dumps(told, option=orjson.OPT_INDENT_2)])
    return told | {"results": results}
