"""Orders as JSON."""

from collections.abc import Sequence

import numpy as np

from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Lines, Notice
from newsvendor.planning.buyer import Buyer
from newsvendor.planning.economics import Economics
from newsvendor.planning.panels import Series
from newsvendor.planning.trade import Trade
from newsvendor.solving import forecasts, outputs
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


def by_name(result: Json) -> tuple[str, str]:
    return result["item"], result["store"] or ""


def failed(series: Series, error: str) -> Json:
    return {**series.labels(), **dict.fromkeys(FIGURES), "warnings": [], "error": error}


def results_of(
    series: Sequence[Series],
    buyer: Buyer,
    prediction: Prediction,
    figures: Lines,
    notices: list[Notice],
    extras: Json,
    trade: Trade,
) -> list[Json]:
    """`extras` are further columns, as `outputs.rows` takes them."""
    count = len(series)
    if "demand" in trade.options.include:
        extras = extras | {"demand": [forecasts.demand_of(prediction, at) for at in range(count)]}
    warnings = outputs.warnings([*buyer.notices(figures, len(trade.stores) > 1), *notices], count)
    columns = {name: figures[name] for name in FIGURES} | extras
    is_finite = np.ones(count, dtype=bool)
    rows = outputs.rows(columns | {"warnings": warnings, "error": None}, is_finite)
    return list(map(_result, series, buyer.economics, rows, is_finite))


def _result(series: Series, economics: Economics, row: Json, is_finite: bool) -> Json:
    if economics.error or not is_finite:
        return failed(series, economics.error or outputs.OVERFLOW.message)
    if not economics.has_money:
        row["expected_profit"] = None
        row.pop("backtest", None)
    return series.labels() | row
