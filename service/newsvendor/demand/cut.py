"""Demand: a distribution, shifted and scaled, with everything below zero counted as zero."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.demand.atoms import Certain
from newsvendor.demand.distribution import Distribution
from newsvendor.numeric import ROUNDING, Array, lead, stack, thin, total

_MOST_CORNERS = 4096


@dataclass(frozen=True)
class Demand:
    """X = max(0, shift + scale · base), with scale > 0."""

    base: Distribution
    shift: Array | float = 0.0
    scale: Array | float = 1.0

    @classmethod
    def known(cls, units: Array) -> "Demand":
        return cls(Certain(units))

    @property
    def _is_plain(self) -> bool:
        return isinstance(self.shift, float) and isinstance(self.scale, float)

    def _to_base(self, units: Array) -> Array:
        return units if self._is_plain else (units - self.shift) / self.scale

    def from_base(self, points: Array) -> Array:
        return np.maximum(points if self._is_plain else self.shift + self.scale * points, 0)

    def _threshold(self, units: Array) -> Array:
        # Stock that equals a possible demand but for rounding covers that demand.
        if self.base.has_atoms:
            units = units + ROUNDING * (np.abs(units) + np.abs(self.shift))
        return self._to_base(units)

    @cached_property
    def _gaps_at_zero(self) -> tuple[Array, Array]:
        return self.base.gaps(self._to_base(np.zeros(self.base.mean.shape)))

    @cached_property
    def mean(self) -> Array:
        return self.scale * self._gaps_at_zero[1]

    @cached_property
    def sd(self) -> Array:
        if self._is_plain and self.base.is_never_negative:
            return self.base.sd
        # Take the variance before the cut, and swap the part below zero for a mass at zero.
        zero = self._to_base(np.zeros_like(self.mean))
        points, weights = self.base.nodes(np.full_like(zero, -np.inf), zero)
        short, over = self._gaps_at_zero
        variance = self.base.sd**2 - total(weights * (zero - points) ** 2)
        return self.scale * np.sqrt(np.maximum(variance - short * (2 * over - short), 0))

    @property
    def below_zero(self) -> Array:
        """The probability that was cut."""
        return self.base.cdf(self._to_base(np.full_like(self.mean, -1e-9) * (1 + self.mean)))

    def cdf(self, units: Array) -> Array:
        return self.base.cdf(self._threshold(units)) * (units >= 0)

    def survival(self, units: Array) -> Array:
        return np.where(units < 0, 1.0, self.base.survival(self._threshold(units)))

    def chance_below(self, units: Array) -> Array:
        """P(X < units)."""
        if self.base.has_atoms:
            units = units - 4 * ROUNDING * (np.abs(units) + np.abs(self.shift))
        return np.where(units <= 0, 0.0, self.cdf(units))

    def quantile(self, level: Array, tail: Array | None = None) -> Array:
        return self.from_base(self.base.quantile(level, 1 - level if tail is None else tail))

    def split(self, stock: Array) -> tuple[Array, Array, Array]:
        """Expected units sold, left over and short, from a stock of zero or more."""
        below, above = self.base.gaps(self._to_base(stock))
        leftover, short = np.maximum(below - self._gaps_at_zero[0], 0), above
        if not self._is_plain:
            leftover, short = self.scale * leftover, self.scale * short
        leftover = np.minimum(leftover, stock)
        return np.where(stock < self.mean, stock - leftover, self.mean - short), leftover, short

    def sold(self, stock: Array) -> Array:
        """E min(X, stock)."""
        return self.split(stock)[0]

    def marginal_sales(self, stock: Array) -> Array:
        """The slope of `sold`. Unlike `survival` it steps exactly at a possible demand."""
        return self.base.survival(self._to_base(stock))

    def nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Points and weights for E[f(X); low < X ≤ high], with low ≥ 0. Points stay in range."""
        low, high, _ = np.broadcast_arrays(low, high, self.mean)
        points, weights = self.base.nodes(self._threshold(low), self._threshold(high))
        points = np.maximum(points if self._is_plain else self.shift + self.scale * points, low)
        return np.minimum(points, high, out=points), weights

    def squared_gap(self, low: Array, high: Array) -> Array:
        """E[(high - X)²; low < X ≤ high], with low ≥ 0."""
        low, high, _ = np.broadcast_arrays(low, high, self.mean)
        return self.scale**2 * self.base.squared_gap(self._threshold(low), self._threshold(high))

    @property
    def corners(self) -> Array:
        """The stock levels at which expected sales have a kink."""
        return self.from_base(lead(thin(self.base.corners, _MOST_CORNERS), self.mean))

    @property
    def quantile_marks(self) -> Array:
        return self.from_base(lead(self.base.quantile_marks, self.mean))

    @cached_property
    def landmarks(self) -> Array:
        """Quantiles and corners. They span all but 1e-12 of each tail."""
        return self.corners if self.base.discrete else stack(self.quantile_marks, self.corners)

    def fill_rate(self, sold: Array) -> Array:
        """With no demand, 0 / 0 gives way to 1."""
        return np.fmin(sold / self.mean, 1.0)
