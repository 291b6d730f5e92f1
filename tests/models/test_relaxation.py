"""In every model, a request with a condition removed must never earn less."""

import numpy as np
import pytest

import reference
from helpers import solve
from models import (
    test_broken_assortment,
    test_drop_shipping,
    test_logit,
    test_markdowns,
    test_newsvendor,
    test_opportunistic,
    test_pricing,
    test_substitution,
)

SINGLE_ITEM = {
    "newsvendor": (test_newsvendor, None),
    "broken-assortment": (test_broken_assortment, test_broken_assortment.POLICIES),
    "opportunistic": (test_opportunistic, list(test_opportunistic.ARRIVED)),
    "pricing": (test_pricing, test_pricing.KINDS),
    "markdowns": (test_markdowns, test_markdowns.KINDS),
    "drop-shipping": (test_drop_shipping, list(test_drop_shipping.VARIANTS)),
}
CONDITIONS = ("pack_size", "min_quantity", "max_quantity", "fixed_cost")


def without(fields, name):
    return {key: value for key, value in fields.items() if key != name}


def assert_no_worse(model, strict, relaxed_requests, share=1e-6):
    earned = solve(model, strict)["expected_profit"]
    for relaxed in relaxed_requests:
        assert solve(model, relaxed)["expected_profit"] >= earned - share * (abs(earned) + 1), (
            relaxed
        )


@pytest.mark.parametrize("family", ["gamma", "mostly_lowest", "rare_sales"])
@pytest.mark.parametrize("model", SINGLE_ITEM)
def test_order_terms(model, family, random):
    module, variants = SINGLE_ITEM[model]
    variant = [variants[random.integers(len(variants))]] if variants else []
    request = module.random_request(random, family, *variant, "all")
    order = request["order"] | {"max_quantity": request["order"]["min_quantity"] * 3}
    relaxed = [request | {"order": without(order, name)} for name in CONDITIONS]
    assert_no_worse(model, request | {"order": order}, relaxed)


@pytest.mark.parametrize("model", ["pricing", "markdowns"])
@pytest.mark.parametrize("family", reference.AWKWARD)
def test_limits_on_the_price(model, family, random):
    module, variants = SINGLE_ITEM[model]
    request = module.random_request(
        random, family, variants[random.integers(len(variants))], "none"
    )
    prices = np.sort(random.uniform(6, 20, 12)).tolist()
    bounded = request | {"min_price": prices[0], "max_price": prices[-1]}
    assert_no_worse(model, request | {"allowed_prices": prices}, [bounded])
    assert_no_worse(model, bounded, [request])


@pytest.mark.parametrize("kinds", test_markdowns.KINDS[:2], ids=str)
def test_a_free_ladder(kinds, random):
    request = test_markdowns.random_request(random, "triangular", kinds, "none")
    free = request | {"markdowns": request["markdowns"] | {"scheme": "optimal"}}
    assert_no_worse("markdowns", request, [free])


@pytest.mark.parametrize("count", [5, 16])
@pytest.mark.parametrize("model", ["assortment/logit", "assortment/substitution"])
def test_limits_on_a_range(model, count, random):
    request = test_logit.unequal(random, count, "poisson")
    if model == "assortment/substitution":
        request = test_substitution.unequal(random, count, packs=True)
    request["max_products"], products = count // 2, request["products"]
    products[0]["listed"] = True
    relaxed = [
        request | {"products": [without(one, name) for one in products]}
        for name in ("pack_size", "listed")
    ]
    # Substitution is searched and scored on samples.
    share = 1e-3 if model == "assortment/substitution" else 1e-9
    assert_no_worse(model, request, [without(request, "max_products"), *relaxed], share)
