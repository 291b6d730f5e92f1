from itertools import combinations

import numpy as np
import pytest
from scipy import optimize

import reference
from helpers import (
    assert_batch_equals_singles,
    assert_matches_simulation,
    assert_no_better_price,
    codes,
    refusal,
    rules,
    solve,
)

MODEL = "markdowns"
CURVES = ("linear", "isoelastic")
KINDS = [(curve, scheme) for curve in CURVES for scheme in ("linear", "geometric", "percentages")]
MULTIPLICATIVE = {
    "cost": 3,
    "salvage": 2,
    "demand_curve": {"type": "isoelastic", "scale": 4000, "elasticity": 4},
    "noise": {"distribution": "normal", "mean": 1, "sd": 0.1},
}


def thesis(slope=8, sd=4, **markdowns):
    return {
        "cost": 3,
        "salvage": 2,
        "demand_curve": {"type": "linear", "intercept": 80, "slope": slope},
        "noise": {"distribution": "normal", "mean": 0, "sd": sd},
        "markdowns": markdowns,
    }


def ladder(request, price):
    scheme, salvage = request["markdowns"], request["salvage"]
    if scheme["scheme"] == "percentages":
        return [
            price * (1 - off) for off in [0, *scheme["discounts"]] if price * (1 - off) > salvage
        ]
    space = np.linspace if scheme["scheme"] == "linear" else np.geomspace
    return space(price, salvage, scheme["count"] + 2)[:-1]


def money(request, prices, stock, noise):
    sold, revenues = 0, []
    for price in prices:
        so_far = np.minimum(reference.demand_at(request, price, noise), stock)
        revenues.append(price * (so_far - sold))
        sold = so_far
    return {
        "sales_revenue": revenues[0],
        "markdown_revenue": sum(revenues[1:]),
        "salvage_revenue": request["salvage"] * (stock - sold),
    }


def profit_of(request, prices, quantity, points):
    lines = money(request, prices, reference.on_hand(request) + quantity, points[0])
    return sum(lines.values()) @ points[1] - reference.order_cost(request, quantity)


def random_request(random, family, kinds, terms):
    scheme = {"scheme": kinds[1], "count": int(random.integers(1, 4))}
    if kinds[1] == "percentages":
        scheme = {"scheme": kinds[1], "discounts": np.sort(random.uniform(0.1, 0.8, 3)).tolist()}
    request = {"cost": 5, "salvage": random.uniform(1, 4), "markdowns": scheme}
    request |= reference.random_curve(random, family, kinds[0])
    return reference.with_terms(request, random, terms, 90)


@pytest.mark.parametrize(
    ("count", "slope", "sd", "price", "quantity", "profit"),
    [
        (3, 8, 2, 8.54, 50.4, 153.3),
        (3, 6, 4, 10.18, 55.9, 246.9),
        (4, 8, 4, 8.71, 50.9, 158.6),
        (4, 10, 6, 7.01, 45.1, 98.8),
        (5, 6, 4, 11.9, 57.2, 270.0),
        (5, 8, 6, 8.94, 51.6, 162.6),
    ],
)
def test_ma_table_2_2(count, slope, sd, price, quantity, profit):
    answer = solve(MODEL, thesis(slope, sd, scheme="linear", count=count) | {"price": price})
    assert answer["decision"]["quantity"] == pytest.approx(quantity, abs=0.1)
    assert answer["expected_profit"] == pytest.approx(profit, rel=0.006)


def test_the_higher_peak_that_table_2_2_misses():
    answer = solve(MODEL, thesis(6, 2, scheme="linear", count=3))
    assert answer["decision"]["prices"][0] == pytest.approx(11.245, abs=0.001)
    assert answer["expected_profit"] == pytest.approx(252.197, abs=0.001)


def test_the_free_ladder_beats_the_thesis():
    additive = solve(MODEL, thesis(scheme="optimal", count=4))
    assert additive["expected_profit"] == pytest.approx(160.0094, abs=1e-4)
    request = MULTIPLICATIVE | {"markdowns": {"scheme": "optimal", "count": 5}}
    answer = solve(MODEL, request | {"include": ["comparisons"]})
    assert answer["expected_profit"] == pytest.approx(34.1772, abs=1e-4)
    printed = solve(
        MODEL, request | {"markdowns": {"scheme": "geometric", "count": 5}, "price": 6.1}
    )
    assert printed["expected_profit"] == pytest.approx(30.2, abs=0.05)
    assert printed["expected_profit"] < rules(answer)["geometric"]["expected_profit"] < 31


