"""The uniform and triangular families, and straight lines between quantiles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.demand.distribution import Distribution
from newsvendor.numeric import ROUNDING, Array, Index, divide, gather, lead, rank, total
from newsvendor.search.quadrature import panel


@dataclass(frozen=True)
class Uniform(Distribution):
    low: Array
    high: Array

    @cached_property
    def mean(self) -> Array:  # type: ignore[override]
        return (self.low + self.high) / 2

    @cached_property
    def sd(self) -> Array:  # type: ignore[override]
        return np.asarray(self._span / 12**0.5)

    @cached_property
    def _span(self) -> Array:
        return self.high - self.low

    @cached_property
    def corners(self) -> Array:
        return np.stack([self.low, self.high])

    def _inside(self, point: Array) -> Array:
        return np.minimum(np.maximum(point, self.low), self.high)

    def cdf(self, point: Array) -> Array:
        return (self._inside(point) - self.low) / self._span

    def survival(self, point: Array) -> Array:
        return (self.high - self._inside(point)) / self._span

    def quantile(self, level: Array, tail: Array) -> Array:
        return np.where(level < tail, self.low + level * self._span, self.high - tail * self._span)

    def tail_gap(self, point: Array) -> Array:
        distance = np.maximum(np.minimum(point - self.low, self.high - point), 0)
        return np.asarray(distance * distance / (2 * self._span))

    def nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        low, high = self._inside(low), self._inside(high)
        points, weights = panel(low, high, self.width)
        return points, weights * ((high - low) / self._span)


@dataclass(frozen=True)
class Triangular(Distribution):
    low: Array
    mode: Array
    high: Array

    @cached_property
    def mean(self) -> Array:  # type: ignore[override]
        return (self.low + self.mode + self.high) / 3

    @cached_property
    def sd(self) -> Array:  # type: ignore[override]
        rise, fall = self.mode - self.low, self.high - self.mode
        return np.sqrt((rise * rise + rise * fall + fall * fall) / 18)

    @property
    def corners(self) -> Array:
        return np.stack([self.low, self.mode, self.high])

    def _corner(self, point: Array) -> tuple[Array, Array]:
        """The probability between a point and the end on its side of the mode, and the distance."""
        rising = point < self.mode
        distance = np.maximum(np.where(rising, point - self.low, self.high - point), 0)
        side = np.where(rising, self.mode - self.low, self.high - self.mode)
        return divide(distance * distance, side * (self.high - self.low)), distance

    def cdf(self, point: Array) -> Array:
        mass = self._corner(point)[0]
        return np.where(point < self.mode, mass, 1 - mass)

    def survival(self, point: Array) -> Array:
        mass = self._corner(point)[0]
        return np.where(point < self.mode, 1 - mass, mass)

    def quantile(self, level: Array, tail: Array) -> Array:
        span, rise = self.high - self.low, self.mode - self.low
        return np.where(
            level * span <= rise,
            self.low + np.sqrt(level * span * rise),
            self.high - np.sqrt(tail * span * (self.high - self.mode)),
        )

    def tail_gap(self, point: Array) -> Array:
        mass, distance = self._corner(point)
        past_mean = np.where(point < self.mode, point - self.mean, self.mean - point)
        return np.asarray(mass * distance / 3 - np.maximum(past_mean, 0))

    def nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        points, weights = [], []
        for start, end, foot in (
            (self.low, self.mode, self.low),
            (self.mode, self.high, self.high),
        ):
            first, last = np.clip(low, start, end), np.clip(high, start, end)
            found, shares = panel(first, last, self.width // 2)
            points.append(found)
            weights.append(shares * np.abs(found - foot) * divide(last - first, end - start))
        return np.concatenate(points), self.weigh(np.concatenate(weights), low, high)


@dataclass(frozen=True)
class Piecewise(Distribution):
    """Quantiles of shape (knots, items), from level 0 to 1. A repeated value is a point mass."""

    levels: Array
    values: Array

    has_atoms = True

    @classmethod
    def through(cls, levels: Array, values: Array) -> "Piecewise":
        """Run the end segments of inner quantiles on to levels 0 and 1."""
        slopes = np.diff(values, axis=0) / np.diff(levels, axis=0)
        low, high = values[0] - slopes[0] * levels[0], values[-1] + slopes[-1] * (1 - levels[-1])
        return cls(
            np.vstack([np.zeros_like(low), levels, np.ones_like(low)]),
            np.vstack([low, values, high]),
        )

    @cached_property
    def mean(self) -> Array:  # type: ignore[override]
        return total(np.diff(self.levels, axis=0) * (self.values[1:] + self.values[:-1]) / 2)

    @cached_property
    def sd(self) -> Array:  # type: ignore[override]
        start, end = self.values[:-1] - self.mean, self.values[1:] - self.mean
        squares = (start * start + start * end + end * end) / 3
        return np.sqrt(total(np.diff(self.levels, axis=0) * squares))

    @property
    def width(self) -> int:
        segments = len(self.levels) - 1
        return segments * max(16, 48 // segments)

    @property
    def corners(self) -> Array:
        return self.values

    def _locate(self, point: Array) -> tuple[Index, Array]:
        """The segment that holds a point, and the share of the segment below it."""
        segment = np.clip(rank(self.values, point) - 1, 0, len(self.values) - 2)
        start, end = gather(self.values, segment), gather(self.values, segment + 1)
        return segment, np.clip(
            divide(point - start, end - start, (point >= end).astype(float)), 0, 1
        )

    @staticmethod
    def _between(table: Array, segment: Index, share: Array) -> Array:
        start, end = gather(table, segment), gather(table, segment + 1)
        return np.where(share == 1, end, start + share * (end - start))

    def cdf(self, point: Array) -> Array:
        return self._between(self.levels, *self._locate(point))

    def survival(self, point: Array) -> Array:
        return self._between(1 - self.levels, *self._locate(point))

    def quantile(self, level: Array, tail: Array) -> Array:
        segment = np.clip(rank(self.levels, level * (1 - ROUNDING)) - 1, 0, len(self.levels) - 2)
        start, end = gather(self.levels, segment), gather(self.levels, segment + 1)
        return self._between(self.values, segment, np.clip((level - start) / (end - start), 0, 1))

    @cached_property
    def _gaps_at_knots(self) -> tuple[Array, Array]:
        steps, middles = np.diff(self.values, axis=0), (self.levels[1:] + self.levels[:-1]) / 2
        zero = np.zeros_like(steps[:1])
        below = np.cumsum(np.vstack([zero, steps * middles]), axis=0)
        above = np.cumsum(np.vstack([steps * (1 - middles), zero])[::-1], axis=0)[::-1]
        return below, above

    def tail_gap(self, point: Array) -> Array:
        segment, share = self._locate(point)
        start, end = gather(self.levels, segment), gather(self.levels, segment + 1)
        step = gather(self.values, segment + 1) - gather(self.values, segment)
        level = start + share * (end - start)
        below, above = self._gaps_at_knots
        return np.minimum(
            gather(below, segment) + share * step * (start + level) / 2,
            gather(above, segment + 1) + (1 - share) * step * (1 - (level + end) / 2),
        )

    def nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        first, last = np.broadcast_arrays(self.cdf(low), self.cdf(high))
        levels, values = lead(self.levels, first), lead(self.values, first)
        first, last = (np.clip(end, levels[:-1], levels[1:]) for end in (first, last))
        found, shares = panel(first, last, self.width // (len(levels) - 1))
        slopes = np.diff(values, axis=0) / np.diff(levels, axis=0)
        points = values[:-1] + (found - levels[:-1]) * slopes
        shape = (-1, *first.shape[1:])
        return points.reshape(shape), (shares * np.maximum(last - first, 0)).reshape(shape)
