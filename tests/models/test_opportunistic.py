import numpy as np
import pytest
from scipy import integrate, stats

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

MODEL = "opportunistic"
TIME = np.linspace(0, 1, 20_001)
ARRIVED = {
    "even": TIME,
    "early": 1 - (1 - TIME) ** 2,
    "middle": 3 * TIME**2 - 2 * TIME**3,
    "late": TIME**2,
}
AREAS = {
    name: integrate.cumulative_trapezoid(shape, TIME, initial=0) for name, shape in ARRIVED.items()
}
HIGH = {"distribution": "uniform", "low": 60, "high": 100}
HOLDING = {"holding_cost": 0.0004, "waiting_time": 90, "selling_time": 360, "disposal_cost": 0.5}


def paper(chance, low_demand=HIGH):
    return {
        "cost": 3,
        "scenarios": [
            {"probability": chance, "price": 6, "demand": HIGH},
            {"probability": 1 - chance, "price": 1, "demand": low_demand},
        ],
    }


def money(request, stock, price, demand):
    pattern = request.get("selling_pattern", "even")
    lasts = np.interp(stock / np.maximum(demand, 1e-12), ARRIVED[pattern], TIME)
    mean_stock = stock * lasts - demand * np.interp(lasts, TIME, AREAS[pattern])
    return {
        "sales_revenue": price * np.minimum(demand, stock),
        "disposal_cost": -request["disposal_cost"] * np.maximum(stock - demand, 0),
        "holding_cost_waiting": -request["holding_cost"] * request["waiting_time"] * stock,
        "holding_cost_selling": -request["holding_cost"] * request["selling_time"] * mean_stock,
    }


def random_request(random, family, pattern, terms):
    families = (family, random.choice(reference.FAMILIES), family)
    scenarios = [
        {
            "probability": chance,
            "price": price,
            "demand": reference.random_demand(random, name, size),
        }
        for chance, price, name, size in zip(
            random.dirichlet([6, 3, 2]), (9, 4, 0.5), families, (70, 40, 15), strict=True
        )
    ]
    request = HOLDING | {"cost": 3, "scenarios": scenarios, "selling_pattern": pattern}
    request |= {"holding_cost": random.uniform(0, 0.004), "disposal_cost": random.uniform(-1.5, 1)}
    return reference.with_terms(request, random, terms, 50)


@pytest.mark.parametrize(
    ("chance", "quantities", "profits"),
    [
        (0.9, (76, 75, 74, 74), (162.792, 158.865, 154.954, 151.117)),
        (0.8, (73, 73, 72, 71), (126.874, 123.121, 119.416, 115.745)),
        (0.7, (70, 70, 69, 69), (91.759, 88.226, 84.728, 81.301)),
        (0.6, (67, 67, 66, 65), (57.708, 54.439, 51.217, 48.035)),
    ],
)
def test_zammori_table_2(chance, quantities, profits):
    for holding, quantity, profit in zip(
        (4e-4, 6e-4, 8e-4, 1e-3), quantities, profits, strict=True
    ):
        change = {"holding_cost": holding, "order": {"pack_size": 1}}
        answer = solve(MODEL, paper(chance) | HOLDING | change)
        assert answer["decision"]["quantity"] == pytest.approx(quantity, abs=1)
        assert answer["expected_profit"] == pytest.approx(profit, abs=0.02)


def test_zammori_section_5():
    low = {"distribution": "uniform", "low": 10, "high": 20}
    assert solve(MODEL, paper(0.65))["expected_profit"] == pytest.approx(82.3, abs=0.1)
    assert solve(MODEL, paper(0.65, low))["expected_profit"] == pytest.approx(63.4, abs=0.05)
    unlikely = solve(MODEL, paper(0.45, low) | HOLDING | {"holding_cost": 0.001})
    assert unlikely["decision"]["quantity"] == pytest.approx(10.02, abs=0.01)


@pytest.mark.parametrize(("family", "pattern", "terms"), reference.cases(*ARRIVED))
def test_brute_force_agrees(family, pattern, terms, random):
    request = random_request(random, family, pattern, terms)

    def gross(detail):
        markets = [(one, *reference.points(one["demand"], detail)) for one in request["scenarios"]]
        return lambda stock: sum(
            one["probability"] * weights @ sum(money(request, stock, one["price"], values).values())
            for one, values, weights in markets
        )

    assert_best(request, solve(MODEL, request), gross, 200, 60)


