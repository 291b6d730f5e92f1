"""Why a reorder is what it is, how long it lasts, and the limits that choose among its worths."""

import numpy as np
import pytest

from files import csv_rows
from forecasting.chain import days, export
from helpers import codes
from newsvendor.calendar import DAY
from newsvendor.planning.report.files import write_plan
from planning.shop import listed, messages, only, orders, plan, table

DATES = days(56)
NOW = DATES[-1] + DAY
STEADY = export(DATES, {"A": np.full(56, 20)})


def reorder(fields, **options):
    return only(STEADY, listed(lead_time=5, holding_cost=0.05, **fields), periods=7, **options)


@pytest.mark.parametrize(
    ("fields", "options", "lines"),
    [
        ({"on_hand": 150}, {}, {"stock_at_arrival": -50}),
        ({"on_hand": 400}, {}, {"stock_at_arrival": -300, "surplus": 160}),
        ({"pack_size": 50}, {}, {"packs": 10}),
        ({"min_quantity": 285}, {}, {"minimum": 145}),
        ({"fixed_cost": 441}, {}, {"lots": 420}),
        ({"max_quantity": 100}, {}, {"max_quantity": -40}),
        ({"Max cover (weeks)": 2, "fixed_cost": 441}, {}, {"lots": 420, "max_cover": -280}),
        ({}, {"max_cover": 4}, {"max_cover": -60}),
        ({}, {"budget": 500}, {"budget": -40}),
        ({}, {"changes": [{"item": "A", "store": "S", "quantity": 150}]}, {"change": 10}),
        ({"price": 4}, {}, {"not_worth_it": -140}),
    ],
)
def test_the_reasons_are_those_of_arithmetic(fields, options, lines):
    found = reorder(fields, **options)
    told = {name: units for name, units in found["reasons"].items() if abs(units) > 3}
    assert told == pytest.approx({"demand": 140} | lines, abs=9)
    assert sum(found["reasons"].values()) == pytest.approx(found["quantity"])


def test_cover_and_the_day_of_running_out():
    found = reorder({"on_hand": 150, "min_quantity": 350})
    assert found["cover"] == pytest.approx((50 + found["quantity"]) / 20, abs=0.2)
    assert (found["runs_out"], found["last_sold"]) == (str(NOW + 7 * DAY), str(DATES[-1]))
    assert (found["expected_unsold"] < 1, found["excess_units"]) == (True, 0)


def test_an_order_gains_the_sales_that_would_be_lost_without_it():
    found = reorder({"on_hand": 160})
    holding = 0.05 * (80 * 3 + 60 + 40 + 20)
    assert found["order_gain"] == pytest.approx(80 * 5 - holding, abs=5)


def test_stock_that_will_not_sell_is_excess_and_adds_no_gain():
    items = "item,price,cost,on_hand\nA,10,5,5000\nNever,10,5,30"
    found = plan(STEADY, items, goods="lasting", periods=7)
    slow, dead = found["results"]
    # An item is taken to end with a chance of 8% a year, which is 2% of half a year's sales.
    assert slow["excess_units"] == pytest.approx(5000 - 0.98 * 20 * 365.25 / 2, rel=0.01)
    assert (dead["quantity"], dead["excess_value"], dead["last_sold"]) == (0, 150, None)
    assert (found["order_gain"], codes(slow)) == (0, set())
    assert found["excess_value"] == pytest.approx(5 * slow["excess_units"] + 150)
    row = csv_rows(write_plan(found, "csv").decode())[1]
    assert (float(row["excess_value"]), float(row["reasons.demand"])) == (150, 0)


def test_a_limit_that_is_missed_or_exceeded_is_said(random):
    assert "max_cover_exceeded" in codes(reorder({"min_quantity": 200}, max_cover=7))
    assert reorder({"min_quantity": 200, "on_hand": 245}, max_cover=8)["quantity"] == 0
    noisy = export(DATES, {"A": random.poisson(20, 56)})
    capped = only(noisy, listed(lead_time=5), periods=7, max_cover=7, service_level=0.95)
    assert {"service_level_not_met", "quantity_at_bound"} <= codes(capped)
    changes = [{"item": "A", "store": "S", "quantity": 150}]
    found = plan(STEADY, listed(lead_time=5), periods=7, budget=500, changes=changes)
    assert "250.00 more" in messages(found, "over_budget")


