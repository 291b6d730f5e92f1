"""Orders as JSON."""

from collections.abc import Sequence

import numpy as np

from newsvendor.models.shared.season import Lines, Notice
from newsvendor.planning.orders import changes
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.outlook.panels import Series
from newsvendor.planning.shop.economics import Economics
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json

FIGURES = (
    "quantity",
    "expected_profit",
    "expected_demand",
    "demand_sd",
    "expected_sales",
    "expected_leftover",
    "in_stock_probability",
    "fill_rate",
)
STOCK_FIGURES = ("stock_at_arrival", "expected_waste", "sell_out_before_arrival")


def by_name(result: Json) -> tuple[str, str]:
    return result["item"], result["store"] or ""


def failed(series: Series, error: str) -> Json:
    return {**series.labels(), **dict.fromkeys(FIGURES), "warnings": [], "error": error}


def results_of(
    series: Sequence[Series],
    buyer: Buyer,
    figures: Lines,
    notices: list[Notice],
    extras: Json,
    trade: Trade,
) -> list[Json]:
    """`extras` are further columns, as `outputs.rows` takes them."""
    count = len(series)
    warnings = outputs.warnings([*buyer.notices(figures, len(trade.stores) > 1), *notices], count)
    columns = {
        name: figures[name] for name in (*FIGURES, *STOCK_FIGURES) if name in figures
    } | extras
    is_finite = np.ones(count, dtype=bool)
    rows = outputs.rows(columns | {"warnings": warnings, "error": None}, is_finite)
    for place in np.flatnonzero(~np.isnan(buyer.changes)).tolist():
        rows[place] |= {name: float(figures[name][place]) for name in changes.FIGURES}
    return list(map(_result, series, buyer.economics, rows, is_finite))


def _result(series: Series, economics: Economics, row: Json, is_finite: bool) -> Json:
    if economics.error or not is_finite:
        return failed(series, economics.error or outputs.OVERFLOW.message)
    if not economics.has_money:
        row |= dict.fromkeys(row.keys() & {"expected_profit", "profit_given_up"})
        row.pop("backtest", None)
    item = economics.figures
    cost = economics.cost if economics.has_money else item.cost or None
    return (
        series.labels()
        | row
        | {"supplier": item.supplier, "unit_cost": cost, "pack_size": item.pack_size}
        | {"category": item.category, "on_hand": item.on_hand}
    )
