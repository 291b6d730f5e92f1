"""One distribution for a history with no dates, by maximum likelihood with censoring.

Every family is scored on the chance of the same small interval around each value, so that counts
and continuous families can be compared, and zeros need no special case.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from newsvendor.demand import families
from newsvendor.demand.cut import Demand
from newsvendor.numeric import Array, Mask

COUNTS = ("poisson", "negative_binomial")
_BOUNDED = ("uniform", "triangular")
_TAIL_POINTS = 40


@dataclass(frozen=True)
class Fit:
    family: str
    parameters: tuple[float, ...]
    log_likelihood: float = 0.0

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    @property
    def demand(self) -> Demand:
        regime = families.regime(self.family, *self.parameters)
        return Demand(families.build(self.family, regime, *np.array(self.parameters)[:, None]))


def matching(family: str, mean: float, sd: float) -> tuple[float, ...]:
    """The parameters that give a family this mean and, if it has the freedom, this sd."""
    if family in _BOUNDED:
        reach = sd * (3 if family == "uniform" else 6) ** 0.5
        return (
            (mean - reach, mean + reach)
            if family == "uniform"
            else (mean - reach, mean, mean + reach)
        )
    if family == "negative_binomial":
        return mean, max(sd, mean**0.5)
    return (mean, sd)[: len(families.PARAMETERS[family])]


@dataclass(frozen=True)
class Sample:
    """`sold_out` marks values that demand was at least."""

    sales: Array
    sold_out: Mask

    @cached_property
    def is_whole(self) -> bool:
        return bool(np.all(self.sales == np.round(self.sales)))

    @cached_property
    def _step(self) -> float:
        return 1.0 if self.is_whole else float(np.median(self.sales[self.sales > 0])) / 200

    @cached_property
    def _cells(self) -> tuple[Array, Array, Array]:
        """The interval that each group of like values stands for, and the size of the group."""
        keys = np.stack([np.round(self.sales / self._step), self.sold_out])
        (steps, is_open_ended), counts = np.unique(keys, axis=1, return_counts=True)
        high = np.where(is_open_ended, np.inf, steps + 0.5)
        return (steps[:, None] - 0.5) * self._step, high[:, None] * self._step, counts.astype(float)

    def _log_likelihood(self, fit: Fit) -> float:
        (low, high, counts), demand = self._cells, fit.demand
        chance = np.where(
            low > demand.base.mean,
            demand.survival(low) - np.where(np.isinf(high), 0, demand.survival(high)),
            np.where(np.isinf(high), 1, demand.cdf(high)) - demand.cdf(low),
        )
        return float((counts * np.log(np.fmax(chance[:, 0], 1e-300))).sum())

    def fit(self, family: str) -> Fit:
        from scipy.optimize import minimize

        mean, sd = float(self.sales.mean()), float(self.sales.std())
        top, bottom = float(self.sales.max()), float(self.sales.min())
        if top == 0 or (sd == 0 and family != "poisson" and family != "exponential"):
            exact = Fit(family, matching(family, mean, 0.0))
            return Fit(family, exact.parameters, self._log_likelihood(exact))

        def decode(free: Array) -> Fit:
            # Bounded steps keep the search where the families' formulas hold.
            grown = np.exp(np.clip(free, -12, 6)).tolist()
            if family in _BOUNDED:
                low, high = bottom - grown[0] * sd / 3, top + grown[1] * sd / 3
                mode = [low + (high - low) * share / (1 + share) for share in grown[2:]]
                return Fit(family, (low, *mode, high))
            centre = mean + sd * float(free[0]) if family == "normal" else mean * grown[0]
            spread = sd * grown[-1]
            if family == "negative_binomial":
                spread = (centre + max(sd * sd - mean, mean / 4) * grown[1] ** 2) ** 0.5
            return Fit(family, (centre, spread)[: len(free)])

        def loss(free: Array) -> float:
            return -self._log_likelihood(decode(free))

        size = len(families.PARAMETERS[family])
        simplex = np.vstack([np.zeros(size), 0.3 * np.eye(size)])
        options: Any = {"initial_simplex": simplex, "xatol": 1e-5, "fatol": 1e-5}
        found = minimize(
            loss,
            np.zeros(size),
            method="Nelder-Mead",
            options=options,
        )
        return Fit(family, decode(found.x).parameters, -float(found.fun))

    def candidates(self) -> Sequence[str]:
        """A hard upper end is only believed on a long history that never sold out."""
        names = [*(COUNTS if self.is_whole else ()), "normal", "gamma"]
        if len(self.sales) >= 10:
            names += ["lognormal", "exponential"]
        return names + list(_BOUNDED if len(self.sales) >= 100 and not self.sold_out.any() else ())

    def widen(self, fit: Fit) -> Fit:
        """Add the error of estimating the mean and the sd from this many periods."""
        if families.PARAMETERS[fit.family][-1] != "sd":
            return fit
        count = max(len(self.sales), 2)
        mean, sd = fit.parameters
        return Fit(fit.family, (mean, sd * ((count + 1) / (count - 1)) ** 0.5), fit.log_likelihood)

    @cached_property
    def _product_limit(self) -> tuple[Array, Array]:
        """Kaplan and Meier's estimate: each value seen in full, and the chance of exceeding it."""
        values, counts = np.unique(self.sales[~self.sold_out], return_counts=True)
        cut = np.sort(self.sales[self.sold_out])
        at_risk = np.cumsum(counts[::-1])[::-1] + len(cut) - np.searchsorted(cut, values, "right")
        beyond = np.cumprod(1 - counts / at_risk)
        if len(cut) and cut[-1] >= values[-1]:
            # Nothing is known of how demand divides at and above the highest sell-out.
            return values[values < cut[-1]], beyond[values < cut[-1]]
        return values, beyond

    def distance(self, fit: Fit) -> float:
        """The largest gap between the fitted and the observed distribution function."""
        values, beyond = self._product_limit
        half = self._step / 2
        ends = np.concatenate([values + half, values - half])[:, None]
        seen = np.concatenate([beyond, np.append(1, beyond)[:-1]])
        return float(np.abs(fit.demand.survival(ends)[:, 0] - seen).max(initial=0))

    def table(self, tail: Fit) -> tuple[Array, Array]:
        """The history as values and weights. `tail` places what lies beyond the last sell-out."""
        values, beyond = self._product_limit
        weights, rest = -np.diff(beyond, prepend=1), beyond[-1] if len(beyond) else 1.0
        if rest <= 0:
            return values, weights
        top = self.sales.max(keepdims=True)
        shares = (np.arange(_TAIL_POINTS)[:, None] + 0.5) / _TAIL_POINTS
        tails = np.maximum(shares * tail.demand.survival(top - self._step / 2), 1e-12)
        far = np.maximum(tail.demand.quantile(1 - tails, tails)[::-1, 0], top)
        far = np.round(far) if self.is_whole else far
        return np.append(values, far), np.append(
            weights, np.full(_TAIL_POINTS, rest / _TAIL_POINTS)
        )