def test_an_order_far_beyond_the_sales_gives_its_cause():
    found = only(STEADY, listed(lead_time=5, min_quantity=4000), periods=7)
    assert "minimum order" in messages(found, "large_order")
    assert "large_order" not in codes(reorder({"min_quantity": 400}))


@pytest.mark.parametrize("goods", ["lasting", "seasonal"])
def test_a_budget_places_no_order_that_cannot_pay_its_fixed_cost(goods):
    sales = export(DATES, dict.fromkeys("AB", np.full(56, 20)))
    rows = [["item", "price", "cost", "fixed_cost"], ["A", 12, 5, 100], ["B", 10, 5, 100]]
    found = plan(sales, table(rows), goods=goods, periods=7, budget=50)
    assert orders(found) == {"A@S": 0, "B@S": 0}
    found = plan(sales, table(rows), goods=goods, periods=7, budget=750)
    assert (orders(found)["A@S"] >= 139, orders(found)["B@S"]) == (True, 0)


def test_an_order_that_only_the_service_level_wants_is_said_to_lose():
    assert "order_loses_money" in codes(reorder({"price": 4}, service_level=0.9))
    assert "order_loses_money" not in codes(reorder({}, service_level=0.9))


def test_stock_that_will_expire_is_a_reason_of_its_own():
    found = reorder({"on_hand": 300, "shelf_life": 9})
    assert found["reasons"]["expiring"] == pytest.approx(300 - 9 * 20, abs=3)
    assert found["quantity"] == pytest.approx(3 * 20, abs=3)


def test_a_lot_and_the_excess_stop_at_the_end_of_the_season(random):
    dates = np.arange("2023-01-01", "2025-12-11", dtype="datetime64[D]")
    in_season = dates.astype("datetime64[M]").astype(int) % 12 >= 10
    sales = export(dates, {item: random.poisson(20 * in_season) for item in ("Lot", "Much")})
    items = "item,price,cost,on_hand,fixed_cost,shelf_life\nLot,10,6,60,100,150\nMuch,10,6,900,0,"
    lot, much = plan(sales, items, goods="lasting", periods=7, lead_time=3)["results"]
    assert 250 < lot["quantity"] < 500
    assert (much["quantity"], much["excess_units"] > 200) == (0, True)


@pytest.mark.parametrize("goods", ["lasting", "fresh", "seasonal"])
@pytest.mark.parametrize(("listed_price", "takings"), [(10, 8), (8, 8), (9, 7.2)])
def test_a_planned_price_counts_in_the_takings(goods, listed_price, takings):
    sales = export(DATES, {"A": np.full(56, 20)}, price=np.full(56, 10))
    future = table([["date", "price"], *([NOW + day * DAY, 8] for day in range(7))])
    found = only(sales, listed(price=listed_price), future, goods=goods, periods=7)
    assert found["order_gain"] == pytest.approx((takings - 5) * found["expected_sales"], rel=0.06)
    losing = only(sales, listed(price=listed_price, cost=8.5), future, goods=goods, periods=7)
    assert losing["quantity"] == 0


def test_a_lot_is_not_bought_for_a_planned_price_that_loses():
    sales = export(DATES, {"A": np.full(56, 20)}, price=np.full(56, 10))
    future = table([["date", "price"], *([NOW + day * DAY, 3] for day in range(7, 300))])
    found = only(sales, listed(fixed_cost=150), future, goods="lasting", periods=7)
    assert found["quantity"] == pytest.approx(140, rel=0.1)
    assert found["order_gain"] == pytest.approx(140 * 5 - 150, rel=0.1)


@pytest.mark.parametrize("unsold", [2, 12, 40])
def test_items_that_never_sold_leave_the_order_of_the_others_alone(unsold, random):
    dates, units = days(120), random.poisson(5, 120)
    others = {f"Z{at}": 0 * units for at in range(unsold)}
    alone, among = (
        plan(export(dates, {"A": units} | more), margin=0.7, periods=7)["results"][0]
        for more in ({}, others)
    )
    assert among["quantity"] == pytest.approx(alone["quantity"], abs=3)
