"""Ways to ask the service, and checks that every answer must pass."""

import numpy as np
import pytest

import reference
from newsvendor import NewsvendorError
from newsvendor.catalog.registry import MODELS
from newsvendor.solving import solver


def solve(model, request):
    """The answer as JSON, checked against the published schema and for balance."""
    answer = solver.solve_one(MODELS[model], request)
    assert_described(MODELS[model].response.model_validate(answer))
    if "breakdown" in answer:
        lines = list(answer["breakdown"].values())
        scale = 1e-12 * sum(map(abs, lines))
        assert sum(lines) == pytest.approx(answer["expected_profit"], abs=scale)
    if "quantity" in answer.get("decision", {}) and "projection" not in answer:
        units = answer["units"]
        stock = reference.on_hand(request) + answer["decision"]["quantity"]
        assert units["sold"] + units["leftover"] == pytest.approx(
            stock + units.get("drop_shipped", 0), rel=1e-9, abs=1e-9
        )
        assert min(units.values()) >= 0
    return answer


def assert_described(part):
    if isinstance(part, list):
        for entry in part:
            assert_described(entry)
    elif hasattr(part, "model_extra"):
        assert not part.model_extra
        for name in type(part).model_fields:
            assert_described(getattr(part, name))


def solve_batch(model, requests):
    return solver.solve_batch(MODELS[model], {"items": requests})["results"]


def refusal(model, request):
    """The error's code and its first field."""
    with pytest.raises(NewsvendorError) as caught:
        solve(model, request)
    return caught.value.code, caught.value.errors[0][0]


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def rules(answer):
    return {rule["name"]: rule for rule in answer["comparisons"]}


def assert_best(request, answer, gross, top, count=100, extra=(), detail=(600, 40_000)):
    """The order is allowed, earns what is claimed, and brute force finds no better one.

    `gross(detail)` gives gross profit by stock. The scan is rough; the verdict is precise.
    """
    rough, precise = map(gross, detail)
    quantity = answer["decision"]["quantity"]
    rival = reference.brute_force(request, rough, top, count, extra)
    mine, theirs = (
        precise(reference.on_hand(request) + at) - reference.order_cost(request, at)
        for at in (quantity, rival)
    )
    slack = 2e-6 * (abs(mine) + reference.order_cost(request, quantity)) + 1e-9
    assert reference.is_allowed(request, quantity)
    assert answer["expected_profit"] == pytest.approx(mine, abs=slack)
    assert mine >= theirs - slack
    if mine <= theirs + slack:
        assert quantity == pytest.approx(rival, abs=0.03 * top)


def assert_batch_equals_singles(model, requests):
    assert solve_batch(model, requests) == [solve(model, request) for request in requests]


def assert_no_better_price(request, answer, gross, prices, top):
    """Brute force over price and order. `gross` takes a price, stock levels and the noise."""
    coarse, fine = (reference.points(request["noise"], count, cut=False) for count in (800, 40_000))
    orders = np.array(reference.allowed_orders(request, top, 100))

    def best(price, orders, points=coarse):
        costs = [reference.order_cost(request, order) for order in orders]
        profits = (
            gross(price, reference.on_hand(request) + orders[:, None], points[0]) @ points[1]
            - costs
        )
        return profits.max(), price, orders[profits.argmax()]

    found = max(best(price, orders) for price in prices)
    step = request.get("order", {}).get("pack_size")
    for zoom in 2.0 ** np.arange(9):
        near = found[2] + np.arange(-4, 5) * (step or top / 100 / zoom)
        orders = np.array([at for at in near if reference.is_allowed(request, at)])
        trials = np.clip(found[1] * (1 + np.arange(-4, 5) * 0.02 / zoom), prices[0], prices[-1])
        found = max(best(price, orders) for price in trials)
    assert reference.is_allowed(request, answer["decision"]["quantity"])
    rival = best(found[1], np.array([found[2]]), fine)
    assert answer["expected_profit"] >= rival[0] - 3e-6 * abs(rival[0]), (rival, answer["decision"])


def assert_matches_simulation(answer, lines):
    """Compare the money lines and the risk figures with simulated seasons."""
    for name, values in lines.items():
        error = 5 * np.std(values) / np.sqrt(np.size(values)) + 1e-7
        assert answer["breakdown"][name] == pytest.approx(np.mean(values), abs=error), name
    others = sum(value for name, value in answer["breakdown"].items() if name not in lines)
    profits = np.sort(sum(lines.values()) + others)
    risk, near = answer["risk"], 0.02 * profits.std() + 1e-7
    assert risk["profit_sd"] == pytest.approx(profits.std(), abs=near)
    assert risk["loss_probability"] == pytest.approx(np.mean(profits < -1e-9), abs=0.005)
    worst = profits[: len(profits) // 20].mean()
    assert risk["worst_5_percent_mean"] == pytest.approx(worst, abs=2 * near)
    for name, level in (("profit_p5", 0.05), ("profit_p50", 0.5), ("profit_p95", 0.95)):
        low, high = np.quantile(profits, [level - 0.004, level + 0.004])
        assert low - near / 10 <= risk[name] <= high + near / 10, name
