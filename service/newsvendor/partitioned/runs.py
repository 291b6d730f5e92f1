"""`solve` and `plan` as graphs of tasks. How work is cut up depends on the input alone."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add, getitem
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from newsvendor.catalog.entry import Json
from newsvendor.catalog.registry import MODELS
from newsvendor.catalog.solving import Progress
from newsvendor.catalog.table import solve_table
from newsvendor.errors import InvalidRequestError
from newsvendor.partitioned.files import Part, write_whole
from newsvendor.partitioned.runners import Submit, Task
from newsvendor.planning import plan
from newsvendor.planning.exports import sales as sales_file
from newsvendor.planning.exports.item_list import ItemList
from newsvendor.planning.exports.records import Sales
from newsvendor.planning.orders import Trade, by_name, orders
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
    with plan.naming(part.name):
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
    return zlib.crc32(item.encode()) % buckets


def _split_sales(part: Part, options: PlanOptions, ids: set[str], buckets: int) -> list[Any]:
    """The file's records for each bucket of items, and last its store totals and bad rows."""
    with plan.naming(part.name):
        sales = sales_file.read(part.read(), options, ids)
    homes = np.array([_bucket(item, buckets) for item in sales.items])
    pieces = [sales.of_items(homes == bucket) for bucket in range(buckets)]
    return [*pieces, (sales.by_store(), plan.bad_rows(part.name, sales.bad_rows))]


def _plan_bucket(
    items: ItemList, trade: Trade, folder: Folder | None, number: int, *pieces: Sales
) -> tuple[list[Json], plan.Tally]:
    results = orders(Sales.join(pieces), items, trade)
    if folder is not None:
        folder.write(number, plan.orders_table(results, [], trade.backtest > 0))
    return results if folder is None else [], plan.Tally.of(results)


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
    ids = submit(getattr, items, "ids")
    splits = [submit(_split_sales, part, options, ids, buckets) for part in parts]
    overviews = _results([submit(getitem, split, buckets) for split in splits], progress)
    totals = Sales.join([total for total, _ in overviews]).by_store()
    faults = [fault for _, found in overviews for fault in found]
    if len(parts) == 1:
        faults = [fault | {"file": "sales"} for fault in faults]
    faults += plan.bad_rows("items", items.bad_rows)
    trade, listed = Trade.of(totals, options), [ItemList() for _ in range(buckets)]
    for key, row in items.rows.items():
        listed[_bucket(key[0], buckets)].rows[key] = row
    tasks = [
        submit(
            _plan_bucket,
            own,
            trade,
            folder,
            bucket,
            *(submit(getitem, split, bucket) for split in splits),
        )
        for bucket, own in enumerate(listed)
    ]
    found, tallies = zip(*_results(tasks, progress), strict=True)
    results = sorted((result for some in found for result in some), key=by_name)
    tally = plan.Tally.of(results) if folder is None else reduce(add, tallies)
    summary = plan.summary(trade, totals, items, tally, faults)
    if folder is not None:
        write_whole(
            folder.path / "_summary.json", orjson.dumps(summary, option=orjson.OPT_INDENT_2)
        )
    return summary | {"results": results}