@pytest.mark.parametrize(("family", "kinds", "terms"), reference.cases(*KINDS), ids=str)
def test_brute_force_agrees(family, kinds, terms, random):
    request = random_request(random, family, kinds, terms)
    answer = solve(MODEL, request)
    prices, quantity = answer["decision"]["prices"], answer["decision"]["quantity"]
    assert prices == pytest.approx(ladder(request, prices[0]))
    earned = profit_of(
        request, prices, quantity, reference.points(request["noise"], 20_000, cut=False)
    )
    assert answer["expected_profit"] == pytest.approx(earned, rel=1e-6)

    def gross(price, stock, noise):
        return sum(money(request, ladder(request, price), stock, noise).values())

    assert_no_better_price(request, answer, gross, np.geomspace(4.5, 80, 45), 400)


@pytest.mark.parametrize(("family", "curve", "terms"), reference.cases(*CURVES))
def test_no_local_search_beats_the_free_ladder(family, curve, terms, random):
    request = random_request(random, family, (curve, "optimal"), terms)
    answer, count = solve(MODEL, request), request["markdowns"]["count"]
    prices, quantity = answer["decision"]["prices"], answer["decision"]["quantity"]
    assert len(prices) == count + 1
    assert np.all(np.diff([*prices, request["salvage"]]) < 0)
    points = reference.points(request["noise"], 3000, cut=False)
    assert answer["expected_profit"] == pytest.approx(
        profit_of(request, prices, quantity, points), 1e-5
    )
    step = request.get("order", {}).get("pack_size", 1e-7)

    def loss(trial):
        order = round(trial[0] / step) * step
        if not reference.is_allowed(request, order) or trial[1:].min() <= request["salvage"]:
            return 1e9
        return -profit_of(request, np.sort(trial[1:])[::-1], order, points)

    for start in ([quantity, *prices], [100, *np.linspace(15, 6, count + 1)]):
        found = optimize.minimize(loss, start, method="Nelder-Mead", options={"maxfev": 500})
        assert answer["expected_profit"] >= -found.fun * (1 - 1e-5)


@pytest.mark.parametrize("family", ["normal", "empirical"])
@pytest.mark.parametrize("curve", CURVES)
def test_listed_prices_match_enumeration(family, curve, random):
    listed = [0.5, 5.49, 6.99, 7.99, 9.99, 12.99, 15.99]
    request = random_request(random, family, (curve, "optimal"), "none") | {
        "allowed_prices": listed
    }
    noise, weights = reference.points(request["noise"], 2000, cut=False)
    orders = np.arange(0, 1200, 12)
    best = max(
        (sum(money(request, prices, orders[:, None], noise).values()) @ weights - 5 * orders).max()
        for prices in combinations(listed[:0:-1], request["markdowns"]["count"] + 1)
    )
    answer = solve(MODEL, request | {"order": {"pack_size": 12}})
    assert set(answer["decision"]["prices"]) < set(listed)
    assert answer["expected_profit"] == pytest.approx(best, rel=5e-5)


def test_certain_demand_has_a_known_best_ladder():
    # The k + 1 prices cut the range from cost to the choke price into k + 2 equal parts.
    answer = solve(MODEL, thesis(sd=0, scheme="optimal", count=5))
    assert answer["decision"]["prices"] == pytest.approx([9, 8, 7, 6, 5, 4], abs=1e-3)
    assert [step["units"] for step in answer["steps"]] == pytest.approx([8] * 6, abs=1e-2)
    assert answer["expected_profit"] == pytest.approx(168, rel=1e-7)


@pytest.mark.parametrize("scheme", ["linear", "optimal"])
def test_the_count_is_chosen_against_its_cost(scheme):
    fixed = [solve(MODEL, thesis(scheme=scheme, count=count, cost_each=12)) for count in range(5)]
    chosen = solve(MODEL, thesis(scheme=scheme, max_count=4, cost_each=12))
    assert chosen == max(fixed, key=lambda answer: answer["expected_profit"])
    assert chosen["breakdown"]["markdown_cost"] == -24


@pytest.mark.parametrize("kinds", [*KINDS[2:4], ("linear", "optimal")], ids=str)
def test_a_simulated_season_confirms_money_and_risk(kinds, random):
    request = random_request(random, "normal", kinds, "pack") | {"include": ["risk", "curve"]}
    answer = solve(MODEL, request)
    noise, decision = reference.draw(request["noise"], random, cut=False), answer["decision"]
    assert_matches_simulation(
        answer, money(request, decision["prices"], decision["quantity"], noise)
    )
    revenue = answer["breakdown"]["sales_revenue"] + answer["breakdown"]["markdown_revenue"]
    assert sum(step["revenue"] for step in answer["steps"]) == pytest.approx(revenue)


def test_no_markdowns_collapses_to_pricing_and_the_newsvendor():
    request = thesis(scheme="linear", count=0)
    single = {name: request[name] for name in ("cost", "demand_curve", "noise")}
    priced = solve("pricing", single | {"clearance": {"value": 2}})
    assert solve(MODEL, request)["expected_profit"] == pytest.approx(priced["expected_profit"])
    demand = {"distribution": "normal", "mean": 32, "sd": 4}
    classic = solve("newsvendor", {"price": 6, "cost": 3, "salvage": 2, "demand": demand})
    fixed = solve(MODEL, request | {"price": 6})
    assert fixed["decision"]["quantity"] == pytest.approx(classic["decision"]["quantity"])


