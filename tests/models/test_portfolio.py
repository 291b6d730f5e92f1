import math

import numpy as np
import pytest
from scipy import linalg, optimize

import reference
from helpers import refusal, solve

MODEL = "portfolio"
LIMITS = [("budget",), ("capacity",), ("budget", "capacity")]


def random_item(random, terms, family=None):
    cost, size = random.uniform(2, 20), random.uniform(15, 60)
    item = {
        "price": cost * random.uniform(1.2, 3),
        "cost": cost,
        "salvage": cost * random.uniform(0, 0.5),
    }
    item["demand"] = reference.random_demand(
        random, family or random.choice(reference.FAMILIES), size
    )
    return reference.with_terms(item | {"space": random.uniform(0.2, 3)}, random, terms, size)


def use(item, quantity):
    goods = reference.order_cost(item, quantity) - item.get("order", {}).get("fixed_cost", 0) * (
        quantity > 0
    )
    return {"budget": goods, "capacity": item["space"] * (reference.on_hand(item) + quantity)}


def limited(items, names, share=0.55):
    wanted = list(map(use, items, quantities(solve(MODEL, {"items": items, "budget": 1e9}))))
    idle = [use(item, 0) for item in items]
    return {"items": items} | {
        name: sum(
            share * full[name] + (1 - share) * none[name]
            for full, none in zip(wanted, idle, strict=True)
        )
        for name in names
    }


def profits(item, orders):
    values, weights = reference.points(item["demand"])
    stock = reference.on_hand(item) + np.array(orders)
    sold = np.minimum(stock[:, None], values) @ weights
    costs = [reference.order_cost(item, order) for order in orders]
    return item["price"] * sold + item["salvage"] * (stock - sold) - costs


def quantities(answer):
    return [one["quantity"] for one in answer["decision"]["products"]]


def assert_within_limits(request, answer):
    pairs = list(zip(request["items"], quantities(answer), strict=True))
    assert all(reference.is_allowed(item, quantity) for item, quantity in pairs)
    for name in {"budget", "capacity"} & set(request):
        used = math.fsum(use(item, quantity)[name] for item, quantity in pairs)
        assert used <= request[name] * (1 + 1e-14)
        assert answer[name]["used"] == pytest.approx(used)


@pytest.mark.parametrize("names", LIMITS, ids=str)
@pytest.mark.parametrize("terms", ["pack", "all", "none", "any"] * 2)
def test_an_integer_program_agrees(terms, names, random):
    items = [
        random_item(random, random.choice(reference.TERMS) if terms == "any" else terms)
        for _ in range(6)
    ]
    request = limited(items, names, random.uniform(0.15, 0.9))
    answer = solve(MODEL, request)
    assert_within_limits(request, answer)
    earned = sum(profits(item, [at])[0] for item, at in zip(items, quantities(answer), strict=True))
    assert answer["expected_profit"] == pytest.approx(earned, rel=1e-5)
    options = [reference.allowed_orders(item, 130, 66) for item in items]
    uses = [
        [use(item, at)[name] for item, orders in zip(items, options, strict=True) for at in orders]
        for name in names
    ]
    best = -optimize.milp(
        -np.concatenate(list(map(profits, items, options))),
        integrality=1,
        bounds=(0, 1),
        constraints=[
            (linalg.block_diag(*(np.ones(len(orders)) for orders in options)), 1, 1),
            (uses, -np.inf, [request[name] for name in names]),
        ],
    ).fun
    assert earned >= best * (1 - 2e-4)
    assert answer["upper_bound"] >= best * (1 - 1e-5)


@pytest.mark.parametrize("names", LIMITS, ids=str)
def test_shadow_prices_are_the_value_of_one_more_unit(names, random):
    request = limited([random_item(random, "none", "gamma") for _ in range(8)], names)
    answer = solve(MODEL, request)
    assert answer["optimality"] == "proven"
    for name in names:
        less, more = (solve(MODEL, request | {name: request[name] + step}) for step in (-0.5, 0.5))
        gain = more["expected_profit"] - less["expected_profit"]
        assert answer[name]["shadow_price"] == pytest.approx(gain, rel=5e-3, abs=1e-3)


