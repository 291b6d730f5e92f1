"""Everything in a plan's response but the orders themselves."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from newsvendor.exports.ids import folded
from newsvendor.exports.records import Overview, StoreDays
from newsvendor.exports.understanding import Understanding
from newsvendor.planning.backtest.seasons import RULES, STOCK_RULES
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json
from newsvendor.solving.forecasts import calendar_warnings
from newsvendor.tables.sheet import list_headers


@dataclass(frozen=True)
class Tally:
    """The totals of some orders. Tallies of parts add up to the tally of the whole.

    `replayed` has each rule's profit, and the plan's on the same items under "plan beside" it.
    """

    solved: int
    failed: int
    profit: float
    spent: float
    replayed: dict[str, float]

    @classmethod
    def of(cls, results: Sequence[Json]) -> "Tally":
        solved = [result for result in results if result["error"] is None]
        tested = [result["backtest"] for result in solved if "backtest" in result]
        replayed = {"orders": math.fsum(one["orders"] for one in tested)}
        for rule in (*RULES, *STOCK_RULES):
            own = [one for one in tested if rule in one]
            if own or (rule in RULES and not tested):
                replayed[rule] = math.fsum(one[rule] for one in own)
                replayed[f"plan beside {rule}"] = math.fsum(one["plan"] for one in own)
        return cls(
            len(solved),
            len(results) - len(solved),
            math.fsum(result["expected_profit"] or 0 for result in solved),
            math.fsum(result["quantity"] * (result["unit_cost"] or 0) for result in solved),
            replayed,
        )

    def __add__(self, other: "Tally") -> "Tally":
        replayed = {
            name: self.replayed.get(name, 0) + other.replayed.get(name, 0)
            for name in self.replayed | other.replayed
        }
        return Tally(
            self.solved + other.solved,
            self.failed + other.failed,
            self.profit + other.profit,
            self.spent + other.spent,
            replayed,
        )


@dataclass(frozen=True)
class Reading:
    """What was read. `faults` are the export's bad rows, of which `strays` have a stray date."""

    overview: Overview
    sales: Understanding
    items: Understanding | None
    faults: list[Json]
    strays: int

    @property
    def totals(self) -> StoreDays:
        return self.overview.totals


def bad_rows(file: str, rows: Sequence[tuple[int, str]]) -> list[Json]:
    return [{"file": file, "row": row, "message": message} for row, message in sorted(rows)]


def _file_read(read: Understanding, more: Counter[str]) -> Json:
    return {
        "columns": read.columns,
        "rows_read": read.rows_read,
        "rows_left_out": dict(sorted((read.left_out + more).items())),
        "assumptions": read.assumptions,
    }


def _other_files(trade: Trade, reading: Reading) -> dict[str, Understanding | None]:
    return {
        "items": reading.items,
        "future": trade.future.understanding,
        "open_orders": trade.open_orders.understanding,
    }


def _understood(trade: Trade, reading: Reading) -> Json:
    totals, counts = reading.totals, trade.calendar.place(reading.totals.date) >= 0
    sales = _file_read(reading.sales, Counter(stray_date=reading.strays)) | {
        "period": trade.calendar.name,
        "first_date": str(totals.date[counts].min()),
        "last_date": str(totals.date[counts].max()),
        "units": math.fsum(np.nan_to_num(totals.units[counts])),
    }
    others = _other_files(trade, reading)
    return {"sales": sales} | {
        name: read and _file_read(read, Counter()) for name, read in others.items()
    }


def _calendar_warnings(trade: Trade, totals: StoreDays) -> list[Json]:
    calendar = trade.calendar
    idle = int(np.delete(~trade.is_open, trade.partial, axis=0).sum())
    return calendar_warnings(calendar, trade.partial) + outputs.warnings_if(
        {
            "dates_joined": (
                len(calendar.off_days) > 0,
                f"The export is by {calendar.name}, so these dates joined a period: "
                f"{list_headers(calendar.off_days)}.",
            ),
            "closed_periods_ignored": (
                idle > 0,
                f"{idle:,} store periods with no sales look closed and were left out.",
            ),
            "old_history_ignored": (
                bool(calendar.is_too_old(totals.date).any()),
                f"Sales before {calendar.first} are too old to count.",
            ),
        }
    )


def _file_warnings(trade: Trade, reading: Reading, faults: list[Json]) -> list[Json]:
    others = _other_files(trade, reading)
    files = {"sales": reading.sales} | {name: read for name, read in others.items() if read}
    future, calendar = trade.future, trade.calendar
    stores = set(map(folded, trade.stores))
    unmatched = future.unmatched(set(reading.overview.items_by_label), stores)
    unordered = trade.open_orders.unmatched(stores)
    reach = np.union1d(trade.offsets, np.arange(max(trade.horizons, default=0)))
    is_on_time = np.isin(calendar.period(future.date) - calendar.length, reach)
    unused = list_headers(dict.fromkeys(name for read in files.values() for name in read.unused))
    doubts = [
        outputs.warning(code, f"{file}: {message}")
        for file, read in files.items()
        for code, message in read.doubts
    ]
    return doubts + outputs.warnings_if(
        {
            "bad_rows": (bool(faults), f"{len(faults):,} rows could not be used; each is listed."),
            "columns_ignored": (bool(unused), f"Not used: {unused}."),
            "future_unmatched": (
                bool(unmatched),
                f"future names items or stores that have no sales: {list_headers(unmatched)}.",
            ),
            "open_orders_unmatched": (
                bool(unordered),
                f"open_orders names unknown items or stores: {list_headers(unordered)}.",
            ),
            "future_elsewhere": (
                len(is_on_time) > 0 and not is_on_time.any(),
                "No date of future lies in the periods that the orders cover.",
            ),
        }
    )


def _backtest_warnings(totals: StoreDays, tally: Tally) -> list[Json]:
    return outputs.warnings_if(
        {
            "backtest_understates": (
                bool(totals.sold_out.any()),
                "The backtest takes sales as demand, so it undervalues stocking more on sold-out "
                "days.",
            ),
            "backtest_too_short": (
                not tally.replayed["orders"],
                "No order could be replayed. That takes a longer history, a price and a cost.",
            ),
        }
    )


def summary(trade: Trade, reading: Reading, tally: Tally) -> Json:
    calendar, replayed = trade.calendar, tally.replayed
    faults = list(reading.faults)
    for name, read in _other_files(trade, reading).items():
        faults += bad_rows(name, read.bad_rows if read else [])
    found: Json = {
        "period": calendar.name,
        "for_dates": calendar.date(calendar.length + trade.offsets).astype(str).tolist(),
        "solved": tally.solved,
        "failed": tally.failed,
        "expected_profit": tally.profit,
        "purchase_cost": tally.spent,
        "understood": _understood(trade, reading),
        "bad_rows": faults,
        "warnings": _file_warnings(trade, reading, faults)
        + _calendar_warnings(trade, reading.totals),
    }
    if trade.options.backtest:
        found["warnings"] += _backtest_warnings(reading.totals, tally)
        rules = [
            {
                "name": name,
                "profit": replayed[name],
                "profit_given_up": replayed[f"plan beside {name}"] - replayed[name],
            }
            for name in (*RULES, *STOCK_RULES)
            if name in replayed
            and (replayed[f"plan beside {name}"] or name == "plan" or not trade.horizons)
        ]
        found["backtest"] = {"orders": int(replayed["orders"]), "rules": rules}
    return found
