from itertools import product

import numpy as np
import pytest
from scipy import stats

from helpers import (
    assert_batch_equals_singles,
    assert_matches_simulation,
    codes,
    refusal,
    rules,
    solve,
)
from newsvendor.catalog import logit
from newsvendor.models.logit.search import best_set
from newsvendor.solving import assortment
from newsvendor_schemas.logit import LogitRequest

MODEL = "assortment/logit"
POPULATIONS = ("poisson", "normal", "trend_following")


def category(preferences, population="normal", **fields):
    products = [{"id": at, "preference": float(one)} for at, one in enumerate(preferences)]
    market = {"price": 10, "cost": 6, "customers": 300, "no_purchase_preference": 2}
    return market | {"products": products, "population": {"type": population}} | fields


def unequal(random, count, population):
    request = category(random.lognormal(0, 1, count), population, customers=random.uniform(20, 400))
    for one in request["products"]:
        one |= {
            "price": random.uniform(8, 16),
            "cost": random.uniform(1.5, 7),
            "salvage": random.random(),
        }
        one |= {"listing_cost": random.uniform(0, 15)}
        if random.random() < 0.3:
            one["pack_size"] = int(random.choice([1, 6, 12]))
    return request | ({"max_products": max(count // 3, 1)} if random.random() < 0.4 else {})


def product_profit(request, one, share):
    one, size, kind = (
        {"salvage": 0, "listing_cost": 0} | request | one,
        request["customers"],
        request["population"]["type"],
    )
    mean, step = size * share, one.get("pack_size") or 1
    if kind == "trend_following":
        stock = np.append(np.arange(0, size + step, step), [] if "pack_size" in one else size)
    elif kind == "normal" and "pack_size" not in one:
        ratio = (one["price"] - one["cost"]) / (one["price"] - one["salvage"])
        stock = np.array([0, max(mean + mean**0.5 * stats.norm.ppf(ratio), 0)])
    else:
        stock = np.arange(0, mean + 8 * mean**0.5 + 8 + step, step)
    stock = np.array([one["quantity"]]) if "quantity" in one else stock
    if kind == "trend_following":
        sold = share * np.minimum(stock, size)
    elif kind == "poisson":
        sold = np.append(0, np.cumsum(stats.poisson.sf(np.arange(stock.max()), mean)))[
            stock.astype(int)
        ]
    else:
        scores = (np.append(0, stock) - mean) / mean**0.5
        losses = mean**0.5 * (stats.norm.pdf(scores) - scores * stats.norm.sf(scores))
        sold = losses[0] - losses[1:]
    profits = one["price"] * sold + one["salvage"] * (stock - sold) - one["cost"] * stock
    return profits.max() - one["listing_cost"]


def set_profit(request, listed):
    chosen = [one for one, flag in zip(request["products"], listed, strict=True) if flag]
    total = request["no_purchase_preference"] + sum(one["preference"] for one in chosen)
    return sum(product_profit(request, one, one["preference"] / total) for one in chosen)


def brute_force(request):
    choices = [
        [True] if one.get("quantity") else [one["listed"]] if "listed" in one else [False, True]
        for one in request["products"]
    ]
    most = request.get("max_products", len(choices))
    return max(set_profit(request, listed) for listed in product(*choices) if sum(listed) <= most)


def listed(answer):
    return [one["listed"] for one in answer["decision"]["products"]]


@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize("population", POPULATIONS * 2)
def test_brute_force_agrees(population, forced, random):
    request = unequal(random, 6, population)
    if forced:
        for one, change in zip(
            request["products"],
            [{"listed": True}, {"listed": False}, {"quantity": 12}],
            strict=False,
        ):
            one |= change
    answer = solve(MODEL, request)
    assert answer["expected_profit"] == pytest.approx(brute_force(request))
    assert answer["expected_profit"] == pytest.approx(set_profit(request, listed(answer)))
    assert (answer["optimality"], answer["method"]) == ("proven", "enumeration")


@pytest.mark.parametrize("count", [5, 8, 13])
@pytest.mark.parametrize("population", POPULATIONS)
def test_the_large_range_search_is_within_a_thousandth(population, count, random):
    for _ in range(8):
        request = LogitRequest.model_validate(unequal(random, count, population))
        given = logit.category_of(request), assortment.rules_of(request)
        with np.errstate(all="ignore"):
            (searched, method), (enumerated, _) = best_set(*given, 0), best_set(*given)
        assert method == "local_search"
        assert max(searched.values.values()) >= 0.999 * max(enumerated.values.values())


@pytest.mark.parametrize("population", POPULATIONS[1:] * 3)
def test_theorem_1_the_best_set_is_the_most_preferred(population, random):
    preferences = random.lognormal(0, 1, 6)
    cost = random.uniform(5, 8) if population == "normal" else random.uniform(0.5, 2)
    request = category(
        preferences, population, cost=cost, listing_cost=random.uniform(0, 9), max_products=4
    )
    answer = solve(MODEL, request)
    assert answer["method"] == "most_preferred"
    assert answer["expected_profit"] == pytest.approx(brute_force(request))


def test_a_thousand_variants_match_equation_7(random):
    preferences = np.sort(random.uniform(1, 3, 1000))[::-1]
    answer = solve(MODEL, category(preferences, customers=2e5, no_purchase_preference=30, cost=4))
    total = 30 + np.cumsum(preferences)
    risk = (
        10
        * stats.norm.pdf(stats.norm.ppf(0.6))
        * np.cumsum(preferences**0.5)
        * (2e5 / total) ** 0.5
    )
    profits = 6 * 2e5 * (1 - 30 / total) - risk
    assert (sum(listed(answer)), answer["optimality"]) == (profits.argmax() + 1, "proven")
    assert answer["expected_profit"] == pytest.approx(profits.max())


def test_a_large_poisson_range_says_that_it_was_searched(random):
    answer = solve(
        MODEL, unequal(random, 300, "poisson") | {"customers": 5000, "max_products": 200}
    )
    assert (answer["optimality"], answer["method"]) == ("searched", "local_search")


@pytest.mark.parametrize("trial", range(4))
def test_theorem_2_margin_competition_and_traffic_widen_the_range(trial, random):
    request = category(random.uniform(1, 4, 6), no_purchase_preference=6, customers=2000)
    assert sum(listed(solve(MODEL, request | {"price": 1e5}))) == 6
    assert sum(listed(solve(MODEL, request | {"no_purchase_preference": 1e-4}))) == 1
    assert sum(listed(solve(MODEL, request | {"customers": 1e7}))) == 6


@pytest.mark.parametrize("population", POPULATIONS[1:] * 3)
def test_theorem_3_fashion_earns_less_and_needs_a_higher_price(population, random):
    basic = random.lognormal(0, 1, 5)
    spread = 0.5 * basic + 0.5 * basic.mean()
    economics = {"cost": 6 if population == "normal" else 1.5}
    request = {
        "a": category(basic, population, **economics),
        "b": category(spread, population, **economics),
    }
    answer = solve("assortment/fashion", request | {"target_profit": 1500})
    assert (answer["majorises"], answer["more_fashionable"], codes(answer)) == ("a", "b", set())
    assert answer["a"]["expected_profit"] >= answer["b"]["expected_profit"]
    assert answer["a"]["price_for_target"] <= answer["b"]["price_for_target"]
    for name, one in request.items():
        assert brute_force(one | {"price": answer[name]["price_for_target"]}) == pytest.approx(1500)


@pytest.mark.parametrize(
    ("a", "b", "order"),
    [([5, 5, 0], [6, 2, 2], "neither"), ([2, 1], [10, 20, 0], "both"), ([1, 1, 1], [7], "b")],
)
def test_majorisation_pads_and_scales(a, b, order):
    assert solve("assortment/fashion", {"a": category(a), "b": category(b)})["majorises"] == order


@pytest.mark.parametrize("population", POPULATIONS)
def test_a_simulated_season_confirms_money_and_risk(population, random):
    request = category([10, 8, 6, 0.1], population, cost=2, salvage=1, no_purchase_preference=15)
    answer = solve(MODEL, request | {"include": ["risk", "curve", "comparisons"]})
    weights = np.array([10, 8, 6, 0.1]) * listed(answer)
    shares, size = np.append(weights, 15) / (weights.sum() + 15), (200_000, 5)
    demand = {
        "poisson": random.poisson(300 * shares, size),
        "normal": np.maximum(random.normal(300 * shares, (300 * shares) ** 0.5, size), 0),
        "trend_following": 300 * random.multinomial(1, shares, size[0]),
    }[population][:, :4]
    stock = np.array([one["quantity"] for one in answer["decision"]["products"]])
    sold = np.minimum(demand, stock).sum(axis=1)
    assert_matches_simulation(
        answer, {"sales_revenue": 10 * sold, "salvage_revenue": stock.sum() - sold}
    )
    assert max(point["expected_profit"] for point in answer["curve"]) == pytest.approx(
        answer["expected_profit"]
    )
    assert rules(answer)["list_everything"]["expected_profit"] == pytest.approx(
        set_profit(request, [1] * 4)
    )


def test_utilities_equal_preferences_even_when_huge():
    request = category([1, np.e, np.e**2], no_purchase_preference=0)
    products = [{"id": at, "utility": 4000 + 2 * at} for at in range(3)]
    other = solve(MODEL, request | {"products": products, "utility_scale": 2})
    assert other["expected_profit"] == pytest.approx(solve(MODEL, request)["expected_profit"])


@pytest.mark.parametrize(
    ("products", "change", "field"),
    [
        ([{"id": 1}, {"id": "1"}], {}, "products.1.id"),
        ([{"id": 1, "listed": False, "quantity": 3}], {}, "products.0.quantity"),
        (
            [{"id": 1, "listed": True}, {"id": 2, "quantity": 4}],
            {"max_products": 1},
            "max_products",
        ),
        ([{"id": 1, "utility": 2}], {}, "products.0.preference"),
        ([{"id": 1, "salvage": 6}], {}, "products.0.salvage"),
        ([{"id": 1}], {"price": None}, "price"),
    ],
)
def test_refusals(products, change, field):
    request = category([]) | {"products": [one | {"preference": 1} for one in products]} | change
    assert refusal(MODEL, request)[1] == field


def test_listing_nothing_and_batches():
    answer = solve(MODEL, category([1, 2], listing_cost=1e4))
    assert (listed(answer), codes(answer)) == ([False, False], {"not_worth_ordering"})
    assert_batch_equals_singles(MODEL, [category([3, 2, 1], name) for name in POPULATIONS])
