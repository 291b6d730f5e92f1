"""Plans with lead times, open orders, stock that keeps, a budget and suppliers."""

import io
from itertools import product

import numpy as np
import openpyxl
import pytest
from scipy import stats

from forecasting.chain import days, export, sell
from helpers import codes, solve
from newsvendor.calendar import DAY
from newsvendor.planning.report.files import write_plan
from planning.shop import listed, messages, only, orders, plan, refusal, table

DATES = days(56)
NOW = DATES[-1] + DAY
STEADY = export(DATES, {"A": np.full(56, 20)})


@pytest.mark.parametrize(
    ("fields", "due", "quantity", "at_arrival"),
    [
        ({"on_hand": 100}, None, 140, 0),
        ({"on_hand": 0}, None, 140, 0),
        ({"on_hand": 150}, None, 90, 50),
        ({"on_hand": 100, "Qty on order": 60}, None, 80, 60),
        ({"on_hand": 100, "on_order": 60}, 5, 80, 60),
        ({"on_hand": 0}, 1, 140, 0),
        ({"on_hand": 100}, -9, 80, 60),
        ({"on_hand": 100}, 11, 120, 0),
        ({"on_hand": 100}, 900, 140, 0),
        ({"on_hand": 150, "shelf_life": 4}, None, 80, 0),
    ],
)
def test_the_order_is_for_the_stock_that_it_will_meet(fields, due, quantity, at_arrival):
    coming = (
        due
        and f"PO date,SKU,Ordered,Outstanding,Due date\n{NOW - 20 * DAY},a,90,60,{NOW + due * DAY}"
    )
    items = listed(lead_time=5, holding_cost=0.3, **fields)
    found = only(STEADY, items, open_orders=coming, periods=7)
    assert (found["quantity"], found["stock_at_arrival"]) == pytest.approx(
        (quantity, at_arrival), abs=3
    )
    assert (found["arrives"], found["expected_demand"]) == (
        str(NOW + 5 * DAY),
        pytest.approx(140, abs=2),
    )
    if fields["on_hand"] != 100:
        assert found["sell_out_before_arrival"] == (fields != {"on_hand": 150})


def test_a_header_may_count_days_when_the_export_counts_weeks():
    weeks = days(30, step=7)
    sales = export(weeks, {"A": np.full(30, 20)})
    for header, value, wait in (
        ("Lead time (days)", 10, 10),
        ("Lieferzeit Wochen", 3, 21),
        ("Lead time", 4, 28),
    ):
        found = only(sales, listed(**{header: value}))
        assert found["arrives"] == str(weeks[-1] + (7 + wait) * DAY)
        assert "holding_cost_assumed" in codes(found)
    assert "lead_time: Must be at most" in only(sales, listed(lead_time=400))["error"]


def test_a_lead_time_in_words_is_not_used_but_pointed_out():
    found = plan(STEADY, listed(**{"Lead time": "2-3 weeks"}))
    assert orders(found) == {"A@S": 20}
    assert "lead_time" in messages(found, "column_resembles_field")


def test_an_open_order_alone_leaves_the_economics_as_they_were(random):
    sales = export(DATES, {"A": sell(random, np.full(56, 20))})
    as_stock, as_order = (only(sales, listed(**{name: 6})) for name in ("on_hand", "on_order"))
    assert as_order["quantity"] == as_stock["quantity"]
    assert as_order["expected_profit"] == pytest.approx(as_stock["expected_profit"], rel=0.01)


