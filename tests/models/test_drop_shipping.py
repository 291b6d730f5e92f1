from itertools import pairwise

import numpy as np
import pytest

import reference
from helpers import (
    assert_batch_equals_singles,
    assert_best,
    assert_matches_simulation,
    codes,
    refusal,
    rules,
    solve,
)

MODEL = "drop-shipping"
RATES = ("store_return_rate", "drop_ship_return_rate", "online_return_rate")
NORMAL = {"distribution": "normal", "mean": 100, "sd": 30}
TABLE_4_3 = {
    "store_price": 50,
    "online_price": 45,
    "cost": 20,
    "drop_ship_cost": 21,
    "salvage": 10,
    "shortage_penalty": 5,
    "switch_share": 0.3,
    "return_cost": 10,
    "store_demand": NORMAL,
    "online_demand": NORMAL,
    **dict(zip(RATES, (0.1, 0.3, 0.2), strict=True)),
}
VARIANTS = {
    "model_2": {},
    "model_1": {"online_returns_serve_store": False},
    "no_drop_shipper": {"drop_ship_cost": None},
    "web_only": {"store_demand": None},
    "not_concave": {"salvage": 5, "drop_ship_return_rate": 0.15, "online_return_rate": 0.6},
}


def money(request, stock, store, online):
    b1, b2, b3 = (request[name] for name in RATES)
    ships = request["drop_ship_cost"] is not None
    shared = ships and request.get("online_returns_serve_store", True)
    switch, n1, n2, k = (
        request["switch_share"] * ships,
        store * (1 - b1),
        online * (1 - b3),
        1 - b3 + b2,
    )
    net_store = np.minimum(n1, stock + shared * b2 * online)
    unserved = (n1 - net_store) / (1 - b1)
    when_short = online + switch * unserved * (1 - b3) / k
    if not shared:
        when_short = (online + switch * unserved) * (1 - b3) / k
    shipped = ships * np.where(unserved > 0, when_short, np.maximum(n1 + n2 - stock, 0) / k)
    left = np.maximum(stock - n1 - n2, 0)
    net_online = stock + shipped - net_store - left
    returns = (
        net_store * b1 / (1 - b1) + b2 * shipped + b3 * (net_online - (1 - b2) * shipped) / (1 - b3)
    )
    return {
        "sales_revenue": request["store_price"] * net_store + request["online_price"] * net_online,
        "salvage_revenue": request["salvage"] * left,
        "drop_ship_cost": -(request["drop_ship_cost"] or 0) * shipped,
        "return_cost": -request["return_cost"] * returns,
        "shortage_penalty": -request["shortage_penalty"] * (1 - switch) * unserved,
    }


def points(spec, count):
    return (np.zeros(1), np.ones(1)) if spec is None else reference.points(spec, count)


def random_request(random, family, variant, terms):
    request = TABLE_4_3 | dict(zip(RATES, random.uniform(0, 0.4, 3), strict=True))
    demands = [
        reference.random_demand(random, name, random.choice([8, 30, 60]))
        for name in (family, random.choice(reference.FAMILIES))
    ]
    request |= dict(
        zip(("store_demand", "online_demand"), random.permutation(demands), strict=True)
    )
    request |= {"drop_ship_cost": random.uniform(20.5, 30)} | VARIANTS[variant]
    return reference.with_terms(request, random, terms, 50)


def test_ma_section_4_5():
    request = TABLE_4_3 | {"drop_ship_return_rate": 0.2, "include": ["comparisons"]}
    answer = solve(MODEL, request)
    alone = rules(answer)["no_drop_shipper"]
    less_stock = 1 - answer["decision"]["quantity"] / alone["decision"]["quantity"]
    assert less_stock == pytest.approx(0.313, abs=5e-4)
    assert alone["profit_given_up"] / alone["expected_profit"] == pytest.approx(0.086, abs=5e-4)
    steady = {"store_demand": NORMAL | {"sd": 10}, "online_demand": NORMAL | {"sd": 10}}
    answer = solve(MODEL, request | steady | dict.fromkeys(RATES, 0.3))
    loss = rules(answer)["ignoring_returns"]["profit_given_up"] / answer["expected_profit"]
    assert loss == pytest.approx(0.122, abs=1e-3)


@pytest.mark.parametrize(("family", "variant", "terms"), reference.cases(*VARIANTS))
def test_brute_force_agrees(family, variant, terms, random):
    request = random_request(random, family, variant, terms)
    answer = solve(MODEL, request)

    def gross(count):
        store, store_weights = points(request["store_demand"], count)
        online, online_weights = points(request["online_demand"], count)
        return lambda stock: (
            store_weights
            @ sum(money(request, stock, store[:, None], online).values())
            @ online_weights
        )

    detail = (600, 40_000) if variant == "web_only" else (160, 1800)
    assert_best(request, answer, gross, 170, 30, detail=detail)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_simulated_season_confirms_money_risk_and_service(variant, random):
    request = TABLE_4_3 | VARIANTS[variant] | {"include": ["risk", "curve"]}
    answer = solve(MODEL, request)
    store = reference.draw(NORMAL, random) * (variant != "web_only")
    lines = money(request, answer["decision"]["quantity"], store, reference.draw(NORMAL, random))
    assert_matches_simulation(answer, lines)
    covered = np.mean(lines["salvage_revenue"] > 0)
    assert answer["service"]["in_stock_probability"] == pytest.approx(covered, abs=0.004)
    units = answer["units"]
    assert units["sold"] + units["returned"] + units["lost"] == pytest.approx(units["demand"])
    assert (answer["optimality"] == "searched") == (variant == "not_concave")


def test_a_web_shop_matches_adaptive_quadrature():
    request = TABLE_4_3 | VARIANTS["web_only"]
    answer, law = solve(MODEL, request), reference.frozen(NORMAL)
    stock = answer["decision"]["quantity"]

    def profit(online):
        return sum(money(request, stock, 0.0, max(online, 0)).values()) - 20 * stock

    edges = (-300, 0, stock / 0.8, 500)
    exact = sum(law.expect(profit, lb=low, ub=high) for low, high in pairwise(edges))
    assert answer["expected_profit"] == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("family", reference.FAMILIES)
def test_no_returns_collapses_to_emergency_supply(family, random):
    shared = {"cost": 20, "salvage": 10}
    demand = reference.random_demand(random, family)
    answer = solve(
        MODEL, shared | {"online_price": 45, "online_demand": demand, "drop_ship_cost": 27}
    )
    late = {"price": 45, "demand": demand, "emergency_supply": {"cost": 27, "share": 1}}
    classic = solve("newsvendor", shared | late)
    assert answer["expected_profit"] == pytest.approx(classic["expected_profit"], rel=1e-9)
    assert answer["decision"]["quantity"] == pytest.approx(
        classic["decision"]["quantity"], rel=1e-5
    )


def test_a_loser_and_refusals():
    assert codes(solve(MODEL, TABLE_4_3 | {"cost": 90})) == {"not_worth_ordering"}
    assert refusal(MODEL, TABLE_4_3 | {"store_price": None})[1] == "store_price"
    assert refusal(MODEL, TABLE_4_3 | {"online_return_rate": 1})[1] == "online_return_rate"
    assert refusal(MODEL, TABLE_4_3 | {"salvage": 20}) == ("no_finite_answer", "salvage")


def test_a_batch_equals_its_single_requests():
    requests = [
        TABLE_4_3 | change | {"cost": cost, "include": ["comparisons"]}
        for change in VARIANTS.values()
        for cost in (15, 19)
    ]
    assert_batch_equals_singles(MODEL, requests)
