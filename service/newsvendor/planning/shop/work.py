"""A rough estimate of a plan's work, by which the service refuses what would take too long."""

from collections import Counter

from newsvendor.planning.shop.items import Items
from newsvendor.planning.shop.shop import Shop
from newsvendor.planning.shop.timeline import Window
from newsvendor_schemas.files import PlanOptions

SECONDS_A_CELL = 3e-6
_SECONDS_A_PLAN, _SECONDS_A_WINDOW, _SECONDS_AN_ORDER, _SECONDS_A_STEP = 0.05, 0.02, 1e-4, 1e-4
# What a shelf costs apart from its steps, counted as steps.
_STEPS_A_SHELF = 16
# As shares of one forecast: each driver, each further fresh period, and each replayed order.
_A_DRIVER, _A_FRESH_PERIOD, _A_REPLAY = 1 / 4, 1 / 8, 1 / 20
# The same for what follows a reorder's window.
_A_TAIL = 1 / 4
_SECONDS_A_REFIT, _MOST_REFITS = 0.05, 30


def _forecasting(shop: Shop, window: Window, series: int, backtest: int) -> float:
    repeats = 1 + _A_FRESH_PERIOD * (window.count - 1) * (window.form == "each")
    repeats += _A_TAIL * (window.tail > 0)
    passes = (1 + _A_DRIVER * len(shop.drivers.of_stores)) * (1 + (backtest > 0))
    cells = series * shop.rows(window) * (passes + _A_REPLAY * backtest)
    refits = _SECONDS_A_REFIT * min(backtest, _MOST_REFITS)
    return repeats * (_SECONDS_A_WINDOW + SECONDS_A_CELL * cells + refits)


def seconds_of(
    shop: Shop, items: Items, options: PlanOptions, forecasts: int = 1, decisions: int = 1
) -> float:
    """Each window is forecast for its own series, and for the sample that they learn from."""
    ordered = [one.supply for one in items.every if not one.error]
    forecasting = 0.0
    for window, count in Counter(one.window for one in ordered).items():
        series = min(count + sum(shop.sample(window).values()), len(items.every))
        forecasting += _forecasting(shop, window, series, options.backtest)
    orders = sum(one.deliveries for one in ordered)
    steps = sum(
        _STEPS_A_SHELF + one.schedule.timing.end for one in ordered if one.window.form == "runs"
    )
    passes = decisions + options.backtest
    return (
        _SECONDS_A_PLAN
        + forecasts * forecasting
        + passes * (orders * _SECONDS_AN_ORDER + steps * _SECONDS_A_STEP)
    )
