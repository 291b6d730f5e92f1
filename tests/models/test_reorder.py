"""Against exact Markov chains, and a simulation that follows each delivery by its age."""

import numpy as np
import pytest

import reference
from helpers import assert_batch_equals_singles, codes, refusal, rules, solve
from models.long_run import Bed

STEADY = {"distribution": "normal", "mean": 20, "sd": 0}
SHOP = {"price": 10, "cost": 5, "holding_cost": 0.05, "lead_time": 5, "review_period": 7}


def ordered(request):
    return solve("reorder", request)["decision"]["quantity"]


# The first six are from Zipkin (2008), "Old and new methods for lost-sales inventory systems".
@pytest.mark.parametrize(
    ("bed", "optimum"),
    [
        (Bed(1, None, 5, 4, 1), 4.0407),
        (Bed(2, None, 5, 4, 1), 4.3953),
        (Bed(3, None, 5, 4, 1), 4.5987),
        (Bed(2, None, 5, 9, 1), 6.0936),
        (Bed(3, None, 5, 9, 1), 6.5314),
        (Bed(1, None, 5, 19, 1), 6.6757),
        (Bed(1, 2, 4, 5, 0.1, 4), 2.7390),
        (Bed(1, 3, 3, 3, 0.1, 5), 1.2836),
    ],
)
def test_following_the_orders_costs_little_more_than_the_known_optimum(bed, optimum):
    assert -1e-4 < bed.cost_of_following() / optimum - 1 < (0.02 if bed.shelf_life else 0.01)


def test_the_chain_finds_the_known_optima():
    assert Bed(1, None, 5, 4, 1).optimum(20) == pytest.approx(4.0407, abs=1e-4)
    assert Bed(1, 2, 4, 5, 0.1, 4).optimum(18) == pytest.approx(2.7390, abs=1e-4)


@pytest.mark.parametrize(
    ("bed", "most", "excess"),
    [
        (Bed(2, None, 5, 4, 1, variance_ratio=6), 22, 0.01),
        (Bed(3, None, 0.3, 19, 1), 6, 0.01),
        (Bed(1, None, 5, 9, 0.5, fixed_cost=20), 45, 0.01),
        (Bed(1, None, 0.3, 20, 0.1, fixed_cost=5), 14, 0.01),
        (Bed(2, None, 2, 9, 0.3, pack_size=12), 36, 0.01),
        (Bed(1, None, 0.2, 9, 0.2, pack_size=6), 14, 0.01),
        (Bed(1, 4, 1, 4, 0.05, 4), 8, 0.02),
        (Bed(1, 3, 3, 6, 0.1, 3, pack_size=6), 18, 0.02),
        (Bed(1, 3, 2, 8, 0.1, 3, fixed_cost=3), 14, 0.01),
        (Bed(1, 2, 4, 5, 0.1, 4, fixed_cost=8), 18, 0.01),
        (Bed(2, 2, 3, 5, 0.1, 2, fixed_cost=4), 16, 0.01),
    ],
)
def test_so_it_does_with_lumpy_demand_packs_and_fixed_costs(bed, most, excess):
    assert -1e-4 < bed.cost_of_following() / bed.optimum(most) - 1 < excess