@pytest.mark.parametrize(("mean", "life"), [(0.3, None), (6, None), (6, 3), (200, 4)])
def test_on_steady_noise_it_agrees_with_the_model_that_knows_the_demand(mean, life, random):
    sales = export(days(300), {f"I{at}": random.poisson(mean, 300) for at in range(12)})
    rows = [[f"I{at}", 10, 5, 0.2, 3, life, round(2 * mean)] for at in range(12)]
    items = table(
        [["item", "price", "cost", "holding_cost", "lead_time", "shelf_life", "on_hand"], *rows]
    )
    results = plan(sales, items, periods=2)["results"]
    request = {"price": 10, "cost": 5, "holding_cost": 0.2, "lead_time": 3, "review_period": 2}
    request |= {"demand": {"distribution": "poisson", "mean": mean}, "shelf_life": life}
    known = solve("reorder", request | {"order": {"on_hand": round(2 * mean), "pack_size": 1}})

    def average(name):
        return np.mean([one[name] for one in results])

    assert average("quantity") == pytest.approx(known["decision"]["quantity"], rel=0.1, abs=0.7)
    assert average("demand_sd") == pytest.approx((2 * mean) ** 0.5, rel=0.3)
    assert average("sell_out_before_arrival") == pytest.approx(
        known["sell_out_before_arrival"], abs=0.08
    )


def test_the_order_follows_the_weekdays_and_promotions_after_its_arrival(random):
    dates, promoted = days(140), np.arange(140) % 17 < 3
    sales = export(dates, {"A": sell(random, 30 * (1 + 2 * promoted))}, promotion=promoted * 1)
    for ahead, demand in ((1, 30), (4, 90)):
        future = f"date,promotion\n{dates[-1] + (1 + ahead) * DAY},1"
        found = plan(sales, listed(lead_time=4, shelf_life=1), future, include="demand")
        (result,) = found["results"]
        assert result["expected_demand"] == pytest.approx(demand, rel=0.15)
        pasted = {"price": 10, "cost": 5, "demand": result["demand"], "order": {"pack_size": 1}}
        assert solve("newsvendor", pasted)["decision"]["quantity"] == pytest.approx(
            result["quantity"], abs=1
        )
        assert result["expected_waste"] == pytest.approx(result["expected_leftover"])
        assert not messages(found, "future_elsewhere")


def test_options_serve_items_that_say_nothing_and_new_items_too():
    items = "item,price,cost,like\nA,10,5,\nB,10,5,A"
    found = plan(STEADY, items, periods=7, lead_time=3, holding_rate=0.3)["results"]
    assert [one["arrives"] for one in found] == [str(NOW + 3 * DAY)] * 2
    assert found[1]["expected_demand"] == pytest.approx(140, rel=0.03)
    bare = only(STEADY, periods=7, lead_time=3, service_level=0.9)
    assert (bare["quantity"], bare["expected_profit"]) == (pytest.approx(142, abs=3), None)
    assert bare["in_stock_probability"] >= 0.9


def test_faults_in_the_open_orders_are_told():
    rows = f"item,quantity,date\nA,lots,{NOW}\nQ,5,{NOW}\nA,6,{NOW}"
    found = plan(STEADY, listed(), open_orders=rows)
    assert [(row["file"], row["row"]) for row in found["bad_rows"]] == [("open_orders", 2)]
    assert "stores: q" in messages(found, "open_orders_unmatched")
    assert orders(found) == {"A@S": 14}
    serial = (NOW - np.datetime64("1899-12-30")).astype(int)
    assert orders(plan(STEADY, listed(), open_orders=f"item,qty,date\nA,6,{serial}")) == {"A@S": 14}
    placed = f"item,quantity,order date\nA,6,{NOW}"
    assert "No column gives the date" in refusal(STEADY, listed(), open_orders=placed)
    assert orders(plan(STEADY, listed(), open_orders="item,quantity,date\n")) == {"A@S": 20}


def test_the_backtest_carries_stock_from_order_to_order():
    found = plan(STEADY, listed(lead_time=5, holding_cost=0.1), periods=7, backtest=3)
    profits = {rule["name"]: rule["profit"] for rule in found["backtest"]["rules"]}
    # 26 days sell 20 each. The first 100 last five days, and each delivery of 140 lasts seven.
    least_kept = (80 + 60 + 40 + 20) + 3 * (120 + 100 + 80 + 60 + 40 + 20)
    best = 26 * 20 * 5 - 0.1 * least_kept
    assert best - 15 < profits["plan"] <= best
    # A week of safety stock is 140 more on each of the last 21 nights.
    assert profits["weeks_of_cover"] == pytest.approx(best - 0.1 * 21 * 140)
    assert (list(profits), found["backtest"]["orders"]) == (
        ["plan", "min_max", "weeks_of_cover", "tuned_rule"],
        3,
    )


