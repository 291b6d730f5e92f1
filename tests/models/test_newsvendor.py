from functools import partial

import numpy as np
import pytest

import reference
from helpers import (
    assert_best,
    assert_matches_simulation,
    codes,
    refusal,
    rules,
    solve,
    solve_batch,
)

PARKA = {
    "price": 100,
    "cost": 70,
    "salvage": 25,
    "demand": {"distribution": "normal", "mean": 200, "sd": 15},
}


def money(request, stock, demand):
    short = np.maximum(demand - stock, 0)
    late = request.get("emergency_supply", {"cost": 0, "share": 0})
    return {
        "sales_revenue": request["price"] * np.minimum(demand, stock),
        "salvage_revenue": request.get("salvage", 0) * np.maximum(stock - demand, 0),
        "emergency_revenue": request["price"] * late["share"] * short,
        "emergency_cost": -late["cost"] * late["share"] * short,
        "shortage_penalty": -request.get("shortage_penalty", 0) * (1 - late["share"]) * short,
    }


def random_request(random, family, terms="none"):
    request = {
        "price": random.uniform(7, 20),
        "cost": 6,
        "salvage": random.uniform(-2, 4),
        "shortage_penalty": random.choice([0, 3.0]),
        "demand": reference.random_demand(random, family, 60),
    }
    if random.random() < 0.4:
        request["emergency_supply"] = {"cost": random.uniform(7, 12), "share": random.random()}
    return request | (
        {} if terms == "none" else {"order": reference.random_terms(random, terms, 60, 6)}
    )


def test_khouja_section_6():
    answer = solve("newsvendor", PARKA)
    assert answer["decision"]["quantity"] == pytest.approx(196.2, abs=0.05)
    assert answer["expected_profit"] == pytest.approx(5565.36, abs=0.01)
    assert answer["optimality"] == "proven"


@pytest.mark.parametrize("terms", reference.TERMS)
@pytest.mark.parametrize("family", reference.FAMILIES)
def test_no_allowed_order_earns_more(family, terms, random):
    request = random_request(random, family, terms)
    values, weights = reference.points(request["demand"])
    answer = solve("newsvendor", request)
    assert_best(
        request, answer, reference.averaged(request["demand"], partial(money, request)), 260
    )
    units = answer["units"]
    assert units["sold"] + units["emergency"] + units["lost"] == pytest.approx(weights @ values)


def test_a_batch_equals_its_single_requests_to_the_last_bit(random):
    requests = [
        random_request(random, family, terms)
        for family in reference.FAMILIES
        for terms in reference.TERMS * 3
    ]
    for request in requests[::2]:
        request["include"] = ["curve"]
    assert solve_batch("newsvendor", requests) == [solve("newsvendor", one) for one in requests]


def scaled(value, names, factor, name=None):
    if isinstance(value, dict):
        return {key: scaled(part, names, factor, key) for key, part in value.items()}
    if isinstance(value, list):
        return [scaled(part, names, factor, name) for part in value]
    return value * factor if name in names else value


@pytest.mark.parametrize("terms", reference.TERMS)
@pytest.mark.parametrize("family", reference.FAMILIES)
def test_scaling_money_or_units_scales_the_answer(family, terms, random):
    request = random_request(random, family, terms)
    money_fields = {"price", "cost", "salvage", "shortage_penalty", "fixed_cost"}
    unit_fields = {"mean", "sd", "low", "mode", "high", "values", "fixed_cost", "on_hand"}
    unit_fields |= {"pack_size", "min_quantity", "max_quantity", "from_quantity"}
    answer = solve("newsvendor", request)
    changes = [(money_fields, 1e-3, 1)]
    if family not in ("poisson", "negative_binomial"):
        changes.append((unit_fields, 1e4, 1e4))
    for names, factor, growth in changes:
        other = solve("newsvendor", scaled(request, names, factor))
        assert other["expected_profit"] == pytest.approx(answer["expected_profit"] * factor)
        assert other["decision"]["quantity"] == pytest.approx(
            answer["decision"]["quantity"] * growth
        )


