"""The clearance model against its published table, a plain recursion and played seasons."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

import reference
from helpers import assert_batch_equals_singles, codes, refusal, rules, solve

PRICES = [80, 56, 40]
EXTRAS = ["risk", "curve", "comparisons"]


def poissons(means):
    return [{"distribution": "poisson", "mean": mean} for mean in means]


COAT = {"stock": 100, "prices": PRICES, "demands": poissons([6] * 8), "elasticity": 2.5}


@pytest.mark.parametrize(
    ("stock", "means", "elasticity", "salvage", "holding", "price", "profit"),
    [
        (40, [6] * 8, 2.5, 8, 0, 80, 3176.0001),
        (100, [6] * 8, 2.5, 8, 0, 80, 5725.4757),
        (200, [6] * 8, 2.5, 8, 0, 56, 8698.5560),
        (100, [6] * 8, 0.8, 8, 0, 80, 4256.0000),
        (100, [12, 10, 8, 6, 4, 2], 2.5, 8, 0.5, 56, 5413.0365),
        (5, [0.3] * 10, 2, 0, 0, 80, 267.4593),
    ],
)
def test_reference_figures(stock, means, elasticity, salvage, holding, price, profit):
    request = {"stock": stock, "prices": PRICES, "demands": poissons(means)}
    request |= {"elasticity": elasticity, "salvage": salvage, "holding_cost": holding}
    answer = solve("clearance", request)
    assert answer["decision"] == {"price": price}
    assert answer["expected_profit"] == pytest.approx(profit, abs=6e-5)


def chances_of(demand, lift, stock):
    """Of each demand from 0 to the stock, which stands for itself and all larger ones."""
    units, family = np.arange(stock), demand["distribution"]
    if family == "poisson":
        below = stats.poisson.pmf(units, demand["mean"] * lift)
    elif family == "negative_binomial":
        size = demand["mean"] ** 2 / (demand["sd"] ** 2 - demand["mean"])
        below = stats.nbinom.pmf(units, size, size / (size + demand["mean"] * lift))
    else:
        values, weights = reference.points(demand, 20_000)
        below = np.maximum(1 - np.abs(lift * values - units[:, None]), 0) @ weights
    return [*below, 1 - below.sum()]


def lifts_of(request):
    prices = request["prices"]
    return request.get("lifts") or [(one / prices[0]) ** -request["elasticity"] for one in prices]


def recursion(request, allowed):
    """The worth of charging a price. `allowed(period, stock, step)` has the steps to pick from."""
    prices, stock = request["prices"], request["stock"]
    tables = [
        [chances_of(one, lift, stock) for lift in lifts_of(request)] for one in request["demands"]
    ]

    @cache
    def value(period, left, step):
        if period == len(tables):
            return request["salvage"] * left
        return max(worth(period, left, one) for one in allowed(period, left, step))

    @cache
    def worth(period, left, step):
        found = 0
        for demand, chance in enumerate(tables[period][step]):
            sold = min(demand, left)
            now = prices[step] * sold - request["holding_cost"] * (left - sold)
            found += chance * (now + value(period + 1, left - sold, step))
        return found

    return worth


def drawn(random, family):
    prices = sorted(random.uniform(5, 50, random.integers(1, 5)).tolist(), reverse=True)
    demands = [
        reference.random_demand(random, family, random.choice([0.4, 2, 6]))
        if random.random() < 0.8
        else poissons([random.choice([0, 3])])[0]
        for _ in range(random.integers(1, 6))
    ]
    response = {"elasticity": random.uniform(0, 3.5)}
    if random.random() < 0.3:
        response = {"lifts": [1, *random.uniform(0.8, 5, len(prices) - 1).tolist()]}
    return response | {
        "stock": int(random.choice([0, 1, 7, 30])),
        "prices": prices,
        "demands": demands,
        "salvage": random.uniform(-4, 12),
        "holding_cost": random.choice([0, 0.3, 3]),
    }


def by_the_rules(answer):
    def allowed(period, left, step):
        for rule in answer["markdowns"][step:]:
            if rule["above_stock"][period] is None or left <= rule["above_stock"][period]:
                break
            step += 1
        return [step]

    return allowed


@pytest.mark.parametrize("family", reference.FAMILIES)
def test_agrees_with_a_plain_recursion(family, random):
    for _ in range(5):
        request = drawn(random, family)
        stock, prices = request["stock"], request["prices"]
        answer = solve("clearance", request | {"include": EXTRAS})
        steps = range(len(prices))
        best = recursion(request, lambda period, left, step, steps=steps: steps[step:])
        held = recursion(request, lambda period, left, step: [step])
        near = 2e-5 * prices[0] * stock + 1e-9
        profit = pytest.approx(answer["expected_profit"], abs=near)
        assert max(best(0, stock, step) for step in steps) == profit
        assert best(0, stock, prices.index(answer["decision"]["price"])) == profit
        compared = {name: rule["expected_profit"] for name, rule in rules(answer).items()}
        single = [held(0, stock, step) for step in steps]
        expected = {"no_markdown": single[0], "best_single_price": max(single)}
        assert compared == pytest.approx(expected, abs=near)
        for point in answer["curve"]:
            of_less = max(best(0, int(point["stock"]), step) for step in steps)
            assert point["expected_profit"] == pytest.approx(of_less, abs=near)
        if "rules_approximate" not in codes(answer):
            allowed = by_the_rules(answer)
            assert recursion(request, allowed)(0, stock, *allowed(0, stock, 0)) == profit
        assert answer["units"]["sold"] + answer["units"]["leftover"] == pytest.approx(stock)


def test_the_path_and_the_risk_are_those_of_seasons_played_by_the_rules(random):
    request = COAT | {"salvage": 8, "holding_cost": 0.2, "include": EXTRAS}
    answer, count = solve("clearance", request), 20_000
    allowed, lifts = by_the_rules(answer), np.array(lifts_of(request))
    stock, steps, profit = np.full(count, 100), np.zeros(count, int), np.zeros(count)
    for period, expected in enumerate(answer["path"]):
        steps = np.array([allowed(period, *one)[0] for one in zip(stock, steps, strict=True)])
        sold = np.minimum(random.poisson(6 * lifts[steps]), stock)
        assert expected["stock"] == pytest.approx(stock.mean(), abs=0.3)
        assert expected["sales"] == pytest.approx(sold.mean(), abs=0.3)
        shares = np.bincount(steps, minlength=3) / count
        assert expected["price_probabilities"] == pytest.approx(shares, abs=0.02)
        stock = stock - sold
        profit += np.take(PRICES, steps) * sold - 0.2 * stock
    profit += 8 * stock
    assert answer["risk"]["profit_sd"] == pytest.approx(profit.std(), rel=0.04)
    assert answer["risk"]["profit_p5"] == pytest.approx(np.quantile(profit, 0.05), rel=0.01)


def test_one_demand_stands_for_all_periods_and_batches_change_nothing(random):
    alike = COAT | {"demands": None, "demand": poissons([6])[0], "periods": 8}
    assert solve("clearance", alike) == solve("clearance", COAT)
    assert_batch_equals_singles("clearance", [drawn(random, one) for one in reference.FAMILIES])


def test_a_large_stock_is_cleared_as_if_demand_were_certain():
    # Three weeks of 3,000 at 80, and five of 12,000 at 40.
    request = {
        "stock": 69_000,
        "prices": [80, 40],
        "demands": poissons([3000] * 8),
        "lifts": [1, 4],
    }
    answer = solve("clearance", request)
    assert answer["expected_profit"] == pytest.approx(9000 * 80 + 60_000 * 40, rel=2e-3)
    assert [round(one["price"]) for one in answer["path"]] == [80] * 3 + [40] * 5


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"stock": 2.5}, "stock"),
        ({"stock": 100_001}, "stock"),
        ({"prices": [80, 80]}, "prices"),
        ({"prices": [80, 0]}, "prices.1"),
        ({"lifts": [1, 2, 3]}, "elasticity"),
        ({"elasticity": None}, "elasticity"),
        ({"elasticity": 30}, "elasticity"),
        ({"elasticity": None, "lifts": [1, 2]}, "lifts"),
        ({"elasticity": None, "lifts": [2, 3, 4]}, "lifts.0"),
        ({"demands": None}, "demands"),
        ({"demands": None, "demand": poissons([6])[0]}, "periods"),
        ({"periods": 3}, "periods"),
    ],
)
def test_refusals_name_the_field(change, field):
    assert refusal("clearance", COAT | change)[1] == field


def test_too_many_states_are_refused():
    request = COAT | {"stock": 100_000, "demands": poissons([6] * 100)}
    assert refusal("clearance", request) == ("limit_exceeded", "stock")


def test_warnings():
    assert codes(solve("clearance", COAT)) == set()
    assert codes(solve("clearance", COAT | {"stock": 900})) == {"price_at_bound"}
    assert codes(solve("clearance", COAT | {"salvage": 90})) >= {"salvage_above_price"}
    wide = [{"distribution": "normal", "mean": 6, "sd": 6}]
    assert "negative_demand_cut" in codes(solve("clearance", COAT | {"demands": wide}))
