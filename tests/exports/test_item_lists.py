"""Item lists as systems write them, and plans with no cost or no list."""

import numpy as np
import pytest

from helpers import codes
from planning.shop import (
    BY_CODE,
    BY_NAME,
    CODES,
    DAYS,
    export,
    messages,
    of_the_files,
    orders,
    plan,
    refusal,
    table,
    totals,
)

SALES = export("date,sku,product,units", "{day},{code},{name},{units}", source=totals)
NOISY = table(
    [("date", "item", "units", "net sales")]
    + [
        (day, "A", units, 8 * units)
        for day, units in zip(DAYS, np.random.default_rng(1).poisson(40, 28), strict=True)
    ]
)
# Each has two mugs on hand.
LISTS = {
    "shopify": "Handle,Title,Body (HTML),Vendor,Type,Option1 Name,Option1 Value,Variant SKU,"
    "Variant Grams,Variant Inventory Tracker,Variant Inventory Qty,Variant Price,"
    "Variant Compare At Price,Image Src,Image Position,Cost per item,Price / International,Status\n"
    'mug,Blue mug,"<p>Big,\nblue</p>",Us,Home,Title,Default Title,MUG-1,300,shopify,2,12,15,a,1,5,,'
    "active\n"
    "mug,,,,,,,,,,,,,b,2,,,\n"
    "tea,Green tea,,Us,Home,Title,Default Title,TEA-9,90,shopify,0,4.5,,c,1,2,,active\n",
    "square": "Token,Item Name,Variation Name,SKU,Description,Price,Default Unit Cost,"
    "Default Vendor Name,Current Quantity High St,New Quantity High St,Stock Alert Count High St\n"
    "X1,Blue mug,Regular,MUG-1,Big,12.00,5.00,Us,2,,9\nX2,Green tea,Regular,TEA-9,,"
    "4.50,2.00,Us,,,9\n",
    "woocommerce": "ID,Type,SKU,Name,Short description,In stock?,Stock,Low stock amount,"
    "Sale price,Regular price,Cost of goods,Position\n"
    "1,simple,MUG-1,Blue mug,Big,1,2,9,,12,5,0\n2,simple,TEA-9,Green tea,,1,,9,,4.5,2,0\n",
    "german": "Artikelnummer;Bezeichnung;EK netto;VK brutto;Lagerbestand;Meldebestand;Lagerwert\n"
    "MUG-1;Blue mug;5,00;12,00;2;9;10\nTEA-9;Green tea;2,00;4,50;0;9;0\n",
    "french": "Référence;Libellé;Prix d'achat HT;Prix de vente TTC;Quantité en stock\n"
    "MUG-1;Blue mug;5;12;2\nTEA-9;Green tea;2;4,5;0\n",
    "own sheet": "Price list\n\nSKU,Name,Unit cost,Total cost,Shipping cost,Price,On hand,"
    "Safety stock,Stock value\nMUG-1,Blue mug,5,10,1,12,2,9,10\nTEA-9,Green tea,2,0,1,4.5,0,9,0\n"
    "Total,,,10,,,2,,10\n",
}


@pytest.mark.parametrize("name", LISTS)
def test_item_lists_as_they_are_downloaded(name):
    found = plan(SALES, LISTS[name])
    assert orders(found) == {"MUG-1": 5, "TEA-9": 3}
    assert [one["name"] for one in found["results"]] == ["Blue mug", "Green tea"]
    assert found["expected_profit"] == pytest.approx(7 * 12 - 5 * 5 + 3 * 2.5, rel=0.01)
    assert of_the_files(found) <= {"columns_ignored"}


def test_an_export_may_know_the_items_by_name_and_variant():
    items = (
        "Handle,Title,Option1 Value,Option2 Value,Variant SKU,Variant Price,Cost per item\n"
        "tee,Tee,S,Red,,9,4\ntee,,L,Red,,9,4\nmug,Blue mug,Default Title,,M,9,4\n"
    )
    rows = [
        (day, name, units)
        for day in DAYS
        for name, units in (("Tee - S / Red", 2), ("Tee - L / Red", 5), ("Blue mug", 1))
    ]
    found = plan(table([("Created at", "Lineitem name", "Lineitem quantity"), *rows]), items)
    assert orders(found) == {"Tee - S / Red": 2, "Tee - L / Red": 5, "Blue mug": 1}


def test_results_have_the_id_that_the_export_uses():
    items = "item,sku,price,cost\nBlue mug,MUG-1,12,5\nGreen tea,TEA-9,4.5,2\n"
    for column, expected in (("name", BY_NAME), ("code", BY_CODE)):
        sales = export("date,item,units", f"{{day}},{{{column}}},{{units}}")
        assert orders(plan(sales, items)) == expected


def test_a_column_of_stock_for_each_store():
    sales = export(
        "Date,Location,SKU,Qty", "{day},High St,{code},{units}", "{day},Quay,{code},{units}"
    )
    items = (
        "SKU,Price,Cost,Current Quantity High St,Current Quantity Quay\n"
        "MUG-1,9,4,2,5\nTEA-9,9,4,,-1"
    )
    found = plan(sales, items)
    assert list(orders(found).values()) == [5, 2, 3, 3]
    assert [codes(one) for one in found["results"]] == [
        set(),
        set(),
        {"stock_unknown"},
        {"negative_stock"},
    ]


