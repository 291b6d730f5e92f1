"""The broken-assortment model."""

from collections.abc import Hashable, Sequence

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.models.broken_assortment import season as broken_assortment
from newsvendor.models.shared.season import Notice, demand_notices, unbounded
from newsvendor.solving import inputs, outputs
from newsvendor.solving.entry import Model, Result
from newsvendor.solving.inputs import column
from newsvendor_schemas.broken_assortment import BrokenAssortmentRequest

# Below this mean, one unit is over 3% of the demand.
_SMALL_DEMAND = 30


def _shape(request: BrokenAssortmentRequest) -> Hashable:
    return inputs.item_shape(request), inputs.summed_shape(request.demand), request.policy


def _solve(requests: Sequence[BrokenAssortmentRequest]) -> list[Result]:
    price, ceiling = column(requests, "price"), column(requests, "max_reservation_price")
    counts_visitors = np.array([request.demand_basis == "visitors" for request in requests])
    buying_share = np.where(counts_visitors, (ceiling - price) / ceiling, 1.0)
    utility_loss = column(requests, "utility_loss")
    season = broken_assortment.BrokenAssortment(
        demand=Demand(inputs.summed(requests, "demand"), scale=buying_share),
        price=price,
        salvage=column(requests, "salvage"),
        utility_loss=utility_loss,
        reluctance=utility_loss / (ceiling - price),
        complete=column(requests, "complete_assortment"),
        policy=requests[0].policy,
    )
    answer = broken_assortment.solve(season, inputs.terms(requests))
    answer.refusals.append(unbounded(answer.terms, season.salvage, "salvage"))
    answer.notices += demand_notices(season.demand, stock=answer.stock)
    if season.policy == "informed_discount":
        message = (
            "This policy needs foresight of the remaining demand, so its profit is an upper bound "
            "on timed_discount. discount_at_stock is the earliest that it would discount."
        )
        answer.notices.append(Notice("upper_bound", message, np.ones(len(requests), dtype=bool)))
    message = (
        "The stock is below complete_assortment, so sizes or colours are missing from day one."
    )
    is_thin = (answer.stock > 0) & (answer.stock < season.complete - 1)
    answer.notices.append(Notice("starts_broken", message, is_thin))
    message = (
        "The model treats shoppers and stock as continuous. With so few whole units, Khouja "
        "doubts its accuracy; compare the classic order, and check the orders next to this one."
    )
    is_small = (season.demand.mean < _SMALL_DEMAND) & (season.complete > 1)
    answer.notices.append(
        Notice("small_discrete_demand", message, is_small & season.demand.base.discrete)
    )
    return outputs.results(requests, answer)


def _seconds(request: BrokenAssortmentRequest) -> float:
    is_compared, search = "comparisons" in request.include, 0.001
    nodes = inputs.node_count(request.demand) * inputs.is_rugged(request.demand)
    if is_compared or request.policy in ("advertised_discount", "informed_discount"):
        search += 0.002 + 2e-5 * nodes
    if is_compared or request.policy == "timed_discount":
        search += 0.05 if nodes else 0.001 if request.demand.distribution == "normal" else 0.015
        # Quantiles are integrated at every step; discrete demand has a table.
        search += nodes * (7e-4 if request.demand.distribution == "quantiles" else 1e-6)
    search += 1e-6 * nodes
    return inputs.search_seconds(request, search, rules=0)


MODEL = Model(
    question="How many, when the last sizes and colours sell badly, and when do I discount them?",
    description="Once stock falls below a complete assortment, choosy shoppers walk away.",
    request=BrokenAssortmentRequest,
    example={
        "id": "jacket",
        "price": 100,
        "cost": 70,
        "salvage": 25,
        "demand": {"distribution": "normal", "mean": 200, "sd": 15},
        "max_reservation_price": 140,
        "utility_loss": 50,
        "complete_assortment": 70,
        "order": {"pack_size": 1},
    },
    solve=_solve,
    seconds=_seconds,
    shape=_shape,
    has_batch=True,
    has_table=True,
)
