"""Orders that a buyer has sent, tables for people, and telling a plan's files apart."""

import datetime
import io

import openpyxl
import pytest

from files import csv_rows
from helpers import codes
from newsvendor.exports.order_sheet import read_changes
from newsvendor_schemas import FileOptions
from planning.shop import DAYS, plan, table

TODAY = DAYS[-1] + datetime.timedelta(1)
SALES = table([["date", "item", "units"], *([day, "A", 10] for day in DAYS)])


def on(days):
    return str(TODAY + datetime.timedelta(days))


def on_order(rows=None, listed=0, placed=-7):
    items = table([["item", "price", "cost", "on_hand", "on_order"], ["A", 9, 4, 5, listed]])
    file = rows and table([["item", "quantity", "date", "reference", "status"], *rows])
    sent = {"item": "A", "quantity": 30, "date": on(2), "reference": "PO-1", "placed": on(placed)}
    found = plan(SALES, items, None, file, goods="lasting", periods=7, sent_orders=[sent])
    return found["results"][0]["on_order"], "sent_orders_merged" in codes(found)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, (30, False)),
        ({"rows": [["A", 12, on(3), "PO-1", "open"]]}, (12, False)),
        ({"rows": [["A", 30, on(2), "PO-1", "received"]]}, (0, False)),
        ({"rows": [["A", 12, on(3), "4711", "open"]]}, (12, True)),
        ({"rows": [["A", 30, on(3), "4711", "open"], ["A", 8, on(4), "4712", "open"]]}, (38, True)),
        # It was due before ours was placed, or the file is from before today's order.
        ({"rows": [["A", 12, on(-9), "4711", "open"]]}, (42, False)),
        ({"rows": [["A", 12, on(3), "4711", "open"]], "placed": 0}, (42, False)),
        ({"listed": 30}, (30, False)),
        ({"listed": 50}, (50, False)),
        ({"listed": 50, "placed": 0}, (80, False)),
    ],
)
def test_a_sent_order_counts_once(given, expected):
    assert on_order(**given) == expected


def test_a_table_for_people_has_the_plans_figures_and_comes_back_as_changes(http):
    items = "item,price,cost,on_hand,lead_time\nA,9,4,25,1\nB,9,7,3,1"
    files, options = {"sales": SALES, "items": items}, {"goods": "lasting", "periods": 7}
    (order, _), plain = (
        http.post("/v1/plan", files=files, params=options).json()["results"],
        options | {"for_people": True},
    )
    written = http.post("/v1/plan", files=files, params=plain, headers={"accept": "text/csv"})
    row = csv_rows(written.text)[0]
    figures = [float(row[name]) for name in ("Quantity", "Cost", "In stock", "Cover, in days")]
    assert figures == [order["quantity"], 4 * order["quantity"], 25, round(order["cover"], 1)]
    assert read_changes(written.content, FileOptions())[0]["quantity"] == order["quantity"]
    excel = {"accept": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
    book = http.post("/v1/plan", files=files, params=plain, headers=excel).content
    assert list(openpyxl.load_workbook(io.BytesIO(book))["Excess"].values)[1] == ("B", 3, 3, 21)
    alone = options | {"include": "purchase_orders", "purchase_order": "none"}
    refused = http.post("/v1/plan", files=files, params=alone, headers=excel)
    assert refused.json()["errors"][0]["field"] == "purchase_order"


def test_several_exports_in_one_upload_are_planned_as_one(http):
    halves = [
        [["date", "item", "units"], *([day, "A", 10] for day in part)]
        for part in (DAYS[:9], DAYS[9:])
    ]
    parts = [("sales", (f"{place}.csv", table(half))) for place, half in enumerate(halves)]
    apart, whole = (
        http.post("/v1/plan?margin=0.5", files=one).json() for one in (parts, {"sales": SALES})
    )
    assert apart["results"] == whole["results"]
    assert apart["understood"]["sales"]["units"] == 10 * len(DAYS)


@pytest.mark.parametrize(
    ("text", "likely"),
    [
        (SALES, ["sales"]),
        ("Product,2026-03-01,2026-03-02\nA,1,2", ["sales"]),
        ("Stock report\nSKU;Cost;On hand;Best before\nA;1,5;3;2026-09-01", ["items"]),
        ("SKU,Order date,Expected delivery,Quantity\nA,2026-03-01,2026-03-09,4", ["open_orders"]),
        ("date,item,promotion\n2026-04-01,A,yes", ["future"]),
        ("item,quantity,date\nA,4,2026-04-01", ["sales", "open_orders"]),
        ('[{"item": "A", "quantity": 4}]', ["open_orders"]),
        ("Dear all", []),
    ],
)
def test_a_file_is_told_from_the_other_kinds(http, text, likely):
    assert http.post("/v1/plan/identify", files={"file": text}).json()["likely"] == likely


def test_adding_to_todays_order_is_valued_as_raising_it_was():
    items = "item,price,cost,on_hand,lead_time\nA,9,4,25,2"

    def planned(quantity=None, **more):
        changes = quantity and [{"item": "A", "quantity": quantity}]
        asked = {"goods": "lasting", "periods": 7, "include": ["purchase_orders"]}
        return plan(SALES, items, changes=changes, **asked, **more)

    first = planned()
    (raised,) = planned(first["results"][0]["quantity"] + 200)["results"]
    (added,) = planned(200, sent_orders=first["open_orders"])["results"]
    assert added["profit_given_up"] == pytest.approx(raised["profit_given_up"], rel=0.3)
    assert "order_terms_not_met" not in codes(added)


@pytest.mark.parametrize(("name", "status"), [("stock.csv", 422), ("", 200)])
def test_an_empty_item_list_is_refused_unless_no_file_was_chosen(http, name, status):
    files = {"sales": SALES, "items": (name, b"")}
    assert http.post("/v1/plan?margin=0.5", files=files).status_code == status
