"""Expectations over a weighted sum, or difference, of two independent demands."""

from dataclasses import dataclass

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.numeric import Array, divide, lead, stack, thin, total

_MOST_CUTS = 9
# The lowest quantile mark, the one where a skewed tail starts, and the highest.
_SMOOTH_CUTS = [0, 15, -1]


@dataclass(frozen=True)
class Term:
    """sign · weight · demand, with weight > 0."""

    demand: Demand
    weight: Array
    sign: int = 1

    @property
    def summing_order(self) -> tuple[bool, int]:
        """Sum over the shorter table, or else integrate over the density with more kinks."""
        base = self.demand.base
        return not base.discrete, base.width if base.discrete else -len(base.corners)


@dataclass(frozen=True)
class Pair:
    """The sum of two terms. One is integrated numerically, the other in closed form."""

    outer: Term
    inner: Term

    @classmethod
    def of(cls, first: Term, second: Term) -> "Pair":
        return cls(*sorted((first, second), key=lambda term: term.summing_order))

    @property
    def width(self) -> int:
        base = self.outer.demand.base
        return base.width * (1 if base.discrete else len(self._cuts()) - 1)

    def _cuts(self) -> Array:
        demand = self.inner.demand
        corners = demand.corners
        return thin(corners, _MOST_CUTS) if len(corners) else demand.quantile_marks[_SMOOTH_CUTS]

    def _nodes(self, level: Array) -> tuple[Array, Array]:
        """Values of the outer term less `level`, with their probabilities."""
        demand, factor = self.outer.demand, self.outer.sign * self.outer.weight
        zero = np.zeros(np.broadcast_shapes(level.shape, demand.mean.shape))
        if demand.base.discrete:
            points, weights = demand.base.nodes(zero - np.inf, zero + np.inf)
            return factor * np.maximum(points, 0) - level, weights
        inner = self.inner.sign * self.inner.weight * lead(self._cuts(), zero)
        cuts = np.sort(np.clip((level - inner) / factor, 0, demand.quantile_marks[-1]), axis=0)
        points, weights = demand.nodes(cuts[:-1], cuts[1:])
        # Outside the cuts the integrand is a straight line, so one node at the mean is exact.
        below, above = demand.cdf(cuts[:1]), demand.survival(cuts[-1:])
        low = cuts[:1] - divide(demand.split(cuts[:1])[1], below)
        high = cuts[-1:] + divide(demand.split(cuts[-1:])[2], above)
        points = stack(np.maximum(low, 0), points.reshape(-1, *zero.shape), high)
        return factor * points - level, stack(below, weights.reshape(-1, *zero.shape), above)

    def excess(self, level: Array) -> Array:
        """E(sum - level)⁺."""
        rest, weights = self._nodes(level)
        demand, weight = self.inner.demand, self.inner.weight
        if self.inner.sign < 0:
            return total(weights * weight * demand.split(np.maximum(rest, 0) / weight)[1])
        short = weight * demand.split(np.maximum(-rest, 0) / weight)[2]
        return total(weights * (short + np.maximum(rest, 0)))

    def cdf(self, level: Array) -> Array:
        """P(sum ≤ level), for a sum of two positive terms."""
        rest, weights = self._nodes(level * (1 + 1e-12))
        return np.minimum(total(weights * self.inner.demand.cdf(-rest / self.inner.weight)), 1)

    def landmarks(self) -> Array:
        """Values that span the sum, with its kinks where there are few enough."""
        first, second = self.outer, self.inner
        if first.demand.base.is_smooth and second.demand.base.is_smooth:
            ones, others = (one.demand.quantile_marks[:: 2 * one.sign] for one in (first, second))
        else:
            others = thin(second.demand.landmarks, max(32, 1024 // len(first.demand.landmarks)))
            ones = thin(first.demand.landmarks, 1024 // len(others))[:, None]
        sums = first.sign * first.weight * ones + second.sign * second.weight * others
        return sums.reshape(-1, sums.shape[-1])
