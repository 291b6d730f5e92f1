"""Fixed samples of the ways in which demand may run over the coming periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Literal, Protocol

import numpy as np
from scipy import fft, special

from newsvendor.demand.atoms import Empirical
from newsvendor.demand.bounded import Piecewise
from newsvendor.demand.cut import Demand
from newsvendor.demand.sampling import correlated_scores
from newsvendor.numeric import GOLDEN, Array, Index, Mask, power_of_two

# Many runs go as far as the next delivery, and a multiple of a few until the order is gone.
MANY, FEW = 2048, 128
# A smooth distribution's quantiles are dear, so most are read off lines between this many.
_KNOTS = 97


class Runs(Protocol):
    """The coming demand of some items, for any number of periods."""

    @property
    def horizon(self) -> int | None:
        """If runs may fade and end: the periods within which stock must sell, or never will."""

    def sample(self, bounds: Sequence[int], count: int) -> Array:
        """Between each two of some periods, from 0 on. Of shape (steps, items, runs)."""

    def moments(self, periods: int) -> tuple[Array, Array]:
        """Each period's mean and variance, of shape (periods, items)."""

    def levels(self, sold: Array, periods: Sequence[int]) -> Array | None:
        """Each run's level as a factor on the mean, as it would be known in some periods.

        `sold` is its demand until each of them. None stands for a level that is known to be 1.
        """


def _levels(count: int) -> Array:
    return (np.arange(count) + 0.5) / count


SCORES = special.ndtri(_levels(MANY))


@lru_cache(maxsize=64)
def _ranks(periods: int, covered: int, count: int) -> Index:
    scores = correlated_scores(count, periods, 0.0, 0).T.copy()
    scores[:covered] = fft.idct(scores[:covered], axis=0, norm="ortho")
    # With few runs, each period meets other slices, so that none is always missed.
    width = MANY // count
    shifts = ((0.5 + np.arange(periods) * GOLDEN) % 1 * width).astype(np.intp)
    return np.asarray(scores.argsort(axis=1).argsort(axis=1) * width + shifts[:, None], np.int16)


def ranks(periods: int, covered: int, count: int) -> Index:
    """For each period and run, which slice of the period's demand it meets.

    The evenest coordinates of a Sobol sample go to the total of the first `covered` periods and to
    its slow swings, since those decide when stock runs out.
    """
    return _ranks(max(power_of_two(periods), covered), covered, count)[:periods]


@lru_cache(maxsize=256)
def luck(kind: Literal["late", "short", "ended"], order: int, count: int) -> Array:
    """Evenly spread chances for one order's delivery, or for the item's end."""
    return np.random.default_rng([order, ("short", "late", "ended").index(kind)]).permutation(
        _levels(count)
    )


def slices(demand: Demand) -> Array:
    """A demand for each of MANY equally likely slices, rising, of shape (items, slices)."""
    levels = _levels(MANY)
    if isinstance(demand.base, Empirical):
        values = np.maximum(demand.base.values, 0)
        reached = np.floor(demand.cdf(values) * MANY + 0.5).astype(np.intp)
        counts = np.diff(reached, axis=0, prepend=0)
        found = np.repeat(values.T, counts.T.ravel()).reshape(-1, MANY)
    elif isinstance(demand.base, Piecewise):
        corners = zip(demand.base.levels.T, demand.base.values.T, strict=True)
        found = demand.from_base(np.array([np.interp(levels, *own) for own in corners]).T).T
    elif demand.base.is_smooth and not demand.base.has_atoms:
        at = np.linspace(SCORES[0], SCORES[-1], _KNOTS)
        knots = demand.quantile(special.ndtr(at)[:, None], special.ndtr(-at)[:, None]).T
        place = np.interp(SCORES, at, np.arange(_KNOTS))
        below = np.minimum(place.astype(np.intp), _KNOTS - 2)
        found = knots[:, below] + (place - below) * np.diff(knots)[:, below]
    else:
        found = demand.quantile(levels[:, None] + 0 * demand.mean).T.copy()
    # The top slice takes its mean, so that a rare spike or a long tail counts in full.
    start = demand.quantile(np.full(demand.mean.shape, 1 - 1 / MANY))
    found[:, -1] = start + MANY * demand.split(start)[2]
    return np.ascontiguousarray(found)


def slices_of(groups: Sequence[tuple[Index, Demand]]) -> Array:
    """The same for items that come in groups, each with its places among them."""
    found = np.empty((sum(len(places) for places, _ in groups), MANY))
    for places, demand in groups:
        found[places] = slices(demand)
    return found


def mean_of(values: Array | Mask) -> Array:
    """Over the runs."""
    if values.dtype == bool:
        return np.asarray(np.add.reduce(values, axis=-1, dtype=np.int32) / values.shape[-1])
    return np.asarray(np.add.reduce(values, axis=-1) / values.shape[-1])


@dataclass(frozen=True)
class Independent:
    """Runs whose periods are unrelated. The last period that is given repeats.

    `slices` has the shape (periods, MANY, items), and `covered` is as for `ranks`.
    """

    slices: Array
    means: Array
    variances: Array
    covered: int
    horizon: int | None = None

    def sample(self, bounds: Sequence[int], count: int) -> Array:
        periods = bounds[-1]
        tables = np.ascontiguousarray(self.slices.swapaxes(1, 2))
        found = np.empty((periods, tables.shape[1], count))
        for period, places in enumerate(ranks(periods, self.covered, count)):
            np.take(tables[min(period, len(tables) - 1)], places, 1, out=found[period], mode="clip")
        if len(bounds) > periods:
            return found
        return np.array([found[first:end].sum(axis=0) for first, end in pairwise(bounds)])

    def moments(self, periods: int) -> tuple[Array, Array]:
        rows = np.minimum(np.arange(periods), len(self.means) - 1)
        return self.means[rows], self.variances[rows]

    def levels(self, sold: Array, periods: Sequence[int]) -> None:
        return None
