"""The substitution assortment model."""

from typing import get_args

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.errors import InvalidRequestError
from newsvendor.models.shared.season import Notice, demand_notices
from newsvendor.models.substitution.market import Market, Report
from newsvendor.models.substitution.search import Planner, Search
from newsvendor.numeric import Array, Mask, take
from newsvendor.solving import assortment, inputs
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.inputs import column
from newsvendor.solving.outputs import one_by_one
from newsvendor_schemas.substitution import LISTS_EVERYTHING, SubstitutionRequest, Switch

_POLICIES = get_args(SubstitutionRequest.model_fields["policy"].annotation)
# Below these, the spread is much smaller than the one stated, and whole shoppers matter.
_SPREAD_KEPT, _SLOW_SELLER = 0.9, 10


def _counts_substitution(policy: str) -> bool:
    return policy not in ("independent", "transfer_only")


def _decide(planner: Planner, policy: str) -> tuple[Mask, Array, str]:
    chooses: Search = "joint" if policy == "joint" else "plain"
    search: Search = "none" if policy in LISTS_EVERYTHING else chooses
    return planner.decide(search, _counts_substitution(policy))


def _matrix(request: SubstitutionRequest, switches: list[Switch] | None) -> Array | None:
    if switches is None:
        return None
    place = {product.id: at for at, product in enumerate(request.products)}
    matrix = np.zeros((len(place), len(place)))
    for switch in switches:
        matrix[place[switch.from_], place[switch.to]] = switch.share
    return matrix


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
    transfer = _matrix(request, request.transfer)
    if transfer is not None and (is_empty := transfer.any(axis=0) & (shares == 0)).any():
        message = "Transfer raises a product's own demand in proportion, and this one has none."
        raise InvalidRequestError.at(f"products.{is_empty.argmax()}", message)
    unlisted, sold_out = (
        np.nan_to_num(_lost(request, name), nan=1)
        for name in ("lost_if_unlisted", "lost_if_sold_out")
    )
    economics = assortment.products_of(request)
    return Market(
        economics,
        groups,
        scale,
        shares,
        unlisted,
        sold_out,
        request.correlation,
        _matrix(request, request.substitution),
        transfer,
    )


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
    substitutes = _counts_substitution(request.policy)
    assumed = np.isnan(_lost(request, "lost_if_sold_out")) & (substitutes and market.matrix is None)
    if request.policy not in LISTS_EVERYTHING and market.transfer is None:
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
        *_category_notices(request, market),
        Notice(
            "perfect_correlation",
            "With correlation 1, products sell out together, so substitution is worth little.",
            np.array([substitutes and request.correlation == 1]),
        ),
    ]


def _category_notices(request: SubstitutionRequest, market: Market) -> list[Notice]:
    """Splitting a category's demand by shares gives less spread than a caller may expect."""
    if request.category_demand is None:
        return []
    base = take(market.groups[0][1], np.zeros(1, np.intp))
    sd, shares, correlation = float(base.sd[0]), market.shares, request.correlation
    kept = np.sqrt(correlation + (1 - correlation) * (shares @ shares) / shares.sum() ** 2)
    is_slow = (shares > 0) & (shares < _SPREAD_KEPT) & (market.own_mean < _SLOW_SELLER)
    is_steadier_than_counts = (shares * sd) ** 2 < market.own_mean
    return [
        Notice(
            "category_spread_shrinks",
            f"With this correlation the products' luck partly cancels, so the category's sd is "
            f"about {kept * sd:.3g}, not the {sd:.3g} stated. Give each product its own demand.",
            np.array([sd > 0 and kept < _SPREAD_KEPT]),
        ),
        Notice(
            "shares_too_steady",
            "A small share of the category's demand varies far less than a slow seller's own "
            "count of shoppers does. Give such products their own Poisson demand.",
            is_steadier_than_counts & (shares < _SPREAD_KEPT) & (is_slow | base.discrete),
        ),
    ]


def _solve(request: SubstitutionRequest) -> Json:
    market = market_of(request)
    planner = Planner(market, assortment.rules_of(request))
    substitutes = _counts_substitution(request.policy)
    listed, quantity, method = _decide(planner, request.policy)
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
        others = (policy for policy in _POLICIES if policy != request.policy)
        answer["comparisons"] = [_compare(request, planner, policy, answer) for policy in others]
    return answer


def _compare(request: SubstitutionRequest, planner: Planner, policy: str, answer: Json) -> Json:
    listed, quantity, _ = _decide(planner, policy)
    real = planner.market.report(listed, quantity, True)
    planned = (
        real if _counts_substitution(policy) else planner.market.report(listed, quantity, False)
    )
    decision = assortment.range_decision(request, real.chosen, **_sources(real))
    found = assortment.comparison(policy, decision, real.chosen.expected_profit, answer)
    return found | {"planned_profit": planned.chosen.expected_profit}


def search_seconds(count: int) -> float:
    return float(0.1 + 0.006 * 2**count if count <= 8 else 0.3 + 2e-3 * count**2)


def _seconds(request: SubstitutionRequest) -> float:
    return search_seconds(len(request.products)) * (1 + len(request.include) / 2)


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
    has_table=True,
    table_rows="products",
)
