"""Each known system has a made-up sample in systems/, beside what must be read from it."""

import tomllib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from newsvendor.exports import sales as sales_file
from newsvendor.exports.item_list import Listing
from newsvendor.exports.list_reader import read_items
from newsvendor.exports.systems import systems
from newsvendor_schemas import PlanOptions
from planning.shop import CODES, export, plan, refusal, totals

SAMPLES = Path(__file__).with_name("systems")
OPTIONS = PlanOptions(margin=0.5)
SALES = export("date,item,units", "{day},{code},{units}", source=totals)


def of_file(kind):
    return [key for key, system in systems().items() if system.file == kind]


def sample(key):
    expected = tomllib.loads((SAMPLES / f"{key}.toml").read_text())
    return (SAMPLES / f"{key}.csv").read_bytes(), expected


def assert_clean(understanding, key):
    assert understanding.system == systems()[key].name
    assert (understanding.doubts, understanding.bad_rows) == ([], [])


def test_every_sample_is_of_a_system():
    assert {path.stem for path in SAMPLES.iterdir()} == systems().keys()


@pytest.mark.parametrize("key", of_file("sales"))
def test_a_sales_export(key):
    data, expected = sample(key)
    (found,) = sales_file.read([("sales", data)], OPTIONS, Listing())
    sales, units, prices = found.sales, Counter(), {}
    for at, series in enumerate(sales.series):
        place = str(sales.date[at]), *sales.key(series)
        units[place] += sales.units[at]
        prices[place] = max(prices.get(place, 0), np.nan_to_num(sales.price[at]))
    assert [[*place, units[place], prices[place]] for place in sorted(units)] == expected["sales"]
    assert found.understanding.left_out == expected["left_out"]
    assert_clean(found.understanding, key)


@pytest.mark.parametrize("key", of_file("items"))
def test_an_item_list(key):
    data, expected = sample(key)
    found = read_items(data, OPTIONS)
    for row, figures in zip(found.listed, expected["items"], strict=True):
        assert row.figures.model_dump(include=set(figures)) == figures
    assert_clean(found.understanding, key)


@pytest.mark.parametrize("key", of_file("neither"))
def test_a_file_that_only_looks_like_sales(key):
    data, expected = sample(key)
    assert expected["refusal"] in refusal(data)


def test_a_file_in_the_wrong_place_is_named():
    assert "Send it as items" in refusal(sample("wix-products")[0])
    assert "looks like Wix orders" in refusal(SALES, sample("wix-orders")[0])


def test_a_shop_may_add_its_own_columns():
    header, *rows = sample("odoo-products")[0].decode().splitlines()
    items = "\n".join([f"{header},Case pack", *(f"{row},24" for row in rows)])
    assert plan(SALES, items)["results"][1]["pack_size"] == 24


def test_a_system_can_be_overruled():
    data = sample("amazon-settlement")[0]

    def units(**options):
        return plan(data, CODES, **options)["understood"]["sales"]["units"]

    assert (units(), units(reading={"statuses": {"Liquidations": "sale"}})) == (5, 25)
    assert units(columns={"ignored": "amount-type"}) == 5
    unknown = plan(sample("wix-orders")[0], reading={"known_systems": False})
    assert unknown["understood"]["sales"]["system"] is None


def test_an_orders_status_reaches_its_lines_in_overlapping_downloads():
    header, *rows = sample("shopify-orders")[0].decode().splitlines()
    found = plan("\n".join([header, *rows, *rows[2:]]), reading={"repeated_rows": "drop"})
    assert found["understood"]["sales"]["rows_left_out"]["cancelled"] >= 2
    assert found["understood"]["sales"]["units"] == 6


def with_stray_rows(text):
    header, rows = text.split("\n", 1)
    return f"{header}\n(units)\n{rows}Total\n"


def with_other_joints(text):
    header, rows = text.split("\n", 1)
    return f"{header.replace('-', '_')}\n{rows}"


@pytest.mark.parametrize("change", [with_stray_rows, with_other_joints])
@pytest.mark.parametrize("key", ["shopify-orders", "odoo-orders", "amazon-settlement"])
def test_an_export_that_went_through_other_hands(key, change):
    data, expected = sample(key)
    found = plan(change(data.decode()))["understood"]["sales"]
    assert found["units"] == sum(row[-2] for row in expected["sales"])


@pytest.mark.parametrize("key", ["amazon-payments-de", "paypal"])
def test_no_break_spaces_are_spaces(key):
    data, expected = sample(key)
    found = plan(data.decode().replace(" ", "\xa0"))["understood"]["sales"]
    assert found["units"] == sum(row[-2] for row in expected["sales"])


def test_a_stray_row_is_no_variant_of_the_product_above():
    header, mug, *_ = sample("wix-products")[0].decode().splitlines()
    found = read_items(f"{header}\n{mug}\nEnd of file\n".encode(), OPTIONS)
    assert [row.figures.price for row in found.listed] == [12]
