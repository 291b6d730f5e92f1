"""The reorder model."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from newsvendor.catalog import classic
from newsvendor.demand.cut import Demand
from newsvendor.errors import InfeasibleError, NewsvendorError, NoFiniteAnswerError
from newsvendor.models.reorder import paths
from newsvendor.models.reorder.comparisons import comparisons
from newsvendor.models.reorder.season import Cycle
from newsvendor.models.reorder.shelf import Shelf
from newsvendor.models.reorder.situation import Economics, Situation
from newsvendor.models.reorder.timing import Timing
from newsvendor.models.reorder.worth import Worth
from newsvendor.models.shared.season import Answer, Notice, demand_notices, unbounded
from newsvendor.numeric import Array, Mask, any_of
from newsvendor.ordering.best import best_order
from newsvendor.solving import inputs, outputs
from newsvendor.solving.entry import Json, Model, Result
from newsvendor.solving.inputs import column
from newsvendor_schemas import NewsvendorRequest, OrderTerms
from newsvendor_schemas.reorder import ReorderRequest

_FLOORS = ("min_in_stock_probability", "min_fill_rate")
# The sample of paths cannot vouch for a higher floor.
_HIGHEST_FLOOR = 0.999
# Bounds the memory of a chunk whose items each give many demands.
_DEMANDS_A_CHUNK = 2000
_SECONDS_FOR_LOTS = 0.004


def _timing(request: ReorderRequest) -> Timing:
    return Timing(
        request.lead_time, request.review_period, request.shelf_life, request.lead_time_sd
    )


def _demands(request: ReorderRequest) -> Sequence[Any]:
    return request.demands or (request.demand,)


def _is_short(request: ReorderRequest) -> bool:
    return request.short_delivery is not None and request.short_delivery.chance > 0


def _has_an_end(request: ReorderRequest) -> bool:
    """Whether its list of demands ends in none."""
    if request.demands is None:
        return False
    return not Demand(inputs.distribution(request.demands[-1:])).mean[0]


def _is_newsvendor(request: ReorderRequest) -> bool:
    return _timing(request) == Timing(0, 1, 1) and not _is_short(request)


def _as_newsvendor(request: ReorderRequest) -> NewsvendorRequest:
    names = ("id", "include", "price", "cost", "salvage", "shortage_penalty", *_FLOORS)
    terms = request.order or OrderTerms()
    arrived = sum(one.quantity for one in request.on_order or () if one.arrives_in == 0)
    return NewsvendorRequest(
        **{name: getattr(request, name) for name in names},
        demand=_demands(request)[0],
        order=terms.model_copy(update={"on_hand": terms.on_hand + arrived}),
    )


def _from_newsvendor(request: NewsvendorRequest, found: Json, without: Json) -> Json:
    breakdown, units = found["breakdown"], found["units"]
    on_hand = request.order.on_hand if request.order else 0.0
    del breakdown["emergency_revenue"], breakdown["emergency_cost"], units["emergency"]
    breakdown |= {"carried_over_value": 0.0, "holding_cost": 0.0}
    units |= {"expired": units["leftover"], "carried_over": 0.0, "held": 0.0, "at_arrival": on_hand}
    units["delivered"] = found["decision"]["quantity"]
    period = {
        "period": 0,
        "stock": on_hand + found["decision"]["quantity"],
        "sales": units["sold"],
        "waste": units["leftover"],
        "sell_out_probability": 1 - found["service"]["in_stock_probability"],
    }
    kept = {name: found[name] for name in found if name not in ("objective", "service_floor_cost")}
    gain = found["expected_profit"] - without["expected_profit"]
    own = {"order_gain": gain, "projection": [period], "sell_out_before_arrival": 0.0}
    return kept | own | {"model": "reorder"}


def _solve_newsvendors(requests: Sequence[ReorderRequest]) -> list[Result]:
    plain, found = list(map(_as_newsvendor, requests)), []
    unordered = [
        one.model_copy(
            update={
                "order": (one.order or OrderTerms()).model_copy(update={"quantity": 0.0}),
                "include": (),
                **dict.fromkeys(_FLOORS),
            }
        )
        for one in plain
    ]
    for request, *answers in zip(
        plain, classic.solve(plain), classic.solve(unordered), strict=True
    ):
        errors: list[Result] = [one for one in answers if isinstance(one, NewsvendorError)]
        found.append(errors[0] if errors else _from_newsvendor(request, *answers))  # type: ignore[arg-type]
    return found


def _shape(request: ReorderRequest) -> Hashable:
    if _is_newsvendor(request):
        return classic.shape(_as_newsvendor(request))
    demands = map(inputs.summed_shape, _demands(request))
    kinds = _is_short(request), bool(request.expiring), _has_an_end(request)
    return _timing(request), inputs.item_shape(request), *kinds, *demands


def _runs(requests: Sequence[ReorderRequest]) -> tuple[paths.Independent, list[Notice]]:
    """Periods of one shape are sliced together. Also the warnings about the distributions."""
    by_period, count = list(zip(*map(_demands, requests), strict=True)), len(requests)
    slices, notices = np.empty((len(by_period), count, paths.MANY)), []
    means, sds = np.empty((2, len(by_period), count))
    for periods in inputs.grouped([one[0] for one in by_period], inputs.summed_shape):
        given = [one for period in periods for one in by_period[period]]
        demand = Demand(inputs.distribution(given).tabulated())
        means[periods], sds[periods] = demand.mean.reshape(-1, count), demand.sd.reshape(-1, count)
        slices[periods] = paths.slices(demand).reshape(len(periods), count, -1)
        notices += [
            replace(one, applies=any_of(one.applies.reshape(-1, count)))
            for one in demand_notices(demand)
        ]
    covered = _timing(requests[0]).end
    return paths.Independent(slices.swapaxes(1, 2), means, sds**2, covered), notices


def _shelf(requests: Sequence[ReorderRequest], means: Array) -> Shelf:
    """A list of demands that ends in zeros ends the item where they begin."""
    life, count = requests[0].shelf_life, len(requests)
    shelf = Shelf.empty(count, perishes=bool(life or requests[0].expiring))
    lots: dict[tuple[int, int | None], Array] = {}
    for item, request in enumerate(requests):
        older = [(part.quantity, 0, part.expires_in) for part in request.expiring or ()]
        on_hand = request.order.on_hand if request.order else 0.0
        fresh = max(on_hand - sum(quantity for quantity, _, _ in older), 0)
        coming = [(one.quantity, one.arrives_in, life) for one in request.on_order or ()]
        for quantity, arrival, periods in (*older, (fresh, 0, life), *coming):
            lots.setdefault((arrival, periods), np.zeros(count))[item] += quantity
    for arrival, periods in sorted(lots, key=lambda lot: (lot[0], lot[1] or np.inf)):
        shelf.receive(lots[arrival, periods], arrival, periods)
    selling = (np.arange(1, len(means) + 1)[:, None] * (means > 0)).max(axis=0)
    return replace(shelf, ends=selling.astype(float)) if _has_an_end(requests[0]) else shelf


def _situation(requests: Sequence[ReorderRequest], runs: paths.Independent) -> Situation:
    names = ("price", "cost", "holding_cost", "shortage_penalty", "salvage")
    terms, is_short = inputs.terms(requests), _is_short(requests[0])
    nothing = 0 * terms.on_hand
    return Situation(
        timing=_timing(requests[0]),
        demand=runs,
        economics=Economics(*(column(requests, name) for name in names)),
        terms=replace(terms, on_hand=nothing),
        shelf=_shelf(requests, runs.means),
        short_chance=column(requests, "short_delivery.chance") if is_short else nothing,
        short_share=column(requests, "short_delivery.share") if is_short else nothing,
    )


def _for_the_floors(requests: Sequence[ReorderRequest], cycle: Cycle) -> dict[str, Array]:
    """The least order that meets each floor that any item has."""
    found = {}
    in_stock, fill_rate = (column(requests, name, 0.0) for name in _FLOORS)
    if in_stock.any():
        found[_FLOORS[0]] = cycle.needs.for_in_stock(in_stock)
    if fill_rate.any():
        allowed = (1 - fill_rate) * paths.mean_of(cycle.demand)
        found[_FLOORS[1]] = np.where(fill_rate > 0, cycle.needs.for_lost_sales(allowed), 0.0)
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
            "No order reaches it, since it expires before the next one arrives, or too often comes "
            "late or not at all. Lower the floor or review_period.": np.isinf(order),
            "The order terms allow too little. Lower the floor, or raise order.max_quantity or "
            "order.quantity.": is_unmet & (order == least),
        }
        found += [(InfeasibleError.at(name, cause), applies) for cause, applies in causes.items()]
    return found


def _endless(situation: Situation) -> tuple[NewsvendorError, Mask]:
    economics, terms = situation.economics, situation.terms
    if situation.timing.shelf_life is not None or np.isfinite(situation.shelf.ends).all():
        return unbounded(terms, economics.salvage, "salvage")
    message = (
        "Stock that keeps at no cost has no best order. "
        "Give holding_cost, shelf_life or order.max_quantity."
    )
    is_free = terms.is_unbounded(np.inf) & (economics.holding_cost == 0)
    return NoFiniteAnswerError.at("holding_cost", message), is_free


def _projections(cycle: Cycle, stock: Array) -> list[list[Json]]:
    periods = [
        outputs.rows({"period": period, **figures}, np.ones(len(stock), dtype=bool))
        for period, figures in enumerate(cycle.projection(stock))
    ]
    return list(map(list, zip(*periods, strict=True)))


def _solve(requests: Sequence[ReorderRequest]) -> list[Result]:
    if _is_newsvendor(requests[0]):
        return _solve_newsvendors(requests)
    size = min(_timing(requests[0]).items_a_chunk, _DEMANDS_A_CHUNK // len(_demands(requests[0])))
    chunks = (requests[start : start + size] for start in range(0, len(requests), size))
    return [result for chunk in chunks for result in _solve_chunk(chunk)]


def _solve_chunk(requests: Sequence[ReorderRequest]) -> list[Result]:
    runs, notices = _runs(requests)
    cycle = Cycle(_situation(requests, runs))
    terms, worth = cycle.terms, Worth.of(cycle)
    needed = _for_the_floors(requests, cycle)
    least = np.max([terms.on_hand, *needed.values()], axis=0)
    quantity = best_order(worth, terms, least)
    answer = Answer(cycle, terms, quantity, False, lambda: comparisons(cycle))
    answer.details["order_gain"] = worth.gain(quantity)
    answer.details["projection"] = _projections(cycle, answer.stock)
    answer.details["sell_out_before_arrival"] = cycle.sell_out_before_arrival()
    answer.refusals.append(_endless(cycle.situation))
    answer.refusals += _floor_refusals(requests, needed, least, np.isnan(quantity))
    answer.notices += [*notices, *_notices(answer, worth)]
    return outputs.results(requests, answer)


def _notices(answer: Answer, worth: Worth) -> list[Notice]:
    timing = worth.cycle.situation.timing
    return [
        Notice(
            "ordered_for_several_cycles",
            "The order terms make it cheaper to buy for more than one review period. "
            "expected_profit bears this order's whole fixed cost, but only one period's sales.",
            worth.rest.is_lot & (answer.quantity > 1) & (answer.terms.quantity is None),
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
    tables = sum(2e-5 + 2e-7 * inputs.node_count(demand) for demand in _demands(request))
    curve = 3e-3 * timing.review_period * inputs.tier_count(request) * ("curve" in request.include)
    risk = 0.01 * ("risk" in request.include)
    order = request.order or OrderTerms()
    has_lots = order.fixed_cost or order.min_quantity or order.price_breaks or timing.spare_life
    return 5e-4 + 5e-5 * timing.end + _SECONDS_FOR_LOTS * bool(has_lots) + tables + curve + risk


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
