"""The clearance model."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.errors import LimitExceededError
from newsvendor.models.clearance import Clearance, Path, next_unit_sells
from newsvendor.models.shared.season import CURVE_POINTS, Notice, demand_notices
from newsvendor.numeric import Array, thin
from newsvendor.solving import inputs, outputs
from newsvendor.solving.entry import Json, Model
from newsvendor_schemas import limits
from newsvendor_schemas.clearance import ClearanceRequest

_SECONDS_A_PERIOD, _SECONDS_A_STATE, _SECONDS_A_SAMPLED_STEP = 2e-4, 1e-6, 6e-4


def _demands(request: ClearanceRequest) -> Sequence[Any]:
    return request.demands or [request.demand]


def _periods(request: ClearanceRequest) -> int:
    return request.periods or len(_demands(request))


def _states(request: ClearanceRequest) -> int:
    return request.stock * len(request.prices) * _periods(request)


def _sells(request: ClearanceRequest) -> tuple[Array, list[Json]]:
    """Periods of one shape are worked out together. Also the warnings about the distributions."""
    demands, prices = _demands(request), np.array(request.prices)
    lifts = np.array(request.lifts or (prices[0] / prices) ** (request.elasticity or 0))
    found = np.empty((len(demands), len(prices), request.stock + 1))
    notices: dict[str, Notice] = {}
    for periods in inputs.grouped(demands, inputs.distribution_shape):
        base = inputs.distribution([demands[period] for period in periods])
        found[periods] = next_unit_sells(base, lifts, request.stock)
        notices |= {one.code: one for one in demand_notices(Demand(base)) if one.applies.any()}
    warnings = [outputs.warning(one.code, one.message) for one in notices.values()]
    return np.broadcast_to(found, (_periods(request), *found.shape[1:])), warnings


def _rules(model: Clearance) -> list[Json]:
    return [
        {
            "price": price,
            "above_stock": [
                int(goes_down.argmax()) - 1 if goes_down.any() else None
                for goes_down in model.goes_down[:, step]
            ],
        }
        for step, price in enumerate(model.prices[1:].tolist())
    ]


def _periods_of(model: Clearance, path: Path) -> list[Json]:
    return [
        {
            "period": period,
            "stock": float(path.stock[period]),
            "sales": math.fsum(path.sales[period]),
            "price": math.fsum(chances * model.prices),
            "price_probabilities": chances.tolist(),
        }
        for period, chances in enumerate(path.chances)
    ]


def _figures(model: Clearance, path: Path) -> Json:
    sold, leftover = path.sales.sum(axis=0), float(path.stock[-1])
    takings = sold * model.prices
    # Adding zero turns -0.0 into 0.0.
    breakdown = {
        "sales_revenue": float(takings[0]),
        "markdown_revenue": math.fsum(takings[1:]),
        "salvage_revenue": model.salvage * leftover + 0.0,
        "holding_cost": -model.holding_cost * math.fsum(path.stock[1:]) + 0.0,
    }
    return {
        "decision": {"price": float(model.prices[model.step_now])},
        "expected_profit": math.fsum(breakdown.values()),
        "breakdown": breakdown,
        "units": {
            "sold": math.fsum(sold),
            "sold_at_discount": math.fsum(sold[1:]),
            "leftover": leftover,
        },
    }


def _comparisons(model: Clearance, profit: float) -> list[Json]:
    values = np.minimum(model.value_of_single_prices(), profit)
    return [
        {
            "name": name,
            "decision": {"price": float(model.prices[step])},
            "expected_profit": float(values[step]),
            "profit_given_up": profit - float(values[step]),
        }
        for name, step in (("no_markdown", 0), ("best_single_price", values.argmax()))
    ]


def _curve(model: Clearance) -> list[Json]:
    values = model.value_by_stock
    stocks = thin(np.arange(1, len(values), dtype=float), CURVE_POINTS).tolist()
    return [{"stock": stock, "expected_profit": float(values[int(stock)])} for stock in stocks]


def _warnings(model: Clearance) -> list[Json]:
    lowest = len(model.prices) - 1
    return outputs.warnings_if(
        {
            "price_at_bound": (
                0 < lowest == model.step_now,
                "The best price is the lowest allowed. A lower one may earn more.",
            ),
            "salvage_above_price": (
                model.salvage > model.prices[0],
                "A leftover brings more than a sale at any price. Check salvage.",
            ),
            "rules_approximate": (
                not model.has_thresholds,
                "For some stocks above a rule's, that markdown is not the best. The price for now "
                "is exact, so ask again each period.",
            ),
        }
    )


def _solve(request: ClearanceRequest) -> Json:
    if _states(request) > limits.CLEARANCE_STATES:
        message = (
            f"Stock times prices times periods is {_states(request):,}, over the limit of "
            f"{limits.CLEARANCE_STATES:,}. Use longer periods or fewer prices."
        )
        raise LimitExceededError.at("stock", message)
    sells, warnings = _sells(request)
    model = Clearance(np.array(request.prices), sells, request.salvage, request.holding_cost)
    path = model.path()
    found = {
        "id": request.id,
        "model": request.path,
        **_figures(model, path),
        "markdowns": _rules(model),
        "path": _periods_of(model, path),
        "optimality": "proven",
        "warnings": warnings + _warnings(model),
    }
    extras: dict[str, Callable[[], Any]] = {
        "risk": lambda: model.outcomes().summary(),
        "curve": lambda: _curve(model),
        "comparisons": lambda: _comparisons(model, found["expected_profit"]),
    }
    return found | {name: build() for name, build in extras.items() if name in request.include}


def _seconds(request: ClearanceRequest) -> float:
    sampled = _SECONDS_A_SAMPLED_STEP * len(request.prices) * ("risk" in request.include)
    states = min(_states(request), limits.CLEARANCE_STATES)
    return 1e-3 + (_SECONDS_A_PERIOD + sampled) * _periods(request) + _SECONDS_A_STATE * states


MODEL = Model(
    question="The season has begun. What do I charge now?",
    description="Mark down a stock that is already bought, in the time that is left.",
    request=ClearanceRequest,
    example={
        "id": "parka",
        "stock": 100,
        "prices": [80, 56, 40],
        "demands": [{"distribution": "poisson", "mean": mean} for mean in (12, 10, 8, 6, 4, 2)],
        "elasticity": 2.5,
        "salvage": 8,
        "holding_cost": 0.5,
    },
    solve=outputs.one_by_one(_solve),
    seconds=_seconds,
    has_batch=True,
    has_table=True,
)
