"""Distributions on listed points: a history or probability table, and one certain value."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from newsvendor.demand.distribution import Distribution
from newsvendor.numeric import ROUNDING, Array, gather, lead, power_of_two, rank, total

_MOST_SEARCHED_POINTS = 4096


@dataclass(frozen=True)
class Certain(Distribution):
    """A known value, of any shape. A model given this states the profit of one season."""

    mean: Array

    discrete = has_atoms = True

    @cached_property
    def sd(self) -> Array:  # type: ignore[override]
        return np.zeros_like(self.mean)

    @property
    def width(self) -> int:
        return 1

    @property
    def corners(self) -> Array:
        return self.mean[None]

    def cdf(self, point: Array) -> Array:
        return (point >= self.mean).astype(float)

    def survival(self, point: Array) -> Array:
        return (point < self.mean).astype(float)

    def quantile(self, level: Array, tail: Array) -> Array:
        return self.mean + np.zeros_like(level)

    def tail_gap(self, point: Array) -> Array:
        return np.zeros(np.broadcast_shapes(point.shape, self.mean.shape))

    def nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        inside = (low < self.mean) & (self.mean <= high)
        return np.broadcast_to(self.mean, inside.shape)[None], inside[None].astype(float)


@dataclass(frozen=True)
class Empirical(Distribution):
    """Rising values of shape (points, items), with probabilities. Padding has probability zero."""

    values: Array
    weights: Array

    discrete = has_atoms = True

    @classmethod
    def from_lists(
        cls, values: Sequence[ArrayLike], weights: Sequence[ArrayLike | None]
    ) -> "Empirical":
        """One list for each item, in any order; weights are relative, and None means equal."""
        columns = []
        for listed, given in zip(values, weights, strict=True):
            distinct, position = np.unique(np.asarray(listed, dtype=float), return_inverse=True)
            mass = np.bincount(position, None if given is None else np.asarray(given, dtype=float))
            columns.append((distinct, mass))
        size = power_of_two(max(len(distinct) for distinct, _ in columns))
        points, masses = np.empty((size, len(columns))), np.zeros((size, len(columns)))
        for item, (distinct, mass) in enumerate(columns):
            kept = distinct[mass > 0]
            points[: len(kept), item], points[len(kept) :, item] = kept, kept[-1]
            masses[: len(kept), item] = mass[mass > 0] / mass.sum()
        return cls(points, masses)

    @cached_property
    def mean(self) -> Array:  # type: ignore[override]
        return total(self.values * self.weights)

    @cached_property
    def sd(self) -> Array:  # type: ignore[override]
        return np.sqrt(total((self.values - self.mean) ** 2 * self.weights))

    @property
    def width(self) -> int:
        return len(self.values)

    @property
    def corners(self) -> Array:
        return self.values

    @cached_property
    def _masses(self) -> tuple[Array, Array]:
        """The probability of the first k points, and of the rest."""
        zero = np.zeros_like(self.weights[:1])
        below = np.cumsum(np.vstack([zero, self.weights]), axis=0)
        above = np.cumsum(np.vstack([self.weights, zero])[::-1], axis=0)[::-1]
        return below / below[-1], above / above[0]

    @cached_property
    def _gaps_at_points(self) -> tuple[Array, Array]:
        steps, zero = np.diff(self.values, axis=0), np.zeros_like(self.values[:1])
        below, above = (steps * mass[1:-1] for mass in self._masses)
        return (
            np.cumsum(np.vstack([zero, below]), axis=0),
            np.cumsum(np.vstack([above, zero])[::-1], axis=0)[::-1],
        )

    def cdf(self, point: Array) -> Array:
        return gather(self._masses[0], rank(self.values, point))

    def survival(self, point: Array) -> Array:
        return gather(self._masses[1], rank(self.values, point))

    def quantile(self, level: Array, tail: Array) -> Array:
        # The slack lets a level that equals a step but for rounding take the smaller value.
        below, above = self._masses
        slack = 10 * ROUNDING
        position = np.where(
            level <= tail,
            rank(below[1:], level * (1 - slack)),
            rank(-above[1:], -tail * (1 + slack) - 1e-300),
        )
        return gather(self.values, np.minimum(position, self.width - 1))

    def tail_gap(self, point: Array) -> Array:
        count = rank(self.values, point)
        left, right = np.maximum(count - 1, 0), np.minimum(count, self.width - 1)
        (below, above), (short, over) = self._masses, self._gaps_at_points
        return np.minimum(
            gather(short, left) + gather(below, count) * (point - gather(self.values, left)),
            gather(over, right) + gather(above, count) * (gather(self.values, right) - point),
        )

    def nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        low, high = np.broadcast_arrays(low, high)
        values = lead(self.values, low)
        return values, lead(self.weights, low) * ((low < values) & (values <= high))


def for_search(distribution: Distribution) -> Distribution:
    """A stand-in for a long table. It moves a continuous profit by under a millionth."""
    is_long = distribution.discrete and distribution.width > _MOST_SEARCHED_POINTS
    return coarsen(distribution, _MOST_SEARCHED_POINTS) if is_long else distribution


def coarsen(distribution: Distribution, count: int, reach: float = 5.5) -> Empirical:
    """`count` slices, each at its own mean. They are even in normal scores out to `reach`."""
    scores = np.linspace(-reach, reach, count + 1)[1:-1, None]
    levels, tails = special.ndtr(scores), special.ndtr(-scores)
    edges = distribution.quantile(levels, tails)
    short, over = distribution.gaps(edges)
    mean, zero = distribution.mean, np.zeros((1, *distribution.mean.shape))
    # The integral of (quantile - mean) up to each level, taken from the nearer end.
    areas = np.where(scores < 0, levels * (edges - mean) - short, -tails * (edges - mean) - over)
    weights = np.diff(np.vstack([zero, levels + zero, zero + 1]), axis=0)
    values = mean + np.diff(np.vstack([zero, areas, zero]), axis=0) / weights
    values[:-1] = np.minimum(values[:-1], edges)
    values[1:] = np.maximum(values[1:], edges)
    return Empirical(values, weights)
