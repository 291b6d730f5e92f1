"""What a cautious buyer may maximise in place of expected profit."""

from dataclasses import dataclass

import numpy as np

from newsvendor.models.classic.season import Classic
from newsvendor.numeric import ROUNDING, Array, Mask, divide, spread, stack
from newsvendor.ordering.terms import Tier
from newsvendor.search.roots import first_true


@dataclass(frozen=True)
class _Cautious:
    season: Classic

    is_money = True
    width = 1

    def _profit(self, stock: Array, demand: Array, sold: Array) -> Array:
        """Gross profit from demand and sales, or from their means."""
        season = self.season
        salvaged = season.salvage * (stock - sold)
        return season.price * sold + salvaged + season.shortage_margin * (demand - sold)


@dataclass(frozen=True)
class TailMean(_Cautious):
    """The mean of the worst `tail` of outcomes (CVaR): the lowest demands and the highest."""

    tail: Array

    def value(self, stock: Array, cost: Array) -> Array:
        demand = self.season.demand

        def ends(low_share: Array) -> tuple[Array, Array]:
            high_share = np.maximum(self.tail - low_share, 1e-300)
            low_tail = np.maximum(1 - low_share, 1e-300)
            return demand.quantile(low_share, low_tail), demand.quantile(1 - high_share, high_share)

        def low_end_is_better(low_share: Array) -> Mask:
            low, high = ends(low_share)
            at_low, at_high = (self._profit(stock, at, np.minimum(at, stock)) for at in (low, high))
            # Both ends can lie on one likely demand. Where profit still rises there, that is a tie
            # only until the high end moves on, so the low end goes first.
            still_rises = (high < stock) & (self.season.price > self.season.salvage)
            return (at_low >= at_high) & ~still_rises

        rises_throughout = (self.season.shortage_margin >= 0) & (
            self.season.price >= self.season.salvage
        )
        low_share = self.tail + 0 * stock
        if not rises_throughout.all():
            split = first_true(low_end_is_better, 0 * stock, low_share, steps=50)
            low_share = np.where(rises_throughout, low_share, split)
        high_share = self.tail - low_share
        low, high = ends(low_share)
        # Integrals of demand, and of sales, over the two tails.
        short_above, low_sold = demand.split(high)[2], np.minimum(low, stock)
        demanded = low_share * low - demand.split(low)[1] + high_share * high + short_above
        sold = low_share * low_sold - demand.split(low_sold)[1]
        sold += high_share * np.minimum(high, stock)
        sold += np.maximum(short_above - demand.split(stock)[2], 0)
        whole = self.tail == 1
        demanded = np.where(whole, demand.mean, demanded / self.tail)
        sold = np.where(whole, demand.sold(stock), sold / self.tail)
        return self._profit(stock, demanded, sold) - cost

    def peaks(self, tier: Tier) -> Array:
        # The best stock makes profit equal at the inner ends of the two tails.
        season = self.season
        level, rest = season.critical_ratio(tier.unit_cost)
        low = season.demand.quantile(self.tail * level)
        high = season.demand.quantile(1 - self.tail * rest, self.tail * rest)
        swing = season.price - season.salvage - season.shortage_margin
        share = np.clip(divide(-season.shortage_margin, swing), 0, 1)
        return np.where(share > 0, low + share * (high - low), low)[None]


@dataclass(frozen=True)
class TargetChance(_Cautious):
    """The chance that profit reaches `target`."""

    target: Array

    is_money = False

    def value(self, stock: Array, cost: Array) -> Array:
        season, demand = self.season, self.season.demand
        # Profit is a straight line in demand on either side of the stock.
        slack = ROUNDING * (np.abs(self.target) + np.abs(cost) + season.price * stock)
        spare = season.price * stock - cost - self.target + slack
        below, above = season.price - season.salvage, season.shortage_margin
        start = stock - divide(spare, below, np.inf)
        start = np.where(spare >= 0, start, stock + divide(-spare, above, np.inf))
        end = stock + divide(spare, -above, np.inf)
        end = np.where((spare >= 0) | (above > 0), end, stock - divide(-spare, -below, np.inf))
        start = np.where((spare < 0) & (below < 0), -np.inf, start)
        reach = 1e200
        start, end = np.clip(start, -reach, reach), np.clip(end, -reach, reach)
        return np.maximum(demand.cdf(end) - demand.chance_below(start), 0)

    def peaks(self, tier: Tier) -> Array:
        # The stock levels at which selling out, or each notable demand, just earns the target.
        season = self.season
        needed = self.target + tier.cost(np.zeros_like(self.target))
        demand, margin = season.demand.landmarks, season.shortage_margin
        entries = stack(
            divide(needed, season.price - tier.unit_cost)[None],
            divide(needed - margin * demand, season.price - margin - tier.unit_cost),
            divide(
                needed - (season.price - season.salvage) * demand, season.salvage - tier.unit_cost
            ),
        )
        if season.demand.base.discrete:
            return entries
        grid = stack(entries, demand, spread(entries[0], demand.max(axis=0), 64))
        return stack(entries[:1], tier.search(lambda at: self.value(at, tier.cost(at)), grid))


@dataclass(frozen=True)
class WorstCase(_Cautious):
    """Expected profit under the worst non-negative demand with the same mean and sd."""

    def value(self, stock: Array, cost: Array) -> Array:
        mean, sd = self.season.demand.mean, self.season.demand.sd
        fewest, most = mean - _most_shortage(mean, sd, stock), np.minimum(mean, stock)
        return np.minimum(self._profit(stock, mean, fewest), self._profit(stock, mean, most)) - cost

    def peaks(self, tier: Tier) -> Array:
        mean, sd = self.season.demand.mean, self.season.demand.sd
        level, rest = self.season.critical_ratio(tier.unit_cost)
        stock = mean + sd * divide(level - rest, 2 * np.sqrt(level * rest))
        return np.where(level * mean * mean > rest * sd * sd, stock, 0.0)[None]


def _most_shortage(mean: Array, sd: Array, stock: Array) -> Array:
    """Scarf's bound on E(X - stock)⁺ over non-negative demands with this mean and sd."""
    second_moment = mean * mean + sd * sd
    return np.where(
        2 * stock * mean < second_moment,
        mean - stock * divide(mean * mean, second_moment),
        (np.hypot(sd, stock - mean) - (stock - mean)) / 2,
    )
