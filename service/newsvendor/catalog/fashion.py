"""Two logit categories side by side (van Ryzin and Mahajan, 1999, section 4)."""

import numpy as np

from newsvendor.catalog import logit
from newsvendor.errors import NewsvendorError
from newsvendor.models.logit.category import Category, majorises
from newsvendor.models.logit.search import price_for_profit
from newsvendor.solving import assortment, outputs
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.outputs import one_by_one
from newsvendor_schemas.fashion import FashionRequest


def _solve(request: FashionRequest) -> Json:
    given, categories, optima = {"a": request.a, "b": request.b}, {}, {}
    for name, one in given.items():
        try:
            categories[name] = logit.category_of(one)
            optima[name] = logit.solve(one, categories[name])
        except NewsvendorError as error:
            raise error.within(name) from None
    target = request.target_profit or max(one["expected_profit"] for one in optima.values())
    warnings = []
    for name, one in given.items():
        follows = np.array([product.price is None for product in one.products])
        price = price_for_profit(categories[name], assortment.rules_of(one), follows, target)
        optima[name]["price_for_target"] = price
        if price is None:
            message = f"No common price makes category {name} earn exactly the target."
            warnings.append(outputs.warning("target_out_of_reach", message))
    a, b = categories.values()
    if not np.allclose(_market(a), _market(b), rtol=1e-9) or a.population != b.population:
        message = (
            "The categories differ in more than how preference is spread, so the more fashionable "
            "one need not earn less."
        )
        warnings.append(outputs.warning("markets_differ", message))
    order = majorises(a.preference, b.preference), majorises(b.preference, a.preference)
    return {
        "id": request.id,
        "model": request.path,
        "majorises": ("neither", "b", "a", "both")[2 * order[0] + order[1]],
        "more_fashionable": None if order[0] == order[1] else "b" if order[0] else "a",
        "target_profit": target,
        **optima,
        "warnings": warnings,
    }


def _market(category: Category) -> list[float]:
    products = category.products
    money = (products.price, products.cost, products.salvage, products.listing_cost)
    return [
        category.no_purchase / category.preference.sum(),
        category.customers,
        category.sigma,
        category.beta,
        *(end for values in money for end in (values.min(), values.max())),
    ]


def _example(*preferences: float) -> Json:
    products = [{"id": f"v{at}", "preference": one} for at, one in enumerate(preferences, 1)]
    return {
        "price": 10,
        "cost": 6,
        "customers": 300,
        "no_purchase_preference": 5,
        "products": products,
    }


MODEL = Model(
    question="Which of two categories is more fashion-like, and what price evens them?",
    description="Evenly spread tastes need more variants and more safety stock, and so earn less.",
    request=FashionRequest,
    example={"a": _example(14, 4, 1, 1), "b": _example(5, 5, 5, 5), "target_profit": 900},
    solve=one_by_one(_solve),
    seconds=lambda request: 15 * (logit.seconds(request.a) + logit.seconds(request.b)),
)
