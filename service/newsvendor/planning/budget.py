"""One limit on the money for all of a plan's orders, shared out by the portfolio solver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.demand.atoms import Empirical
from newsvendor.demand.cut import Demand
from newsvendor.errors import InvalidRequestError
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.classic.season import Classic
from newsvendor.models.portfolio.allocation import allocate
from newsvendor.models.portfolio.items import Group, Items
from newsvendor.models.reorder import paths
from newsvendor.numeric import Array
from newsvendor.ordering.terms import Terms
from newsvendor.planning.buyer import Buyer
from newsvendor.planning.panels import Series
from newsvendor.solving.inputs import column

# A claim keeps this many equally likely needs.
_POINTS = 128
# Stock that is carried over is worth a shade above cost, so that money to spare still buys it.
_CARRIED_OVER = 1.001


@dataclass(frozen=True)
class Claim:
    """One order as a newsvendor with an empty shelf. `wanted` is its size with no budget."""

    key: tuple[str, str]
    needs: Array
    price: float
    cost: float
    salvage: float
    fixed_cost: float
    pack_size: float
    min_quantity: float
    least: float
    wanted: float
    has_money: bool


def claims_of(
    series: Sequence[Series], buyer: Buyer, needs: Array, wanted: Array, keeps: bool = False
) -> list[Claim | None]:
    """`needs` has, rising for each path, how much of an order would be sold in time."""
    season, terms = buyer.season, buyer.terms
    assert terms.pack_size is not None
    cost, needs = terms.unit_costs[0], np.maximum(needs, 0)
    floor = needs[max(int(np.ceil(buyer.service_level * paths.PATHS)) - 1, 0)]
    figures = np.array(
        [
            season.price + season.shortage_penalty,
            cost,
            cost * _CARRIED_OVER if keeps else season.salvage,
            # A lot pays its fixed cost back in later cycles.
            terms.fixed_cost * (not keeps),
            terms.pack_size,
            terms.min_quantity,
            np.minimum(floor, wanted) * (buyer.service_level > 0),
            wanted,
        ]
    )
    step = paths.PATHS // _POINTS
    points = needs[step // 2 :: step].T.copy()
    return [
        None
        if economics.error or not own[-1] > 0
        else Claim((one.item, one.store), point, *own, economics.has_money)  # type: ignore[call-arg]
        for one, economics, point, own in zip(
            series, buyer.economics, points, figures.T.tolist(), strict=True
        )
    ]


def claims_of_newsvendors(
    series: Sequence[Series], buyer: Buyer, prediction: Prediction, wanted: Array
) -> list[Claim | None]:
    demand = np.empty((paths.PATHS, len(series)))
    for some, one in prediction.demands():
        demand[:, some] = paths.slices(one)
    return claims_of(series, buyer, demand - buyer.terms.on_hand, wanted)


def share_out(claims: Sequence[Claim], budget: float) -> dict[tuple[str, str], float] | None:
    """What each series may order; None if all can have what they want."""
    claims = sorted(claims, key=lambda claim: claim.key)
    if unpriced := [claim.key[0] for claim in claims if not claim.has_money]:
        message = f"It needs each item's price and cost, and {unpriced[0]} lacks one."
        raise InvalidRequestError.at("budget", message)
    cost, wanted = column(claims, "cost"), column(claims, "wanted")
    if (cost * wanted).sum() <= budget:
        return None
    needs = np.array([claim.needs for claim in claims]).T.copy()
    demand = Demand(Empirical(needs, np.full(needs.shape, 1 / _POINTS)))
    season = Classic(demand, column(claims, "price"), column(claims, "salvage"))
    bounds = {name: column(claims, name) for name in ("fixed_cost", "pack_size", "min_quantity")}
    terms = replace(Terms.plain(cost), is_plain=False, max_quantity=wanted, **bounds)  # type: ignore[arg-type]
    group = Group(np.arange(len(claims)), season, terms, column(claims, "least"), 0 * cost)
    with np.errstate(all="ignore"):
        plan = allocate(Items((group,), len(claims)), np.array([budget, np.inf])).plan
    return dict(zip((claim.key for claim in claims), plan.quantity.tolist(), strict=True))
