"""A demand curve and its noise, from prices and sales."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from newsvendor.numeric import Array

_ROUNDS = 200


@dataclass(frozen=True)
class CurveFit:
    """`level` is the intercept or the scale, and `response` the slope or the elasticity.

    `effects` has each driver's coefficient, and in a second row its standard error.
    """

    kind: str
    level: float
    response: float
    level_error: float
    response_error: float
    effects: Array
    noise_sd: float
    r_squared: float
    log_likelihood: float


def apart_from(x: Array, others: Array, weights: Array) -> Array:
    """What is left of x once a constant and some other columns have explained all they can."""
    centred = x - np.average(x, weights=weights)
    if not others.size:
        return np.asarray(centred)
    others, root = others - np.average(others, axis=0, weights=weights), np.sqrt(weights)
    return np.asarray(centred - others @ np.linalg.lstsq(others * root[:, None], centred * root)[0])


def leverage(x: Array, weights: Array) -> Array:
    """How far each point decides its own fitted value, from 0 to 1."""
    squares = weights * (x - np.average(x, weights=weights)) ** 2
    return np.asarray(weights / weights.sum() + squares / squares.sum())


def _regress(x: Array, drivers: Array, y: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Weighted least squares of y on 1, -x and the drivers: coefficients, errors, fitted values."""
    columns = np.column_stack([-x, drivers])
    centre = np.average(columns, axis=0, weights=weights)
    size = np.sqrt(np.average((columns - centre) ** 2, axis=0, weights=weights))
    design = np.column_stack([np.ones_like(x), (columns - centre) / size])
    weighted = design * weights[:, None]
    influence = weighted @ np.linalg.pinv(np.nan_to_num(design.T @ weighted), hermitian=True)
    fitted, hat = design @ (y @ influence), (influence * design).sum(axis=1)
    influence[:, 1:] /= size
    influence[:, 0] -= influence[:, 1:] @ centre
    squares = (y - fitted) ** 2
    pooled = (weights * squares).sum() / (len(x) - design.shape[1]) / weights
    # The line bends to a price that is seldom seen, and hides that share of its error.
    own = squares + hat * pooled
    # A few such points can agree by luck, so their own errors may only add to the doubt.
    variance = np.maximum(own @ influence**2, pooled @ influence**2)
    return y @ influence, np.sqrt(variance), fitted


def _explained(sales: Array, fitted: Array) -> float:
    spread = ((sales - sales.mean()) ** 2).sum()
    return float(1 - ((sales - fitted) ** 2).sum() / spread) if spread > 0 else 1.0


def _widening(count: int, drivers: int) -> float:
    """From the residuals' mean square to the variance of a new period's error."""
    return (count + 2) / (count - 2 - drivers)


def linear(prices: Array, drivers: Array, sales: Array) -> CurveFit:
    """Least squares. A zero is a demand of zero or less, as the curve has it (a Tobit model)."""
    latent, doubt, is_zero = sales.copy(), 0 * sales, sales == 0
    for _ in range(_ROUNDS if is_zero.any() else 1):
        coefficients, errors, fitted = _regress(prices, drivers, latent, np.ones_like(sales))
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
        np.array([coefficients[2:], errors[2:]]),
        noise_sd=(variance * _widening(*drivers.shape)) ** 0.5,
        r_squared=_explained(sales, np.maximum(fitted, 0)),
        log_likelihood=-len(sales) / 2 * float(np.log(variance)),
    )


def isoelastic(prices: Array, drivers: Array, sales: Array) -> CurveFit:
    """Least squares in logarithms; with zeros, which have none, Poisson regression."""
    logs, has_zeros = np.log(prices), bool((sales == 0).any())
    fitted = np.full_like(sales, np.log(sales.mean()))
    for _ in range(50 if has_zeros else 1):
        mean = np.exp(np.clip(fitted, -200, 200))
        target = fitted + sales / mean - 1 if has_zeros else np.log(sales)
        coefficients, errors, fitted = _regress(
            logs, drivers, target, mean if has_zeros else 1 + 0 * mean
        )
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
        np.array([coefficients[2:], errors[2:]]),
        noise_sd=(variance * _widening(*drivers.shape)) ** 0.5,
        r_squared=_explained(sales, np.exp(fitted) * lift),
        log_likelihood=float(-len(sales) / 2 * np.log(log_variance) - target.sum()),
    )
