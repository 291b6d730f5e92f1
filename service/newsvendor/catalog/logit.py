"""The logit assortment model."""

import numpy as np

from newsvendor.models.logit.category import Category
from newsvendor.models.logit.search import best_set
from newsvendor.models.shared.season import CURVE_POINTS, Notice, demand_notices
from newsvendor.solving import assortment
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.inputs import column
from newsvendor.solving.outputs import one_by_one
from newsvendor_schemas.logit import LogitRequest


def category_of(request: LogitRequest) -> Category:
    preference, utility = (
        column(request.products, name, np.nan) for name in ("preference", "utility")
    )
    no_purchase = request.no_purchase_preference
    if not np.isnan(utility).all():
        # Only ratios matter, so scale the largest to one before exp can overflow.
        logs = np.where(np.isnan(utility), np.log(preference), utility / request.utility_scale)
        top = max(logs.max(), np.log(no_purchase))
        preference, no_purchase = np.exp(logs - top), float(np.exp(np.log(no_purchase) - top))
    population = request.population.model_dump()
    return Category(
        assortment.products_of(request),
        preference,
        no_purchase,
        request.customers,
        population.pop("type"),
        **population,
    )


def solve(request: LogitRequest, category: Category) -> Json:
    rules = assortment.rules_of(request)
    tried, method = best_set(category, rules)
    chosen = category.stock(tried.leaders(1)[0])
    notices = [
        Notice(notice.code, notice.message, notice.applies & (chosen.demand > 0))
        for notice in demand_notices(category.demand(category.shares(chosen.listed)))
    ]
    answer = assortment.response(request, chosen, float(chosen.demand.sum()), method, notices)
    if "risk" in request.include:
        answer["risk"] = category.outcomes(chosen).summary()
    if "curve" in request.include:
        margin = category.products.price - category.products.cost
        order = rules.ranked(chosen.listed, margin * category.preference)
        tried(rules.prefixes(order, rules.sizes(CURVE_POINTS)))
        best = tried.best_by_size().items()
        answer["curve"] = assortment.curve({size: float(tried(one[None])[0]) for size, one in best})
    if "comparisons" in request.include:
        other = category.stock(rules.must | rules.free)
        decision = assortment.range_decision(request, other)
        answer["comparisons"] = [
            assortment.comparison("list_everything", decision, other.expected_profit, answer)
        ]
    return answer


def seconds(request: LogitRequest) -> float:
    count = len(request.products)
    search = 0.002 + 2e-5 * 2**count if count <= 14 else 0.2 + 3e-4 * count
    return search + 3e-3 * count * ("risk" in request.include)


MODEL = Model(
    question="Which variants do I list, and how many of each?",
    description="Each extra variant wins some shoppers, and splits the others' demand.",
    request=LogitRequest,
    example={
        "id": "t-shirts",
        "price": 10,
        "cost": 6,
        "customers": 300,
        "no_purchase_preference": 2,
        "products": [
            {"id": "black", "preference": 10},
            {"id": "white", "preference": 6},
            {"id": "navy", "preference": 3},
            {"id": "olive", "preference": 1.5},
            {"id": "pink", "preference": 0.4},
        ],
    },
    solve=one_by_one(lambda request: solve(request, category_of(request))),
    seconds=seconds,
    has_batch=True,
    has_table=True,
    table_rows="products",
)
