"""Curves, preferences and the complete assortment."""

import numpy as np
import pytest
from scipy import stats

from helpers import codes, refusal, solve
from newsvendor.catalog.registry import MODELS


def fit_curve(prices, sales, **fields):
    return solve(
        "demand/fit-curve", {"prices": list(prices), "sales": list(map(float, sales))} | fields
    )


def priced(fit):
    pasted = {name: fit[name] for name in ("demand_curve", "noise", "min_price", "max_price")}
    return solve("pricing", {"cost": 4} | pasted)


@pytest.mark.parametrize("kind", ["linear", "isoelastic"])
def test_a_curve_matches_scipy_and_prices_well(kind, random):
    prices = random.uniform(5, 14, 600)
    if kind == "linear":
        sales = 200 - 11 * prices + random.normal(0, 8, 600)
        line = stats.linregress(prices, sales)
    else:
        sales = 9000 * prices**-2.2 * random.lognormal(0, 0.2, 600)
        line = stats.linregress(np.log(prices), np.log(sales))
    fit = fit_curve(prices, sales)
    assert (fit["demand_curve"]["type"], codes(fit)) == (kind, set())
    assert fit["estimates"][1]["value"] == pytest.approx(-line.slope)
    assert fit["estimates"][1]["standard_error"] == pytest.approx(line.stderr, rel=0.15)
    assert fit["noise"]["sd"] == pytest.approx(8 if kind == "linear" else 0.2, rel=0.12)
    assert priced(fit)["decision"]["price"] == pytest.approx(
        11 if kind == "linear" else 8.1, rel=0.08
    )


def test_zero_sales_do_not_flatten_a_curve(random):
    prices = random.uniform(5, 20, 2000)
    cut = np.maximum(30 - 2 * prices + random.normal(0, 5, 2000), 0)
    assert fit_curve(prices, cut, type="linear")["demand_curve"]["slope"] == pytest.approx(
        2, rel=0.06
    )
    sparse = fit_curve(prices, random.poisson(300 * prices**-2.0), type="isoelastic")
    assert sparse["demand_curve"]["elasticity"] == pytest.approx(2, rel=0.06)


def test_doubtful_curves_are_flagged_and_still_paste(random):
    prices = random.uniform(5, 14, 60)
    stiff = fit_curve(prices, 100 * prices**-0.5 * random.lognormal(0, 0.02, 60), type="isoelastic")
    assert (codes(stiff), codes(priced(stiff))) == ({"no_finite_best_price"}, {"price_at_bound"})
    rising = fit_curve(prices, 10 * prices + random.random(60))
    assert "sales_rise_with_price" in codes(rising)
    assert priced(rising)["decision"]["price"] == max(prices)
    assert "prices_barely_vary" in codes(fit_curve(10 + prices / 1e3, random.poisson(50, 60)))
    assert refusal("demand/fit-curve", {"prices": [3, 3, 3], "sales": [1, 2, 3]})[1] == "prices"


@pytest.mark.parametrize("counted", [True, False])
def test_preferences_are_recovered(counted, random):
    truth, periods = np.array([2.0, 1.0, 0.5, 0.2, 0.0]), []
    for _ in range(200):
        offered = np.sort(random.choice(5, random.integers(2, 6), replace=False))
        sold = random.multinomial(400, np.append(truth[offered], 1) / (1 + truth[offered].sum()))
        sales = dict(zip(map(str, offered), sold.tolist(), strict=False))
        periods.append({"sales": sales} | ({"customers": 400} if counted else {}))
    fit = solve(
        "demand/fit-choice",
        {"periods": periods} | ({} if counted else {"purchase_share": 3.7 / 4.7}),
    )
    for product in fit["products"]:
        error = fit["standard_errors"][product["id"]]
        assert product["preference"] == pytest.approx(truth[int(product["id"])], abs=4 * error)
        assert error < 0.03
    assert fit["customers"] == pytest.approx(400, rel=0.02)
    pasted = {name: fit[name] for name in ("products", "no_purchase_preference", "customers")}
    assert solve("assortment/logit", pasted | {"price": 10, "cost": 5})["expected_profit"] > 0


def test_preferences_that_cannot_be_known_are_refused():
    apart = [{"sales": {"a": 3, "b": 4}}, {"sales": {"c": 5}}]
    assert refusal("demand/fit-choice", {"periods": apart})[1] == "periods.0.customers"
    assert refusal("demand/fit-choice", {"periods": apart, "purchase_share": 0.5})[1] == "periods"


def test_khoujas_estimate_is_the_mean_of_the_least_complete_stocks():
    model = "demand/complete-assortment"
    snapshots = MODELS[model].example["snapshots"]
    assert solve(model, {"snapshots": snapshots})["complete_assortment"] == (12 + 16) / 2
    broken = [{"period": 7, "stock": {"S": 4}}, {"period": 7, "stock": {"M": 2}}]
    assert codes(solve(model, {"snapshots": snapshots + broken})) == {"never_complete"}
    assert refusal(model, {"snapshots": broken})[1] == "snapshots"


@pytest.mark.parametrize(("mean", "promotions"), [(2, 2), (100, 1), (100, 2), (100, 4)])
def test_a_seldom_seen_price_is_not_taken_for_proof(promotions, mean, random):
    prices = [10] * (30 - promotions) + [7] * promotions
    fits = [fit_curve(prices, random.poisson(mean, 30)) for _ in range(150)]
    assert np.mean(["price_effect_uncertain" in codes(fit) for fit in fits]) > 0.88
    assert {"rests_on_one_period" in codes(fit) for fit in fits} == {promotions == 1}


def test_a_lone_price_has_the_classical_standard_error(random):
    prices, sales = [10] * 29 + [7], random.normal(100, 10, 30)
    slope = fit_curve(prices, sales, type="linear")["estimates"][1]
    assert slope["standard_error"] == pytest.approx(stats.linregress(prices, sales).stderr)


@pytest.mark.parametrize("kind", ["linear", "isoelastic"])
def test_a_display_is_not_credited_to_the_cut_that_came_with_it(kind, random):
    display, heat = random.random(400) < 0.25, random.normal(20, 5, 400)
    prices = random.uniform(9, 11, 400) * (1 - 0.25 * display)
    mean = 5000 * prices**-2 * np.exp(0.5 * display + 0.02 * (heat - heat.mean()))
    truth = [5000, 2, 0.5, 0.02]
    if kind == "linear":
        mean, truth = 200 - 10 * prices + 40 * display + heat - heat.mean(), [200, 10, 40, 1]
    request = {
        "prices": list(prices),
        "sales": list(mean * random.normal(1, 0.03, 400)),
        "type": kind,
    }
    drivers = {
        "display": display.tolist(),
        "heat": list(heat),
        "again": display.tolist(),
        "off": [None] * 400,
    }
    blind, found = (
        solve("demand/fit-curve", request | more) for more in ({}, {"drivers": drivers})
    )
    assert blind["estimates"][1]["value"] > 1.4 * truth[1]
    for one, value in zip(found["estimates"] + found["driver_effects"], truth, strict=True):
        assert abs(one["value"] - value) < 3.5 * one["standard_error"] < 0.4 * value


def test_a_price_that_only_moved_with_a_driver_is_refused():
    request = {"prices": [10, 8] * 5, "sales": [50, 90] * 5, "drivers": {"display": [0, 1] * 5}}
    assert refusal("demand/fit-curve", request) == ("invalid_request", "drivers")
