"""Choosing a price together with the stock. `pricing` and `markdowns` share this."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from newsvendor.demand.curves import HIGHEST_PRICE, Curve
from newsvendor.demand.distribution import Distribution
from newsvendor.models.shared.season import Season
from newsvendor.numeric import Array, Mask, choose, lead, pick, spread, stack
from newsvendor.ordering.best import best_order
from newsvendor.ordering.terms import Terms, Tier
from newsvendor.search.maximise import ROUGH, RUGGED, Effort, Function, Maximum, evaluate, maximise
from newsvendor.search.roots import first_true, peak

_RIVALS = 6
_RIPPLES = 8
# The share of its revenue that the stock for a trial price may give up.
_TRIAL_LOSS = 1e-9
_ROUGH_NODES, _FINE_NODES = 128, 1024


def just_past(kinks: Array) -> Array:
    """Points a little above each kink, where a clearance's first dear units make a narrow peak."""
    return stack(*(kinks * (1 + step) for step in (1e-5, 1e-4, 6e-4, 3e-3, 1e-2)))


@dataclass(frozen=True)
class Prices:
    """The prices that may be charged: a range, and with `listed` only those entries within it."""

    low: Array
    high: Array
    listed: Array | None = None

    @classmethod
    def only(cls, price: Array) -> "Prices":
        return cls(price, price, price[None])

    @property
    def is_fixed(self) -> bool:
        return self.listed is not None and len(self.listed) == 1

    def clip(self, price: Array) -> Array:
        return np.clip(price, self.low, np.minimum(self.high, HIGHEST_PRICE))

    def allows(self, price: Array) -> Mask:
        return (self.low <= price) & (price <= self.high)

    def best(self, value: Function, trials: Array, effort: Effort, width: int = 1) -> Maximum:
        if self.listed is None:
            ends = stack(self.low[None], np.where(np.isinf(self.high), self.low, self.high)[None])
            return maximise(value, self.clip(stack(ends, trials)), effort, width=width)
        listed = np.broadcast_to(
            lead(self.listed, trials[0]), (len(self.listed), *trials.shape[1:])
        )
        values = np.where(self.allows(listed), evaluate(value, self.clip(listed), width), -np.inf)
        order = np.argsort(-values, axis=0, kind="stable")[:_RIVALS]
        summits = self.clip(choose(listed, order))
        return Maximum(summits[0], pick(values, order[0]), summits)


class PricedSeason(Season):
    """A season at a price, or at a list of trial prices."""

    @abstractmethod
    def best_stock(self, tier: Tier) -> Array:
        """The best stock level in the tier, ignoring packs."""

    def peaks(self, tier: Tier) -> Array:
        return self.best_stock(tier)[None]

    @staticmethod
    def concave_peak(
        slope: Function, low: Array, high: Array, price: Array, noise: Distribution
    ) -> Array:
        """Trial prices come many at a time, and need fewer digits than the answer does."""
        if price.ndim == 1 or noise.has_atoms:
            return first_true(lambda stock: slope(stock) <= 0, low, high)
        return peak(slope, low, high, _TRIAL_LOSS * np.abs(price))


@dataclass(frozen=True)
class PriceChoice(ABC):
    """Profit when the price is chosen afresh for each stock level."""

    curve: Curve
    prices: Prices

    is_money = True

    @property
    @abstractmethod
    def width(self) -> int: ...

    @property
    @abstractmethod
    def effort(self) -> Effort: ...

    @abstractmethod
    def at(self, price: Array) -> PricedSeason: ...

    @abstractmethod
    def leftover_value(self, stock: Array) -> Array:
        """The most that a unit fetches when half of the stock is left over."""

    def openings(self, selling_prices: Array) -> Array:
        """The opening prices under which stock sells at one of these."""
        return selling_prices

    def with_nodes(self, count: int) -> "PriceChoice":
        """A cheaper stand-in whose noise has at most `count` points, where that saves work."""
        return self

    def best_stock(self, prices: Array, tier: Tier) -> Array:
        """At each of a list of prices."""
        return self.at(prices).best_stock(tier)

    def best_price(self, stock: Array) -> Maximum:
        low, high = self.curve.price_span(stock, self.leftover_value(stock), 1)
        low, high = (
            np.maximum(low, np.minimum(self.leftover_value(stock), 0)),
            self.prices.clip(high),
        )
        trials = stack(self.curve.between(np.minimum(low, high), high, 24), self.curve.bends(stock))

        def value(price: Array) -> Array:
            return self.at(price).value(stock)

        found = self.prices.best(value, self.openings(trials), self.effort, self.width)
        if self.prices.listed is not None or not self.curve.noise.discrete:
            return found
        # Profit can ripple from one possible demand to the next, so look at each one nearby.
        bends = np.sort(self.curve.bends_near(found.point, stock, _RIPPLES), axis=0)
        ripples = stack(found.summits, *spread(bends[:-1], bends[1:], 5), just_past(bends))
        return self.prices.best(value, ripples, self.effort, self.width)

    def value(self, stock: Array, cost: Array) -> Array:
        # The list starts with ordering nothing, and with no stock no price earns anything.
        found, rows = np.zeros(stock.shape), stock.any(axis=1)
        if rows.any():
            found[rows] = self.best_price(stock[rows]).value
        return found - cost

    def _best_pair(self, tier: Tier, prices: Prices, trials: Array, effort: Effort) -> Maximum:
        """Search the price, with the best stock at each."""

        def value(price: Array) -> Array:
            stock = self.best_stock(price, tier)
            return self.at(price).value(stock, tier.cost(stock))

        return prices.best(value, trials, effort, self.width)

    def peaks(self, tier: Tier) -> Array:
        rough, trials = self.with_nodes(_ROUGH_NODES), self.curve.trial_prices(tier.unit_cost)
        prices = rough._best_pair(tier, self.prices, self.openings(trials), self.effort).summits
        if rough is not self and self.prices.listed is None:
            # The stand-in's own ripples move its peak a little, so look again nearby.
            low, high = (self.prices.clip(prices[0] * factor) for factor in (0.99, 1.01))
            closer = self.with_nodes(_FINE_NODES)
            prices[0] = closer._best_pair(
                tier, Prices(low, high), spread(low, high, 13), ROUGH
            ).point
        return self.best_stock(prices, tier)

    def decide(self, terms: Terms) -> tuple[Array, Array]:
        """The best quantity and price."""
        if self.prices.is_fixed:
            assert self.prices.listed is not None
            price = self.prices.listed[0]
            return best_order(self.at(price), terms), price
        quantity = best_order(self, terms)
        stock = terms.on_hand + quantity
        # With nothing to sell every price ties; name one that makes sense.
        riskless = riskless_price(self.curve, self.prices, terms.unit_costs[0])
        return quantity, np.where(stock > 0, self.best_price(stock).point, riskless)


def riskless_price(curve: Curve, prices: Prices, cost: Array) -> Array:
    """The best allowed price if the noise were always at its mean."""
    ideal = curve.riskless_price(cost)
    if prices.listed is None:
        return prices.clip(ideal)
    certain = curve.without_noise()
    return prices.best(lambda at: (at - cost) * certain.at(at).mean, ideal[None], RUGGED).point
