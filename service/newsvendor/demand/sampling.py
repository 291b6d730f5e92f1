"""Fixed quasi-random samples, so that the same request always gives the same answer."""

import numpy as np
from scipy import special

from newsvendor.demand.atoms import Empirical
from newsvendor.demand.bounded import Piecewise
from newsvendor.demand.cut import Demand
from newsvendor.numeric import Array

_SCORES = np.linspace(-6, 6, 2049)


def correlated_scores(size: int, count: int, correlation: float, seed: int) -> Array:
    """Standard normal scores of shape (size, count), each pair with the same correlation."""
    # Importing scipy.stats takes half a second, which only sampled models should pay.
    from scipy.stats import qmc

    levels = qmc.Sobol(count + 1, rng=seed).random(size)
    scores = special.ndtri(np.clip(levels, 1e-10, 1 - 1e-10))
    return np.asarray(
        np.sqrt(correlation) * scores[:, :1] + np.sqrt(1 - correlation) * scores[:, 1:]
    )


def at_scores(demand: Demand, scores: Array) -> Array:
    """One item's demand at the same quantiles as a list of normal scores."""
    demand = Demand(demand.base.tabulated(), demand.shift, demand.scale)
    points = scores if isinstance(demand.base, Empirical | Piecewise) else _SCORES
    units = demand.quantile(special.ndtr(points)[:, None], special.ndtr(-points)[:, None])[:, 0]
    if points is scores:
        return units
    # The table is evenly spaced, so no search is needed to interpolate in it.
    place = np.clip((scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0]), 0, len(_SCORES) - 1)
    below = np.minimum(place.astype(np.intp), len(_SCORES) - 2)
    return np.asarray(units[below] + (place - below) * np.diff(units)[below])
