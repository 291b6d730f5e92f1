"""The Poisson and negative binomial families."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.demand import incomplete_gamma
from newsvendor.demand.atoms import Empirical, coarsen
from newsvendor.demand.distribution import Distribution
from newsvendor.numeric import ROUNDING, Array, power_of_two

# Sums run over every whole number up to this many; beyond it, neighbours share a node.
MOST_ATOMS = 32_768
_LOG_TAIL = 28.0


def _reach(mean: Array, sd: Array, log_tail: Array | float) -> tuple[Array, Array]:
    """Whole numbers beyond which each tail is under exp(-log_tail), by Bernstein's bound."""
    distance = np.sqrt(2 * log_tail) * sd
    low = np.maximum(np.floor(mean - distance), 0)
    return low, np.ceil(mean + distance + log_tail * (sd * sd / mean - 2 / 3))


def atom_count(mean: Array, sd: Array) -> int:
    """How many nodes the widest of these items needs."""
    with np.errstate(all="ignore"):
        low, high = _reach(mean, sd, _LOG_TAIL)
    return power_of_two(float(np.fmin(np.max(high - low) + 1, 2 * MOST_ATOMS)))


class Counts(Distribution):
    """A distribution on 0, 1, 2 and so on."""

    discrete = has_atoms = is_never_negative = True

    @abstractmethod
    def _at_most(self, count: Array, biased: int) -> Array:
        """P(X ≤ count) for count ≥ 0. With `biased` 1, that of Y: E[X·f(X)] = mean·E[f(Y + 1)]."""

    @abstractmethod
    def _above(self, count: Array, biased: int) -> Array:
        """The complement of `_at_most`."""

    @abstractmethod
    def with_shoppers(self, factor: Array) -> "Counts":
        """For that many times the shoppers."""

    def cdf(self, point: Array, biased: int = 0) -> Array:
        return np.where(point < 0, 0.0, self._at_most(np.floor(np.clip(point, 0, 1e18)), biased))

    def survival(self, point: Array, biased: int = 0) -> Array:
        return np.where(point < 0, 1.0, self._above(np.floor(np.clip(point, 0, 1e18)), biased))

    def quantile(self, level: Array, tail: Array) -> Array:
        log_tail = -np.log(np.clip(np.minimum(level, tail), 1e-300, 1))
        low, high = _reach(self.mean, self.sd, log_tail)
        low, far = low - 1, tail < 1e-3
        for _ in range(64):
            unsettled = high - low > 1
            if not unsettled.any():
                break
            middle = np.floor((low + high) / 2)
            reached = self.cdf(middle) >= level * (1 - ROUNDING)
            if far.any():
                reached = np.where(far, self.survival(middle) <= tail * (1 + ROUNDING), reached)
            low = np.where(unsettled & ~reached, middle, low)
            high = np.where(unsettled & reached, middle, high)
        return np.where(tail > 0, high, np.inf)

    def tail_gap(self, point: Array) -> Array:
        below = point * self.cdf(point) - self.mean * self.cdf(point - 1, 1)
        above = self.mean * self.survival(point - 1, 1) - point * self.survival(point)
        return np.maximum(np.where(point < self.mean, below, above), 0)

    @cached_property
    def atoms(self) -> Empirical:
        """The same distribution as a table."""
        count = atom_count(self.mean, self.sd)
        if count > MOST_ATOMS:
            return coarsen(self, MOST_ATOMS)
        values = _reach(self.mean, self.sd, _LOG_TAIL)[0] + np.arange(count)[:, None]
        return Empirical(values, np.maximum(np.diff(self.cdf(values), axis=0, prepend=0), 0))

    def tabulated(self) -> Distribution:
        return self.atoms

    @property
    def width(self) -> int:
        return min(atom_count(self.mean, self.sd), MOST_ATOMS)

    @property
    def corners(self) -> Array:
        return self.atoms.values

    def nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        return self.atoms.nodes(low, high)


@dataclass(frozen=True)
class Poisson(Counts):
    mean: Array

    @cached_property
    def sd(self) -> Array:  # type: ignore[override]
        return np.sqrt(self.mean)

    def with_shoppers(self, factor: Array) -> Counts:
        return Poisson(self.mean * factor)

    def _at_most(self, count: Array, biased: int) -> Array:
        return incomplete_gamma.upper(count + 1, self.mean)

    def _above(self, count: Array, biased: int) -> Array:
        return incomplete_gamma.lower(count + 1, self.mean)


@dataclass(frozen=True)
class NegativeBinomial(Counts):
    mean: Array
    sd: Array

    @cached_property
    def _size(self) -> Array:
        return self.mean**2 / (self.sd**2 - self.mean)

    def with_shoppers(self, factor: Array) -> Counts:
        mean = self.mean * factor
        return NegativeBinomial(mean, np.sqrt(mean + mean**2 / self._size))

    def _at_most(self, count: Array, biased: int) -> Array:
        return np.asarray(special.betainc(self._size + biased, count + 1, self.mean / self.sd**2))

    def _above(self, count: Array, biased: int) -> Array:
        failure = 1 - self.mean / self.sd**2
        return np.asarray(special.betainc(count + 1, self._size + biased, failure))