@pytest.mark.parametrize("family", reference.FAMILIES)
def test_a_simulated_season_confirms_money_and_risk(family, random):
    request = random_request(random, family, "all") | {"include": ["risk"]}
    answer = solve("newsvendor", request)
    stock = reference.on_hand(request) + answer["decision"]["quantity"]
    assert_matches_simulation(
        answer, money(request, stock, reference.draw(request["demand"], random))
    )


@pytest.mark.parametrize("terms", ["none", "pack", "all_units", "all"])
@pytest.mark.parametrize("family", reference.FAMILIES)
@pytest.mark.parametrize("kind", ["cvar", "target_probability"])
def test_cautious_objectives_match_brute_force(kind, family, terms, random):
    request = random_request(random, family, terms)
    tail, target = random.uniform(0.05, 0.9), random.uniform(5, 50) * (request["price"] - 6)
    request["objective"] = {"type": kind} | (
        {"tail": tail} if kind == "cvar" else {"target": target}
    )
    values, weights = reference.points(request["demand"], 6000)

    def score(quantity):
        if kind == "cvar":
            return tail_mean(request, quantity, (values, weights))
        gross = sum(money(request, reference.on_hand(request) + quantity, values).values())
        return weights @ (gross - reference.order_cost(request, quantity) >= target - 1e-8)

    answer = solve("newsvendor", request)
    is_exact = kind == "cvar" or family in reference.DISCRETE
    slack = 1e-5 * abs(answer["objective"]["value"]) + 2e-3 if is_exact else 3e-3
    assert reference.is_allowed(request, answer["decision"]["quantity"])
    assert answer["objective"]["value"] == pytest.approx(
        score(answer["decision"]["quantity"]), abs=slack
    )
    best = max(map(score, reference.allowed_orders(request, 200, 150)))
    assert answer["objective"]["value"] >= best - slack


def tail_mean(request, quantity, points):
    stock, tail = reference.on_hand(request) + quantity, request["objective"]["tail"]
    profits = sum(money(request, stock, points[0]).values()) - reference.order_cost(
        request, quantity
    )
    order = np.argsort(profits)
    return np.diff(np.minimum(np.cumsum(points[1][order]), tail), prepend=0) @ profits[order] / tail


@pytest.mark.parametrize("kind", reference.AWKWARD)
def test_cvar_with_a_penalty_and_much_probability_on_one_demand(kind, random):
    for _ in range(20):
        request = random_request(random, kind) | {
            "price": random.choice([1, 7, 10, 20]),
            "shortage_penalty": random.choice([0.5, 5, 30]),
            "objective": {"type": "cvar", "tail": random.choice([0.01, 0.1, 0.2, 0.5, 0.9])},
            "order": {"pack_size": 1, "on_hand": random.choice([0, 0, 2.5])},
        }
        request.pop("emergency_supply", None)
        points = reference.points(request["demand"], 4000)
        scores = [tail_mean(request, quantity, points) for quantity in range(70)]
        answer, slack = solve("newsvendor", request), 1e-9 + 0.02 * (kind in reference.AWKWARD[3:])
        assert scores[int(answer["decision"]["quantity"])] >= max(scores) - slack
        for quantity in (0, 1, *random.integers(2, 45, 2).tolist()):
            fixed = solve(
                "newsvendor", request | {"order": request["order"] | {"quantity": quantity}}
            )
            assert fixed["objective"]["value"] == pytest.approx(scores[quantity], abs=slack)


def test_cvar_by_hand():
    request = {"price": 10, "cost": 6, "objective": {"type": "cvar", "tail": 0.1}}
    two = {"distribution": "empirical", "values": [10, 20], "weights": [9, 1]}
    answer = solve(
        "newsvendor", request | {"shortage_penalty": 5, "demand": two, "order": {"pack_size": 1}}
    )
    assert (answer["decision"]["quantity"], answer["objective"]["value"]) == (13, pytest.approx(17))
    rare = {"demand": {"distribution": "poisson", "mean": 0.1}, "order": {"quantity": 1}}
    answer = solve("newsvendor", request | rare | {"shortage_penalty": 30})
    assert answer["objective"]["value"] == pytest.approx(-6.9833, abs=1e-4)