def test_the_riskless_split_is_equation_2_8():
    request = thesis(sd=1, scheme="linear", count=2) | {"price": 8, "include": ["comparisons"]}
    answer = solve(MODEL, request)
    riskless = rules(answer)["riskless"]
    assert riskless["riskless_profit"] == pytest.approx(2 * 16 + 2 * 32 + 1 * 48)
    assert riskless["cost_of_uncertainty"] == pytest.approx(2 / np.sqrt(2 * np.pi))


def test_a_dropped_step_a_loser_and_refusals():
    request = thesis(scheme="percentages", discounts=[0.5, 0.75, 0.9], cost_each=1) | {"price": 8}
    answer = solve(MODEL, request)
    assert (answer["decision"]["prices"], answer["breakdown"]["markdown_cost"]) == ([8, 4], -1)
    loser = solve(MODEL, thesis(scheme="optimal", count=2, cost_each=1) | {"cost": 20})
    assert (loser["expected_profit"], "not_worth_ordering" in codes(loser)) == (0, True)
    assert refusal(MODEL, request | {"price": 2})[1] == "price"
    assert refusal(MODEL, thesis(scheme="linear"))[1] == "markdowns.count"
    assert refusal(MODEL, thesis(scheme="geometric", count=2) | {"salvage": 0})[1] == "salvage"
    few = thesis(scheme="optimal", count=2) | {"allowed_prices": [1, 5, 7]}
    assert refusal(MODEL, few)[1] == "allowed_prices"


def test_a_batch_equals_its_single_requests():
    requests = [
        thesis(slope, scheme=scheme, max_count=2, cost_each=20) | {"include": ["comparisons"]}
        for slope in (4, 8, 14)
        for scheme in ("optimal", "geometric")
    ]
    assert_batch_equals_singles(MODEL, requests)


def test_a_ladder_of_plain_prices_is_scored(random):
    request = random_request(random, "gamma", ("linear", "linear"), "pack")
    best = solve(MODEL, request | {"markdowns": {"scheme": "optimal", "count": 2}})
    opening, *later = best["decision"]["prices"]
    for given in (
        {"markdowns": {"scheme": "prices", "prices": [opening, *later]}},
        {"markdowns": {"scheme": "prices", "prices": later}, "price": opening},
    ):
        answer = solve(MODEL, request | given | {"include": ["risk", "curve", "comparisons"]})
        assert answer["decision"] == best["decision"]
        assert answer["expected_profit"] == pytest.approx(best["expected_profit"], rel=1e-9)
    # 16 buy at 8 and 24 more at 5; the last 10 bring 2 each.
    certain = {
        "cost": 3,
        "salvage": 2,
        "demand_curve": {"type": "linear", "intercept": 80, "slope": 8},
        "noise": {"distribution": "normal", "mean": 0, "sd": 0},
        "order": {"quantity": 50},
    }
    for prices, profit in (([8, 5], 16 * 8 + 24 * 5 + 20 - 150), ([8], 16 * 8 + 68 - 150)):
        answer = solve(MODEL, certain | {"markdowns": {"scheme": "prices", "prices": prices}})
        assert (answer["expected_profit"], answer["optimality"]) == (profit, "evaluated")
    for prices in ([5, 8], [8, 2]):
        wrong = certain | {"markdowns": {"scheme": "prices", "prices": prices}}
        assert refusal(MODEL, wrong)[1] == "markdowns.prices"


def test_the_free_ladder_follows_a_narrow_ridge_to_its_top():
    request = {
        "cost": 2.17,
        "salvage": 2,
        "demand_curve": {"type": "isoelastic", "scale": 2670, "elasticity": 3.612},
        "noise": {"distribution": "normal", "mean": 26.04, "sd": 3.858},
        "markdowns": {"scheme": "optimal", "count": 4},
    }
    answer, points = solve(MODEL, request), reference.points(request["noise"], 4000, cut=False)
    start = [answer["decision"]["quantity"], *answer["decision"]["prices"]]

    def loss(at):
        return -profit_of(request, at[1:], at[0], points)

    found = optimize.minimize(loss, start, method="Nelder-Mead", options={"fatol": 1e-5})
    assert found.fun == pytest.approx(loss(start), rel=1e-6)


@pytest.mark.parametrize("cost_each", [0, 0.5, 4, 300])
def test_ruling_counts_out_loses_none_of_the_best(cost_each):
    def profit(**count):
        return solve(MODEL, thesis(scheme="optimal", cost_each=cost_each, **count))[
            "expected_profit"
        ]

    assert profit(max_count=7) == max(profit(count=count) for count in range(8))
