"""What every family offers."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.numeric import Array, divide, total

# Where a search looks first: closely in the body, and out to 1e-12 in each tail.
LANDMARK_SCORES = np.array([-7, -4.5, -3, *np.linspace(-2.25, 2.25, 13), 3, 3.75, 4.5, 5.5, 7])


class Distribution(ABC):
    """A random number for each item. It may be negative; `Demand` cuts it at zero."""

    mean: Array
    sd: Array

    # All of the probability, or some of it, sits on single points.
    discrete = False
    has_atoms = False
    # Whether the family has nothing below zero, whatever its parameters.
    is_never_negative = False

    @property
    def width(self) -> int:
        """How many nodes `nodes` returns."""
        return 48

    @property
    def corners(self) -> Array:
        """The points that carry probability or where the density has a kink, rising."""
        return np.empty((0, *self.mean.shape))

    @property
    def is_smooth(self) -> bool:
        """Whether it has one hump, so that profit has few peaks and no ripples."""
        return not self.discrete and len(self.corners) <= 3

    @cached_property
    def quantile_marks(self) -> Array:
        """The quantiles at `LANDMARK_SCORES`."""
        scores = LANDMARK_SCORES[:, None]
        return self.quantile(special.ndtr(scores), special.ndtr(-scores))

    @abstractmethod
    def cdf(self, point: Array) -> Array:
        """P(X ≤ point)."""

    @abstractmethod
    def survival(self, point: Array) -> Array:
        """P(X > point), accurate where it is tiny."""

    @abstractmethod
    def quantile(self, level: Array, tail: Array) -> Array:
        """The smallest x with P(X ≤ x) ≥ level. `tail` is 1 - level, free of rounding."""

    @abstractmethod
    def tail_gap(self, point: Array) -> Array:
        """The smaller of E(point - X)⁺ and E(X - point)⁺; the other follows without cancelling."""

    @abstractmethod
    def nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Points and weights for E[f(X); low < X ≤ high], where f is smooth and bounded."""

    def tabulated(self) -> "Distribution":
        """The form that is fastest to evaluate many times."""
        return self

    def gaps(self, point: Array) -> tuple[Array, Array]:
        """E(point - X)⁺ and E(X - point)⁺."""
        gap, distance = self.tail_gap(point), point - self.mean
        return gap + np.maximum(distance, 0), gap - np.minimum(distance, 0)

    def squared_gap(self, low: Array, high: Array) -> Array:
        """E[(high - X)²; low < X ≤ high]."""
        points, weights = self.nodes(low, high)
        return total(weights * (high - points) ** 2)

    def weigh(self, density: Array, low: Array, high: Array) -> Array:
        """Scale quadrature weights so that they sum to P(low < X ≤ high) exactly."""
        mass = np.maximum(self.cdf(high) - self.cdf(low), 0)
        return density * divide(mass, total(density))
