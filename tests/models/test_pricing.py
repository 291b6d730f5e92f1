from functools import partial

import numpy as np
import pytest

import reference
from helpers import (
    assert_batch_equals_singles,
    assert_best,
    assert_matches_simulation,
    assert_no_better_price,
    codes,
    refusal,
    rules,
    solve,
)

MODEL = "pricing"
KINDS = [
    (curve, kind)
    for curve in ("linear", "isoelastic")
    for kind in ("fixed", "linear", "isoelastic")
]
ADDITIVE = {
    "cost": 5,
    "demand_curve": {"type": "linear", "intercept": 200, "slope": 8},
    "noise": {"distribution": "uniform", "low": 0, "high": 60},
}
MULTIPLICATIVE = {
    "cost": 5,
    "demand_curve": {"type": "isoelastic", "scale": 20000, "elasticity": 2.5},
    "noise": {"distribution": "uniform", "low": 0, "high": 2},
}


def money(request, price, stock, noise):
    demand, market = reference.demand_at(request, price, noise), request["clearance"]
    left = np.maximum(stock - demand, 0)
    if market["type"] == "fixed":
        revenue = market["value"] * left
    elif market["type"] == "linear":
        cleared = np.minimum(left, market["intercept"] / 2 / market["slope"])
        revenue = cleared * (market["intercept"] - market["slope"] * cleared)
    else:
        revenue = market["scale"] * left ** (1 - market["exponent"])
    return {"sales_revenue": price * np.minimum(demand, stock), "clearance_revenue": revenue}


def random_request(random, family, kinds, terms):
    clearance = {
        "fixed": {"value": random.uniform(-1, 3.5)},
        "linear": {"intercept": random.uniform(2, 14), "slope": random.uniform(0.05, 0.5)},
        "isoelastic": {"scale": random.uniform(3, 15), "exponent": random.uniform(0.3, 0.7)},
    }
    request = {"cost": 5, "clearance": {"type": kinds[1], **clearance[kinds[1]]}}
    request |= reference.random_curve(random, family, kinds[0])
    return reference.with_terms(request, random, terms, 70)


@pytest.mark.parametrize(("family", "kinds", "terms"), reference.cases(*KINDS), ids=str)
def test_brute_force_agrees(family, kinds, terms, random):
    request = random_request(random, family, kinds, terms)
    answer = solve(MODEL, request)
    price, quantity = answer["decision"]["price"], answer["decision"]["quantity"]

    def gross(price, stock, noise):
        return sum(money(request, price, stock, noise).values())

    noise, weights = reference.points(request["noise"], 60_000, cut=False)
    earned = gross(price, reference.on_hand(request) + quantity, noise) @ weights
    earned -= reference.order_cost(request, quantity)
    assert answer["expected_profit"] == pytest.approx(earned, rel=2e-6)
    assert_no_better_price(request, answer, gross, np.geomspace(4, 40, 30), 300)


@pytest.mark.parametrize(("family", "kinds", "terms"), reference.cases(*KINDS[1:3]), ids=str)
def test_brute_force_agrees_at_a_fixed_price(family, kinds, terms, random):
    request = random_request(random, family, kinds, terms) | {"price": 9}
    gross = reference.averaged(request["noise"], partial(money, request, 9), cut=False)
    assert_best(request, solve(MODEL, request), gross, 250, 250)


def test_a_narrow_peak_just_past_a_possible_demand_is_found():
    request = {
        "cost": 5,
        "clearance": {"type": "isoelastic", "scale": 5.945, "exponent": 0.457},
        "demand_curve": {"type": "linear", "intercept": 103.826, "slope": 7.847},
        "noise": {"distribution": "empirical", "values": [38.18, 14.87, 39.61]},
    }
    stock, noise = np.arange(55, 58, 0.002)[:, None], np.array(request["noise"]["values"])
    best = max(
        (sum(money(request, price, stock, noise).values()).mean(axis=1) - 5 * stock[:, 0]).max()
        for price in np.arange(10.9, 11.3, 0.002)
    )
    assert best <= solve(MODEL, request)["expected_profit"] <= best * (1 + 1e-5)


