"""A forecast taken apart: its usual level, each effect, and its path period by period."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from newsvendor.drivers import HOLIDAY
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.shape import Prediction
from newsvendor.numeric import Array, Mask, divide, total

BAND = (0.1, 0.9)
# How many past periods are shown, by the length of a week in periods.
_RECENT_PERIODS = {7: 91, 1: 60}


@dataclass(frozen=True)
class Explanation:
    """`usual_level` times the open periods and all `effects` is the total's mean.

    `mean`, `low` and `high` have a row for each of the `dates` that are forecast, and `units` and
    the `marks` for each of the `past_dates`. `decided` has the effects of a new price or range.
    """

    usual_level: Array
    effects: dict[str, Array]
    mean: Array
    low: Array
    high: Array
    dates: list[date]
    past_dates: list[date]
    units: Array
    marks: dict[str, Mask]
    decided: dict[str, Array] = field(default_factory=dict)

    def scaled(self, factor: Array, cause: str) -> "Explanation":
        path = {name: getattr(self, name) * factor for name in ("mean", "low", "high")}
        return replace(self, decided=self.decided | {cause: factor}, **path)


def _effects(forecaster: Forecaster, trades: Array) -> dict[str, Array]:
    """Each effect's factor on the total, given those before it."""
    learnt, rows = forecaster.patterns, forecaster.history.panel.length + forecaster.offsets
    parts = {name: learnt.effects.factors(name)[rows] for name in learnt.effects.names}
    if parts:
        # Where the effects together were held to a ceiling, the largest gives way.
        stacked = np.stack(list(parts.values()))
        held = learnt.effects.factors()[rows] / stacked.prod(axis=0)
        is_largest = np.arange(len(parts))[:, None, None] == stacked.argmax(axis=0)
        parts = dict(zip(parts, stacked * np.where(is_largest, held, 1), strict=True))
    parts["season"] = np.exp(learnt.season.other_years[rows] + learnt.season.own_year[rows])
    parts[HOLIDAY] = parts.get(HOLIDAY, 1) * np.exp(learnt.occasions[rows])
    origin = forecaster.history.panel.length
    is_off, even_so = learnt.fates.out_of_season(origin, rows)
    parts["season"] *= np.where(is_off, even_so, 1)
    parts["life"] = forecaster.aging(origin, rows) * forecaster.on_sale(origin)
    found, before = {}, trades
    for name, factors in parts.items():
        found[name], before = divide(total(before * factors), total(before), 1.0), before * factors
    return found


def explain(forecaster: Forecaster, prediction: Prediction, mean: Array) -> Explanation:
    """`mean` is that of the prediction's final distribution."""
    history = forecaster.history
    trades = history.trades[history.panel.length + forecaster.offsets].astype(float)
    effects, path = (
        _effects(forecaster, trades),
        forecaster.path(mean, prediction.variance, history.panel.length),
    )
    usual = divide(mean, total(trades) * np.prod(list(effects.values()), axis=0))
    each = prediction
    if len(forecaster.offsets) > 1:
        is_whole = np.broadcast_to(prediction.is_whole, path.mean.shape)
        each = Prediction.plain(path.mean.ravel(), path.variance.ravel(), is_whole.ravel())
    low, high = (each.quantile(level).reshape(path.mean.shape) for level in BAND)
    panel, calendar = history.panel, history.panel.calendar
    recent = np.arange(max(panel.length - _RECENT_PERIODS[calendar.cycle], 0), panel.length)
    marks = {
        "sold_out": panel.sold_out,
        "counted": history.is_open,
        "promotion": history.is_promoted,
        "holiday": history.is_holiday,
    }
    units = panel.sales[recent]
    return Explanation(
        usual_level=usual,
        effects=effects,
        mean=path.mean,
        low=low,
        high=high,
        dates=calendar.date(panel.length + forecaster.offsets).tolist(),
        past_dates=calendar.date(recent).tolist(),
        units=units,
        marks={name: np.broadcast_to(one[recent], units.shape) for name, one in marks.items()},
    )
