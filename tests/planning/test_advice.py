"""Simulated shops follow the advice, with all options drawn together. Promised gains come true."""

import numpy as np
import pytest

from forecasting.chain import days, export
from helpers import codes
from planning.shop import column, one_of, orders, plan, table_of

GOODS = ("lasting", "fresh", "seasonal")
PAST, WEEK, COST, HOLDING = 84, 7, 6, 0.02


def random_items(random, goods, means):
    return [
        {
            "item": f"I{at:03}",
            "category": f"C{at // 4}",
            "goods": goods,
            "price": 10,
            "cost": COST,
            "salvage": one_of(random, 0, 2),
            "holding_cost": HOLDING if goods == "lasting" else "",
            "lead_time": one_of(random, 0, 3) if goods == "lasting" else "",
            "shelf_life": one_of(random, "", "", 5) if goods == "lasting" else "",
            "on_hand": round(mean * one_of(random, 0, 0, 3, 9)),
            "pack_size": one_of(random, 1, 1, 6),
            "min_quantity": round(mean * one_of(random, 0, 0, 2)),
            "fixed_cost": round(mean * one_of(random, 0, 0, 1)),
        }
        for at, mean in enumerate(means)
    ]


def random_limits(random, sales, items):
    limits = {"max_cover": one_of(random, None, 8), "service_level": one_of(random, None, 0.6)}
    free = plan(sales, table_of(items), periods=WEEK, **limits)["purchase_cost"]
    share = one_of(random, None, 1.01 if limits["service_level"] else 0.6)
    return limits | {"periods": WEEK, "budget": share and share * free}


def assert_comes_true(promised, earned, slack=0.03):
    """Within three standard errors of the shop's luck, and a share for the forecast's error."""
    error = np.sqrt(len(earned)) * np.std(earned - promised)
    assert error < 0.12 * promised.sum()
    assert abs(earned.sum() - promised.sum()) < 3 * error + slack * promised.sum()


def bill(item, quantity):
    return COST * quantity + item["fixed_cost"] * (quantity > 0)


def season_s_takings(item, stock, demand, price=10):
    sold = np.minimum(stock, demand)
    return price * sold + item["salvage"] * (stock - sold)


@pytest.mark.parametrize("goods", ["fresh", "seasonal"])
@pytest.mark.parametrize("draw", range(3))
def test_the_gain_of_one_season_or_day_comes_true(goods, draw, random):
    means = random.uniform(3, 30, 40)
    items = random_items(random, goods, means)
    past = {one["item"]: random.poisson(mean, PAST) for one, mean in zip(items, means, strict=True)}
    sales = export(days(PAST), past)
    limits = random_limits(random, sales, items)
    found, earned = plan(sales, table_of(items), **limits), []
    for item, mean, result in zip(items, means, found["results"], strict=True):
        bought = [one["quantity"] for one in result.get("deliveries", [result])]
        stocks = [item["on_hand"], *[0] * (len(bought) - 1)]
        demand = random.poisson(mean * WEEK / len(bought), 2000)
        earned.append(
            sum(
                season_s_takings(item, stock + quantity, demand).mean()
                - season_s_takings(item, stock, demand).mean()
                - bill(item, quantity)
                for stock, quantity in zip(stocks, bought, strict=True)
            )
        )
        assert limits["service_level"] or result["order_gain"] >= 0
    assert_comes_true(column(found, "order_gain"), np.array(earned))
    assert found["purchase_cost"] <= (limits["budget"] or np.inf) + 1e-6


def trade_a_week(item, stock, quantity, demand):
    """The money made, and the stock left. `stock` lists units with the days that they have left."""
    money, life = -bill(item, quantity), item["shelf_life"] or np.inf
    for day, wanted in enumerate(demand):
        stock = [*stock, [quantity, life]] if day == item["lead_time"] else stock
        for lot in stock:
            sold = min(lot[0], wanted)
            lot[:], wanted, money = (lot[0] - sold, lot[1] - 1), wanted - sold, money + 10 * sold
        money += item["salvage"] * sum(units for units, left in stock if not left)
        stock = [lot for lot in stock if lot[1]]
        money -= HOLDING * sum(units for units, _ in stock)
    return money, stock


