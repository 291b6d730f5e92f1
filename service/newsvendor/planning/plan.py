"""Orders for a whole range, from a sales export and an item list."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import orjson

from newsvendor.catalog import outputs, solving
from newsvendor.catalog.entry import Json
from newsvendor.catalog.solving import Progress, quietly
from newsvendor.catalog.table import describe
from newsvendor.errors import NewsvendorError
from newsvendor.planning.backtest import RULES
from newsvendor.planning.exports import sales as sales_file
from newsvendor.planning.exports.item_list import ItemList, read_items
from newsvendor.planning.exports.records import Sales
from newsvendor.planning.orders import FIGURES, Trade, orders
from newsvendor.tables import writing
from newsvendor.tables.writing import Table
from newsvendor_schemas.files import PlanOptions

_MADE_UP_SALES = {
    "loaf": "23 37 26 40 57 65 23 28 35 32 49 51 65 19 28 36 43 43 50 79 30 32 35 44 41 54 59 28",
    "bun": "19 17 24 7 13 20 13 13 13 14 19 16 25 15 13 10 12 17 20 30 8 10 10 22 15 15 34 6",
}
EXAMPLE: Json = {
    "sales": "date,item,units\n"
    + "".join(
        f"2026-03-{day:02},{item},{units}\n"
        for item, sales in _MADE_UP_SALES.items()
        for day, units in enumerate(sales.split(), 2)
    ),
    "items": "item,price,cost,pack_size\nloaf,3.80,1.40,4\nbun,1.20,0.35,6\n",
    "backtest": 7,
}


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Say which file a refusal is about."""
    try:
        yield
    except NewsvendorError as error:
        raise type(error)(
            f"{file}: {error.message}", error.errors or [(file, error.message)]
        ) from None


def bad_rows(file: str, rows: Sequence[tuple[int, str]]) -> list[Json]:
    return [{"file": file, "row": row, "message": message} for row, message in rows]


@dataclass(frozen=True)
class Tally:
    """The totals of some orders. Tallies of parts add up to the tally of the whole."""

    solved: int
    failed: int
    profit: float
    replayed: dict[str, float]

    @classmethod
    def of(cls, results: Sequence[Json]) -> "Tally":
        solved = [result for result in results if result["error"] is None]
        tested = [result["backtest"] for result in solved if "backtest" in result]
        return cls(
            len(solved),
            len(results) - len(solved),
            math.fsum(result["expected_profit"] for result in solved),
            {name: math.fsum(one[name] for one in tested) for name in ("orders", *RULES)},
        )

    def __add__(self, other: "Tally") -> "Tally":
        replayed = {name: value + other.replayed[name] for name, value in self.replayed.items()}
        return Tally(
            self.solved + other.solved,
            self.failed + other.failed,
            self.profit + other.profit,
            replayed,
        )


def summary(trade: Trade, totals: Sales, items: ItemList, tally: Tally, faults: list[Json]) -> Json:
    """Everything in the response but the orders themselves."""
    calendar, replayed = trade.calendar, tally.replayed
    ignored = ", ".join(dict.fromkeys([*totals.ignored_columns, *items.ignored_columns]))
    idle = int((~trade.is_open).sum())
    warnings = {
        "bad_rows": (bool(faults), f"{len(faults):,} rows could not be used; each is listed."),
        "columns_ignored": (bool(ignored), f"Not used: {ignored[:500]}."),
        "closed_periods_ignored": (
            idle > 0,
            f"{idle:,} store periods with no sales look closed and were left out.",
        ),
        "old_history_ignored": (
            bool((calendar.period(totals.date) < 0).any()),
            f"Sales before {calendar.first} are too old to count. Check for a mistyped year.",
        ),
        "backtest_understates": (
            trade.backtest > 0 and bool(totals.sold_out.any()),
            "The backtest takes sales as demand, so it undervalues stocking more on sold-out days.",
        ),
        "backtest_too_short": (
            trade.backtest > 0 and not replayed["orders"],
            "The history is too short to replay any order.",
        ),
    }
    found: Json = {
        "period": calendar.name,
        "for_dates": calendar.date(calendar.length + trade.offsets).astype(str).tolist(),
        "solved": tally.solved,
        "failed": tally.failed,
        "expected_profit": tally.profit,
        "bad_rows": faults,
        "warnings": outputs.warnings_if(warnings),
    }
    if trade.backtest:
        rules = [
            {
                "name": name,
                "profit": replayed[name],
                "profit_given_up": replayed["plan"] - replayed[name],
            }
            for name in RULES
        ]
        found["backtest"] = {"orders": int(replayed["orders"]), "rules": rules}
    return found


def make_plan(
    sales_data: bytes,
    items_data: bytes,
    options: PlanOptions,
    work_limit: float = np.inf,
    progress: Progress = quietly,
) -> Json:
    with naming("items"):
        items = read_items(items_data, options)
    with naming("sales"):
        sales = sales_file.read(sales_data, options, items.ids)
    totals = sales.by_store()
    trade = Trade.of(totals, options)
    solving.check_work(trade.seconds(sales), work_limit)
    results = orders(sales, items, trade, progress)
    faults = bad_rows("sales", sales.bad_rows) + bad_rows("items", items.bad_rows)
    return summary(trade, totals, items, Tally.of(results), faults) | {"results": results}


def orders_table(results: Sequence[Json], faults: Sequence[Json], has_backtest: bool) -> Table:
    """The orders, then a row for each bad input row, so that one file tells the whole story."""
    rules = RULES if has_backtest else ()
    rows = [
        [
            *(result[name] for name in ("item", "store", *FIGURES)),
            *(result.get("backtest", {}).get(rule) for rule in rules),
            describe(result["warnings"]),
            result["error"],
        ]
        for result in results
    ]
    names = [
        "item",
        "store",
        *FIGURES,
        *(f"backtest.{rule}" for rule in rules),
        "warnings",
        "error",
    ]
    for fault in faults:
        rows.append([*[None] * (len(names) - 1), "Row {row} of {file}: {message}".format(**fault)])
    return Table(names, [False, False, *[True] * (len(names) - 4), False, False], rows)


def write_plan(plan: Json, kind: str) -> bytes:
    if kind == "json":
        return orjson.dumps(plan)
    covers = f"{plan['for_dates'][0]} to {plan['for_dates'][-1]}, by {plan['period']}"
    notes = [["covers", covers], *(list(warning.values()) for warning in plan["warnings"])]
    sheets = {
        "Orders": orders_table(plan["results"], plan["bad_rows"], "backtest" in plan),
        "Notes": Table(["note", "message"], [], notes),
    }
    if "backtest" in plan:
        rules = [list(rule.values()) for rule in plan["backtest"]["rules"]]
        sheets["Backtest"] = Table(["rule", "profit", "profit_given_up"], [], rules)
    return writing.write(kind, sheets)
