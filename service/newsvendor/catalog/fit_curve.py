"""A demand curve from prices and sales."""

import numpy as np
from scipy import special

from newsvendor.errors import InvalidRequestError
from newsvendor.fitting import curve
from newsvendor.forecasting.history import SHORT_HISTORY
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.outputs import one_by_one
from newsvendor_schemas import limits
from newsvendor_schemas.fit_curve import FitCurveRequest

# The leverage at which one period outweighs all the others several times over.
_DECISIVE = 0.8
_NAMES = {"linear": ("intercept", "slope"), "isoelastic": ("scale", "elasticity")}


def _is_usable(fit: curve.CurveFit) -> bool:
    """Whether the pricing models accept it. Nearly equal prices can give wild estimates."""
    figures = (fit.level, fit.response, fit.level_error, fit.response_error, fit.r_squared)
    if not (np.isfinite(figures).all() and fit.noise_sd < limits.MAGNITUDE):
        return False
    if fit.kind == "linear":
        return max(abs(fit.level), abs(fit.response)) <= limits.MAGNITUDE
    return 0 < fit.level <= limits.CURVE_SCALE and fit.response <= 100


def _solve(request: FitCurveRequest) -> Json:
    prices, sales = np.array(request.prices), np.array(request.sales)
    fits = [curve.linear(prices, sales), curve.isoelastic(prices, sales)]
    fits = [fit for fit in fits if request.type in ("auto", fit.kind) and _is_usable(fit)]
    if not fits:
        raise InvalidRequestError.at("prices", "They vary too little to fit this curve.")
    has_zeros = not sales.all()
    best = max(fits, key=lambda fit: fit.r_squared if has_zeros else fit.log_likelihood)
    is_linear, names = best.kind == "linear", _NAMES[best.kind]
    level, response, sd = best.level, best.response, best.noise_sd
    if response < 0:
        # The models take no rising curve, and a flat one is the nearest that they do take.
        level, response = float(sales.mean()), 0.0
        sd = float(sales.std(ddof=1)) / (1 if is_linear else level)
    family = "normal" if is_linear else "gamma" if has_zeros else "lognormal"
    warnings = {
        "prices_barely_vary": (
            bool(prices.std() < 0.03 * prices.mean()),
            "Prices vary by under 3%, which says little about what other prices would do.",
        ),
        "sales_rise_with_price": (
            best.response < 0,
            "Sales rose with the price, so something else drove them. The curve returned is flat.",
        ),
        "no_finite_best_price": (
            response <= (0 if is_linear else 1),
            "On this curve a higher price always earns more. Pricing will return max_price.",
        ),
        "price_effect_uncertain": (
            abs(best.response)
            < float(special.stdtrit(len(sales) - 2, 0.975)) * best.response_error,
            f"The 95% interval of the {names[1]} includes zero.",
        ),
        "rests_on_one_period": (
            bool(curve.leverage(prices, np.ones_like(prices)).max() > _DECISIVE),
            "One period's price decides the curve. Anything else that was special about that "
            "period is credited to its price.",
        ),
        "short_history": (
            len(sales) < SHORT_HISTORY,
            f"There are under {SHORT_HISTORY} periods, so the curve is rough.",
        ),
    }
    estimates = zip(
        names, (best.level, best.response), (best.level_error, best.response_error), strict=True
    )
    return {
        "id": request.id,
        "model": request.path,
        "demand_curve": {"type": best.kind, names[0]: level, names[1]: response},
        "noise": {"distribution": family, "mean": 0.0 if is_linear else 1.0, "sd": sd},
        "min_price": min(request.prices),
        "max_price": max(request.prices),
        "estimates": [
            {"name": name, "value": value, "standard_error": error}
            for name, value, error in estimates
        ],
        "r_squared": best.r_squared,
        "warnings": outputs.warnings_if(warnings),
    }


MODEL = Model(
    question="How do my sales depend on the price?",
    description="Fits a linear or isoelastic curve with its noise, for pricing and markdowns.",
    request=FitCurveRequest,
    example={
        "prices": [10, 10, 12, 12, 8, 8, 9, 11, 13, 7, 10, 12, 9, 11, 8],
        "sales": [118, 131, 99, 108, 141, 129, 135, 104, 92, 150, 115, 96, 122, 117, 133],
    },
    solve=one_by_one(_solve),
    seconds=lambda request: 0.02 + 2e-5 * len(request.sales),
)
