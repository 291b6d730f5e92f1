"""The reorder model."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from newsvendor.catalog import classic
from newsvendor.demand.cut import Demand
from newsvendor.errors import InfeasibleError, NewsvendorError, NoFiniteAnswerError
from newsvendor.models.reorder import paths, rules
from newsvendor.models.reorder.policy import LongRun, long_run
from newsvendor.models.reorder.season import Cycle, Economics
from newsvendor.models.reorder.shelf import Shelf, Timing
from newsvendor.models.shared.season import Answer, Notice, demand_notices, unbounded
from newsvendor.numeric import Array, Mask, total
from newsvendor.solving import inputs, outputs
from newsvendor.solving.entry import Json, Model, Result
from newsvendor.solving.inputs import column
from newsvendor_schemas import NewsvendorRequest, OrderTerms
from newsvendor_schemas.reorder import ReorderRequest

_FLOORS = ("min_in_stock_probability", "min_fill_rate")
# The sample of paths cannot vouch for a higher floor.
_HIGHEST_FLOOR = 0.999


def _timing(request: ReorderRequest) -> Timing:
    return Timing(request.lead_time, request.review_period, request.shelf_life)


def _demands(request: ReorderRequest) -> Sequence[Any]:
    """As far as they matter: one period beyond those followed."""
    given: Sequence[Any] = request.demands or (request.demand,)
    return given[: _timing(request).followed + 1]


def _is_newsvendor(request: ReorderRequest) -> bool:
    return _timing(request) == Timing(0, 1, 1)


def _as_newsvendor(request: ReorderRequest) -> NewsvendorRequest:
    names = ("id", "include", "price", "cost", "salvage", "shortage_penalty", *_FLOORS)
    terms = request.order or OrderTerms()
    arrived = sum(one.quantity for one in request.on_order or () if one.arrives_in == 0)
    return NewsvendorRequest(
        **{name: getattr(request, name) for name in names},
        demand=_demands(request)[0],
        order=terms.model_copy(update={"on_hand": terms.on_hand + arrived}),
    )


def _from_newsvendor(request: NewsvendorRequest, found: Json) -> Json:
    breakdown, units = found["breakdown"], found["units"]
    on_hand = request.order.on_hand if request.order else 0.0
    del breakdown["emergency_revenue"], breakdown["emergency_cost"], units["emergency"]
    breakdown |= {"carried_over_value": 0.0, "holding_cost": 0.0}
    units |= {"expired": units["leftover"], "carried_over": 0.0, "held": 0.0, "at_arrival": on_hand}
    period = {
        "period": 0,
        "stock": on_hand + found["decision"]["quantity"],
        "sales": units["sold"],
        "waste": units["leftover"],
        "sell_out_probability": 1 - found["service"]["in_stock_probability"],
    }
    kept = {name: found[name] for name in found if name not in ("objective", "service_floor_cost")}
    return kept | {"model": "reorder", "projection": [period], "sell_out_before_arrival": 0.0}


def _shape(request: ReorderRequest) -> Hashable:
    if _is_newsvendor(request):
        return classic.shape(_as_newsvendor(request))
    demands = map(inputs.summed_shape, _demands(request))
    return _timing(request), inputs.item_shape(request), *demands


def _shelf(requests: Sequence[ReorderRequest], demands: list[Demand]) -> Shelf:
    timing = _timing(requests[0])
    count, life = timing.followed, timing.shelf_life or np.inf
    arrivals, unexpired = np.zeros((2, count, len(requests)))
    expires = np.zeros(arrivals.shape, dtype=bool)
    for item, request in enumerate(requests):
        older = [(part.quantity, 0, part.expires_in) for part in request.expiring or ()]
        on_hand = request.order.on_hand if request.order else 0.0
        fresh = max(on_hand - sum(quantity for quantity, _, _ in older), 0)
        coming = [(one.quantity, one.arrives_in, life) for one in request.on_order or ()]
        for quantity, arrival, periods in (*older, (fresh, 0, life), *coming):
            last = int(min(arrival + periods - 1, count))
            arrivals[arrival : arrival + 1, item] += quantity
            unexpired[arrival:last, item] += quantity
            expires[last : last + 1, item] = True
    return Shelf(timing, paths.sample(demands, count, timing.end), arrivals, unexpired, expires)


def _for_the_floors(requests: Sequence[ReorderRequest], policy: LongRun) -> dict[str, Array]:
    """The least order that meets each floor that any item has."""
    shelf, found = policy.cycle.shelf, {}
    in_stock, fill_rate = (column(requests, name, 0.0) for name in _FLOORS)
    if in_stock.any():
        found[_FLOORS[0]] = policy.needs.for_in_stock(in_stock)
    if fill_rate.any():
        demand = paths.mean_of(shelf.cycle_demand)
        found[_FLOORS[1]] = policy.needs.for_lost_sales((1 - fill_rate) * demand) * (fill_rate > 0)
    return found


def _floor_refusals(
    requests: Sequence[ReorderRequest], needed: dict[str, Array], least: Array, is_unmet: Mask
) -> list[tuple[NewsvendorError, Mask]]:
    found: list[tuple[NewsvendorError, Mask]] = []
    for name, order in needed.items():
        causes = {
            f"A sample of demand cannot vouch for more than {_HIGHEST_FLOOR}. Lower the floor.": (
                column(requests, name, 0.0) > _HIGHEST_FLOOR
            ),
            "The order expires before the next one arrives. Lower the floor or review_period.": (
                np.isinf(order)
            ),
            "The order terms allow too little. Lower the floor, or raise order.max_quantity or "
            "order.quantity.": is_unmet & (order == least),
        }
        found += [(InfeasibleError.at(name, cause), applies) for cause, applies in causes.items()]
    return found


def _endless(answer: Answer, cycle: Cycle) -> tuple[NewsvendorError, Mask]:
    economics = cycle.economics
    if cycle.shelf.timing.shelf_life is not None:
        return unbounded(answer.terms, economics.salvage, "salvage")
    message = (
        "Stock that keeps at no cost has no best order. "
        "Give holding_cost, shelf_life or order.max_quantity."
    )
    is_free = answer.terms.is_unbounded(np.inf) & (economics.holding_cost == 0)
    return NoFiniteAnswerError.at("holding_cost", message), is_free


def _projections(cycle: Cycle, stock: Array) -> list[list[Json]]:
    periods = [
        outputs.rows({"period": period, **figures}, np.ones(len(stock), dtype=bool))
        for period, figures in enumerate(cycle.projection(stock))
    ]
    return list(map(list, zip(*periods, strict=True)))


def _solve(requests: Sequence[ReorderRequest]) -> list[Result]:
    if _is_newsvendor(requests[0]):
        plain = list(map(_as_newsvendor, requests))
        return [
            found if isinstance(found, NewsvendorError) else _from_newsvendor(request, found)
            for request, found in zip(plain, classic.solve(plain), strict=True)
        ]
    size = _timing(requests[0]).items_a_chunk
    chunks = (requests[start : start + size] for start in range(0, len(requests), size))
    return [result for chunk in chunks for result in _solve_chunk(chunk)]


def _solve_chunk(requests: Sequence[ReorderRequest]) -> list[Result]:
    timing, terms = _timing(requests[0]), inputs.terms(requests)
    demands = [
        Demand(inputs.distribution(given).tabulated())
        for given in zip(*map(_demands, requests), strict=True)
    ]
    names = ("price", "cost", "holding_cost", "shortage_penalty", "salvage")
    economics = Economics(*(column(requests, name) for name in names))
    cycle = Cycle(_shelf(requests, demands), economics, terms.on_hand)
    later = np.array([one.mean for one in demands[min(timing.end, len(demands) - 1) :]])
    policy = long_run(cycle, terms, total(later) / len(later))
    needed = _for_the_floors(requests, policy)
    least = np.max([0 * terms.on_hand, *needed.values()], axis=0)
    quantity = policy.best_quantity(terms, least)
    answer = Answer(cycle, terms, quantity, False, lambda: rules.comparisons(cycle, terms))
    answer.details["projection"] = _projections(cycle, answer.stock)
    answer.details["sell_out_before_arrival"] = cycle.chance_of_selling_out(cycle.shelf.waiting)
    answer.refusals.append(_endless(answer, cycle))
    answer.refusals += _floor_refusals(requests, needed, least, np.isnan(quantity))
    answer.notices += [*demand_notices(*demands), *_notices(answer, policy)]
    return outputs.results(requests, answer)


def _notices(answer: Answer, policy: LongRun) -> list[Notice]:
    timing = policy.cycle.shelf.timing
    return [
        Notice(
            "ordered_for_several_cycles",
            "The order terms make it cheaper to buy for more than one review period. "
            "expected_profit bears this order's whole fixed cost, but only one period's sales.",
            policy.lots.is_lot & (answer.quantity > 0) & (answer.terms.quantity is None),
        ),
        Notice(
            "expires_before_next_order",
            "shelf_life is shorter than review_period, so the shelf empties between deliveries.",
            np.full(len(answer.quantity), timing.selling < timing.review_period),
        ),
    ]


def _seconds(request: ReorderRequest) -> float:
    if _is_newsvendor(request):
        return 1e-4 + classic.seconds(_as_newsvendor(request))
    timing = _timing(request)
    tables = sum(2e-4 + 2e-7 * inputs.node_count(demand) for demand in _demands(request))
    curve = 3e-3 * timing.review_period * inputs.tier_count(request) * ("curve" in request.include)
    has_fixed_cost = bool(request.order and request.order.fixed_cost)
    lots = 0.015 * inputs.tier_count(request) * (has_fixed_cost and timing.lasts_a_few_cycles)
    risk = 0.01 * ("risk" in request.include)
    return 3e-4 + 8e-5 * timing.followed + tables + curve + lots + risk


MODEL = Model(
    question="How many do I reorder, when delivery takes time?",
    description="Order again and again, with a lead time, open orders, and stock that keeps.",
    request=ReorderRequest,
    example={
        "id": "oat-milk",
        "price": 2.4,
        "cost": 1.5,
        "holding_cost": 0.01,
        "demand": {"distribution": "poisson", "mean": 20},
        "lead_time": 5,
        "review_period": 7,
        "on_order": [{"quantity": 24, "arrives_in": 2}],
        "order": {"on_hand": 100, "pack_size": 6},
    },
    solve=_solve,
    seconds=_seconds,
    shape=_shape,
    has_batch=True,
    has_table=True,
)
