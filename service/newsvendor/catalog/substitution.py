"""The substitution assortment model."""

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.models.shared.season import Notice, demand_notices
from newsvendor.models.substitution.market import Market, Report
from newsvendor.models.substitution.search import POLICIES, Planner, counts_substitution
from newsvendor.numeric import Array
from newsvendor.solving import assortment, inputs
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.inputs import column
from newsvendor.solving.outputs import one_by_one
from newsvendor_schemas.substitution import SubstitutionRequest


def market_of(request: SubstitutionRequest) -> Market:
    products = request.products
    given = [product.demand or request.category_demand for product in products]
    groups = tuple(
        (np.array(items), inputs.distribution([given[item] for item in items]).tabulated())
        for items in inputs.grouped(given, inputs.summed_shape)
    )
    scale = shares = column(products, "share", 1.0)
    if request.category_demand is None:
        shares = np.empty(len(products))
        for items, base in groups:
            shares[items] = Demand(base).mean
    matrix = None
    if request.substitution is not None:
        place = {product.id: at for at, product in enumerate(products)}
        matrix = np.zeros((len(products), len(products)))
        for switch in request.substitution:
            matrix[place[switch.from_], place[switch.to]] = switch.share
    unlisted, sold_out = (
        np.nan_to_num(_lost(request, name), nan=1)
        for name in ("lost_if_unlisted", "lost_if_sold_out")
    )
    economics = assortment.products_of(request)
    return Market(economics, groups, scale, shares, unlisted, sold_out, request.correlation, matrix)


def _lost(request: SubstitutionRequest, name: str) -> Array:
    shared = getattr(request, name)
    return column(request.products, name, np.nan if shared is None else shared)


def _sources(report: Report) -> dict[str, Array]:
    return {
        "own_demand": report.own,
        "transferred_demand": report.transferred,
        "substituted_demand": report.substituted,
    }


def _notices(request: SubstitutionRequest, market: Market) -> list[Notice]:
    substitutes = counts_substitution(request.policy)
    assumed = np.isnan(_lost(request, "lost_if_sold_out")) & (substitutes and market.matrix is None)
    if request.policy not in ("independent", "substitution_only"):
        assumed |= np.isnan(_lost(request, "lost_if_unlisted"))
    is_off = request.category_demand is not None and abs(market.shares.sum() - 1) > 1e-3
    return [
        *demand_notices(*(Demand(base) for _, base in market.groups)),
        Notice(
            "no_switching_assumed",
            "Where lost_if_unlisted or lost_if_sold_out is not given, every such shopper leaves.",
            assumed,
        ),
        Notice(
            "shares_not_one",
            f"The shares sum to {market.shares.sum():.4g} and are used as given.",
            np.array([is_off]),
        ),
        Notice(
            "perfect_correlation",
            "With correlation 1, products sell out together, so substitution is worth little.",
            np.array([substitutes and request.correlation == 1]),
        ),
    ]


def _solve(request: SubstitutionRequest) -> Json:
    market = market_of(request)
    planner = Planner(market, assortment.rules_of(request))
    substitutes = counts_substitution(request.policy)
    listed, quantity, method = planner.decide(request.policy)
    report = market.report(listed, quantity, substitutes)
    answer = assortment.response(
        request,
        report.chosen,
        float(report.own.sum()),
        method,
        _notices(request, market),
        not substitutes,
        **_sources(report),
    )
    units = answer["units"]
    unlisted = float(report.own[~listed].sum() - report.transferred.sum())
    units["lost_unlisted"] = min(max(unlisted, 0.0), units["lost"])
    units["lost_sold_out"] = units["lost"] - units["lost_unlisted"]
    answer["standard_error"] = report.standard_error
    if "risk" in request.include:
        answer["risk"] = market.outcomes(report.chosen, substitutes).summary()
    if "curve" in request.include:
        answer["curve"] = assortment.curve(planner.by_size(report.chosen, substitutes))
    if "comparisons" in request.include:
        others = (policy for policy in POLICIES if policy != request.policy)
        answer["comparisons"] = [_compare(request, planner, policy, answer) for policy in others]
    return answer


def _compare(request: SubstitutionRequest, planner: Planner, policy: str, answer: Json) -> Json:
    listed, quantity, _ = planner.decide(policy)
    real = planner.market.report(listed, quantity, True)
    planned = (
        real if counts_substitution(policy) else planner.market.report(listed, quantity, False)
    )
    decision = assortment.range_decision(request, real.chosen, **_sources(real))
    found = assortment.comparison(policy, decision, real.chosen.expected_profit, answer)
    return found | {"planned_profit": planned.chosen.expected_profit}


def _seconds(request: SubstitutionRequest) -> float:
    count = len(request.products)
    search = 0.1 + 0.006 * 2**count if count <= 8 else 0.3 + 2e-3 * count**2
    return search * (1 + len(request.include) / 2)


MODEL = Model(
    question="Which variants and how many, when shoppers switch if theirs is unlisted or sold out?",
    description="Some of a missing product's shoppers try another, so a narrower range can pay.",
    request=SubstitutionRequest,
    example={
        "id": "mugs",
        "price": 11,
        "cost": 8,
        "salvage": 3,
        "listing_cost": 10,
        "lost_if_unlisted": 0.3,
        "lost_if_sold_out": 0.3,
        "correlation": 0,
        "category_demand": {"distribution": "normal", "mean": 100, "sd": 30},
        "products": [
            {"id": "white", "share": 0.42, "pack_size": 1},
            {"id": "blue", "share": 0.25, "pack_size": 1},
            {"id": "grey", "share": 0.15, "pack_size": 1},
            {"id": "green", "share": 0.09, "pack_size": 1},
            {"id": "red", "share": 0.06, "pack_size": 1},
            {"id": "yellow", "share": 0.03, "pack_size": 1},
        ],
    },
    solve=one_by_one(_solve),
    seconds=_seconds,
    has_batch=True,
)
