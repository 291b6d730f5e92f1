"""A demand curve and its noise, from prices and sales."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from newsvendor.numeric import Array

_ROUNDS = 200


@dataclass(frozen=True)
class CurveFit:
    """`level` is the intercept or the scale, and `response` the slope or the elasticity."""

    kind: str
    level: float
    response: float
    level_error: float
    response_error: float
    noise_sd: float
    r_squared: float
    log_likelihood: float


def leverage(x: Array, weights: Array) -> Array:
    """How far each point decides its own fitted value, from 0 to 1."""
    squares = weights * (x - np.average(x, weights=weights)) ** 2
    return np.asarray(weights / weights.sum() + squares / squares.sum())


def _regress(x: Array, y: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Weighted least squares of y on -x: coefficients, standard errors, fitted values."""
    centre = np.average(x, weights=weights)
    design = np.stack([np.ones_like(x), centre - x], axis=1)
    influence = design * weights[:, None] / (design**2 * weights[:, None]).sum(axis=0)
    fitted = design @ (influence * y[:, None]).sum(axis=0)
    influence[:, 0] += centre * influence[:, 1]
    squares = (y - fitted) ** 2
    pooled = (weights * squares).sum() / (len(x) - 2) / weights
    # The line bends to a price that is seldom seen, and hides that share of its error.
    own = squares + leverage(x, weights) * pooled
    # A few such points can agree by luck, so their own errors may only add to the doubt.
    variance = np.maximum(own @ influence**2, pooled @ influence**2)
    return (influence * y[:, None]).sum(axis=0), np.sqrt(variance), fitted


def _explained(sales: Array, fitted: Array) -> float:
    spread = ((sales - sales.mean()) ** 2).sum()
    return float(1 - ((sales - fitted) ** 2).sum() / spread) if spread > 0 else 1.0


def _widening(count: int) -> float:
    """From the residuals' mean square to the variance of a new period's error."""
    return (count + 2) / (count - 2)


def linear(prices: Array, sales: Array) -> CurveFit:
    """Least squares. A zero is a demand of zero or less, as the curve has it (a Tobit model)."""
    latent, doubt, is_zero = sales.copy(), 0 * sales, sales == 0
    for _ in range(_ROUNDS if is_zero.any() else 1):
        coefficients, errors, fitted = _regress(prices, latent, np.ones_like(sales))
        variance = max(float(((latent - fitted) ** 2 + doubt).mean()), 1e-300)
        score = np.clip(-fitted[is_zero] / variance**0.5, -30, 30)
        ratio = (2 / np.pi) ** 0.5 / special.erfcx(-score / 2**0.5)
        latent[is_zero] = np.minimum(fitted[is_zero] - variance**0.5 * ratio, 0)
        doubt[is_zero] = variance * np.maximum(1 - ratio * (ratio + score), 0)
    # A zero only bounds demand, and that matters most at a price far from the others.
    unseen = np.average(is_zero, weights=leverage(prices, np.ones_like(prices)))
    is_one_price = np.ptp(prices[~is_zero]) == 0
    errors = errors / (1 - max(unseen, is_zero.mean()))
    errors = np.maximum(errors, np.abs(coefficients) * is_one_price)
    return CurveFit(
        "linear",
        float(coefficients[0]),
        float(coefficients[1]),
        float(errors[0]),
        float(errors[1]),
        noise_sd=(variance * _widening(len(sales))) ** 0.5,
        r_squared=_explained(sales, np.maximum(fitted, 0)),
        log_likelihood=-len(sales) / 2 * float(np.log(variance)),
    )


def isoelastic(prices: Array, sales: Array) -> CurveFit:
    """Least squares in logarithms; with zeros, which have none, Poisson regression."""
    logs, has_zeros = np.log(prices), bool((sales == 0).any())
    fitted = np.full_like(sales, np.log(sales.mean()))
    for _ in range(50 if has_zeros else 1):
        mean = np.exp(np.clip(fitted, -200, 200))
        target = fitted + sales / mean - 1 if has_zeros else np.log(sales)
        coefficients, errors, fitted = _regress(logs, target, mean if has_zeros else 1 + 0 * mean)
    ratios = sales / np.exp(fitted)
    # The scale takes up the mean of the ratios, so that the noise averages one.
    weights = np.exp(fitted) if has_zeros else np.ones_like(sales)
    lift = float(np.average(ratios, weights=weights))
    variance = float(np.average((ratios / lift - 1) ** 2, weights=weights))
    scale = float(np.exp(coefficients[0]) * lift)
    log_variance = np.maximum(((target - fitted) ** 2).mean(), 1e-300)
    return CurveFit(
        "isoelastic",
        scale,
        float(coefficients[1]),
        scale * float(errors[0]),
        float(errors[1]),
        noise_sd=(variance * _widening(len(sales))) ** 0.5,
        r_squared=_explained(sales, np.exp(fitted) * lift),
        log_likelihood=float(-len(sales) / 2 * np.log(log_variance) - target.sum()),
    )
