"""What the files do not settle is asked, and every answer ends the question."""

import datetime
import json
from typing import get_args

import numpy as np
import pytest

from files import workbook
from helpers import codes
from newsvendor import NewsvendorError
from newsvendor.exports.doubts import Code
from planning.shop import DAYS, by_level, daily, doubts, orders, plan, table

WEEKS = [DAYS[0] + datetime.timedelta(7 * week) for week in range(30)]
SATURDAYS = [day + datetime.timedelta(5) for day in WEEKS]
MONTHS = [datetime.date(2025 + month // 12, month % 12 + 1, 1) for month in range(15)]
PLAIN = daily("{day},A,10", "{day},B,4")
ROWS = [row.split(",") for row in PLAIN.splitlines()]
CATALOGUE = table([("item", "category"), *((one, "Bread") for one in "ABCDEFGHIJ")])

# The doubt, the files, and the orders that each of its first two choices gives.
CASES = {
    "a rival": (
        "which_column",
        [daily("{day},A,10,8", header="date,item,Qty ordered,Net quantity")],
        [{"A": 10}, {"A": 8}],
    ),
    "no header that is known": (
        "which_column",
        [daily("{day},A,10", "{day},A,5", header="date,item,Määrä")],
        [{"A": 15}, {"A": 2}],
    ),
    "stock": (
        "unused_column",
        [PLAIN, "item,Stk. Total\nA,3\nB,1"],
        [{"A": 10, "B": 4}, {"A": 7, "B": 3}],
    ),
    "stock in an unknown language": (
        "unused_column",
        [PLAIN, "item,Varasto\nA,3\nB,1"],
        [{"A": 10, "B": 4}, {"A": 7, "B": 3}],
    ),
    "stock that looks like a store": (
        "unused_column",
        [PLAIN, "item,In shop\nA,3\nB,1"],
        [{"A": 10, "B": 4}, {"A": 7, "B": 3}],
    ),
    "money": (
        "units_or_money",
        [daily("{day},A,2.50", header="date,item,sales")],
        [{"A": pytest.approx(2.5, abs=0.01)}],
    ),
    "numbers for items": (
        "layout",
        [daily("{day},71,10", "{day},72,4", header="date,tuote,määrä")],
        [{"määrä": 14, "tuote": 143}, {"71": 10, "72": 4}],
    ),
    "a status": (
        "status_word",
        [daily("{day},A,10,Paid", "{day},A,3,Peruttu", header="date,item,units,status")],
        [{"A": 13}, {"A": 10}],
    ),
    "a ledger": (
        "negative_rows",
        [daily("{day},A,-6", "{day},A,-3", "{day},A,-1", "{day},A,40")],
        [{"A": 10}, {"A": 30}],
    ),
    "two downloads": (
        "repeated_rows",
        [table(ROWS + ROWS[-20:])],
        [{"A": 10, "B": 4}, {"A": pytest.approx(19, abs=3), "B": pytest.approx(8, abs=1)}],
    ),
    "blank items": (
        "blank_items",
        [daily("{day} 9:{n:02},A,3", "{day} 10:{n:02},,2", "{day} 11:{n:02},B,1")],
        [{"A": 3, "B": 1}, {"A": 5, "B": 1}],
    ),
    "lists": (
        "baskets",
        [daily('{day},"Tea, Bun"', "{day},Tea", "{day},Bun", "{day},Tea", header="date,items")],
        [{"Bun": 2, "Tea": 3}, {"Bun": 1, "Tea": 2, "Tea, Bun": 1}],
    ),
    "sizes": (
        "shared_codes",
        [daily("{day},A,S,3", "{day},A,L,5", header="date,sku,size,qty")],
        [{"A": 8}, {"A - L": 5, "A - S": 3}],
    ),
    "sheets": (
        "other_sheets",
        [workbook(ROWS, ROWS)],
        [{"A": 10, "B": 4}],
    ),
    "sheets with other columns": (
        "other_sheets",
        [workbook(ROWS, [["Date", "SKU", "Qty"], *ROWS[1::2]])],
        [{"A": 10, "B": 4}, {"A": 10}],
    ),
    "months": ("date_order", [daily("{day:%d/%m/%Y},A,10", days=MONTHS)], [{"A": 10}]),
    "Saturdays": ("week_dates", [daily("{day},A,10", days=SATURDAYS)], [{"A": 10}, {"A": 10}]),
    "a time": (
        "time_unit",
        [daily("{day},A,70", days=WEEKS), "item,price,cost,stock,Lead time\nA,9,4,200,14"],
        [{"A": pytest.approx(15, abs=15)}, {"A": pytest.approx(80, abs=15)}],
    ),
    "a stock report": (
        "unlisted_items",
        [PLAIN, "item,stock\nA,3"],
        [{"A": 7, "B": 4}, {"A": 7, "B": None}],
    ),
    "an old catalogue": (
        "unsold_items",
        [PLAIN, CATALOGUE],
        [{"A": 10, "B": 4} | dict.fromkeys("CDEFGHIJ")],
    ),
}
TOSS_UPS = {
    "which_column": daily("{day},A,9,4", header="date,item,c3,c4"),
    "date_order": "date,item,units\n01/02/2026,A,3\n03/04/2026,A,3",
    "decimal": daily("{day};A;1.200", header="date;item;units"),
    "units_or_money": daily("{day},16436.9{n}", header="date,Weekly sales"),
}


def test_every_kind_of_doubt_has_a_case():
    assert {code for code, _, _ in CASES.values()} | TOSS_UPS.keys() == set(get_args(Code))


@pytest.mark.parametrize("name", CASES)
def test_a_doubt_is_asked_and_each_answer_ends_it(name):
    code, files, expected = CASES[name]
    found = by_level(*files)
    (doubt,) = found["understood"]["doubts"]
    assert (doubt["code"], doubt["file"]) == (code, ("sales", "items")[len(files) - 1])
    assert doubt["taken"] == doubt["choices"][0]["label"]
    assert any(doubt["question"] in one["message"] for one in found["warnings"])
    assert orders(found) == expected[0]
    for choice, right in zip(doubt["choices"], expected, strict=False):
        answered = by_level(*files, **choice["options"])
        assert (orders(answered), doubts(answered)) == (right, [])


@pytest.mark.parametrize("code", TOSS_UPS)
def test_a_toss_up_is_refused_with_its_question(code, http):
    files = {"sales": TOSS_UPS[code]}
    reply = http.post("/v1/plan", files=files, data={"margin": "0.5"})
    (doubt,) = reply.json()["doubts"]
    assert (reply.status_code, doubt["code"], doubt["taken"]) == (422, code, None)
    assert http.post("/v1/plan/preview", files=files).json()["doubts"] == [doubt]
    chosen = doubt["choices"][0]["options"].items()
    form = {name: one if type(one) is str else json.dumps(one) for name, one in chosen}
    answered = http.post("/v1/plan", files=files, data=form | {"margin": "0.5"})
    assert doubts(answered.json()) == []


def test_a_csv_answer_has_its_doubts_in_a_header(http):
    files, headers = {"sales": CASES["a status"][1][0]}, {"accept": "text/csv"}
    reply = http.post("/v1/plan?margin=0.5", files=files, headers=headers)
    assert reply.headers["newsvendor-doubts"] == "status_word"


def test_an_answer_keeps_what_was_stated_before():
    rows = "{day},A,10,8,x,Valmis", "{day},A,3,1,x,Peruttu"
    sales = daily(*rows, header="date,item,Qty ordered,Net quantity,Location,status")
    options = {"columns": {"store": None}, "reading": {"statuses": {"Valmis": "sale"}}}
    while asked := plan(sales, **options)["understood"]["doubts"]:
        options |= asked[0]["choices"][1]["options"]
    assert orders(plan(sales, **options)) == {"A": 8}


def test_a_fields_own_name_counts_periods():
    weekly = daily("{day},A,70", days=WEEKS)
    found = plan(weekly, "item,price,cost,lead_time\nA,9,4,2")
    assert (doubts(found), found["results"][0]["arrives"]) == ([], "2027-04-19")
    assert doubts(by_level(PLAIN, "item,Lead time\nA,14\nB,3")) == []


def test_a_list_of_another_shop_is_said_to_be_one():
    assert "no_items_match" in codes(plan(PLAIN, "item,price,cost\nX,5,2\nY,5,2"))


def receipts(random, columns):
    """Lines of a till that rings up each unit, so that many are equal."""
    rows = [
        {"order": 50 * place + number, "date": day, "time": f"{9 + number // 4}:{10 + number}"}
        | {"item": item, "qty": 1}
        for place, day in enumerate(DAYS)
        for number in range(random.integers(20, 40))
        for item in random.choice(list("ABCDEFGHIJKL"), random.integers(1, 4))
    ]
    return [[row[name] for name in columns] for row in rows]


LAYOUTS = [
    ("order", "date", "time", "item", "qty"),
    ("order", "date", "item"),
    ("date", "time", "item", "qty"),
    ("date", "item", "qty"),
    ("date", "item"),
]


@pytest.mark.parametrize("columns", LAYOUTS, ids=" ".join)
def test_equal_lines_are_sales_and_a_second_download_is_not(columns, random):
    rows = receipts(random, columns)

    def read(rows):
        found = plan(table([columns, *rows]))
        return found["understood"]["sales"]["units"], doubts(found)

    assert read(rows) == read(random.permutation(np.array(rows, object))) == (len(rows), [])
    days = [row[columns.index("date")] for row in rows]
    again = rows[days.index(DAYS[-9]) :]
    assert read(rows + again) == (len(rows), ["repeated_rows"])
    by_date = sorted(rows + again, key=lambda row: row[columns.index("date")])
    assert read(by_date) == (len(rows), ["repeated_rows"])


def test_a_download_may_begin_in_the_middle_of_a_day(random):
    rows = receipts(random, LAYOUTS[0])
    start = next(at for at in range(len(rows) - 130, 0, -1) if rows[at][0] != rows[at - 1][0])
    found = plan(table([LAYOUTS[0], *rows, *rows[start:]]))
    assert found["understood"]["sales"]["units"] == len(rows)


@pytest.mark.parametrize("line", ["5E+17", "500000000000000000"])
def test_lines_whose_ids_a_spreadsheet_rounded_are_no_copies(line, random):
    rows = [[*row, line] for row in receipts(random, LAYOUTS[0])]
    found = plan(table([[*LAYOUTS[0], "line id"], *rows]))
    assert (found["understood"]["sales"]["units"], doubts(found)) == (len(rows), [])


def test_a_later_download_mends_a_day_that_was_cut_short():
    first = [*ROWS[:-22], [ROWS[-22][0], "A", "2"]]
    found = plan(table([*first, *ROWS[-40:]]))
    assert found["understood"]["sales"]["units"] == 28 * 14


@pytest.mark.parametrize(
    ("sales", "kind"),
    [
        (daily("{day},RENT,-900.00,12.50", header="Date,Description,Amount,Balance"), "bank"),
        (daily("{day},RENT,-900", "{day},TILL,70", header="Date,Description,Amount"), "bank"),
        (daily("{day};MIETE;9,00;", header="Datum;Text;Soll;Haben"), "bank"),
        (
            daily("P{n},{day},Mill,A,50", header="PO Number,Date,Supplier,SKU,Qty"),
            "purchase orders",
        ),
        (daily("{n},{day},12.50", header="Order,Date,Total"), "without the items"),
        (daily("{day},A,4{n}", header="Date,SKU,On hand"), "a stock report"),
        (daily("A{n},5,2", header="SKU,Price,Cost"), "an item list"),
        (daily("A{n},{day},5,2", header="SKU,Created,Price,Stock"), "an item list"),
        (daily("A{n},9,{day}", header="SKU,Qty sold,Last sale"), "report of totals"),
        (daily("{day},A,4{n}", header="Snapshot date,SKU,Quantity"), "a stock report"),
        (daily("{day},{n},Fuel,4{n}.50", header="Date,Receipt,Description,Amount"), "expenses"),
        (daily("c{n},x", header="Customer,Email"), "customers"),
    ],
    ids=lambda part: part[:22],
)
def test_a_file_that_is_no_sales_export_is_refused_as_what_it_looks_like(sales, kind):
    with pytest.raises(NewsvendorError, match=f"^sales: It looks like .*{kind}") as caught:
        plan(sales)
    assert all(message.startswith("sales: ") for _, message in caught.value.errors)