def test_scarfs_rule():
    answer = solve("newsvendor", PARKA | {"objective": {"type": "worst_case"}})
    assert answer["decision"]["quantity"] == pytest.approx(
        200 + 7.5 * ((30 / 45) ** 0.5 - 1.5**0.5)
    )
    assert answer["objective"]["value"] == pytest.approx(30 * 200 - 15 * (30 * 45) ** 0.5)
    wild = {"demand": {"distribution": "gamma", "mean": 200, "sd": 170}}
    answer = solve("newsvendor", PARKA | wild | {"objective": {"type": "worst_case"}})
    assert answer["decision"]["quantity"] == 0


@pytest.mark.parametrize("family", reference.FAMILIES)
@pytest.mark.parametrize("floor", ["in_stock_probability", "fill_rate"])
def test_a_floor_is_met_by_the_least_stock(family, floor, random):
    request = {"price": 7, "cost": 6, "demand": reference.random_demand(random, family)}
    answer = solve("newsvendor", request | {f"min_{floor}": 0.96})
    less = solve(
        "newsvendor", request | {"order": {"quantity": answer["decision"]["quantity"] - 1e-3}}
    )
    assert less["service"][floor] < 0.96 <= answer["service"][floor] + 1e-12
    given_up = solve("newsvendor", request)["expected_profit"] - answer["expected_profit"]
    assert answer["service_floor_cost"] == pytest.approx(given_up)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"salvage": 70}, ("no_finite_answer", "salvage")),
        (
            {"order": {"price_breaks": [{"from_quantity": 9, "cost": 20}]}},
            ("no_finite_answer", "salvage"),
        ),
        ({"min_in_stock_probability": 1}, ("infeasible", "min_in_stock_probability")),
        ({"min_fill_rate": 1}, ("infeasible", "min_fill_rate")),
        ({"min_fill_rate": 0.9, "order": {"max_quantity": 99}}, ("infeasible", "min_fill_rate")),
        (
            {"order": {"min_quantity": 9, "max_quantity": 8}},
            ("invalid_request", "order.max_quantity"),
        ),
    ],
)
def test_refusals(change, expected):
    assert refusal("newsvendor", PARKA | change) == expected


@pytest.mark.parametrize(
    ("change", "quantity", "warned"),
    [
        ({"price": 60}, 0, {"not_worth_ordering"}),
        ({"price": 70}, 0, {"not_worth_ordering"}),
        ({"salvage": 80, "order": {"max_quantity": 500}}, 500, {"quantity_at_bound"}),
        ({"order": {"quantity": 7, "pack_size": 5}}, 7, {"order_terms_not_met"}),
        ({"order": {"pack_size": 0.1, "max_quantity": 0.3}}, 0.3, {"quantity_at_bound"}),
        (
            {"order": {"pack_size": 1, "price_breaks": [{"from_quantity": 150, "cost": 95}]}},
            149,
            set(),
        ),
        ({"demand": {"distribution": "empirical", "values": [1, 2, 3, 4, 5]}}, 2, set()),
        ({"demand": {"distribution": "poisson", "mean": 0}}, 0, {"not_worth_ordering"}),
    ],
)
def test_edges_and_ties(change, quantity, warned):
    answer = solve("newsvendor", PARKA | change)
    assert (answer["decision"]["quantity"], codes(answer)) == (quantity, warned)


def test_comparisons_and_curve_respect_the_terms():
    history = {"distribution": "empirical", "values": [10, 25, 43]}
    request = PARKA | {"demand": history, "order": {"pack_size": 12}}
    answer = solve("newsvendor", request | {"include": ["curve", "comparisons"]})
    assert rules(answer)["mean_demand"]["decision"]["quantity"] == 24
    # Knowing demand, the best orders are 12, 24 and 36.
    assert rules(answer)["perfect_foresight"]["expected_profit"] == pytest.approx(
        (210 + 720 + 1080) / 3
    )
    for point in answer["curve"]:
        fixed = solve("newsvendor", request | {"order": {"quantity": point["quantity"]}})
        assert point["quantity"] % 12 == 0
        assert fixed["optimality"] == "evaluated"
        assert fixed["expected_profit"] == point["expected_profit"] <= answer["expected_profit"]
    plain = solve("newsvendor", PARKA | {"include": ["comparisons"]})
    assert rules(plain)["perfect_foresight"]["expected_profit"] == pytest.approx(6000)