def follow(items, demands, first_orders):
    """Each item's money with those orders now, and the plan's in the weeks after."""
    stocks = [[[one["on_hand"], one["shelf_life"] or np.inf]] for one in items]
    money, quantities = np.zeros(len(items)), first_orders
    for today in range(PAST, demands.shape[1], WEEK):
        if today > PAST:
            # The plan takes stock to be fresh, so it is not told of any that is about to expire.
            now = [
                one | {"on_hand": sum(units for units, left in stock if left > WEEK)}
                for one, stock in zip(items, stocks, strict=True)
            ]
            past = {one["item"]: own[:today] for one, own in zip(items, demands, strict=True)}
            found = plan(export(days(today), past), table_of(now), periods=WEEK)
            quantities = column(found, "quantity")
        for at, item in enumerate(items):
            week = demands[at, today : today + WEEK]
            made, stocks[at] = trade_a_week(item, stocks[at], quantities[at], week)
            money[at] += made
    return money + [COST * sum(units for units, _ in stock) for stock in stocks]


@pytest.mark.parametrize("draw", range(2))
def test_the_gain_of_a_reorder_comes_true(draw, random):
    means = random.uniform(3, 30, 60)
    items = random_items(random, "lasting", means)
    demands = random.poisson(means[:, None], (len(means), PAST + 4 * WEEK))
    past = {one["item"]: own[:PAST] for one, own in zip(items, demands, strict=True)}
    sales = export(days(PAST), past)
    found = plan(sales, table_of(items), **random_limits(random, sales, items))
    quantities = column(found, "quantity")
    earned = follow(items, demands, quantities) - follow(items, demands, 0 * quantities)
    assert_comes_true(column(found, "order_gain"), earned)
    for result in found["results"]:
        assert sum(result["reasons"].values()) == pytest.approx(result["quantity"], abs=1e-6)


def priced_shop(random, goods, count):
    """Each item's true demand a day at a price, and the shop's files."""
    price = np.append(np.repeat(np.round(random.uniform(8, 12.5, 34), 1), 7), [10] * 14)
    means, elasticities = random.uniform(10, 40, count), random.uniform(1.5, 4.5, count)
    items = random_items(random, goods, means)

    def demand(at, price):
        return means[at] * (price / 10) ** -elasticities[at]

    past = {one["item"]: random.poisson(demand(at, price)) for at, one in enumerate(items)}
    return demand, export(days(len(price)), past, price=price), items


@pytest.mark.parametrize("draw", range(3))
def test_the_gain_of_new_prices_comes_true(draw, random):
    demand, sales, items = priced_shop(random, "seasonal", 24)
    limits = random_limits(random, sales, items)
    plain = plan(sales, table_of(items), **limits)
    priced = plan(sales, table_of(items), path="plan/prices", **limits)

    def truly(at, price, quantity):
        item, wanted = items[at], random.poisson(WEEK * demand(at, price), 40_000)
        takings = season_s_takings(item, item["on_hand"] + quantity, wanted, price)
        return takings.mean() - bill(item, quantity)

    earned = [
        truly(at, new["price"], new["quantity"]) - truly(at, 10, old["quantity"])
        for at, (old, new) in enumerate(zip(plain["results"], priced["results"], strict=True))
    ]
    assert sum(earned) >= priced["gain_low"]
    assert sum(earned) == pytest.approx(priced["gain"], rel=0.25)


@pytest.mark.parametrize("goods", GOODS)
@pytest.mark.parametrize("draw", range(2))
def test_prices_and_ranges_start_from_the_plain_plan_and_never_lose(goods, draw, random):
    _, sales, items = priced_shop(random, goods, 8)
    limits = random_limits(random, sales, items)
    plain = plan(sales, table_of(items), **limits)

    def decided(path, **options):
        found = plan(sales, table_of(items), path=path, **limits, **options)
        assert found["purchase_cost"] <= (limits["budget"] or np.inf) + 1e-6
        return found

    assert orders(decided("plan/prices", max_price_change=0)) == orders(plain)
    for old, new in zip(plain["results"], decided("plan/prices")["results"], strict=True):
        assert new["gain"] >= 0
        if "price_kept" in codes(new):
            assert (new["gain"], new["quantity"]) == (0, old["quantity"])
    unmoved = decided("plan/range", lost_if_unlisted=1, lost_if_sold_out=1)
    for old, new in zip(plain["results"], unmoved["results"], strict=True):
        assert new["quantity"] == old["quantity"] or not all(column(unmoved, "listed"))
    switching = decided("plan/range", lost_if_unlisted=0.3, lost_if_sold_out=0.5)
    assert min(one["gain"] for one in switching["categories"]) >= 0
    shoppers = column(switching, "own_demand").sum()
    assert column(switching, "expected_sales").sum() <= shoppers * 1.01