@pytest.mark.parametrize("alike", [False, True])
def test_thousands_of_packed_items_leave_a_tiny_gap(alike, random):
    items = [random_item(random, "pack", "normal") for _ in range(2 if alike else 300)]
    request = limited(items, LIMITS[2])
    copies = 3000 // len(items)
    request = {name: value * copies for name, value in request.items()}
    answer = solve(MODEL, request)
    assert_within_limits(request, answer)
    assert answer["gap"] <= 1e-4 * answer["expected_profit"]


ITEM = {"price": 10, "cost": 4, "demand": {"distribution": "uniform", "low": 0, "high": 100}}


def test_edges():
    slack = solve(MODEL, {"items": [ITEM], "budget": 1000})
    assert (quantities(slack), slack["budget"]["shadow_price"], slack["gap"]) == ([60], 0, 0)
    broke = solve(MODEL, {"items": [ITEM], "budget": 0})
    assert (quantities(broke), broke["budget"]["shadow_price"]) == (
        [0],
        pytest.approx(1.5, rel=1e-3),
    )
    exact = solve(MODEL, {"items": [ITEM | {"order": {"pack_size": 10}}], "budget": 160})
    assert quantities(exact) == [40]
    resold = solve(MODEL, {"items": [ITEM | {"salvage": 5}], "budget": 2000})
    assert (quantities(resold), resold["budget"]["shadow_price"]) == (
        pytest.approx([500]),
        pytest.approx(0.25),
    )
    floored = solve(
        MODEL, {"items": [ITEM | {"min_in_stock_probability": 0.45}, ITEM], "budget": 200}
    )
    assert quantities(floored) == pytest.approx([45, 5], abs=1e-6)


def test_a_budget_that_ends_below_a_price_break_is_spent():
    demand = {"distribution": "normal", "mean": 120, "sd": 20}
    order = {"price_breaks": [{"from_quantity": 100, "cost": 5}]}
    item = {"price": 15, "cost": 6, "salvage": 4, "demand": demand, "order": order}
    answer = solve(MODEL, {"items": [item], "budget": 450})
    assert quantities(answer) == pytest.approx([75])
    assert answer["expected_profit"] == pytest.approx(674.068, abs=1e-3)


@pytest.mark.parametrize("terms", ["all_units", "incremental", "bounds", "fixed_cost"])
@pytest.mark.parametrize(("count", "rounds"), [(1, 6), (3, 2), (12, 1)])
def test_real_quantities_never_earn_less_than_whole_ones(count, rounds, terms, random):
    for _ in range(rounds):
        items = [random_item(random, terms) for _ in range(count)]
        request = limited(items, LIMITS[random.integers(3)], random.uniform(0.05, 0.95))
        whole = [item | {"order": item["order"] | {"pack_size": 1}} for item in items]
        free, strict = solve(MODEL, request), solve(MODEL, request | {"items": whole})
        assert_within_limits(request, free)
        assert free["expected_profit"] >= strict["expected_profit"] * (1 - 1e-6)


def test_refusals():
    assert refusal(MODEL, {"items": [ITEM]})[1] == "budget"
    assert refusal(MODEL, {"items": [ITEM | {"id": 1}] * 2, "budget": 9})[1] == "items.1.id"
    fixed = ITEM | {"order": {"quantity": 50}}
    assert refusal(MODEL, {"items": [fixed], "capacity": 9}) == ("infeasible", "capacity")
    sure = ITEM | {"min_fill_rate": 0.9, "order": {"max_quantity": 5}}
    assert refusal(MODEL, {"items": [ITEM, sure], "budget": 9})[1] == "items.1.min_fill_rate"
