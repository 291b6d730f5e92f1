"""The opportunistic model."""

from collections.abc import Hashable, Sequence

from newsvendor.demand.cut import Demand
from newsvendor.models import opportunistic
from newsvendor.models.shared.season import Notice, demand_notices, unbounded
from newsvendor.numeric import total
from newsvendor.solving import inputs, outputs
from newsvendor.solving.entry import Model, Result
from newsvendor.solving.inputs import column, table
from newsvendor_schemas.opportunistic import OpportunisticRequest, PriceBand, Scenario


def _markets(request: OpportunisticRequest) -> Sequence[Scenario | PriceBand]:
    return request.scenarios or request.price_bands or ()


def _is_concave(request: OpportunisticRequest) -> bool:
    """Profit is concave unless a leftover brings more than a sale."""
    prices = [scenario.price for scenario in request.scenarios or ()]
    return min(prices, default=0) + request.disposal_cost >= 0


def _shape(request: OpportunisticRequest) -> Hashable:
    return (
        inputs.item_shape(request),
        request.selling_pattern,
        _is_concave(request),
        request.resale_price and inputs.summed_shape(request.resale_price),
        *(inputs.summed_shape(market.demand) for market in _markets(request)),
    )


def _solve(requests: Sequence[OpportunisticRequest]) -> list[Result]:
    markets = list(zip(*map(_markets, requests), strict=True))
    demands = [Demand(inputs.summed(market, "demand")) for market in markets]
    bands = None
    if requests[0].scenarios is None:
        limits = table([[band.below or 0 for band in one.price_bands or ()] for one in requests])
        bands = opportunistic.Bands(Demand(inputs.summed(requests, "resale_price")), limits[:-1])
        scenarios = bands.scenarios(demands)
    else:
        chances = table([column(market, "probability").tolist() for market in markets]).T
        prices = (column(market, "price") for market in markets)
        scenarios = tuple(map(opportunistic.Scenario, chances / total(chances), prices, demands))
    names = ("holding_cost", "waiting_time", "selling_time", "disposal_cost")
    costs = {name: column(requests, name) for name in names}
    season = opportunistic.Opportunistic(
        scenarios=scenarios,
        pattern=requests[0].selling_pattern,
        is_concave=_is_concave(requests[0]),
        bands=bands,
        **costs,
    )
    answer = opportunistic.solve(season, inputs.terms(requests))
    answer.refusals.append(unbounded(answer.terms, season.leftover_value, "disposal_cost"))
    answer.notices += demand_notices(*demands, stock=answer.stock)
    if bands is not None:
        message = "Over 1% of resale_price lay below zero and counts as zero."
        answer.notices.append(Notice("negative_price_cut", message, bands.price.below_zero > 0.01))
    message = "holding_cost has no effect while waiting_time and selling_time are both 0."
    is_idle = (season.holding_cost > 0) & (season.waiting_time + season.selling_time == 0)
    answer.notices.append(Notice("field_has_no_effect", message, is_idle))
    return outputs.results(requests, answer)


def _seconds(request: OpportunisticRequest) -> float:
    markets = _markets(request)
    nodes = sum(inputs.node_count(market.demand) for market in markets)
    trials = min(100 + nodes / 2, 800)
    risk = 0.03 * len(markets) * (request.scenarios is None and "risk" in request.include)
    return inputs.search_seconds(request, 4e-8 * nodes * trials, rules=1) + risk


MODEL = Model(
    question="How many of something whose resale price may rise?",
    description="Buy now, hold the stock, and resell at a price that is not yet known.",
    request=OpportunisticRequest,
    example={
        "id": "collector-set",
        "cost": 3,
        "scenarios": [
            {
                "probability": 0.8,
                "price": 6,
                "demand": {"distribution": "uniform", "low": 60, "high": 100},
            },
            {
                "probability": 0.2,
                "price": 1,
                "demand": {"distribution": "uniform", "low": 60, "high": 100},
            },
        ],
        "holding_cost": 0.0004,
        "waiting_time": 90,
        "selling_time": 360,
        "disposal_cost": 0.5,
        "order": {"pack_size": 1},
    },
    solve=_solve,
    seconds=_seconds,
    shape=_shape,
    has_batch=True,
    has_table=True,
)