@pytest.mark.parametrize("slope", [0.02, 0.2])
def test_the_conditions_of_theorem_1(slope):
    answer = solve(
        MODEL, ADDITIVE | {"clearance": {"type": "linear", "intercept": 4, "slope": slope}}
    )
    price = answer["decision"]["price"]
    buffer = answer["decision"]["quantity"] - (200 - 8 * price)
    assert price == pytest.approx((200 + 8 * 5 + 30) / 16 - (60 - buffer) ** 2 / 120 / 16, abs=1e-5)
    area = (buffer**2 - max(buffer - 2 / slope, 0) ** 2) / 120
    assert price - 5 - (price - 4) * buffer / 60 - 2 * slope * area == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("kinds", KINDS, ids=str)
def test_a_simulated_season_confirms_money_and_risk(kinds, random):
    request = random_request(random, "normal", kinds, "pack") | {"include": ["risk", "curve"]}
    answer = solve(MODEL, request)
    noise, decision = reference.draw(request["noise"], random, cut=False), answer["decision"]
    assert_matches_simulation(
        answer, money(request, decision["price"], decision["quantity"], noise)
    )


def test_a_fixed_price_collapses_to_the_newsvendor():
    answer = solve(MODEL, ADDITIVE | {"price": 15, "clearance": {"value": 1}})
    demand = {"distribution": "uniform", "low": 80, "high": 140}
    classic = solve("newsvendor", {"price": 15, "cost": 5, "salvage": 1, "demand": demand})
    assert answer["expected_profit"] == pytest.approx(classic["expected_profit"])
    assert answer["optimality"] == "proven"


def test_certain_demand_gets_the_monopoly_price():
    certain = {"noise": {"distribution": "normal", "mean": 1, "sd": 0}}
    assert solve(MODEL, MULTIPLICATIVE | certain)["decision"]["price"] == pytest.approx(25 / 3)
    assert solve(MODEL, ADDITIVE | certain)["decision"]["price"] == pytest.approx(241 / 16)


@pytest.mark.parametrize("kinds", KINDS, ids=str)
def test_listed_and_bounded_prices(kinds, random):
    request = random_request(random, "gamma", kinds, "all")
    listed = [6.99, 8.49, 9.99, 12.99, 19.99]
    best = max(solve(MODEL, request | {"price": at})["expected_profit"] for at in listed)
    assert solve(MODEL, request | {"allowed_prices": listed})["expected_profit"] == pytest.approx(
        best
    )
    for bound, price in (("max_price", 6), ("min_price", 16)):
        answer = solve(MODEL, ADDITIVE | {"cost": 1, bound: price})
        assert (answer["decision"]["price"], codes(answer)) == (price, {"price_at_bound"})


def test_the_fixed_salvage_rule_is_a_fixed_point():
    request = ADDITIVE | {"clearance": {"type": "linear", "intercept": 4, "slope": 0.05}}
    answer = solve(MODEL, request | {"include": ["comparisons"]})
    rule = rules(answer)["fixed_salvage"]
    price, quantity = rule["decision"]["price"], rule["decision"]["quantity"]
    scored = solve(MODEL, request | {"price": price, "order": {"quantity": quantity}})
    salvage = scored["breakdown"]["clearance_revenue"] / scored["units"]["leftover"]
    assert rule["assumed_salvage"] == pytest.approx(salvage)
    assert scored["service"]["in_stock_probability"] == pytest.approx(
        (price - 5) / (price - salvage)
    )
    assert rule["expected_profit"] == pytest.approx(scored["expected_profit"])
    assert rules(answer)["riskless_price"]["decision"]["price"] == 270 / 16


def test_warnings_and_refusals():
    assert "not_worth_ordering" in codes(solve(MODEL, ADDITIVE | {"cost": 40}))
    dear = {"price": 6, "clearance": {"type": "linear", "intercept": 30, "slope": 0.1}}
    assert "clearance_above_price" in codes(solve(MODEL, ADDITIVE | dear))
    stiff = MULTIPLICATIVE | {"demand_curve": {"type": "isoelastic", "scale": 500, "elasticity": 1}}
    assert refusal(MODEL, stiff) == ("no_finite_answer", "demand_curve.elasticity")
    assert solve(MODEL, stiff | {"max_price": 30})["decision"]["price"] == 30
    assert refusal(MODEL, ADDITIVE | {"clearance": {"value": 5}})[1] == "clearance.value"
    assert refusal(MODEL, ADDITIVE | {"price": 9, "min_price": 10})[1] == "price"


def test_a_batch_equals_its_single_requests(random):
    cases = [(family, kinds, "all") for family in ("normal", "empirical") for kinds in KINDS[::2]]
    assert_batch_equals_singles(MODEL, [random_request(random, *case) for case in cases * 2])
