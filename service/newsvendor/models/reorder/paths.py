"""A fixed sample of the ways in which demand may run over the coming periods."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import fft, special

from newsvendor.demand.atoms import Empirical
from newsvendor.demand.cut import Demand
from newsvendor.demand.sampling import correlated_scores
from newsvendor.numeric import Array, Index, Mask

PATHS = 2048
_LEVELS = ((np.arange(PATHS) + 0.5) / PATHS)[:, None]
SCORES = special.ndtri(_LEVELS[:, 0])
# A smooth distribution's quantiles are dear, so most are read off lines between these.
_KNOTS = np.linspace(SCORES[0], SCORES[-1], 97)


@lru_cache(maxsize=16)
def ranks(periods: int, covered: int) -> Index:
    """For each period and path, which slice of the period's demand it meets.

    The evenest coordinates of a Sobol sample go to the total of the first `covered` periods and to
    its slow swings, since those decide when stock runs out.
    """
    scores = correlated_scores(PATHS, periods, 0.0, seed=0).T.copy()
    scores[:covered] = fft.idct(scores[:covered], axis=0, norm="ortho")
    return scores.argsort(axis=1).argsort(axis=1).astype(np.int16)


def slices(demand: Demand) -> Array:
    """A demand for each of PATHS equally likely slices, rising."""
    if isinstance(demand.base, Empirical):
        values = np.maximum(demand.base.values, 0)
        reached = np.floor(demand.cdf(values) * PATHS + 0.5).astype(np.intp)
        counts = np.diff(reached, axis=0, prepend=0)
        found = np.repeat(values.T, counts.T.ravel()).reshape(-1, PATHS).T.copy()
    elif demand.base.is_smooth and not demand.base.has_atoms:
        knots = demand.quantile(special.ndtr(_KNOTS)[:, None], special.ndtr(-_KNOTS)[:, None])
        place = np.interp(SCORES, _KNOTS, np.arange(len(_KNOTS)))
        below = np.minimum(place.astype(np.intp), len(_KNOTS) - 2)
        found = knots[below] + (place - below)[:, None] * np.diff(knots, axis=0)[below]
    else:
        found = demand.quantile(_LEVELS + 0 * demand.mean)
    # The top slice takes its mean, so that a rare spike or a long tail counts in full.
    start = demand.quantile(np.full(demand.mean.shape, 1 - 1 / PATHS))
    found[-1] = start + PATHS * demand.split(start)[2]
    return np.asarray(found)


def slices_of(groups: Sequence[tuple[Index, Demand]]) -> Array:
    """The same for items that come in groups, each with its places among them."""
    found = np.empty((PATHS, sum(len(places) for places, _ in groups)))
    for places, demand in groups:
        found[:, places] = slices(demand)
    return found


def at_level(rising: Array, level: float) -> Array:
    """The least amount that covers this share of the paths; 0 for a level of 0."""
    place = max(int(np.ceil(level * PATHS)) - 1, 0)
    return np.asarray(np.maximum(rising[place], 0) * (level > 0))


def sample(demands: Sequence[Demand], periods: int, covered: int) -> Array:
    """Independent demands of shape (periods, paths, items). The last of `demands` repeats."""
    tables = [slices(demand) for demand in demands[:periods]]
    found = np.empty((periods, *tables[0].shape))
    for period, own in enumerate(ranks(periods, covered)):
        np.take(tables[min(period, len(tables) - 1)], own, axis=0, out=found[period], mode="clip")
    return found


def mean_of(values: Array | Mask) -> Array:
    """Over the paths, which lie along the last axis but one."""
    if values.strides[-2] == 0:
        return values[..., 0, :].astype(float)
    # Rows are added in order, as `total` does, so that an item's figures never depend on its batch.
    if values.shape[-1] == 1:
        return np.asarray(np.cumsum(values, axis=-2, dtype=float)[..., -1, :] / PATHS)
    return np.asarray(np.ascontiguousarray(values).sum(axis=-2) / PATHS)
