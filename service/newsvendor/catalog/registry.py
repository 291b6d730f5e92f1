"""Every model that the service offers."""

from difflib import get_close_matches

from newsvendor.catalog import (
    broken_assortment,
    classic,
    clearance,
    complete_assortment,
    drop_shipping,
    fashion,
    fit,
    fit_choice,
    fit_curve,
    logit,
    markdowns,
    opportunistic,
    portfolio,
    pricing,
    reorder,
    sensitivity,
    substitution,
)
from newsvendor.errors import InvalidRequestError
from newsvendor.solving.entry import Model

_ENTRIES = (
    classic.MODEL,
    reorder.MODEL,
    broken_assortment.MODEL,
    opportunistic.MODEL,
    pricing.MODEL,
    markdowns.MODEL,
    clearance.MODEL,
    drop_shipping.MODEL,
    logit.MODEL,
    substitution.MODEL,
    fashion.MODEL,
    portfolio.MODEL,
    fit.MODEL,
    fit_curve.MODEL,
    fit_choice.MODEL,
    complete_assortment.MODEL,
)
MODELS: dict[str, Model] = {model.name: model for model in (*_ENTRIES, sensitivity.over(_ENTRIES))}


def find(name: str) -> Model:
    if name not in MODELS:
        nearest = get_close_matches(name, MODELS, n=1)
        hint = f"Did you mean {nearest[0]}?" if nearest else f"Use one of {', '.join(MODELS)}."
        raise InvalidRequestError.at("model", f"There is no such model. {hint}")
    return MODELS[name]
