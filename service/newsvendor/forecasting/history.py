"""Dated sales of many series, from cleaning to a demand for each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.demand.bounded import Piecewise
from newsvendor.demand.counts import NegativeBinomial
from newsvendor.demand.cut import Demand
from newsvendor.forecasting.censoring import fill_in
from newsvendor.forecasting.closures import closed_periods, closed_weekdays
from newsvendor.forecasting.forecast import LEVELS, Horizon, Panel, Prediction, learn
from newsvendor.forecasting.freaks import without_freaks
from newsvendor.forecasting.silence import Silence, before_launch
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Index, Mask, divide, take

# Below this mean, whole units matter more than the shape of past errors does.
_SMALL_MEAN = 8
SHORT_HISTORY = 14
_MOST_FREAKS_NAMED = 3


@dataclass(frozen=True)
class History:
    """Only open periods say anything about demand. `is_recorded` has those before any cleaning.

    `mean_break` is how many periods a passing break in sales lasts.
    """

    sales: Array
    is_open: Mask
    sold_out: Mask
    is_recorded: Mask
    cycle: int = 1
    mean_break: float = np.inf

    @classmethod
    def cleaned(
        cls,
        sales: Array,
        is_recorded: Mask,
        sold_out: Mask,
        is_stated: Mask,
        cycle: int,
        mean_break: float,
    ) -> "History":
        """Leave out the time before a launch, and passing breaks."""
        could_sell = is_recorded & ~(sold_out & (sales == 0))
        unlaunched = before_launch(sales, could_sell, is_stated)
        launched = is_recorded & ~np.logical_or.accumulate(unlaunched[::-1], axis=0)[::-1]
        silence = Silence(sales, could_sell & launched, cycle, mean_break)
        is_over = silence.periods & silence.is_too_long_for_a_break
        breaks = closed_periods(sales, could_sell & launched & ~is_over, cycle)
        return cls(sales, launched & ~breaks, sold_out, launched, cycle, mean_break)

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
    def usual_sales(self) -> Array:
        return without_freaks(self.sales, self.is_open, self.cycle, len(self.sales))

    @cached_property
    def panel(self) -> Panel:
        return self._panel(self.usual_sales, len(self.sales))

    def panel_from(self, origin: int) -> Panel:
        """A panel whose forecasts from `origin` on use only what came before them."""
        return self._panel(without_freaks(self.sales, self.is_open, self.cycle, origin), origin)

    def _panel(self, sales: Array, origin: int) -> Panel:
        demand, doubt = sales.copy(), 0 * sales
        if len(series := np.flatnonzero(self.sold_out_share)):
            part = take(self, series)
            demand[:, series], doubt[:, series] = fill_in(
                sales[:, series], part.is_open, part.sold_out, part.is_whole, self.cycle, origin
            )
        return learn(demand, doubt, self.is_open, self.is_whole, self.cycle)

    def silence(self, origin: int) -> Silence:
        could_sell = self.is_recorded & ~(self.sold_out & (self.sales == 0))
        return Silence(self.sales[:origin], could_sell[:origin], self.cycle, self.mean_break)

    def will_open(self, offsets: Index) -> Mask:
        return ~closed_weekdays(self.is_open, self.cycle)[offsets % self.cycle]

    def predict(self, horizon: Horizon, origin: int, will_open: Mask) -> Prediction:
        # Errors on sold-out periods are filled in, so their shape says little.
        trust = np.maximum(1 - 5 * self.sold_out_share, 0)
        return horizon.predict(origin, will_open & ~self.silence(origin).has_ended, trust)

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
        ]

    def dated_notices(self, dates: list[str]) -> list[Notice]:
        silence, is_freak = self.silence(len(self.sales)), self.usual_sales != self.sales
        notices = [
            Notice(
                "no_recent_sales",
                "It has sold nothing for too long to be chance, so it counts as no longer on sale.",
                silence.has_ended,
            ),
            Notice(
                "no_recent_sales",
                "The last periods show no sales. Check that the item is still on sale.",
                silence.is_worrying,
            ),
        ]
        for series in np.flatnonzero(is_freak.any(axis=0)).tolist():
            periods = np.flatnonzero(is_freak[:, series])
            largest = periods[np.argsort(-self.sales[periods, series])][:_MOST_FREAKS_NAMED]
            named = [f"{self.sales[period, series]:.10g} on {dates[period]}" for period in largest]
            more = f" and {len(periods) - len(named)} more" * (len(periods) > len(named))
            message = (
                f"Far above its other sales, so taken as usual ones: {', '.join(named)}{more}."
            )
            applies = np.arange(is_freak.shape[1]) == series
            notices.append(Notice("unusual_sales", message, applies))
        return notices
