"""A demand curve from prices and sales."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from newsvendor.errors import InvalidRequestError
from newsvendor.fitting import curve
from newsvendor.forecasting.history import SHORT_HISTORY
from newsvendor.numeric import Array
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.outputs import one_by_one
from newsvendor_schemas import limits
from newsvendor_schemas.fit_curve import FitCurveRequest

# The leverage at which one period outweighs all the others several times over.
_DECISIVE = 0.8
_NOTHING_LEFT = 1e-6
_NAMES = {"linear": ("intercept", "slope"), "isoelastic": ("scale", "elasticity")}


def _is_usable(fit: curve.CurveFit) -> bool:
    """Whether the pricing models accept it. Nearly equal prices can give wild estimates."""
    figures = (fit.level, fit.response, fit.level_error, fit.response_error, fit.r_squared)
    if not (np.isfinite(figures).all() and fit.noise_sd < limits.MAGNITUDE):
        return False
    if fit.kind == "linear":
        return max(abs(fit.level), abs(fit.response)) <= limits.MAGNITUDE
    return 0 < fit.level <= limits.CURVE_SCALE and fit.response <= 100


def _drivers(request: FitCurveRequest) -> tuple[list[str], Array]:
    """Those that vary, each less its usual value: 0 if that is its lowest, or else its mean."""
    names: list[str] = []
    found, prices = np.empty((len(request.prices), 0)), np.array(request.prices)
    for name, given in (request.drivers or {}).items():
        values = np.array(given, dtype=float)
        known = values[~np.isnan(values)]
        if not len(known) or known.min() == known.max():
            continue
        gaps = np.nan_to_num(values - (0 if known.min() == 0 else known.mean()))
        if not _is_explained(gaps, found):
            names, found = [*names, name], np.column_stack([found, gaps])
    if names and (_is_explained(prices, found) or _is_explained(np.log(prices), found)):
        message = "The price never changed apart from these, so their effects cannot be told apart."
        raise InvalidRequestError.at("drivers", message)
    return names, found


def _estimates(names: Sequence[str], figures: Array) -> list[Json]:
    rows = zip(names, *figures.tolist(), strict=True)
    return [{"name": name, "value": value, "standard_error": error} for name, value, error in rows]


def _is_explained(values: Array, others: Array) -> bool:
    rest = curve.apart_from(values, others, np.ones_like(values))
    return bool(rest.std() <= _NOTHING_LEFT * values.std())


def _solve(request: FitCurveRequest) -> Json:
    prices, sales = np.array(request.prices), np.array(request.sales)
    (driver_names, drivers), ones = _drivers(request), np.ones_like(prices)
    own_moves = curve.apart_from(prices, drivers, ones)
    fits = [curve.linear(prices, drivers, sales), curve.isoelastic(prices, drivers, sales)]
    fits = [fit for fit in fits if request.type in ("auto", fit.kind) and _is_usable(fit)]
    if not fits:
        raise InvalidRequestError.at("prices", "They vary too little to fit this curve.")
    has_zeros = not sales.all()
    best = max(fits, key=lambda fit: fit.r_squared if has_zeros else fit.log_likelihood)
    is_linear, names = best.kind == "linear", _NAMES[best.kind]
    level, response, sd = best.level, best.response, best.noise_sd
    if response < 0:
        # The models take no rising curve, and a flat one is the nearest that they do take.
        caused = drivers @ best.effects[0]
        usual = sales - caused if is_linear else sales / np.exp(caused)
        level, response = float(usual.mean()), 0.0
        sd = float(usual.std(ddof=1)) / (1 if is_linear else level)
    family = "normal" if is_linear else "gamma" if has_zeros else "lognormal"
    warnings = {
        "prices_barely_vary": (
            bool(own_moves.std() < 0.03 * prices.mean()),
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
            < float(special.stdtrit(len(sales) - 2 - len(driver_names), 0.975))
            * best.response_error,
            f"The 95% interval of the {names[1]} includes zero.",
        ),
        "rests_on_one_period": (
            bool(curve.leverage(own_moves, ones).max() > _DECISIVE),
            "One period's price decides the curve. Anything else that was special about that "
            "period is credited to its price.",
        ),
        "short_history": (
            len(sales) < SHORT_HISTORY,
            f"There are under {SHORT_HISTORY} periods, so the curve is rough.",
        ),
    }
    figures = [(best.level, best.response), (best.level_error, best.response_error)]
    more = {"driver_effects": _estimates(driver_names, best.effects)} if request.drivers else {}
    return {
        "id": request.id,
        "model": request.path,
        "demand_curve": {"type": best.kind, names[0]: level, names[1]: response},
        "noise": {"distribution": family, "mean": 0.0 if is_linear else 1.0, "sd": sd},
        "min_price": min(request.prices),
        "max_price": max(request.prices),
        "estimates": _estimates(names, np.array(figures)),
        **more,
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
    seconds=lambda request: 0.02 + 2e-5 * len(request.sales) * (1 + len(request.drivers or ())),
)
