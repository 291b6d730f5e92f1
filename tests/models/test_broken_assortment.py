from functools import partial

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

MODEL = "broken-assortment"
POLICIES = ("no_discount", "immediate_discount", "advertised_discount", "informed_discount")
CLASSIC = {
    "price": 100,
    "cost": 70,
    "salvage": 25,
    "demand": {"distribution": "normal", "mean": 200, "sd": 15},
}
KHOUJA = CLASSIC | {"max_reservation_price": 140, "utility_loss": 34, "complete_assortment": 70}


def shelf(request, stock):
    size = request["complete_assortment"]
    ratio = request["utility_loss"] / (request["max_reservation_price"] - request["price"])
    broken, beta, a = min(stock, size - 1), min(ratio, 1), (size - 1) / size

    def sales(y):
        return np.minimum(
            broken, (1 - beta) * y + max(broken - 1 + beta, 0) * (1 - a ** (beta * y))
        )

    return broken, sales, a**ratio


def money(request, stock, demand, wait=None):
    broken, sales, miss = shelf(request, stock)
    shoppers, policy = np.maximum(demand - stock + broken, 0), request["policy"]
    if policy == "informed_discount":
        # Revenue has one peak in the wait, so a ternary search finds it.
        low, high = 0 * shoppers, shoppers
        for _ in range(45):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            timed = request | {"policy": "timed_discount"}
            first, second = (sum(money(timed, stock, demand, at).values()) for at in (left, right))
            low, high = np.where(first < second, left, low), np.where(first < second, high, right)
        wait = high
    elif policy != "timed_discount":
        wait = np.inf if policy == "no_discount" else 0
    late = sales(np.minimum(shoppers, wait))
    discounted = np.minimum(broken - late, np.maximum(shoppers - wait, 0))
    if policy == "advertised_discount":
        discounted += (shoppers > 0) * np.maximum(stock - demand, 0) * (1 - miss**demand)
    full = np.minimum(demand, stock - broken) + late
    return {
        "sales_revenue": request["price"] * full,
        "markdown_revenue": (request["price"] - request["utility_loss"]) * discounted,
        "salvage_revenue": request["salvage"] * (stock - full - discounted),
    }


def wait_of(request, answer):
    broken, sales, _ = shelf(request, reference.on_hand(request) + answer["decision"]["quantity"])
    left, low, high = answer["decision"]["discount_at_stock"], 0, 1e5
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if left is None or broken - sales(middle) > left else (low, middle)
        )
    return high


def random_request(random, family, policy, terms):
    request = {
        "price": 100,
        "cost": random.uniform(35, 70),
        "salvage": random.uniform(-5, 25),
        "max_reservation_price": random.uniform(115, 160),
        "utility_loss": random.uniform(8, 55),
        "complete_assortment": int(random.choice([2, 8, 25, 70])),
        "demand": reference.random_demand(random, family, 60),
        "policy": policy,
    }
    return reference.with_terms(request, random, terms, 60)


@pytest.mark.parametrize(
    ("change", "quantity", "profit"),
    [
        ({"policy": "no_discount"}, 176.3, 4617.74),
        ({"policy": "no_discount", "order": {"quantity": 196.2}}, 196.2, 4537.72),
        ({"policy": "immediate_discount"}, 209.268, 3451.35),
        ({"policy": "advertised_discount"}, 246.5, 4674.98),
        (
            {
                "demand": {"distribution": "normal", "mean": 700, "sd": 52.5},
                "demand_basis": "visitors",
            },
            176.3,
            4617.74,
        ),
    ],
)
def test_khouja_section_6(change, quantity, profit):
    answer = solve(MODEL, KHOUJA | change)
    assert answer["decision"]["quantity"] == pytest.approx(quantity, abs=0.15)
    assert answer["expected_profit"] == pytest.approx(profit, abs=0.06)


@pytest.mark.parametrize(("family", "policy", "terms"), reference.cases(*POLICIES))
def test_brute_force_agrees(family, policy, terms, random):
    request = random_request(random, family, policy, terms)
    broken, is_slow = request["complete_assortment"] - 1, policy == "informed_discount"
    gross, jumps = reference.averaged(request["demand"], partial(money, request)), ()
    if policy == "advertised_discount" and family in reference.DISCRETE:
        jumps = reference.points(request["demand"])[0] + broken - reference.on_hand(request) - 1e-7
    elif policy == "advertised_discount":

        def gross(detail):
            def expected(stock):
                values, weights = reference.points(request["demand"], detail, [stock - broken])
                return sum(money(request, stock, values).values()) @ weights

            return expected

    assert_best(request, solve(MODEL, request), gross, 260, 30 if is_slow else 60, jumps)