@pytest.mark.parametrize(
    ("header", "field"),
    [("salvge", "salvage"), ("pack_sise", "pack_size"), ("stcok", "on_hand"), ("Qty", "on_hand")],
)
def test_a_column_that_may_be_a_field_is_named(header, field):
    items = f"item,price,cost,{header}\nMUG-1,12,5,2\nTEA-9,4.5,2,1\n"
    found = plan(SALES, items)
    assert orders(found) == BY_CODE
    message = messages(found, "column_resembles_field")
    assert f"{header} was not used" in message
    assert f'{{"{field}": "{header}"}}' in message
    stated = plan(SALES, items, item_columns={field: header})
    assert stated["understood"]["items"]["columns"][field] == header


@pytest.mark.parametrize(
    ("field", "spellings"),
    {
        "price": "sellingprice retailprice unitprice saleprice salesprice preis",
        "cost": "unitcost costprice purchasecost purchaseprice kosten",
        "salvage": "salvage salvagevalue salvageprice",
        "shortage_penalty": "shortagepenalty",
        "pack_size": "packsize pack casepack casesize",
        "on_hand": "onhand stock stockonhand inventory",
        "min_quantity": "minquantity moq minorder minimumorder",
        "max_quantity": "maxquantity",
        "fixed_cost": "fixedcost",
    }.items(),
)
def test_every_header_that_saved_lists_may_have_is_still_read(field, spellings):
    cells = {"item": "MUG-1", "price": 12, "cost": 5}
    cells.setdefault(field, 1)
    for spelling in spellings.split():
        items = table([[spelling if name == field else name for name in cells], cells.values()])
        assert plan(SALES, items)["understood"]["items"]["columns"][field] == spelling


def figures(found):
    return [(one["quantity"], one["expected_profit"]) for one in found["results"]]


@pytest.mark.parametrize("items", [None, "item\nA", "item,price\nA,8", "item,price,cost\nA,8,0.00"])
def test_a_margin_stands_in_for_the_cost(items):
    assert figures(plan(NOISY, items, margin=0.75)) == figures(
        plan(NOISY, "item,price,cost\nA,8,2")
    )


def test_a_margin_does_not_overrule_a_cost():
    assert figures(plan(SALES, CODES, margin=0.01)) == figures(plan(SALES, CODES))


@pytest.mark.parametrize("cell", ["{price}", "{total}"], ids=["of a unit", "of the line"])
def test_the_price_comes_from_the_export(cell):
    found = plan(export("date,sku,qty,item price", "{day},{code},{units}," + cell), margin=0.5)
    assert [profit for _, profit in figures(found)] == pytest.approx([42, 6.75], rel=0.01)


def test_with_no_price_a_margin_still_sets_the_order():
    priced, bare = (plan(NOISY, margin=0.9, columns=columns) for columns in ({}, {"takings": None}))
    assert figures(bare) == [(figures(priced)[0][0], None)]


@pytest.mark.parametrize("level", [0.2, 0.9, 0.99])
def test_a_service_level_alone_gives_the_least_order_that_meets_it(level):
    found = plan(NOISY, service_level=level, backtest=3)
    (result,) = found["results"]
    assert (result["expected_profit"], found["expected_profit"]) == (None, 0)
    assert (found["backtest"]["orders"], "backtest_too_short" in of_the_files(found)) == (0, True)
    less = f"item,max_quantity\nA,{result['quantity'] - 1}"
    (short,) = plan(NOISY, less, service_level=level)["results"]
    assert short["in_stock_probability"] < level <= result["in_stock_probability"]
    assert short["quantity"] == result["quantity"] - 1
    assert codes(short) == {"quantity_at_bound", "service_level_not_met"}


def test_with_a_cost_a_service_level_is_a_floor():
    items = "item,price,cost,pack_size,on_hand\nA,8,4,6,5"
    free, low, high = (
        plan(NOISY, items, service_level=one)["results"][0] for one in (None, 0.1, 0.99)
    )
    assert low == free
    assert (high["quantity"] % 6, high["in_stock_probability"] >= 0.99) == (0, True)
    assert high["expected_profit"] < free["expected_profit"]


def test_a_missing_cost_names_the_mend():
    assert "set margin" in refusal(SALES, service_level=None)
    assert "set margin" in refusal(SALES, "item,price\nMUG-1,12")
    mug, tea = plan(SALES, "item,price,cost\nMUG-1,12,0\nTEA-9,4.5,2")["results"]
    assert ("set margin" in mug["error"], tea["quantity"]) == (True, 3)


def test_an_order_held_back_by_max_quantity_says_so():
    items = "item,price,cost,max_quantity,pack_size\nMUG-1,12,5,{},2\nTEA-9,4.5,2,3,1"
    for most in (0, 5):
        mug, tea = plan(SALES, items.format(most))["results"]
        assert (codes(mug), codes(tea)) == ({"quantity_at_bound"}, set())
