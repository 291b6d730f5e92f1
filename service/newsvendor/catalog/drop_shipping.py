"""The drop-shipping model."""

from collections.abc import Hashable, Sequence

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.models import drop_shipping
from newsvendor.models.shared.season import demand_notices, unbounded
from newsvendor.solving import inputs, outputs
from newsvendor.solving.entry import Model, Result
from newsvendor.solving.inputs import column
from newsvendor_schemas.drop_shipping import DropShippingRequest

_NUMBERS = (
    "store_price",
    "online_price",
    "salvage",
    "shortage_penalty",
    "switch_share",
    "return_cost",
    "store_return_rate",
    "drop_ship_return_rate",
    "online_return_rate",
)


def _shape(request: DropShippingRequest) -> Hashable:
    return (
        inputs.item_shape(request),
        request.store_demand and inputs.summed_shape(request.store_demand),
        inputs.summed_shape(request.online_demand),
        request.drop_ship_cost is None,
        request.online_returns_serve_store,
    )


def _solve(requests: Sequence[DropShippingRequest]) -> list[Result]:
    first = requests[0]
    store = Demand.known(np.zeros(len(requests)))
    if first.store_demand is not None:
        store = Demand(inputs.summed(requests, "store_demand"))
    season = drop_shipping.DropShipping(
        store=store,
        online=Demand(inputs.summed(requests, "online_demand")),
        drop_ship_cost=None if first.drop_ship_cost is None else column(requests, "drop_ship_cost"),
        online_returns_serve_store=first.online_returns_serve_store,
        **{name: column(requests, name, 0.0) for name in _NUMBERS},
    )
    answer = drop_shipping.solve(season, inputs.terms(requests))
    answer.refusals.append(unbounded(answer.terms, season.salvage, "salvage"))
    answer.notices += demand_notices(season.store, season.online)
    return outputs.results(requests, answer)


def _seconds(request: DropShippingRequest) -> float:
    demands = [one for one in (request.store_demand, request.online_demand) if one is not None]
    nodes = list(map(inputs.node_count, demands))
    search = 0.001 if all(one.distribution == "normal" for one in demands) else 0.004
    if len(demands) == 2 and any(map(inputs.is_rugged, demands)):
        has_knots = all(one.distribution == "quantiles" for one in demands)
        search += (3e-4 if has_knots else 3e-5) * min(*nodes, 4096)
    risk = 0.3 * ("risk" in request.include and len(demands) == 2)
    # Every point counts in the figures that are reported, and in a curve's.
    reporting = 1e-6 * sum(nodes) * (1 + 3 * ("curve" in request.include))
    return inputs.search_seconds(request, search, rules=2) + risk + reporting


MODEL = Model(
    question="How many for a store and a web shop, with returns and a drop-shipper?",
    description="One stock serves both channels; a drop-shipper fills the other web orders.",
    request=DropShippingRequest,
    example={
        "id": "boots",
        "cost": 20,
        "store_price": 50,
        "online_price": 45,
        "store_demand": {"distribution": "normal", "mean": 100, "sd": 30},
        "online_demand": {"distribution": "normal", "mean": 100, "sd": 30},
        "drop_ship_cost": 21,
        "salvage": 10,
        "shortage_penalty": 5,
        "switch_share": 0.3,
        "return_cost": 10,
        "store_return_rate": 0.1,
        "drop_ship_return_rate": 0.3,
        "online_return_rate": 0.2,
        "order": {"pack_size": 1},
    },
    solve=_solve,
    seconds=_seconds,
    shape=_shape,
    has_batch=True,
    has_table=True,
)
