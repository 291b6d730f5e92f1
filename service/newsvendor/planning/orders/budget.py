"""One limit on the money for all of a plan's orders, shared out by the portfolio solver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.demand.atoms import Empirical
from newsvendor.demand.cut import Demand
from newsvendor.errors import InvalidRequestError
from newsvendor.models.classic.season import Classic
from newsvendor.models.portfolio.allocation import allocate
from newsvendor.models.portfolio.items import Group, Items
from newsvendor.models.reorder import paths
from newsvendor.numeric import Array
from newsvendor.ordering.terms import Terms
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.shop.items import Item
from newsvendor.solving.inputs import column

# A claim keeps this many equally likely needs.
_POINTS = 128
# Stock that is carried over is worth a shade above cost, so that money to spare still buys it.
_CARRIED_OVER = 1.001

# By item, store and delivery: what may be ordered.
Allotted = dict[tuple[str, str, int], float]


@dataclass(frozen=True)
class Claim:
    """One order as a newsvendor with an empty shelf. `wanted` is its size with no budget."""

    key: tuple[str, str, int]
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
    items: Sequence[Item],
    buyer: Buyer,
    needs: Array,
    wanted: Array,
    keeps: bool = False,
    delivery: int = 0,
) -> list[Claim]:
    """`needs` has, rising for each path, how much of an order would be sold in time."""
    season, terms = buyer.season, buyer.terms
    assert terms.pack_size is not None
    cost, step = terms.unit_costs[0], paths.PATHS // _POINTS
    price, salvage = season.price + season.shortage_penalty, season.salvage
    least = np.minimum(paths.at_level(needs, buyer.service_level), wanted)
    return [
        Claim(
            key=(*item.series.key, delivery),
            needs=np.maximum(needs[step // 2 :: step, at], 0),
            price=price[at],
            cost=cost[at],
            salvage=cost[at] * _CARRIED_OVER if keeps else salvage[at],
            # A lot pays its fixed cost back in later cycles.
            fixed_cost=0.0 if keeps else terms.fixed_cost[at],
            pack_size=terms.pack_size[at],
            min_quantity=terms.min_quantity[at],
            least=least[at],
            wanted=wanted[at],
            has_money=item.economics.has_money,
        )
        for at, item in enumerate(items)
        if wanted[at] > 0 and not item.error
    ]


def share_out(claims: Sequence[Claim], budget: float) -> Allotted | None:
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
