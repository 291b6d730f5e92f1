"""The stock that is to be cleared, size by size, with its prices and its coming demand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from newsvendor.demand.counts import NegativeBinomial
from newsvendor.demand.cut import Demand
from newsvendor.demand.smooth import Gamma
from newsvendor.drivers import MOST_TAX, SAME_PRICE
from newsvendor.forecasting.smoothing import running
from newsvendor.numeric import Array, Mask, divide, total
from newsvendor.planning.outlook.coming import Forecast, Pricing
from newsvendor.planning.prices.steps import Steps
from newsvendor.planning.shop.items import Item
from newsvendor.planning.shop.timeline import Timeline
from newsvendor.solving.inputs import column
from newsvendor_schemas.plan_clearance import ClearanceOptions

# A step that is not this share below the current price has been taken already.
_LEAST_MARKDOWN = 0.02
# A list price this share below the export's regular one is no regular price. One below its last is
# a new markdown if tax cannot explain that, and it is not so low as to be in other units.
_A_MARKDOWN, _LOWEST_SHARE = 0.15, 0.2
_CENTS_FROM, _DECIMALS = 0.2, 4
# Keeps a demand's distribution clear of the limits at which its formulas fail.
_LEAST_DEMAND, _LEAST_SPREAD = 1e-9, 1e-4


def prices_of(items: Sequence[Item], pricing: Pricing) -> tuple[Array, Array]:
    """The regular and the current ones.

    A web shop's list has the price of the day: that of the last markdown, or of one made since.
    """
    listed = column(items, "economics.figures.price", np.nan)
    regular, last = (np.round(one, _DECIMALS) for one in (pricing.regular, pricing.last))
    is_the_last = np.isclose(listed, last, rtol=SAME_PRICE) & (last < (1 - _A_MARKDOWN) * regular)
    is_a_later = (listed * MOST_TAX < last) & (listed > _LOWEST_SHARE * last)
    regular = np.where((listed > 0) & ~is_the_last & ~is_a_later, listed, regular)
    return regular, np.where(is_a_later, listed, np.where(np.isnan(last), regular, last))


def _stock_of(item: Item, timeline: Timeline) -> float:
    """An open order counts if it comes in time to be sold as if it were there now."""
    halfway, supply = timeline.later(timeline.start, timeline.periods // 2), item.supply
    due = (units for step, units in supply.due if supply.schedule.date(step, timeline) <= halfway)
    return item.economics.figures.on_hand + math.fsum(due)


@dataclass(frozen=True)
class Racks:
    """A column for each item in a store.

    `demand` has a row for each period, at the `current` price. The variance of a total of it is
    `noise` times its mean, and `shared` times the square of that.
    """

    stock: Array
    regular: Array
    current: Array
    salvage: Array
    holding_cost: Array
    elasticity: Array
    demand: Array
    noise: Array
    shared: Array
    is_whole: Mask

    @classmethod
    def of(cls, forecast: Forecast, timeline: Timeline) -> "Racks":
        """From a forecast at the current prices."""
        items, runs, pricing = forecast.items, forecast.outlook.runs, forecast.outlook.pricing
        assert runs is not None
        assert pricing is not None
        regular, current = prices_of(items, pricing)
        is_whole = forecast.outlook.total.is_whole
        return cls(
            stock=np.array([_stock_of(item, timeline) for item in items]),
            regular=regular,
            current=current,
            salvage=column(items, "economics.figures.salvage"),
            holding_cost=column(items, "supply.holding_cost"),
            elasticity=pricing.elasticity,
            demand=runs.near,
            noise=np.maximum(divide(total(runs.noise), total(runs.near)), is_whole),
            shared=runs.shared,
            is_whole=is_whole,
        )

    def ladder(self, options: ClearanceOptions) -> Array:
        """The current price, then a row for each step. One that is taken repeats the current."""
        exact = self.regular * (1 - np.sort(options.discounts))[:, None]
        labels = np.where(exact < _CENTS_FROM, np.round(exact, _DECIMALS), np.round(exact, 2))
        if options.price_ending is not None:
            ended = Steps.near(exact, options.price_ending).nearest(exact)
            labels = np.where(ended > 0, ended, labels)
        is_lower = (labels < (1 - _LEAST_MARKDOWN) * self.current) & (labels > 0)
        found = np.vstack([self.current, np.where(is_lower, labels, self.current)])
        return np.minimum.accumulate(found, axis=0)

    def demand_between(self, positions: Sequence[float]) -> Array:
        """Positions count in periods from the first, with a fraction for a day inside one."""
        whole = np.minimum(np.floor(positions).astype(np.intp), len(self.demand) - 1)
        so_far = running(self.demand)[whole] + (positions - whole)[:, None] * self.demand[whole]
        return np.diff(so_far, axis=0)

    def sd(self, mean: Array) -> Array:
        return np.sqrt(self.noise * mean + self.shared * mean**2)

    def sold(self, mean: Array) -> Array:
        """Of each one's own stock, when demand has that mean."""
        mean, found = np.maximum(mean, _LEAST_DEMAND), np.empty(mean.shape)
        sd = np.sqrt(self.sd(mean) ** 2 + _LEAST_SPREAD * mean)
        for family, own in ((NegativeBinomial, self.is_whole), (Gamma, ~self.is_whole)):
            found[..., own] = Demand(family(mean[..., own], sd[..., own])).sold(self.stock[own])
        return np.where(mean > _LEAST_DEMAND, found, 0)
