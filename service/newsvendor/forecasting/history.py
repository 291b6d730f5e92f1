"""Dated sales of many series, from cleaning to a demand for each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.demand.bounded import Piecewise
from newsvendor.demand.counts import NegativeBinomial
from newsvendor.demand.cut import Demand
from newsvendor.forecasting.censoring import fill_in
from newsvendor.forecasting.forecast import LEVELS, Horizon, Panel, Prediction, learn
from newsvendor.forecasting.periods import closed_weekdays, trailing_zeros
from newsvendor.models.season import Notice
from newsvendor.numeric import Array, Index, Mask, divide, take

# Below this mean, whole units matter more than the shape of past errors does.
_SMALL_MEAN = 8
SHORT_HISTORY = 14


@dataclass(frozen=True)
class History:
    """Arrays of shape (periods, series). Only open periods say anything about demand."""

    sales: Array
    is_open: Mask
    sold_out: Mask
    cycle: int

    @cached_property
    def is_whole(self) -> Mask:
        return np.asarray((self.sales == np.round(self.sales)).all(axis=0))

    @cached_property
    def open_count(self) -> Array:
        return np.asarray(self.is_open.sum(axis=0), dtype=float)

    @cached_property
    def sold_out_share(self) -> Array:
        return divide((self.sold_out & self.is_open).sum(axis=0) * 1.0, self.open_count)

    @cached_property
    def panel(self) -> Panel:
        return self.panel_from(len(self.sales))

    def panel_from(self, origin: int) -> Panel:
        """A panel whose forecasts from `origin` on use only what came before them."""
        demand, doubt = self.sales.copy(), 0 * self.sales
        if len(series := np.flatnonzero(self.sold_out_share)):
            part = take(self, series)
            demand[:, series], doubt[:, series] = fill_in(
                part.sales, part.is_open, part.sold_out, part.is_whole, self.cycle, origin
            )
        return learn(demand, doubt, self.is_open, self.is_whole, self.cycle)

    def will_open(self, offsets: Index) -> Mask:
        return ~closed_weekdays(self.is_open, self.cycle)[offsets % self.cycle]

    def predict(self, horizon: Horizon, origin: int, will_open: Mask) -> Prediction:
        # Errors on sold-out periods are filled in, so their shape says little.
        return horizon.predict(origin, will_open, np.maximum(1 - 5 * self.sold_out_share, 0))

    def is_count(self, prediction: Prediction) -> Mask:
        """Where a negative binomial describes the forecast better than its quantiles do."""
        mean = prediction.mean
        return self.is_whole & (mean > 0) & (mean < _SMALL_MEAN) & (prediction.sd**2 > mean / 2)

    def demands(self, prediction: Prediction) -> list[tuple[Index, Demand]]:
        """The forecasts as demands, for the two groups of series."""
        is_count = self.is_count(prediction)
        counts, others = np.flatnonzero(is_count), np.flatnonzero(~is_count)
        mean, quantiles = prediction.mean[counts], prediction.quantiles[:, others]
        sd = np.maximum(prediction.sd[counts], np.sqrt(mean * (1 + 1e-6)))
        lines = Piecewise.through(LEVELS[:, None] + 0 * quantiles, quantiles)
        found = [(counts, Demand(NegativeBinomial(mean, sd))), (others, Demand(lines))]
        return [(series, demand) for series, demand in found if len(series)]

    def notices(self) -> list[Notice]:
        selling = (self.is_open & (self.sales > 0)).sum(axis=0)
        quiet = trailing_zeros(self.sales, np.ones_like(self.is_open)).sum(axis=0)
        has_stopped = (quiet >= 7) & (quiet * divide(1.0 * selling, self.open_count) >= 4)
        return [
            Notice(
                "short_history",
                f"There are under {SHORT_HISTORY} usable periods, so the estimate is rough.",
                self.open_count < SHORT_HISTORY,
            ),
            Notice(
                "mostly_sold_out",
                "Over half of the periods sold out, so high demand is extrapolated, not seen.",
                self.sold_out_share > 0.5,
            ),
            Notice("no_sales", "Nothing was ever sold, so demand is taken as zero.", selling == 0),
            Notice(
                "intermittent_demand",
                "Most periods sold nothing. Order whole units; the estimate is rough.",
                (selling > 0) & (selling < self.open_count / 2),
            ),
            Notice(
                "no_recent_sales",
                "The last periods show no sales. Check that the item is still on sale.",
                has_stopped & (self.cycle > 1),
            ),
        ]
