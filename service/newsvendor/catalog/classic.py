"""The newsvendor model."""

from collections.abc import Hashable, Sequence

import numpy as np

from newsvendor.catalog.classic_columns import BY_COLUMN
from newsvendor.demand.cut import Demand
from newsvendor.errors import InfeasibleError, InvalidRequestError, NewsvendorError
from newsvendor.models.classic.objectives import TailMean, TargetChance, WorstCase
from newsvendor.models.classic.season import Classic, comparisons, stock_for_service
from newsvendor.models.shared.season import Answer, Notice, demand_notices, unbounded
from newsvendor.numeric import Array
from newsvendor.ordering.best import Objective, best_order
from newsvendor.solving import inputs, outputs
from newsvendor.solving.entry import Model, Result
from newsvendor.solving.inputs import column
from newsvendor_schemas.newsvendor import NewsvendorRequest

_TRIVIAL_TIERS, _TRIVIAL_SECONDS = 2, 2e-4
_SUMMED_OBJECTIVES = ("target_probability", "worst_case")


def shape(request: NewsvendorRequest) -> Hashable:
    objective = request.objective.type
    is_summed = objective in _SUMMED_OBJECTIVES
    return (
        (inputs.summed_shape if is_summed else inputs.distribution_shape)(request.demand),
        inputs.item_shape(request),
        request.emergency_supply is None,
        request.min_in_stock_probability is None,
        request.min_fill_rate is None,
        objective,
    )


def season_of(requests: Sequence[NewsvendorRequest]) -> Classic:
    late = ("emergency_supply.cost", "emergency_supply.share")
    names = (
        "price",
        "salvage",
        "shortage_penalty",
        *(late if requests[0].emergency_supply else ()),
    )
    demand = Demand(inputs.distribution([request.demand for request in requests]))
    return Classic(demand, *(column(requests, name) for name in names))


def min_stock_of(requests: Sequence[NewsvendorRequest], season: Classic) -> Array | float:
    """The stock that the service floors need; a plain 0.0 where there are none."""
    if requests[0].min_in_stock_probability is None and requests[0].min_fill_rate is None:
        return 0.0
    floors = (column(requests, name, 0.0) for name in ("min_in_stock_probability", "min_fill_rate"))
    return stock_for_service(season.demand, *floors)


def floor_error(request: NewsvendorRequest, min_stock: float) -> NewsvendorError:
    """Why one item cannot meet its floors."""
    wanted = np.array([request.min_in_stock_probability or 0.0])
    is_in_stock = wanted[0] > 0 and season_of([request]).demand.quantile(wanted)[0] >= min_stock
    field = "min_in_stock_probability" if is_in_stock else "min_fill_rate"
    message = (
        f"This floor needs {min_stock:.6g} units in stock, which the order terms do not allow. "
        "Lower the floor, or raise order.max_quantity or order.quantity."
        if np.isfinite(min_stock)
        else "No stock is sure to cover this demand. Set the floor below 1."
    )
    return InfeasibleError.at(field, message)


def _objective(requests: Sequence[NewsvendorRequest], season: Classic) -> Objective:
    match requests[0].objective.type:
        case "cvar":
            return TailMean(season, column(requests, "objective.tail"))
        case "target_probability":
            return TargetChance(season, column(requests, "objective.target"))
        case "worst_case":
            return WorstCase(season)
        case _:
            return season


def solve(requests: Sequence[NewsvendorRequest]) -> list[Result]:
    season, terms = season_of(requests), inputs.terms(requests)
    objective, kind = _objective(requests, season), requests[0].objective.type
    min_stock = min_stock_of(requests, season)

    def choose(floor: Array | float) -> Array:
        if objective is season:
            return season.best_quantity(terms, floor)
        return best_order(objective, terms, floor)

    answer = Answer(season, terms, choose(min_stock), True, lambda: comparisons(season, terms))
    answer.refusals.append(unbounded(terms, season.salvage, "salvage"))
    answer.notices += demand_notices(season.demand, stock=answer.stock)
    value = answer.expected_profit
    if objective is not season:
        value = objective.value(answer.stock, terms.cost(answer.quantity))
        _caution(answer, season, kind, value)
    answer.details["objective"] = {"type": kind, "value": value}
    if isinstance(min_stock, np.ndarray):
        free = season.profit(choose(0.0), terms)
        answer.details["service_floor_cost"] = free - answer.expected_profit
        message = "Meeting the service floor makes this item lose money on average."
        losing = (answer.expected_profit < 0) & (free > answer.expected_profit)
        answer.notices.append(Notice("service_floor_makes_a_loss", message, losing))
        for item in np.isnan(answer.quantity).nonzero()[0].tolist():
            error = floor_error(requests[item], min_stock[item])
            answer.refusals.append((error, np.arange(len(requests)) == item))
    return outputs.results(requests, answer)


def _caution(answer: Answer, season: Classic, kind: str, value: Array) -> None:
    if kind == "target_probability":
        answer.proven = season.demand.base.discrete | (season.shortage_margin >= 0)
        message = "No allowed order has any chance of earning the target."
        reachable = (value > 0) | (answer.terms.quantity is not None)
        answer.notices.append(Notice("target_out_of_reach", message, ~reachable))
    if kind != "worst_case":
        message = "With this objective and a profitable emergency supply, keep it below price."
        is_valley = (season.price < season.salvage) & (season.shortage_margin > 0)
        answer.refusals.append((InvalidRequestError.at("salvage", message), is_valley))


def seconds(request: NewsvendorRequest) -> float:
    estimate = 1e-5 * (1 + inputs.tier_count(request))
    estimate += 3e-7 * len(getattr(request.demand, "values", ()))
    if request.objective.type != "expected_profit" or request.min_fill_rate:
        estimate += 3e-4 * inputs.tier_count(request)
    if request.include:
        estimate += 3e-3 * len(request.include) * inputs.tier_count(request)
    if request.include or request.objective.type in _SUMMED_OBJECTIVES:
        estimate += 2e-6 * inputs.node_count(request.demand)
    return estimate


def _is_trivial(request: NewsvendorRequest) -> bool:
    # Alone, each tier pays in full the overhead that a batch shares.
    return inputs.tier_count(request) <= _TRIVIAL_TIERS and seconds(request) <= _TRIVIAL_SECONDS


MODEL = Model(
    question="How many do I order?",
    description="One order before a season of uncertain demand, at a fixed price.",
    request=NewsvendorRequest,
    example={
        "id": "parka-m",
        "price": 100,
        "cost": 70,
        "salvage": 25,
        "demand": {"distribution": "normal", "mean": 200, "sd": 15},
        "order": {"pack_size": 1},
    },
    solve=solve,
    seconds=seconds,
    shape=shape,
    is_trivial=_is_trivial,
    has_batch=True,
    has_table=True,
    by_column=BY_COLUMN,
)