@pytest.mark.parametrize(("family", "policy", "terms"), reference.cases("timed_discount") * 2)
def test_brute_force_agrees_on_the_timed_discount(family, policy, terms, random):
    request = random_request(random, family, policy, terms)
    answer = solve(MODEL, request)

    def gross(detail):
        values, weights = reference.points(request["demand"], detail)

        def at_best_wait(stock):
            def profits(waits):
                return sum(money(request, stock, values, waits[:, None]).values()) @ weights

            waits = np.linspace(0, 250, 50)
            for reach in 5 / 5.0 ** np.arange(6 if detail > 1000 else 3):
                waits = np.abs(waits[profits(waits).argmax()] + np.linspace(-reach, reach, 11))
            return profits(np.append(waits, [np.inf, wait_of(request, answer)])).max()

        return at_best_wait

    assert_best(request, answer, gross, 240, 30, detail=(500, 20_000))
    quantity, lines = (
        answer["decision"]["quantity"],
        partial(money, request, wait=wait_of(request, answer)),
    )
    earned = reference.averaged(request["demand"], lines)(20_000)(
        reference.on_hand(request) + quantity
    )
    earned -= reference.order_cost(request, quantity)
    assert answer["expected_profit"] == pytest.approx(earned, rel=2e-6)


@pytest.mark.parametrize("policy", [*POLICIES, "timed_discount"])
def test_a_simulated_season_confirms_money_and_risk(policy, random):
    request = KHOUJA | {"policy": policy, "utility_loss": 45, "include": ["risk"]}
    answer = solve(MODEL, request)
    demand = reference.draw(request["demand"], random, 150_000)
    stock = answer["decision"]["quantity"]
    assert_matches_simulation(answer, money(request, stock, demand, wait_of(request, answer)))


@pytest.mark.parametrize("policy", [*POLICIES, "timed_discount"])
@pytest.mark.parametrize("change", [{"complete_assortment": 1}, {"utility_loss": 0}], ids=str)
def test_it_collapses_to_the_newsvendor(policy, change):
    answer, classic = (
        solve(MODEL, KHOUJA | change | {"policy": policy}),
        solve("newsvendor", CLASSIC),
    )
    assert answer["expected_profit"] == pytest.approx(classic["expected_profit"], rel=1e-9)
    assert answer["decision"]["quantity"] == pytest.approx(196.1998, abs=1e-3)


def test_a_discount_below_salvage_is_never_made():
    request = KHOUJA | {"utility_loss": 80, "include": ["comparisons", "curve"]}
    answer = solve(MODEL, request)
    assert answer["decision"]["discount_at_stock"] is None
    assert list(rules(answer)) == ["no_discount", "informed_discount", "classic_order"]
    assert rules(answer)["informed_discount"]["decision"]["discount_at_stock"] is None
    assert rules(answer)["informed_discount"]["profit_given_up"] == pytest.approx(0, abs=1e-6)
    assert refusal(MODEL, request | {"policy": "immediate_discount"}) == (
        "invalid_request",
        "policy",
    )


def test_the_classic_order_is_scored_as_the_paper_does():
    answer = solve(MODEL, KHOUJA | {"policy": "informed_discount", "include": ["comparisons"]})
    assert rules(answer)["classic_order"]["expected_profit"] == pytest.approx(4537.72, abs=0.01)
    assert codes(answer) == {"upper_bound"}


def test_a_loser_gets_no_order_and_a_bad_ceiling_no_answer():
    assert codes(solve(MODEL, KHOUJA | {"cost": 101})) == {"not_worth_ordering"}
    assert refusal(MODEL, KHOUJA | {"max_reservation_price": 100})[1] == "max_reservation_price"


def test_a_batch_equals_its_single_requests(random):
    cases = reference.cases("timed_discount", "informed_discount")[::3]
    assert_batch_equals_singles(MODEL, [random_request(random, *case) for case in cases * 2])


def test_small_discrete_demand_is_warned_of():
    request = CLASSIC | {"max_reservation_price": 140, "utility_loss": 20, "complete_assortment": 4}
    for mean, is_warned in ((6, True), (200, False)):
        demand = {"demand": {"distribution": "poisson", "mean": mean}, "policy": "no_discount"}
        assert ("small_discrete_demand" in codes(solve(MODEL, request | demand))) == is_warned