def random_request(random, family, terms):
    count = int(random.integers(1, 4))
    demands = [
        reference.awkward_demand(random, family)
        if family in reference.AWKWARD
        else reference.random_demand(random, family, 30)
        for _ in range(count)
    ]
    size = float(np.mean([reference.draw(one, random, 1000).mean() for one in demands])) + 1
    life = [None, 1, 2, 4, 30][random.integers(5)]
    order = reference.random_terms(random, terms, 2 * size, 5) or {}
    order["on_hand"] = round(random.uniform(0, 4) * size)
    return {
        "price": 10,
        "cost": 5,
        "salvage": -1,
        "shortage_penalty": 2,
        "holding_cost": 0.2,
        "demands": demands,
        "lead_time": int(random.integers(0, 4)),
        "review_period": int(random.integers(1, 4)),
        "shelf_life": life,
        "on_order": [
            {"quantity": round(size), "arrives_in": int(at)} for at in random.integers(0, 6, 2)
        ],
        "expiring": [{"quantity": order["on_hand"] // 2, "expires_in": min(2, life or 2)}],
        "order": order,
    }


def simulate(request, quantity, random, size=100_000):
    """For each period: demand, opening stock, sales, waste and what is kept, on every path."""
    life, (older,) = request["shelf_life"] or 10**6, request["expiring"]
    deliveries = [
        (0, older["expires_in"], older["quantity"]),
        (0, life, request["order"]["on_hand"] - older["quantity"]),
        (request["lead_time"], life, quantity),
        *((one["arrives_in"], life, one["quantity"]) for one in request["on_order"]),
    ]
    shelf, found = {}, []
    for period in range(request["lead_time"] + request["review_period"]):
        for arrival, lasts, units in deliveries:
            if arrival == period:
                shelf[period + lasts - 1] = shelf.get(period + lasts - 1, np.zeros(size)) + units
        given = request["demands"][min(period, len(request["demands"]) - 1)]
        demand, opening = reference.draw(given, random, size), sum(shelf.values(), np.zeros(size))
        unserved = demand.astype(float)
        for last_day in sorted(shelf):
            sold = np.minimum(shelf[last_day], unserved)
            shelf[last_day], unserved = shelf[last_day] - sold, unserved - sold
        waste = shelf.pop(period, np.zeros(size))
        found.append(
            [demand, opening, demand - unserved, waste, sum(shelf.values(), np.zeros(size))]
        )
    return np.array(found).swapaxes(0, 1)


def close_to(paths):
    return pytest.approx(paths.mean(), abs=0.04 * paths.std() + 2e-3 * abs(paths.mean()) + 1e-6)


@pytest.mark.parametrize("family", [*reference.FAMILIES, *reference.AWKWARD])
@pytest.mark.parametrize("terms", ["none", "pack", "all"])
def test_a_simulation_confirms_the_figures(family, terms, random):
    request = random_request(random, family, terms)
    answer = solve("reorder", request | {"include": ["risk", "curve", "comparisons"]})
    quantity, lead = answer["decision"]["quantity"], request["lead_time"]
    assert reference.is_allowed(request, quantity)
    demand, opening, sold, waste, kept = simulate(request, quantity, random)
    short = demand - sold > 1e-9
    assert answer["projection"] == [
        {
            "period": at,
            "stock": close_to(opening[at]),
            "sales": close_to(sold[at]),
            "waste": pytest.approx(waste[at].mean(), abs=0.02 * opening[at].mean() + 1e-6),
            "sell_out_probability": pytest.approx(short[at].mean(), abs=0.02),
        }
        for at in range(len(demand))
    ]
    lines = 10 * sold - waste - 0.2 * kept - 2 * (demand - sold)
    profit = lines[lead:].sum(axis=0) + 5 * kept[-1] - reference.order_cost(request, quantity)
    assert answer["expected_profit"] == close_to(profit)
    assert answer["risk"]["profit_p5"] <= np.quantile(profit, 0.07) + 0.02 * profit.std() + 1e-6
    assert answer["risk"]["profit_p5"] >= np.quantile(profit, 0.03) - 0.02 * profit.std() - 1e-6
    chances = answer["sell_out_before_arrival"], 1 - answer["service"]["in_stock_probability"]
    expected = short[:lead].any(axis=0).mean(), short[lead:].any(axis=0).mean()
    assert chances == pytest.approx(expected, abs=0.025)
    on_curve = {point["quantity"]: point["expected_profit"] for point in answer["curve"]}
    assert on_curve[quantity] == pytest.approx(answer["expected_profit"])


@pytest.mark.parametrize("family", reference.FAMILIES)
def test_with_no_lead_time_and_a_life_of_one_period_it_is_the_newsvendor(family, random):
    request = {"price": 10, "cost": 6, "salvage": 1, "shortage_penalty": 2, "min_fill_rate": 0.9}
    request |= {"demand": reference.random_demand(random, family), "order": {"on_hand": 3}}
    plain, answer = solve("newsvendor", request), solve("reorder", request | {"shelf_life": 1})
    for field in ("decision", "expected_profit", "service", "optimality"):
        assert answer[field] == plain[field]
    # A lead time changes nothing when all that is on hand expires first.
    del request["order"]
    later = solve("reorder", request | {"shelf_life": 1, "lead_time": 2})
    alone = solve("newsvendor", request)
    assert later["expected_profit"] == pytest.approx(alone["expected_profit"], rel=5e-3, abs=0.05)
    assert later["optimality"] == "searched"


@pytest.mark.parametrize(
    ("change", "quantity"),
    [
        ({"order": {"on_hand": 100}}, 140),
        ({"order": {"on_hand": 0}}, 140),
        ({"order": {"on_hand": 130}}, 110),
        ({"order": {"on_hand": 400}}, 0),
        ({"on_order": [{"quantity": 60, "arrives_in": 5}]}, 80),
        ({"on_order": [{"quantity": 60, "arrives_in": 11}]}, 120),
        ({"on_order": [{"quantity": 60, "arrives_in": 40}]}, 140),
        ({"order": {"on_hand": 200}, "expiring": [{"quantity": 200, "expires_in": 6}]}, 120),
        ({"shelf_life": 3}, 60),
        ({"shelf_life": 900}, 140),
        ({"price": 4}, 0),
        # Harris's lot: the root of 2 x 441 x 20 / 0.05 is 594, and the nearest whole weeks are 4.
        ({"order": {"fixed_cost": 441}}, 560),
        ({"order": {"fixed_cost": 441, "on_hand": 240}}, 0),
        ({"order": {"min_quantity": 1500}}, 1500),
        ({"order": {"min_quantity": 50_000}}, 0),
        ({"order": {"price_breaks": [{"from_quantity": 280, "cost": 4.5}]}}, 280),
        ({"order": {"price_breaks": [{"from_quantity": 5000, "cost": 4.5}]}}, 140),
        ({"demand": {"distribution": "poisson", "mean": 0}}, 0),
    ],
)
def test_certain_demand_gives_what_arithmetic_does(change, quantity):
    assert ordered(SHOP | {"demand": STEADY} | change) == pytest.approx(quantity, abs=1e-6)


@pytest.mark.parametrize(
    ("change", "quantity"),
    [
        # A lot sells 20 a day at a margin of 5, for as long as it keeps.
        ({}, 80),
        ({"order": {"on_hand": 40}}, 0),
        ({"order": {"on_hand": 20}}, 80),
        ({"order": {"pack_size": 25}}, 75),
        ({"order": {"max_quantity": 50}}, 50),
        ({"order": {"fixed_cost": 450}}, 0),
        ({"order": {"on_hand": 40}, "min_fill_rate": 0.9}, 0),
        ({"order": {"fixed_cost": 450}, "min_fill_rate": 0.9}, 80),
        ({"review_period": 2}, 80),
    ],
)
def test_a_fixed_cost_buys_what_can_be_sold_before_it_expires(change, quantity):
    request = SHOP | {"demand": STEADY, "lead_time": 1, "review_period": 1, "shelf_life": 4}
    order = {"fixed_cost": 60} | change.get("order", {})
    assert ordered(request | change | {"order": order}) == pytest.approx(quantity, abs=0.5)


def test_the_usual_rules_order_sales_that_are_already_lost():
    answer = solve("reorder", SHOP | {"demand": STEADY, "include": ["comparisons"]})
    for rule in ("order_up_to", "safety_stock"):
        assert rules(answer)[rule]["decision"]["quantity"] == pytest.approx(240)
        assert rules(answer)[rule]["profit_given_up"] == pytest.approx(100 * 7 * 0.05)
    assert answer["sell_out_before_arrival"] == 1


@pytest.mark.parametrize(
    ("field", "figure"),
    [("min_in_stock_probability", "in_stock_probability"), ("min_fill_rate", "fill_rate")],
)
@pytest.mark.parametrize("life", [None, 9])
def test_a_floor_gets_the_least_order_that_meets_it(field, figure, life):
    request = SHOP | {"price": 5.2, "shelf_life": life, "order": {"on_hand": 90, "pack_size": 1}}
    request |= {"demand": {"distribution": "gamma", "mean": 20, "sd": 12}}
    answer = solve("reorder", request | {field: 0.97})
    fewer = request["order"] | {"quantity": answer["decision"]["quantity"] - 1}
    assert solve("reorder", request | {"order": fewer})["service"][figure] < 0.97
    assert answer["service"][figure] >= 0.97
    for change in ({"order": {"max_quantity": 50}}, {"shelf_life": 2}, {field: 1}):
        assert refusal("reorder", request | {field: 0.97} | change) == ("infeasible", field)


def test_what_has_no_answer_is_refused_by_name():
    request = SHOP | {"demand": STEADY}
    older = {"expiring": [{"quantity": 5, "expires_in": 4}]}
    for change, field in [
        ({"holding_cost": 0}, "holding_cost"),
        ({"shelf_life": 3, "salvage": 5}, "salvage"),
        ({"demands": [STEADY]}, "demand"),
        ({"lead_time": 400}, "lead_time"),
        (older, "expiring"),
        (older | {"order": {"on_hand": 9}, "shelf_life": 3}, "expiring.0.expires_in"),
    ]:
        assert refusal("reorder", request | change)[1] == field
    assert "expires_before_next_order" in codes(solve("reorder", request | {"shelf_life": 3}))


def test_a_batch_equals_its_single_requests(random):
    requests = [
        SHOP
        | {"demand": reference.random_demand(random, family, 20), "shelf_life": life}
        | {"order": {"on_hand": 70.0 * copy, "fixed_cost": 99.0 * copy}, "include": ["curve"]}
        | {"min_fill_rate": 0.9 if copy == 1 else None}
        for family in ("gamma", "poisson")
        for life in (None, 7, 12, 15)
        for copy in range(3)
    ]
    assert_batch_equals_singles("reorder", requests)


def test_demand_that_ends_caps_a_lot_and_leaves_salvage():
    nothing = {"distribution": "poisson", "mean": 0}
    request = SHOP | {"demands": [STEADY] * 15 + [nothing], "salvage": 1}
    assert ordered(request | {"order": {"fixed_cost": 441}}) == pytest.approx(200)
    answer = solve("reorder", request | {"order": {"min_quantity": 300}})
    # With no order now, a week's wait would leave too little demand for that minimum.
    holding = 0.05 * sum(range(100, 300, 20))
    assert answer["order_gain"] == pytest.approx(200 * 10 + 100 * 1 - 300 * 5 - holding, rel=0.05)
    assert ordered(request | {"order": {"min_quantity": 500}}) == 0


def test_later_orders_do_not_overbuy_for_demand_that_ends():
    """A dynamic programme over every stock gives 101.6 for the best order, of 224."""
    demands = [{"distribution": "poisson", "mean": mean} for mean in [8] * 30 + [0]]
    request = {"price": 10, "cost": 8, "holding_cost": 0.005, "review_period": 7}
    terms = {"pack_size": 1, "fixed_cost": 30}
    answer = solve("reorder", request | {"demands": demands, "order": terms})
    assert answer["order_gain"] == pytest.approx(101.6, rel=0.05)


@pytest.mark.parametrize("wait", [19, 40])
def test_a_minimum_is_not_bought_long_before_the_season(wait):
    demands = [{"distribution": "poisson", "mean": mean} for mean in [0] * wait + [5] * 60 + [0]]
    request = {"price": 10, "cost": 6, "holding_cost": 0.005, "lead_time": 3, "review_period": 7}
    assert ordered(request | {"demands": demands, "order": {"min_quantity": 200}}) == 0


@pytest.mark.parametrize("days_left", [98, 126])
def test_a_second_pack_waits_until_it_is_needed(days_left):
    """By a dynamic programme, buying it now gives up about 17."""
    demands = [{"distribution": "poisson", "mean": mean} for mean in [0.58] * days_left + [0]]
    request = {"price": 10, "cost": 7, "holding_cost": 0.019, "lead_time": 2, "review_period": 7}
    assert ordered(request | {"demands": demands, "order": {"pack_size": 24}}) == 24


def test_a_pack_that_would_expire_at_a_loss_is_not_ordered():
    request = SHOP | {"demand": {"distribution": "poisson", "mean": 1}, "shelf_life": 10}
    assert ordered(request | {"review_period": 1, "order": {"pack_size": 48}}) == 0
    fixed = solve("reorder", request | {"review_period": 1, "order": {"quantity": 48}})
    assert fixed["order_gain"] < -120


def with_an_unsure_supplier(first, level, sd, chance, share, runs=6000):
    """Eight weeks' money, with later orders up to a level. It is the same luck on every call."""
    random, every = np.random.default_rng(0), np.arange(runs)
    coming, promised = np.zeros((2, 130, runs))
    stock, money = np.full(runs, 100.0), 0
    for day in range(56):
        if day % 7 == 0:
            quantity = np.maximum(level - stock - promised[day:].sum(axis=0), 0) if day else first
            wait = np.rint(random.gamma((7 / sd) ** 2, sd**2 / 7, runs)).astype(int) if sd else 7
            coming[day + wait, every] += quantity * np.where(random.random(runs) < chance, share, 1)
            promised[day + wait, every] += quantity
        stock += coming[day]
        sold = np.minimum(stock, random.poisson(10, runs))
        stock -= sold
        money += 5 * sold.mean() - 0.01 * stock.mean()
    return money


@pytest.mark.parametrize(("sd", "chance", "share"), [(3, 0, 1), (0, 0.2, 0.5), (2, 0.1, 0)])
def test_no_other_order_does_better_with_a_late_or_short_supplier(sd, chance, share):
    request = SHOP | {"demand": {"distribution": "poisson", "mean": 10}, "lead_time": 7}
    request |= {"holding_cost": 0.01, "order": {"on_hand": 100, "pack_size": 1}}
    supplier = {"lead_time_sd": sd, "short_delivery": {"chance": chance, "share": share}}

    def money(first, level):
        return with_an_unsure_supplier(first, level, sd, chance, share)

    level = max(range(190, 300, 20), key=lambda level: money(level - 100, level))
    best = max(money(first, level) for first in range(80, 200, 15))
    given_up = best - money(ordered(request | supplier), level)
    assert given_up < 0.25 * (best - money(ordered(request), level))
