"""The distribution of one item's profit.

Demand is cut into thin slices, with a cut at every kink of profit. Within a slice profit is taken
as uniform between its values at the two ends. Discrete demand has slices of no width: it is exact.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from newsvendor.demand.cut import Demand
from newsvendor.numeric import ROUNDING, Array, thin

WORST_SHARE = 0.05
_SLICES = 4096
_SLICES_A_SIDE = 400


def _dot(weights: Array, values: Array) -> float:
    # Not `@`: its last digit depends on how many threads the machine has.
    return float((weights * values).sum())


@dataclass(frozen=True)
class Slices:
    """Ranges of a random number, with their probabilities. The ends have shape (slices, 1)."""

    start: Array
    end: Array
    weight: Array


def slices(demand: Demand, cuts: Sequence[Array] = (), count: int = _SLICES_A_SIDE) -> Slices:
    """Slice one item's demand, with further cuts at the given unit levels."""
    if demand.base.discrete and demand.base.width <= 4 * count:
        everything = np.full(1, np.inf)
        points, weights = demand.base.nodes(-everything, everything)
        points = np.maximum(demand.shift + demand.scale * points, 0)[weights[:, 0] > 0]
        return Slices(points, points, weights[weights > 0])
    # Normal scores that are fine in the body and still reach far into the tails.
    even = np.linspace(-1, 1, count + 1)
    levels = special.ndtr(4 * even + 3.5 * even**5)[:, None]
    # A table that is too long to be exact has so many points that few need a cut of their own.
    corners = thin(demand.corners, count // 8 if demand.base.discrete else count)
    marks = np.vstack([np.zeros((1, 1)), corners, *cuts])
    marked = np.vstack([demand.cdf(marks), demand.chance_below(marks)])
    edges = np.unique(np.clip(np.vstack([levels, marked]), levels[0], levels[-1]))[:, None]
    weights = np.diff(edges, axis=0)
    # Stay just inside each slice, so that a jump of profit at a cut falls on the right side.
    inset = np.minimum(weights / 2, 1e-10 * np.minimum(edges[1:], 1 - edges[:-1]))
    return Slices(
        demand.quantile(edges[:-1] + inset), demand.quantile(edges[1:] - inset), weights[:, 0]
    )


@dataclass(frozen=True)
class Outcomes:
    """A mixture of uniform ranges of profit."""

    low: Array
    high: Array
    weight: Array

    @classmethod
    def of(cls, profit: Callable[[Array], Array], demand: Demand, *cuts: Array) -> "Outcomes":
        """The outcomes of a profit that depends on one demand."""
        parts = slices(demand, cuts, _SLICES)
        start, end = profit(parts.start)[:, 0], profit(parts.end)[:, 0]
        return cls(np.minimum(start, end), np.maximum(start, end), parts.weight)

    @classmethod
    def of_two(
        cls, profit: Callable[[Array, Array], Array], first: Slices, second: Slices
    ) -> "Outcomes":
        """The outcomes of a profit that depends on two independent numbers."""
        (a, b), (c, d) = (
            [profit(one[:, None], other[None])[..., 0] for other in (second.start, second.end)]
            for one in (first.start, first.end)
        )
        centre, reach = (a + b + c + d) / 4, np.hypot(c + d - a - b, b + d - a - c) / 4
        weight = np.outer(first.weight, second.weight)
        return cls((centre - reach).ravel(), (centre + reach).ravel(), weight.ravel())

    @classmethod
    def mixture(cls, parts: Sequence["Outcomes"], shares: Sequence[float]) -> "Outcomes":
        return cls(
            np.concatenate([part.low for part in parts]),
            np.concatenate([part.high for part in parts]),
            np.concatenate(
                [part.weight * share for part, share in zip(parts, shares, strict=True)]
            ),
        )

    @classmethod
    def sampled(cls, profits: Array) -> "Outcomes":
        return cls(profits, profits, np.ones_like(profits))

    def summary(self, cost: float = 0.0) -> dict[str, float]:
        """The risk figures of profit after paying `cost`."""
        weight = self.weight / self.weight.sum()
        centre, width = (self.low + self.high) / 2, self.high - self.low
        mean = _dot(weight, centre)
        percentiles = [self._percentile(weight, level) for level in (WORST_SHARE, 0.5, 0.95)]
        share = self._share_at_most(percentiles[0])
        beneath = _dot(weight, share * (percentiles[0] - self.low - share * width / 2))
        just_a_loss = cost - 1e-9 * (abs(cost) + abs(mean)) - 1e-300
        return {
            "profit_sd": float(np.sqrt(_dot(weight, (centre - mean) ** 2 + width**2 / 12))),
            "loss_probability": min(_dot(weight, self._share_at_most(just_a_loss)), 1.0),
            "profit_p5": percentiles[0] - cost,
            "profit_p50": percentiles[1] - cost,
            "profit_p95": percentiles[2] - cost,
            "worst_5_percent_mean": float(percentiles[0] - beneath / WORST_SHARE - cost),
        }

    def _share_at_most(self, profit: float) -> Array:
        width = np.maximum(self.high - self.low, 1e-300)
        return np.where(self.high <= profit, 1.0, np.maximum((profit - self.low) / width, 0))

    def _percentile(self, weight: Array, level: float) -> float:
        ends = np.sort(np.concatenate([self.low, self.high]))
        before, after = -1, len(ends) - 1
        while after - before > 1:
            middle = (before + after) // 2
            if _dot(weight, self._share_at_most(ends[middle])) >= level - 100 * ROUNDING:
                after = middle
            else:
                before = middle
        if before < 0:
            return float(ends[0])
        # Between two neighbouring ends the distribution function is a straight line.
        start, end = ends[before], ends[after]
        reached = _dot(weight, self._share_at_most(start))
        across = (self.low <= start) & (self.high >= end)
        slope = (weight[across] / (self.high - self.low)[across]).sum()
        return float(min(start + (level - reached) / slope, end) if slope > 0 else end)
