"""A made-up chain of stores, and the peer that forecasts it."""

import runpy
import time
from pathlib import Path

import pandas
import polars
from benchmarks.measuring import command

write_example = runpy.run_path(Path(__file__).parents[1] / "examples/make_sales.py")[
    "write_example"
]
LEAD_TIMES, REVIEW_DAYS = (2, 3, 5, 7, 14), 7
OPTIONS = {"goods": "lasting", "periods": REVIEW_DAYS}


def write_chain(folder, items, stores, days=730, marks_sell_outs=False):
    """Each supplier has its own lead time, and every store its own stock."""
    write_example(folder, items=items, stores=stores, days=days)
    listed = pandas.read_csv(folder / "items.csv", dtype={"item": str})
    supplier = listed.index % len(LEAD_TIMES)
    listed["supplier"] = [f"Supplier {number + 1}" for number in supplier]
    listed["lead_time"] = [LEAD_TIMES[number] for number in supplier]
    names = pandas.DataFrame({"store": [f"S{number + 1}" for number in range(stores)]})
    listed = listed.merge(names, how="cross")
    listed["on_hand"] = listed.index * 37 % 200
    listed.to_csv(folder / "items.csv", index=False)
    if not marks_sell_outs:
        plain = folder / "plain.csv"
        polars.scan_csv(folder / "sales.csv", infer_schema=False).drop("sold_out").sink_csv(plain)
        plain.replace(folder / "sales.csv")


def plan(folder, *more, output="orders.csv"):
    """Seconds and megabytes of the whole command, from its start to its file of orders."""
    flags = (f"--{name}={value}" for name, value in OPTIONS.items())
    files = folder / "sales.csv", folder / "items.csv"
    return command("plan", *files, *flags, *more, "-o", folder / output)


def peer_seconds(folder):
    """mlforecast's fit and forecast on every core, from a table that is already in memory."""
    from lightgbm import LGBMRegressor
    from mlforecast import MLForecast
    from mlforecast.lag_transforms import RollingMean

    sales = pandas.read_csv(folder / "sales.csv", parse_dates=["date"], dtype={"item": str})
    sales["unique_id"] = (sales["store"] + "/" + sales["item"]).astype("category")
    # It needs a row for every day, and the stores close on Sundays.
    grid = sales.pivot(index="date", columns="unique_id", values="units").asfreq("D").fillna(0)
    table = grid.unstack().rename("y").reset_index().rename(columns={"date": "ds"})
    model = MLForecast(
        LGBMRegressor(verbose=-1),
        freq="D",
        lags=[1, 7, 14, 28],
        lag_transforms={1: [RollingMean(7), RollingMean(28)]},
        date_features=["dayofweek", "month"],
    )
    start = time.perf_counter()
    model.fit(table).predict(max(LEAD_TIMES) + REVIEW_DAYS)
    return time.perf_counter() - start