def test_price_bands_match_quadrature_and_a_simulation(random):
    bands = [
        {"below": 4, "demand": {"distribution": "uniform", "low": 10, "high": 30}},
        {"demand": {"distribution": "gamma", "mean": 80, "sd": 20}},
    ]
    resale = {"distribution": "uniform", "low": 1, "high": 9}
    request = HOLDING | {"cost": 3, "resale_price": resale, "price_bands": bands}
    answer = solve(MODEL, request | {"include": ["risk"]})
    stock = answer["decision"]["quantity"]
    exact = -3 * stock
    for chance, price, law in (
        (3 / 8, 2.5, stats.uniform(10, 20)),
        (5 / 8, 6.5, stats.gamma(16, 0, 5)),
    ):
        for side in ({"ub": min(stock, law.ppf(1))}, {"lb": min(stock, law.ppf(1))}):
            exact += chance * law.expect(
                lambda units, price=price: sum(money(request, stock, price, units).values()), **side
            )
    assert answer["expected_profit"] == pytest.approx(exact, rel=1e-7)
    price = reference.draw(resale, random)
    demand = np.where(price < 4, *(reference.draw(band["demand"], random) for band in bands))
    assert_matches_simulation(answer, money(request, stock, price, demand))


def test_a_simulated_season_confirms_money_and_risk(random):
    request = random_request(random, "gamma", "late", "pack") | {"include": ["risk", "curve"]}
    answer, scenarios = solve(MODEL, request), request["scenarios"]
    chosen = random.choice(3, 400_000, p=[one["probability"] for one in scenarios])
    demand = np.choose(chosen, [reference.draw(one["demand"], random) for one in scenarios])
    price = np.choose(chosen, [one["price"] for one in scenarios])
    assert_matches_simulation(answer, money(request, answer["decision"]["quantity"], price, demand))


@pytest.mark.parametrize("family", reference.FAMILIES)
def test_one_band_collapses_to_the_newsvendor_at_the_mean_price(family, random):
    demand, resale = (reference.random_demand(random, family, size) for size in (50, 9))
    request = {"cost": 3, "resale_price": resale, "price_bands": [{"demand": demand}]}
    answer = solve(MODEL, request | {"disposal_cost": -1})
    price = np.dot(*reference.points(resale))
    classic = solve("newsvendor", {"price": price, "cost": 3, "salvage": 1, "demand": demand})
    assert answer["expected_profit"] == pytest.approx(classic["expected_profit"], rel=1e-6)
    assert answer["decision"]["quantity"] == pytest.approx(
        classic["decision"]["quantity"], rel=1e-5
    )


def test_a_price_on_a_band_limit_belongs_to_the_band_above():
    bands = [{"below": 6, "demand": HIGH | {"low": 0, "high": 0}}, {"demand": HIGH}]
    resale = {"distribution": "empirical", "values": [1, 6, 6, 6]}
    answer = solve(MODEL, {"cost": 3, "resale_price": resale, "price_bands": bands})
    assert answer["units"]["demand"] == pytest.approx(60)


def test_comparison_loser_and_refusals():
    answer = solve(MODEL, paper(0.9) | HOLDING | {"include": ["comparisons"]})
    careless = rules(answer)["ignoring_holding_and_disposal"]
    assert careless["decision"]["quantity"] == pytest.approx(60 + 40 * 2.5 / 5.5)
    assert careless["profit_given_up"] > 0
    assert codes(solve(MODEL, paper(0.3))) == {"not_worth_ordering"}
    assert refusal(MODEL, {"cost": 3, "scenarios": paper(0.6)["scenarios"][:1]})[1] == "scenarios"
    assert refusal(MODEL, {"cost": 3, "resale_price": HIGH})[1] == "price_bands"
    assert refusal(MODEL, paper(0.6) | {"disposal_cost": -3}) == (
        "no_finite_answer",
        "disposal_cost",
    )


def test_a_batch_equals_its_single_requests():
    requests = [paper(chance) | HOLDING | {"include": ["risk"]} for chance in (0.5, 0.7, 0.9)]
    assert_batch_equals_singles(MODEL, requests)