def test_a_budget_goes_where_brute_force_puts_it(random):
    means, prices, costs = (6, 9, 4), (10, 7, 30), (4, 5, 12)
    sales = export(
        days(400), {f"I{at}": random.poisson(mean, 400) for at, mean in enumerate(means)}
    )
    items = table([["item", "price", "cost"], *zip(("I0", "I1", "I2"), prices, costs, strict=True)])

    def profit(quantities):
        sold = [
            stats.poisson(mean).sf(np.arange(one)).sum()
            for mean, one in zip(means, quantities, strict=True)
        ]
        return np.dot(prices, sold) - np.dot(costs, quantities)

    best = max(
        profit(one) for one in product(range(8), range(9), range(5)) if np.dot(costs, one) <= 60
    )
    found = plan(sales, items, budget=60)
    quantities = list(orders(found).values())
    assert found["purchase_cost"] == np.dot(costs, quantities) <= 60
    assert profit(quantities) >= 0.97 * best
    assert "cut_by_budget" in codes(found["results"][1])
    assert plan(sales, items, budget=1e4) == plan(sales, items)
    assert "budget" in refusal(sales, items, budget=60, service_level=0.9)
    assert "price and cost" in refusal(sales, budget=60)


def test_a_budget_cuts_reorders_with_the_least_margin_first():
    sales = export(DATES, {"A": np.full(56, 20), "B": np.full(56, 20)})
    items = "item,price,cost,lead_time,pack_size\nA,10,5,2,10\nB,6,5,2,10"
    assert orders(plan(sales, items, periods=7, budget=1000)) == {"A@S": 140, "B@S": 60}


def test_each_supplier_gets_a_sheet_to_send():
    sales = export(DATES, {item: np.full(56, 20) for item in "ABCD"})
    rows = [
        ["SKU", "Name", "Price", "Cost", "Pack size", "Vendor", "Lead time", "Shelf life"],
        ["A", "=Oats", 3, 1.115, 10, "Mill/Co", 2, 1],
        ["B", "Rye", 3, 1.2, None, "mill/co", None, None],
        ["C", "Tea", 3, 1, None, "Notes", None, None],
        ["D", "Jam", 3, 4, None, "Nobody", None, None],
    ]
    book = openpyxl.load_workbook(io.BytesIO(write_plan(plan(sales, table(rows)), "xlsx")))
    assert book.sheetnames == ["Orders", "Notes", "Mill Co", "Notes (2)"]
    assert list(book["Mill Co"].values) == [
        (
            "Supplier",
            "Item",
            "Name",
            "Store",
            "Needed on",
            "Packs",
            "Pack size",
            "Quantity",
            "Unit cost",
            "Total",
        ),
        ("Mill/Co", "A", "=Oats", "S", str(NOW + 2 * DAY), 2, 10, 20, 1.115, 22.3),
        ("mill/co", "B", "Rye", "S", str(NOW), None, None, 20, 1.2, 24),
        ("Total", *[None] * 8, 46.3),
    ]
    assert book["Mill Co"]["C2"].data_type == "s"


@pytest.mark.parametrize("has_list", [True, False])
def test_an_open_order_never_counts_for_two_items(has_list):
    goods = [("M-1", "Mug"), ("M-2", "Mug"), ("T-1", "Tea"), ("T-2", "T-1")]
    sales = table(
        [["date", "sku", "name", "units"], *([day, *one, 20] for day in DATES for one in goods)]
    )
    items = table([["sku", "name", "price", "cost"], *([*one, 10, 5] for one in goods)])
    due = f"item,quantity,date\nMug,7,{NOW}\ntea,5,{NOW}\nt-1,3,{NOW}"
    found = plan(sales, items if has_list else None, open_orders=due, margin=0.5)
    assert orders(found) == {"M-1": 20, "M-2": 20, "T-1": 12, "T-2": 20}
    assert [(one["row"], "Give the id" in one["message"]) for one in found["bad_rows"]] == [
        (2, True)
    ]
