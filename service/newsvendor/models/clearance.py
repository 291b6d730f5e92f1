"""Markdowns of a given stock in the periods that are left (Bitran and Mondschein, 1997).

With S = min(demand at price j, n), and V(T, n, k) = salvage · n:

    V(t, n, k) = max over j ≥ k of E[p_j · S - holding · (n - S) + V(t + 1, n - S, j)]

Arrays have the shape (periods, prices, units) or a part of it, and hold one item.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from newsvendor.demand.counts import Counts
from newsvendor.demand.cut import Demand
from newsvendor.demand.distribution import Distribution
from newsvendor.models.shared.risk import Outcomes
from newsvendor.numeric import Array, Index, Mask

# A markdown must gain this share of the largest value, which is far beyond rounding.
_LEAST_GAIN = 1e-11
# Demand beyond this tail is left out, and a smaller chance is rounding.
_NO_CHANCE = 1e-14
_SAMPLED_SEASONS = 20_000


def next_unit_sells(base: Distribution, lifts: Array, stock: int) -> Array:
    """For some periods at each price, the chance that demand is above 0, 1, and so on.

    A fraction of a unit counts as that chance of one more, which keeps the expected sales exact.
    """
    lifts = lifts[:, None]
    demand = Demand(base, scale=lifts)
    if isinstance(base, Counts):
        demand = Demand(base.with_shoppers(lifts))
    highest = demand.quantile(np.array([[1 - _NO_CHANCE]]), np.array([[_NO_CHANCE]])).max()
    units = np.arange(np.ceil(np.fmin(highest, stock)) + 1)[:, None, None]
    if isinstance(base, Counts):
        chances = demand.survival(units[:-1])
    else:
        chances = np.minimum.accumulate(np.diff(demand.sold(units), axis=0).clip(0, 1), axis=0)
    return np.pad(chances.T, ((0, 0), (0, 0), (0, stock + 1 - len(chances))))


@dataclass(frozen=True)
class Path:
    """By period and price: the chance of that price, and what is sold at it.

    `stock` is that at the start of each period, and then at the end.
    """

    chances: Array
    sales: Array
    stock: Array


@dataclass(frozen=True)
class Clearance:
    """`sells` is from `next_unit_sells`, with an entry for each stock from 0 to the whole."""

    prices: Array
    sells: Array
    salvage: float
    holding_cost: float

    @cached_property
    def _units(self) -> Array:
        return np.arange(self.sells.shape[-1], dtype=float)

    @cached_property
    def _expected_sales(self) -> Array:
        return np.asarray(np.cumsum(self.sells, axis=-1) - self.sells)

    def _after_demand(self, period: int, values: Array) -> Array:
        """For each price and n, the sum over demands d up to n of P(d) · values[n - d]."""
        chances = -np.diff(self.sells[period], axis=-1, prepend=1)
        size = fft.next_fast_len(2 * len(self._units), real=True)
        product = fft.rfft(chances, size) * fft.rfft(values, size)
        return np.asarray(fft.irfft(product, size)[:, : len(self._units)])

    def _worth(self, period: int, later: Array) -> Array:
        """Of charging each price in a period. An empty shelf is worth 0, so adds no term."""
        kept = self._after_demand(period, later - self.holding_cost * self._units)
        return np.asarray(self.prices[:, None] * self._expected_sales[period] + kept)

    @cached_property
    def _at_the_end(self) -> Array:
        return np.tile(self.salvage * self._units, (len(self.prices), 1))

    @cached_property
    def _solved(self) -> tuple[Array, Mask]:
        values, goes_down = self._at_the_end, np.zeros(self.sells.shape, dtype=bool)
        for period in reversed(range(len(self.sells))):
            worth = self._worth(period, values)
            values = np.maximum.accumulate(worth[::-1], axis=0)[::-1]
            goes_down[period] = values - worth > _LEAST_GAIN * np.abs(worth).max()
        return values[0], goes_down

    @property
    def value_by_stock(self) -> Array:
        return self._solved[0]

    @property
    def goes_down(self) -> Mask:
        """Whether a lower price than this one is better."""
        return self._solved[1]

    @property
    def step_now(self) -> int:
        return int(self.goes_down[0, :, -1].argmin())

    @property
    def has_thresholds(self) -> bool:
        """Whether a markdown that is right for some stock is so for every larger one."""
        return bool((self.goes_down[..., 1:] >= self.goes_down[..., :-1]).all())

    def value_of_single_prices(self) -> Array:
        values = self._at_the_end
        for period in reversed(range(len(self.sells))):
            values = self._worth(period, values)
        return values[:, -1]

    def path(self) -> Path:
        """The chance of each price and stock is carried forward."""
        state, chances, sales = np.zeros(self.sells.shape[1:]), [], []
        state[0, -1], stock = 1, [self._units[-1]]
        for period, goes_down in enumerate(self.goes_down):
            for step in range(len(self.prices) - 1):
                state[step + 1] += state[step] * goes_down[step]
                state[step] *= ~goes_down[step]
            at_each_price = state.sum(axis=1)
            chances.append(at_each_price)
            sales.append((state * self._expected_sales[period]).sum(axis=1))
            state = self._after_demand(period, state[:, ::-1])[:, ::-1]
            state[:, 0] = at_each_price - state[:, 1:].sum(axis=1)
            state *= state > _NO_CHANCE
            stock.append((state * self._units).sum())
        return Path(np.minimum(chances, 1), np.array(sales), np.array(stock))

    def outcomes(self) -> Outcomes:
        """Of seasons that are sampled, with each period's luck spread evenly over them."""
        random, count = np.random.default_rng(0), _SAMPLED_SEASONS
        stock, profit = np.full(count, len(self._units) - 1), np.zeros(count)
        steps: Index = np.zeros(count, np.intp)
        for sells, goes_down in zip(self.sells, self.goes_down, strict=True):
            luck = (random.permutation(count) + 0.5) / count
            for step, price in enumerate(self.prices):
                steps += (steps == step) & goes_down[step, stock]
                own = steps == step
                sold = np.minimum(np.searchsorted(-sells[step], -luck[own]), stock[own])
                stock[own] -= sold
                profit[own] += price * sold
            profit -= self.holding_cost * stock
        profit += self.salvage * stock
        return Outcomes.sampled(profit)
