"""`solve` and `plan` as graphs of tasks. How work is cut up depends on the input alone."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add, getitem
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from newsvendor.catalog.registry import MODELS
from newsvendor.errors import InvalidRequestError, naming
from newsvendor.partitioned.files import Part, write_whole
from newsvendor.partitioned.runners import Submit, Task
from newsvendor.planning.exports import sales as sales_file
from newsvendor.planning.exports.ids import folded
from newsvendor.planning.exports.item_list import ItemList, Listing
from newsvendor.planning.exports.records import Sales, StoreDays
from newsvendor.planning.exports.understanding import Understanding
from newsvendor.planning.orders import by_name, orders
from newsvendor.planning.report import orders_table
from newsvendor.planning.summary import Reading, Tally, bad_rows, summary
from newsvendor.planning.trade import Trade, refuse_if_empty
from newsvendor.solving.entry import Json
from newsvendor.solving.solver import Progress
from newsvendor.solving.table import solve_table
from newsvendor.tables import writing
from newsvendor.tables.writing import Counted, Table
from newsvendor_schemas.files import FileOptions, PlanOptions

_BYTES_A_TASK = 1 << 21
_MOST_SHARES = 8
_FEWEST_BUCKETS, _MOST_BUCKETS = 8, 256


@dataclass(frozen=True)
class Folder:
    """Where tasks write their own parts, and in which format."""

    path: Path
    kind: str

    def write(self, number: int, table: Table) -> None:
        content = writing.write(self.kind, {"Results": table})
        write_whole(self.path / f"part-{number:05}.{self.kind}", content)


def _results(tasks: Sequence[Task], progress: Progress) -> list[Any]:
    return [task.result() for task in progress(tasks, len(tasks))]


def _solve_share(
    name: str,
    part: Part,
    share: int,
    shares: int,
    options: FileOptions,
    folder: Folder | None,
    number: int,
) -> tuple[Table | None, int, int]:
    with naming(part.name):
        table = solve_table(MODELS[name], part.read(), options, share=(share, shares))
    counted = Counted(table)
    if folder is None:
        return replace(table, rows=list(counted.table.rows)), counted.solved, counted.failed
    folder.write(number, counted.table)
    return None, counted.solved, counted.failed


def solve(
    name: str,
    parts: Sequence[Part],
    options: FileOptions,
    folder: Folder | None,
    submit: Submit,
    progress: Progress,
) -> tuple[Table | None, int, int]:
    """The joined table, unless it went to a folder; and how many rows were solved and failed."""
    tasks: list[Task] = []
    for part in parts:
        shares = min(part.path.stat().st_size // _BYTES_A_TASK + 1, _MOST_SHARES)
        for share in range(shares):
            tasks.append(
                submit(_solve_share, name, part, share, shares, options, folder, len(tasks))
            )
    tables, solved, failed = zip(*_results(tasks, progress), strict=True)
    if folder is not None:
        return None, sum(solved), sum(failed)
    if any(table.names != tables[0].names for table in tables):
        raise InvalidRequestError("The files have different columns. Write the output to a folder.")
    return (
        replace(tables[0], rows=[row for table in tables for row in table.rows]),
        sum(solved),
        sum(failed),
    )


def _bucket(item: str, buckets: int) -> int:
    return zlib.crc32(folded(item).encode()) % buckets


def _split_sales(part: Part, options: PlanOptions, listing: Listing, buckets: int) -> list[Any]:
    """The file's records for each bucket of items, and last its store totals and what was read."""
    with naming(part.name):
        sales, understanding = sales_file.read(part.read(), options, listing)
    homes = np.array([_bucket(item, buckets) for item in sales.items])
    pieces = [sales.of_items(homes == bucket) for bucket in range(buckets)]
    return [*pieces, (sales.by_store(), understanding)]


def _stray_rows(trade: Trade, split: list[Any]) -> list[tuple[int, str]]:
    return sorted({row for piece in split[:-1] for row in trade.stray_rows(piece)})


def _plan_bucket(
    items: ItemList, trade: Trade, folder: Folder | None, number: int, *pieces: Sales
) -> tuple[list[Json], Tally]:
    results = orders(Sales.join(pieces, items.listing.items, items.listing.stores), items, trade)
    if folder is not None:
        folder.write(number, orders_table(results, [], trade.options.backtest > 0))
    return results if folder is None else [], Tally.of(results)


def make_plan(
    parts: Sequence[Part],
    items: ItemList,
    options: PlanOptions,
    folder: Folder | None,
    submit: Submit,
    progress: Progress,
) -> Json:
    """Read the files, bring each item's records together, and plan a bucket of items at a time."""
    size = sum(part.path.stat().st_size for part in parts)
    buckets = min(max(size // _BYTES_A_TASK, _FEWEST_BUCKETS), _MOST_BUCKETS)
    listing = submit(getattr, items, "listing")
    splits = [submit(_split_sales, part, options, listing, buckets) for part in parts]
    overviews = _results([submit(getitem, split, buckets) for split in splits], progress)
    totals = StoreDays.join([total for total, _ in overviews], items.listing.stores)
    understanding = Understanding.join([read for _, read in overviews])
    refuse_if_empty(totals, understanding)
    trade = Trade.of(totals, options)
    strays = _results([submit(_stray_rows, trade, split) for split in splits], progress)
    faults = [
        fault
        for part, (_, read), own in zip(parts, overviews, strays, strict=True)
        for fault in bad_rows(part.name if len(parts) > 1 else "sales", read.bad_rows + own)
    ]
    tasks = [
        submit(
            _plan_bucket,
            own,
            trade,
            folder,
            bucket,
            *(submit(getitem, split, bucket) for split in splits),
        )
        for bucket, own in enumerate(items.split(buckets, partial(_bucket, buckets=buckets)))
    ]
    found, tallies = zip(*_results(tasks, progress), strict=True)
    results = sorted((result for some in found for result in some), key=by_name)
    tally = Tally.of(results) if folder is None else reduce(add, tallies)
    reading = Reading(totals, understanding, items.understanding, faults, sum(map(len, strays)))
    overview = summary(trade, reading, tally)
    if folder is not None:
        content = orjson.dumps(overview, option=orjson.OPT_INDENT_2)
        write_whole(folder.path / "_summary.json", content)
    return overview | {"results": results}
