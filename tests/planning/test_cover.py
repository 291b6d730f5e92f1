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
    assert (found["expected_unsold"], found["excess_units"]) == (0, 0)


def test_an_order_gains_the_sales_that_would_be_lost_without_it():
    found = reorder({"on_hand": 160})
    holding = 0.05 * (80 * 3 + 60 + 40 + 20)
    assert found["order_gain"] == pytest.approx(80 * 5 - holding, abs=5)


def test_stock_that_will_not_sell_is_excess_and_adds_no_gain():
    items = "item,price,cost,on_hand\nA,10,5,5000\nNever,10,5,30"
    found = plan(STEADY, items, goods="lasting", periods=7)
    slow, dead = found["results"]
    assert slow["excess_units"] == pytest.approx(5000 - 20 * 365.25 / 2, rel=0.01)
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
