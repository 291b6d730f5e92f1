"""A backtest's figures, beside a ledger of the test's own."""

from itertools import product

import numpy as np
import pytest

from forecasting.chain import days, export
from planning.shop import plan

LEAD, ROUNDS = 2, 12


def by_rule(sales, length, spare, deviations):
    """At a price of 10, a cost of 6, a salvage of 1 and a holding cost of 0.1."""
    first = len(sales) - LEAD - ROUNDS
    stock, due = np.round(sales[first - 4 : first].mean(axis=0) * LEAD), {}
    cash = -6 * stock.sum()
    for now in range(first, len(sales)):
        if now < first + ROUNDS:
            recent = sales[max(now - length, 0) : now]
            target = (LEAD + 1 + spare) * recent.mean(axis=0) + deviations * recent.std(axis=0)
            due[now + LEAD] = np.ceil(target - stock - sum(due.values()) - 0.5).clip(0)
            cash -= 6 * due[now + LEAD].sum()
        stock = stock + due.pop(now, 0)
        sold = np.minimum(stock, sales[now])
        stock = stock - sold
        cash += 10 * sold.sum() - 0.1 * stock.sum()
    sellable = np.minimum(stock, 52 * sales[-13:].mean(axis=0))
    return cash + 6 * sellable.sum() + (stock - sellable).sum()


def test_the_tuned_rule_is_the_best_of_sixty_and_dead_stock_brings_its_salvage(random):
    sales = random.poisson([20, 7, 30], (40, 3)) * (np.arange(40)[:, None] < [40, 40, 27])
    text = export(days(40, step=7), dict(zip("ABC", sales.T, strict=True)))
    items = "item,price,cost,salvage,holding_cost,lead_time\n"
    items += "".join(f"{item},10,6,1,0.1,{LEAD}\n" for item in "ABC")
    found = plan(text, items, backtest=ROUNDS)["backtest"]
    settings = product((4, 13, 26), (0, 1, 3, 6), (0, 1, 2, 4, 6))
    best, setting = max((by_rule(sales, *one), one) for one in settings)
    assert found["rules"][-1]["profit"] == pytest.approx(best)
    assert f"last {setting[0]} weeks" in found["tuned_rule"]
    first, end = days(1, 40 - LEAD - ROUNDS, 7)[0], days(1, 40, 7)[0]
    assert (found["first_date"], found["last_date"]) == (str(first), str(end - 1))


def test_several_kinds_of_goods_add_up_and_the_rest_is_accounted_for(random):
    series = {item: random.poisson(20, 60) for item in "ABCDE"}
    series["young"] = np.append(np.full(55, np.nan), np.full(5, 20))
    items = (
        "item,price,cost,goods,like\nA,10,6,lasting,\nB,10,6,lasting,\nC,10,6,fresh,\n"
        "D,10,6,seasonal,\nyoung,10,6,fresh,\nnew,10,6,fresh,A"
    )
    found = plan(export(days(60), series), items, periods=7, backtest=3, budget=10**6)
    told, kinds = found["backtest"], {one["goods"]: one for one in found["backtest"]["by_goods"]}
    assert {goods: (one["items"], one["orders"]) for goods, one in kinds.items()} == {
        "fresh": (1, 3),
        "lasting": (2, 6),
        "seasonal": (1, 3),
    }
    assert told["items_left_out"] == {"error": 1, "no_sales": 1, "short_history": 1}
    assert "The budget does not count." in told["ignores"]
    tested = [one["backtest"] for one in found["results"] if one.get("backtest")]
    for rule in told["rules"]:
        name = rule["name"]
        of_kinds = [one for kind in kinds.values() for one in kind["rules"] if one["name"] == name]
        totals = sum(one["profit"] for one in of_kinds), sum(one.get(name, 0) for one in tested)
        assert totals == pytest.approx((rule["profit"],) * 2)
        assert rule["plan_profit"] == pytest.approx(
            sum(one.get("plan") for one in tested if name in one)
        )
