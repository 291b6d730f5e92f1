"""What the forecast hands on: the coming demand of some items over one window."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from newsvendor.forecasting.explanation import Explanation
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Index, take
from newsvendor.planning.outlook.planned_prices import PlannedPrices
from newsvendor.planning.outlook.runs import Runs
from newsvendor.planning.shop.items import Item
from newsvendor.planning.shop.timeline import Window
from newsvendor.solving.inputs import column


@dataclass(frozen=True)
class Pricing:
    """How a size's style answers a price, with the standard `error` of that.

    The prices are the export's, or NaN. `forecast_at` is the one that the forecast is for. The
    last two are 1 or 0, as `Prices` has them.
    """

    elasticity: Array
    error: Array
    regular: Array
    last: Array
    forecast_at: Array
    had_a_passing_cut: Array
    is_promoted: Array


@dataclass(frozen=True)
class Outlook:
    """The `total` over a window, and as the window's form asks, `each` period's own or `runs`.

    `recent` has what lately sold in periods like each of the coming week's, or like the next one.
    """

    total: Prediction
    each: tuple[Prediction, ...] = ()
    runs: Runs | None = None
    notices: tuple[Notice, ...] = ()
    explanation: Explanation | None = None
    recent: Array | None = None
    prices: PlannedPrices | None = None
    pricing: Pricing | None = None

    def scaled(self, factor: Array, doubt: Array, cause: str, is_for_good: bool) -> "Outlook":
        """See `Runs.scaled`. `cause` names the new effect in explanations."""
        return replace(
            self,
            total=self.total.scaled(factor, doubt),
            each=tuple(one.scaled(factor, doubt) for one in self.each),
            runs=self.runs and self.runs.scaled(factor, doubt, is_for_good),
            explanation=self.explanation and self.explanation.scaled(factor, cause),
        )


@dataclass(frozen=True)
class Forecast:
    """`studied` is what a caller's own study made of the forecaster."""

    items: list[Item]
    window: Window
    outlook: Outlook
    studied: Any = None

    @classmethod
    def of_nothing(cls, items: list[Item], window: Window) -> "Forecast":
        nothing = np.zeros(len(items))
        return cls(items, window, Outlook(Prediction.plain(nothing, nothing, nothing == 0)))

    @cached_property
    def prices(self) -> Array:
        """A row for each period of fresh goods, or one for a total. Runs follow their own."""
        usual, planned = column(self.items, "economics.price"), self.outlook.prices
        if planned is None or self.window.form == "runs":
            return np.tile(usual, (len(self.outlook.each) or 1, 1))
        is_by_period = self.window.form == "each"
        return usual + (
            planned.changes(usual) if is_by_period else planned.mean_change(usual)[None]
        )

    def scaled(self, factor: Array, doubt: Array, cause: str, is_for_good: bool) -> "Forecast":
        return replace(self, outlook=self.outlook.scaled(factor, doubt, cause, is_for_good))

    def of_some(self, places: Index) -> "Forecast":
        """`places` are rising."""
        if len(places) == len(self.items):
            return self
        items = [self.items[place] for place in places.tolist()]
        return Forecast(items, self.window, take(self.outlook, places))
