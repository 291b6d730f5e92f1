"""Reading a million rows of an export, beside pandas."""

import io
from functools import partial

import numpy as np
import pandas
import polars
from benchmarks.measuring import duration, header, row, seconds

from newsvendor.planning.parts import Workers
from newsvendor.planning.registry import PREVIEW
from newsvendor.planning.shop.read import Files
from newsvendor_schemas import PlanOptions

ROWS, RUNS = 1_000_000, 3


def totals(random):
    day, store, item = np.unravel_index(np.arange(ROWS), (400, 5, 500))
    dates = (np.datetime64("2025-01-01") + day).astype(str)
    return {"date": dates, "store": store, "item": item + 1000, "units": random.poisson(6, ROWS)}


def receipts(random):
    order, item = np.arange(ROWS) // 3, random.integers(2000, size=ROWS)
    minute = (order % 900) * 2 // 3 + 9 * 60
    units, price = 1 + random.poisson(0.4, ROWS), 1.5 + item % 40
    return {
        "Receipt": order,
        "Date": (np.datetime64("2025-01-01") + order // 900).astype(str),
        "Time": [f"{one // 60}:{one % 60:02}" for one in minute.tolist()],
        "SKU": np.char.add("S", item.astype(str)),
        "Product": np.char.add("Thing ", item.astype(str)),
        "Qty": units,
        "Price": price,
        "Total": units * price,
        "Status": np.where(order % 50, "Paid", "Cancelled"),
    }


def by_preview(data):
    """A preview reads the files and stops."""
    return PREVIEW.make(Files.of(data), PlanOptions(), Workers())["understood"]["sales"]["units"]


def by_pandas(data, keys, units):
    """It is told the columns, and which rows are cancelled."""
    rows = pandas.read_csv(io.BytesIO(data), parse_dates=keys[:1])
    sold = rows[rows["Status"] == "Paid"] if "Status" in rows else rows
    return sold.groupby(keys)[units].sum().sum()


def main():
    header(f"{ROWS:,} rows", "Ours", "pandas", "Share of its time")
    for label, make, keys, units in (
        ("Daily totals of 2,500 items and stores", totals, ["date", "store", "item"], "units"),
        ("Lines of receipts, with times, prices and statuses", receipts, ["Date", "SKU"], "Qty"),
    ):
        data = polars.DataFrame(make(np.random.default_rng(0))).write_csv().encode()
        both = partial(by_preview, data), partial(by_pandas, data, keys, units)
        assert both[0]() == both[1]()
        ours, theirs = (seconds(one, RUNS) for one in both)
        row(label, duration(ours), duration(theirs), f"{ours / theirs:.2f}")
