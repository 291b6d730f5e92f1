"""The normal, lognormal and gamma families. The exponential is a gamma with sd = mean."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.demand import incomplete_gamma
from newsvendor.demand.distribution import Distribution
from newsvendor.numeric import Array
from newsvendor.search.quadrature import panel

# Quadrature leaves out what lies beyond this many standard deviations: 1e-13 a side.
_REACH = 7.35
_LOG_ROOT_TAU = np.log(2 * np.pi) / 2
_TINY = 1e-300


def _score(level: Array, tail: Array) -> Array:
    return np.asarray(np.copysign(special.ndtri(np.minimum(level, tail)), level - tail))


def _score_nodes(low: Array, high: Array, count: int) -> tuple[Array, Array]:
    scores, weights = panel(np.clip(low, -_REACH, _REACH), np.clip(high, -_REACH, _REACH), count)
    density = np.square(scores)
    density *= -0.5
    np.exp(density, out=density)
    density *= weights
    return scores, density


@dataclass(frozen=True)
class Normal(Distribution):
    mean: Array
    sd: Array

    def cdf(self, point: Array) -> Array:
        return special.ndtr((point - self.mean) / self.sd)

    def survival(self, point: Array) -> Array:
        return special.ndtr((self.mean - point) / self.sd)

    def quantile(self, level: Array, tail: Array) -> Array:
        return self.mean + self.sd * _score(level, tail)

    def tail_gap(self, point: Array) -> Array:
        # Beyond 39 both terms are exactly zero.
        score = -np.minimum(np.abs(point - self.mean) / self.sd, 39.0)
        gap = np.exp(score * score * -0.5 - _LOG_ROOT_TAU)
        gap += score * special.ndtr(score)
        return np.asarray(self.sd * gap)

    def squared_gap(self, low: Array, high: Array) -> Array:
        start, end = (low - self.mean) / self.sd, (high - self.mean) / self.sd
        first, last = (np.exp(score * score * -0.5 - _LOG_ROOT_TAU) for score in (start, end))
        mass = special.ndtr(end) - special.ndtr(start)
        squares = (end * end + 1) * mass + end * last + (start - 2 * end) * first
        return np.asarray(self.sd**2 * np.clip(squares, 0, (end - start) ** 2 * mass))

    def fading_tail(self, point: Array, rate: Array) -> Array:
        """E[exp(-rate·(X - point)); X > point], in forms that cannot overflow."""
        score, step = (point - self.mean) / self.sd, rate * self.sd
        moved = score + step
        tail = special.erfcx(np.abs(moved) * np.sqrt(0.5)) * np.exp(score * score * -0.5) / 2
        whole = np.exp(np.minimum(step * (score + step / 2), 0))
        return np.asarray(np.where(moved < 0, whole - tail, tail))

    def nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        ends = (low - self.mean) / self.sd, (high - self.mean) / self.sd
        scores, density = _score_nodes(*ends, self.width)
        return self.mean + self.sd * scores, self.weigh(density, low, high)


@dataclass(frozen=True)
class Lognormal(Distribution):
    mean: Array
    sd: Array

    @cached_property
    def _sigma(self) -> Array:
        return np.sqrt(np.log1p((self.sd / self.mean) ** 2))

    def _standardise(self, point: Array) -> Array:
        return np.log(np.maximum(point, 0) / self.mean) / self._sigma + self._sigma / 2

    def _at_score(self, score: Array) -> Array:
        return self.mean * np.exp(self._sigma * (score - self._sigma / 2))

    def cdf(self, point: Array) -> Array:
        return special.ndtr(self._standardise(point))

    def survival(self, point: Array) -> Array:
        return special.ndtr(-self._standardise(point))

    def quantile(self, level: Array, tail: Array) -> Array:
        return self._at_score(_score(level, tail))

    def tail_gap(self, point: Array) -> Array:
        score, side = self._standardise(point), np.where(point < self.mean, 1.0, -1.0)
        gap = point * special.ndtr(side * score)
        gap -= self.mean * special.ndtr(side * (score - self._sigma))
        return np.asarray(np.maximum(side * gap, 0))

    def nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        scores, density = _score_nodes(self._standardise(low), self._standardise(high), self.width)
        return self._at_score(scores), self.weigh(density, low, high)


@dataclass(frozen=True)
class Gamma(Distribution):
    mean: Array
    sd: Array

    @property
    def width(self) -> int:
        return 64

    @cached_property
    def _shape(self) -> Array:
        return (self.mean / self.sd) ** 2

    @cached_property
    def _scale(self) -> Array:
        return self.mean / self._shape

    def cdf(self, point: Array) -> Array:
        return incomplete_gamma.lower(self._shape, np.maximum(point, 0) / self._scale)

    def survival(self, point: Array) -> Array:
        return incomplete_gamma.upper(self._shape, np.maximum(point, 0) / self._scale)

    def quantile(self, level: Array, tail: Array) -> Array:
        shape, level, tail = np.broadcast_arrays(self._shape, level, tail)
        found, far = np.empty(shape.shape), tail < 1e-3
        found[~far] = special.gammaincinv(shape[~far], level[~far])
        found[far] = special.gammainccinv(shape[far], tail[far])
        # SciPy's inverse shares the fault of its lower tail; Wilson and Hilferty's cube does not.
        if (is_large := (shape > incomplete_gamma.LARGE_SHAPE) & (level < 1e-4)).any():
            ninth = 1 / (9 * shape[is_large])
            root = 1 - ninth + special.ndtri(level[is_large]) * np.sqrt(ninth)
            found[is_large] = shape[is_large] * np.maximum(root, 0) ** 3
        return found * self._scale

    def tail_gap(self, point: Array) -> Array:
        shape, scaled = np.broadcast_arrays(self._shape, np.maximum(point, 0) / self._scale)
        gap, below = np.empty(shape.shape), scaled < shape
        for side, share, sign in (
            (below, incomplete_gamma.lower, 1),
            (~below, incomplete_gamma.upper, -1),
        ):
            k, x = shape[side], scaled[side]
            gap[side] = sign * (x * share(k, x) - k * share(k + 1, x))
        return np.asarray(np.maximum(gap, 0) * self._scale)

    @cached_property
    def _edges(self) -> Array:
        levels = np.array([[1e-13], [0.5], [1 - 1e-13]])
        edges = self.quantile(levels, 1 - levels)
        edges[1] = np.clip(0.05 * self._scale, edges[1], edges[2])
        return edges

    def nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        # In (x / mean) ** (1 / power) the density is bounded even when the shape is below one.
        power = np.maximum(2 / self._shape, 1)
        first, last = (np.clip(end, self._edges[0], self._edges[2]) for end in (low, high))
        middle = np.clip(self._edges[1], first, last)
        points, weights = [], []
        for start, end in ((first, middle), (middle, last)):
            ends = (start / self.mean) ** (1 / power), (end / self.mean) ** (1 / power)
            roots, shares = panel(*ends, self.width // 2)
            logs = np.log(np.maximum(roots, _TINY))
            ratios = np.exp(power * logs)
            density = np.exp((power * self._shape - 1) * logs - self._shape * (ratios - 1))
            points.append(self.mean * ratios)
            weights.append(shares * density * (ends[1] - ends[0]))
        return np.concatenate(points), self.weigh(np.concatenate(weights), low, high)
