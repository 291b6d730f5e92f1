"""The pricing model."""

from collections.abc import Hashable, Sequence
from dataclasses import fields

from newsvendor.models import pricing
from newsvendor.models.shared.season import Notice, demand_notices, unbounded
from newsvendor.solving import inputs, outputs, priced
from newsvendor.solving.entry import Model, Result
from newsvendor.solving.inputs import column
from newsvendor_schemas.pricing import PricingRequest

_CLEARANCES: dict[str, type[pricing.Clearance]] = {
    "fixed": pricing.FixedClearance,
    "linear": pricing.LinearClearance,
    "isoelastic": pricing.IsoelasticClearance,
}


def _shape(request: PricingRequest) -> Hashable:
    return priced.shape(request), request.clearance.type


def _solve(requests: Sequence[PricingRequest]) -> list[Result]:
    kind = _CLEARANCES[requests[0].clearance.type]
    clearance = kind(*(column(requests, f"clearance.{field.name}") for field in fields(kind)))
    model = pricing.Pricing(priced.curve(requests), priced.prices(requests), clearance)
    answer = pricing.solve(model, inputs.terms(requests))
    price = answer.decision["price"]
    if isinstance(clearance, pricing.FixedClearance):
        answer.refusals.append(unbounded(answer.terms, clearance.value, "clearance.value"))
    else:
        answer.refusals.append(unbounded(answer.terms, 0 * price, "clearance"))
    priced.check(answer, model.curve, model.prices, price)
    answer.notices += demand_notices(model.curve.at(price), stock=answer.stock)
    message = "Leftovers clear for more than the selling price, on average. Check clearance."
    is_dearer = (answer.details["mean_clearance_price"] > price) & (answer.units["cleared"] > 0)
    answer.notices.append(Notice("clearance_above_price", message, is_dearer))
    return outputs.results(requests, answer)


def _seconds(request: PricingRequest) -> float:
    nodes = inputs.node_count(request.noise)
    search = 0.003 if inputs.is_rugged(request.noise) else 0.0005
    if request.clearance.type != "fixed":
        has_formula = request.clearance.type == "linear" and request.noise.distribution == "normal"
        search = 0.0005 if has_formula else 0.006
        if inputs.is_rugged(request.noise):
            search = 0.05 + 1.5e-3 * min(nodes, 128) + 2e-4 * min(nodes, 4096)
    return inputs.search_seconds(request, search, rules=1) + 1e-6 * nodes


MODEL = Model(
    question="At what price, and how many, when a bigger leftover clears at a lower price?",
    description="One price for the whole season, chosen together with the order.",
    request=PricingRequest,
    example={
        "id": "scarf",
        "cost": 5,
        "demand_curve": {"type": "linear", "intercept": 200, "slope": 8},
        "noise": {"distribution": "normal", "mean": 0, "sd": 15},
        "clearance": {"type": "linear", "intercept": 4, "slope": 0.05},
        "order": {"pack_size": 1},
    },
    solve=_solve,
    seconds=_seconds,
    shape=_shape,
    has_batch=True,
    has_table=True,
)
