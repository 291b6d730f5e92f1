"""A range whose shoppers switch on finding a product unlisted or sold out (Ma, 2016, chapter 3).

Transfer scales every listed product's own demand by a factor, so without substitution all is in
closed form. Only the sales that substitution adds are estimated from a sample.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.demand.distribution import Distribution
from newsvendor.demand.sampling import at_scores, correlated_scores
from newsvendor.models.products import Products, Range
from newsvendor.models.shared.risk import Outcomes
from newsvendor.models.shared.season import add_up
from newsvendor.numeric import Array, Index, Mask, divide, take

_REPLICATES = 16
_REPLICATE_SIZE = 4096


@dataclass(frozen=True)
class Report:
    chosen: Range
    own: Array
    transferred: Array
    substituted: Array
    standard_error: float


@dataclass(frozen=True)
class Market:
    """A product's own demand is `scale` times a draw from its group's distribution.

    `matrix` and `transfer` say who tries what when a row's product is sold out, and unlisted.
    """

    products: Products
    groups: tuple[tuple[Index, Distribution], ...]
    scale: Array
    shares: Array
    lost_if_unlisted: Array
    lost_if_sold_out: Array
    correlation: float
    matrix: Array | None
    transfer: Array | None

    @cached_property
    def own_mean(self) -> Array:
        return self._each(lambda demand, _: demand.mean, np.ones(len(self.scale)))

    def _each(self, figure: Callable[[Demand, Index], Array], factors: Array) -> Array:
        """A figure for every product, with its demand scaled by `factors`."""
        found = np.empty(np.broadcast_shapes(factors.shape, self.scale.shape))
        scale = np.maximum(factors * self.scale, 1e-100)
        for items, base in self.groups:
            found[..., items] = figure(Demand(base, scale=scale[..., items]), items)
        return found

    def growth(self, sets: Mask) -> Array:
        """The factor by which transfer raises each product's demand."""
        if self.transfer is not None:
            return 1 + divide((~sets * self.shares) @ self.transfer, self.shares)
        moving = (~sets * self.shares * (1 - self.lost_if_unlisted)).sum(axis=-1, keepdims=True)
        factor = 1 + divide(moving, (sets * self.shares).sum(axis=-1, keepdims=True))
        return np.broadcast_to(factor, sets.shape)

    def switching(self, listed: Mask) -> Array:
        """α among the listed products: the share of a row's shortage that tries each column."""
        if self.matrix is not None:
            return self.matrix[np.ix_(listed, listed)]
        others = self.shares[listed] * (1 - np.eye(int(listed.sum())))
        leaving = 1 - self.lost_if_sold_out[listed, None]
        return leaving * divide(others, others.sum(axis=1, keepdims=True))

    def plain_quantity(self, sets: Mask) -> Array:
        """The best quantities if nobody substitutes."""

        def best(demand: Demand, items: Index) -> Array:
            return take(self.products, items).best_quantity(demand)

        return self._each(best, self.growth(sets)) * sets

    def plain_sales(self, sets: Mask, quantity: Array) -> Array:
        return self._each(
            lambda demand, items: demand.sold(quantity[..., items]), self.growth(sets)
        )

    def plain_score(self, sets: Mask) -> Array:
        quantity = self.plain_quantity(sets)
        lines = self.products.money(sets, quantity, self.plain_sales(sets, quantity))
        return np.asarray(add_up(lines).sum(axis=-1))

    def sample(self, size: int, *seeds: int) -> Array:
        """Own demands, of shape (seasons, products)."""
        count = len(self.scale)
        parts = [correlated_scores(size, count, self.correlation, seed) for seed in seeds]
        draws = np.asfortranarray(np.vstack(parts))
        for items, base in self.groups:
            for place, item in enumerate(items):
                one = Demand(take(base, np.array([place])))
                draws[:, item] = self.scale[item] * at_scores(one, draws[:, item])
        return draws

    @cached_property
    def _fresh(self) -> Array:
        """Seasons for reporting. The search uses seed 0, and never sees these."""
        return self.sample(_REPLICATE_SIZE, *range(1, _REPLICATES + 1))

    def _seasons(self, listed: Mask, quantity: Array, substitutes: bool) -> tuple[Array, Array]:
        """Each listed product's demand before and after substitution, in every fresh season."""
        first = self._fresh[:, listed] * self.growth(listed)[listed]
        if not substitutes:
            return first, first
        return first, first + np.maximum(first - quantity[listed], 0) @ self.switching(listed)

    def report(self, listed: Mask, quantity: Array, substitutes: bool) -> Report:
        growth, error = self.growth(listed), 0.0
        sold, substituted = self.plain_sales(listed, quantity), np.zeros(len(listed))
        in_stock = self._each(lambda demand, items: demand.cdf(quantity[items]), growth)
        if substitutes and self.switching(listed).any():
            first, final = self._seasons(listed, quantity, substitutes)
            stock = quantity[listed]
            added = np.minimum(final, stock) - np.minimum(first, stock)
            added = added.reshape(_REPLICATES, _REPLICATE_SIZE, -1).mean(axis=1)
            sold[listed] = np.minimum(sold[listed] + added.mean(axis=0), stock)
            substituted[listed] = (final - first).mean(axis=0)
            in_stock[listed] = (final <= stock * (1 + 1e-12)).mean(axis=0)
            gains = added @ (self.products.price - self.products.salvage)[listed]
            error = float(gains.std(ddof=1) / np.sqrt(_REPLICATES))
        transferred = self.own_mean * (growth - 1) * listed
        demand = self.own_mean * listed + transferred + substituted
        chosen = Range(self.products, listed, quantity, demand, sold, in_stock)
        return Report(chosen, self.own_mean, transferred, substituted, error)

    def outcomes(self, chosen: Range, substitutes: bool) -> Outcomes:
        listed, stock = chosen.listed, chosen.quantity[chosen.listed]
        sold = np.minimum(self._seasons(listed, chosen.quantity, substitutes)[1], stock)
        lines = take(self.products, np.flatnonzero(listed)).money(True, stock, sold)
        return Outcomes.sampled(add_up(lines).sum(axis=1))
