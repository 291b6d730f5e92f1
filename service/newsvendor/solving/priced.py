"""What the two price-setting models share: the curve, the prices, and their checks."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from newsvendor.demand.curves import Curve, IsoelasticCurve, LinearCurve
from newsvendor.errors import NoFiniteAnswerError
from newsvendor.models.shared.price_choice import Prices
from newsvendor.models.shared.season import Answer, Notice, demand_notices
from newsvendor.numeric import Array
from newsvendor.solving import inputs
from newsvendor.solving.inputs import column, table
from newsvendor_schemas.curves import PricedRequest

Requests = Sequence[PricedRequest[Any]]


def shape(request: PricedRequest[Any]) -> Hashable:
    return (
        inputs.item_shape(request),
        inputs.summed_shape(request.noise),
        request.demand_curve.type,
        len(request.opening_prices() or ()),
    )


def curve(requests: Requests) -> Curve:
    noise, given = inputs.summed(requests, "noise"), [one.demand_curve for one in requests]
    if given[0].type == "linear":
        return LinearCurve(noise, column(given, "intercept"), column(given, "slope"))
    return IsoelasticCurve(noise, column(given, "scale"), column(given, "elasticity"))


def prices(requests: Requests, floor: Array | float = 0.0) -> Prices:
    if requests[0].opening_prices() is None:
        high = column(requests, "max_price", np.inf)
        return Prices(np.minimum(np.maximum(column(requests, "min_price", 0.0), floor), high), high)
    listed = table([request.opening_prices() or () for request in requests])
    return Prices(np.clip(floor, listed[0], listed[-1]), listed[-1], listed)


def check(answer: Answer, curve: Curve, prices: Prices, opening: Array) -> None:
    """Add the refusals and warnings that concern the price."""
    is_linear, terms = isinstance(curve, LinearCurve), answer.terms
    field = "demand_curve.slope" if is_linear else "demand_curve.elasticity"
    message = (
        f"At {'0' if is_linear else '1 or below'}, a higher price always earns more, so there is "
        "no best one. Set max_price, allowed_prices or price."
    )
    endless = curve.has_no_best_price & np.isinf(prices.high)
    answer.refusals.append((NoFiniteAnswerError.at(field, message), endless))
    if not is_linear:
        message = "With free stock, a lower price always earns more. Set cost or min_price above 0."
        endless = terms.is_unbounded(0.0) & (prices.low <= 1e-9) & ~curve.has_no_best_price
        answer.refusals.append((NoFiniteAnswerError.at("cost", message), endless))
        message = (
            "Noise multiplies an isoelastic curve, so its mean is usually 1. This one is 0 or less."
        )
        answer.notices.append(Notice("noise_not_positive", message, curve.noise.mean <= 0))
    if not prices.is_fixed:
        message = "The best price is at the edge of those allowed. One beyond it may earn more."
        at_bound = (opening <= prices.low) | (opening >= prices.high)
        answer.notices.append(Notice("price_at_bound", message, at_bound & (answer.stock > 0)))
    answer.notices += demand_notices(curve.at(opening))
