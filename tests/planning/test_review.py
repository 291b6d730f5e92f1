"""What a buyer checks and changes before the orders go."""

import numpy as np
import pytest

from files import csv_rows
from helpers import codes, solve
from newsvendor import NewsvendorError
from newsvendor.planning.example import bakery as example
from newsvendor.planning.example.farm_shop import example_shop
from newsvendor.planning.parts import Workers
from newsvendor.planning.registry import PLANS, PREVIEW
from newsvendor.planning.report.files import write_plan
from newsvendor.planning.shop.read import Files
from newsvendor.solving.parsing import validate

SALES, ITEMS = example.EXAMPLE["sales"], example.EXAMPLE["items"]
KEEPING = (
    "item,price,cost,on hand,lead time,holding cost,fixed cost,shelf life\n"
    "loaf,3.8,1.4,{},2,0.05,{},{}\n"
)


def made(sales=SALES, items=ITEMS, kind=PLANS["plan"], **options):
    files = sales.encode(), items and items.encode()
    found = kind.make(Files.of(*files), validate(kind.options, options), Workers())
    kind.response.model_validate(found)
    return found


def loaf(items=ITEMS, quantity=None, **options):
    changes = None if quantity is None else [{"item": "loaf", "quantity": quantity}]
    return made(items=items, changes=changes, only_item="loaf", **options)["results"][0]


@pytest.mark.parametrize("quantity", [0, 10, 200])
def test_a_change_gives_up_what_a_sum_over_the_forecast_says(quantity):
    own, changed = loaf(include="request"), loaf(quantity=quantity)
    assert solve(own["request_model"], own["request"])["decision"]["quantity"] == own["quantity"]
    demand = own["request"]["demand"]
    units, chances = demand["values"], demand["weights"]

    def profit(order):
        return 3.8 * np.average(np.minimum(units, order), weights=chances) - 1.4 * order

    assert (changed["quantity"], changed["suggested_quantity"]) == (quantity, own["quantity"])
    lost = profit(own["quantity"]) - profit(quantity)
    assert changed["profit_given_up"] == pytest.approx(lost, abs=0.05)
    assert codes(changed) == ({"order_terms_not_met"} if quantity == 10 else set())


@pytest.mark.parametrize(
    ("on_hand", "fixed_cost", "life"),
    [(60, 0, ""), (60, 90, ""), (330, 90, ""), (60, 90, 5), (330, 90, 5)],
)
def test_no_change_to_a_reorder_beats_the_plan_s_own(on_hand, fixed_cost, life):
    items = KEEPING.format(on_hand, fixed_cost, life)
    own = loaf(items)["quantity"]
    assert (own == 0) == (on_hand > 300)
    lost = {one: loaf(items, one)["profit_given_up"] for one in (own, 0, 30, 380, 900)}
    assert lost.pop(own) == 0
    assert min(lost.values()) > 0


def test_a_change_leaves_the_rest_of_a_budget_alone_and_adds_its_columns_last():
    before, after = (
        made(budget=30, changes=one) for one in (None, '[{"item":"loaf","quantity":80}]')
    )
    assert after["results"][0] == before["results"][0]
    assert (
        after["results"][1]["suggested_quantity"]
        == before["results"][1]["quantity"]
        < loaf()["quantity"]
    )
    plain, changed = (list(csv_rows(write_plan(one, "csv").decode())[0]) for one in (before, after))
    assert plain[:3] == ["item", "store", "quantity"]
    assert changed == [*plain[:-3], "suggested_quantity", "profit_given_up", *plain[-3:]]


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"changes": [{"item": "cake", "quantity": 1}]}, "changes.0.item"),
        ({"changes": [{"item": "bun", "store": "Harbour", "quantity": 1}]}, "changes.0.item"),
        ({"changes": [{"item": "bun", "quantity": 1}] * 2}, "changes.1.item"),
        ({"changes": [{"item": "bun", "quantity": 1}], "kind": PLANS["plan/range"]}, "changes"),
        ({"only_item": "cake"}, "only_item"),
    ],
)
def test_what_cannot_be_changed_or_found_is_refused(options, field):
    with pytest.raises(NewsvendorError) as caught:
        made(**options)
    assert caught.value.errors[0][0] == field


@pytest.mark.parametrize("budget", [None, 900])
def test_one_item_alone_has_its_figures_from_the_whole_plan(monkeypatch, budget):
    monkeypatch.setattr("newsvendor.planning.shop.shop.CELLS_A_PANEL", 1500)
    header, *lines = example_shop()["sales"].splitlines()
    sales = "\n".join([header, *lines[-1500:]])
    items = example_shop()["items"] + "109,Cola,,Cold drinks,Orchard Press,2,1,12,0,3,,0\n"
    options = {"sales": sales, "items": items, "periods": 3, "budget": budget, "include": "history"}
    whole = made(**options)["results"]
    for item in ("101", "109", "302", "503"):
        assert made(only_item=item, **options)["results"] == [
            one for one in whole if one["item"] == item
        ]


@pytest.mark.parametrize("items", [ITEMS, KEEPING.format(60, 0, "")])
def test_recent_sales_and_the_projected_stock_add_up(items):
    order = loaf(items, periods=2, include="history,request")
    weeks = np.reshape([int(row["units"]) for row in csv_rows(SALES)][:28], (4, 7))
    first = 2 if "arrives" in order else 0
    assert order["recent_sales"] == weeks[:, first : first + 2].sum() / 4
    opening, closing = order["projection"]["opening"], order["projection"]["closing"]
    deliveries = np.subtract(opening, [order["on_hand"], *closing[:-1]])
    assert deliveries == pytest.approx([0] * first + [order["quantity"], 0], abs=1e-9)
    assert closing[-1] == pytest.approx(order["expected_leftover"])
    alone = solve(order["request_model"], order["request"])["decision"]["quantity"]
    assert alone == pytest.approx(order["quantity"], rel=0.05)


def test_a_preview_shows_the_columns_and_what_is_missing():
    bare = made(items=None, kind=PREVIEW)
    assert bare["sales_columns"][2] == {
        "header": "units",
        "label": "units",
        "field": "units",
        "cells": ["23", "37", "26", "40", "57"],
    }
    assert (bare["series"], bare["missing"]) == (2, ["margin", "country", "lead_time", "goods"])
    assert made(items=KEEPING.format(0, 0, ""), kind=PREVIEW)["missing"] == ["country", "goods"]


def test_a_preview_of_refused_files_still_shows_their_columns():
    found = made(items="loaf\nbun\n", columns={"units": "sold"}, kind=PREVIEW)
    assert [one["field"] for one in found["errors"]] == ["items", "columns.units"]
    assert [one["header"] for one in found["item_columns"]] == ["loaf"]
    assert (len(found["sales_columns"]), found["understood"]) == (3, None)
