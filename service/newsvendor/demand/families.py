"""From a family's name and parameters to the class that computes it."""

from collections.abc import Callable
from typing import Any

from newsvendor.demand.atoms import Certain
from newsvendor.demand.bounded import Triangular, Uniform
from newsvendor.demand.counts import NegativeBinomial, Poisson
from newsvendor.demand.distribution import Distribution
from newsvendor.demand.smooth import Gamma, Lognormal, Normal

PARAMETERS: dict[str, tuple[str, ...]] = {
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "gamma": ("mean", "sd"),
    "negative_binomial": ("mean", "sd"),
    "poisson": ("mean",),
    "exponential": ("mean",),
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
}

REGULAR, NEAR_LIMIT, CERTAIN = 0, 1, 2

_CLASSES: dict[str, Callable[..., Distribution]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "gamma": Gamma,
    "negative_binomial": NegativeBinomial,
    "poisson": Poisson,
    "exponential": lambda mean: Gamma(mean, mean),
    "uniform": Uniform,
    "triangular": Triangular,
}


def regime(family: str, *parameters: Any) -> Any:
    """Whether a family's own formulas apply, or those of its limit. Takes floats or arrays."""
    first, last = parameters[0], parameters[-1]
    if len(parameters) == 1:
        return CERTAIN * (first < 1e-100)
    sd = last - first if family in ("uniform", "triangular") else last
    certain = sd <= 1e-13 * abs(first) + 1e-100
    if family == "gamma":
        return (sd < 1e-5 * first) * NEAR_LIMIT * (1 - certain) + CERTAIN * certain
    if family == "negative_binomial":
        return (sd * sd < first * (1 + 1e-7)) * NEAR_LIMIT * (1 - certain) + CERTAIN * certain
    return CERTAIN * certain


def build(family: str, shared_regime: int, *parameters: Any) -> Distribution:
    """The distribution of items that share a family and a regime."""
    if shared_regime == CERTAIN:
        return Certain(parameters[0])
    if shared_regime == NEAR_LIMIT:
        return Lognormal(*parameters) if family == "gamma" else Poisson(parameters[0])
    return _CLASSES[family](*parameters)
