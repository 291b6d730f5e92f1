"""The portfolio model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from newsvendor.catalog import classic
from newsvendor.models.portfolio.allocation import allocate
from newsvendor.models.portfolio.items import Group, Items
from newsvendor.models.shared.season import Answer, Lines, Notice, demand_notices, unbounded
from newsvendor.numeric import Array, divide
from newsvendor.solving import assortment, inputs
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.inputs import column
from newsvendor.solving.outputs import one_by_one
from newsvendor_schemas.portfolio import PortfolioItem, PortfolioRequest


def _group(items: Sequence[PortfolioItem], positions: list[int], limits: Array) -> Group:
    given = [items[position] for position in positions]
    season, terms, space = classic.season_of(given), inputs.terms(given), column(given, "space")
    if (endless := terms.is_unbounded(season.salvage)).any():
        # The limits stop such an order. A cap well beyond them leaves the shadow prices alone.
        room = np.minimum(
            divide(limits[0], terms.unit_costs.min(axis=0), np.inf),
            divide(limits[1], space, np.inf),
        )
        capped = np.where(
            endless, 2 * room + terms.min_quantity + terms.starts[-1] + 1, terms.max_quantity
        )
        terms = replace(terms, max_quantity=capped, is_plain=False)
        error, endless = unbounded(terms, season.salvage, "salvage")
        if endless.any():
            raise error.within(f"items.{positions[endless.argmax()]}")
    min_stock = classic.min_stock_of(given, season)
    group = Group(np.array(positions), season, terms, min_stock, space)
    if isinstance(min_stock, np.ndarray) and (unmet := np.isnan(group.best(np.zeros(2)))).any():
        first = int(unmet.argmax())
        error = classic.floor_error(given[first], min_stock[first])
        raise error.within(f"items.{positions[first]}")
    return group


def _solve(request: PortfolioRequest) -> Json:
    given = {"budget": request.budget, "capacity": request.capacity}
    limits = np.array([np.inf if limit is None else limit for limit in given.values()])
    groups = [
        _group(request.items, part, limits) for part in inputs.grouped(request.items, classic.shape)
    ]
    items = Items(tuple(groups), len(request.items))
    found = allocate(items, limits)
    plan, notices = found.plan, []
    lines: dict[str, Lines] = {"breakdown": {}, "units": {}, "service": {}}
    for group in groups:
        one = Answer(group.season, group.terms, plan.quantity[group.positions], True, list)
        notices += demand_notices(group.season.demand, stock=one.stock)
        parts = one.breakdown, one.units, group.season.service(one.stock, one.units)
        for whole, part in zip(lines.values(), parts, strict=True):
            for name, values in part.items():
                whole.setdefault(name, np.empty(items.count))[group.positions] = values
    units, breakdown = lines["units"], assortment.totals(lines["breakdown"])
    columns = {
        "quantity": plan.quantity,
        "expected_demand": units["demand"],
        "expected_sales": units["sold"],
        "expected_leftover": units["leftover"],
        "expected_profit": plan.profit,
    }
    ids, is_stocked = [item.id for item in request.items], units["sold"] + units["leftover"] > 0
    profit, unit_totals = sum(breakdown.values()), assortment.totals(units)
    gap = max(found.upper_bound - plan.total, 0.0)
    is_given = all(group.terms.quantity is not None for group in groups)
    message = "Within the limits, no order does better than ordering nothing."
    notices.append(
        Notice("not_worth_ordering", message, np.array([not is_given and not plan.quantity.any()]))
    )
    return {
        "id": request.id,
        "model": request.path,
        "decision": assortment.decision(ids, is_stocked, columns),
        "expected_profit": profit,
        "breakdown": breakdown,
        "units": unit_totals,
        "service": assortment.service(
            units["demand"], lines["service"]["in_stock_probability"], unit_totals
        ),
        **{
            name: {"limit": limit, "used": min(float(used), limit), "shadow_price": float(price)}
            for (name, limit), used, price in zip(
                given.items(), plan.used, found.shadow_prices, strict=True
            )
            if limit is not None
        },
        "upper_bound": profit + gap,
        "gap": gap,
        "optimality": "evaluated"
        if is_given
        else "proven"
        if gap <= 1e-8 * abs(profit)
        else "searched",
        "warnings": assortment.warnings(notices),
    }


def _example(name: str, price: float, cost: float, mean: float, space: float) -> Json:
    demand = {"distribution": "gamma", "mean": mean, "sd": mean / 4}
    economics = {"price": price, "cost": cost, "space": space}
    return {"id": name, **economics, "demand": demand, "order": {"pack_size": 6}}


MODEL = Model(
    question="How do I spread a budget or a shelf over many items?",
    description="Newsvendor items that share a limit on money, on space, or on both.",
    request=PortfolioRequest,
    example={
        "budget": 9000,
        "capacity": 600,
        "items": [
            _example("coat", 120, 70, 80, 4),
            _example("jumper", 50, 24, 160, 2),
            _example("hat", 20, 8, 200, 0.5),
        ],
    },
    solve=one_by_one(_solve),
    seconds=lambda request: 0.5 + 2e-4 * len(request.items),
    has_table=True,
    table_rows="items",
)
