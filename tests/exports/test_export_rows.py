"""Which rows are sales, whose they are, and when they were."""

import datetime

import numpy as np
import pytest

from files import workbook
from newsvendor.tables import dates
from planning.shop import (
    BY_CODE,
    CODES,
    DAYS,
    daily,
    export,
    messages,
    of_the_files,
    orders,
    plan,
    refusal,
    table,
    totals,
)


def left_out(found):
    return found["understood"]["sales"]["rows_left_out"]


@pytest.mark.parametrize(
    ("header", "sale", "other", "cause"),
    [
        ("Status", "Shipped", "Cancelled", "cancelled"),
        ("Order status", "wc-completed", "wc-failed", "cancelled"),
        ("Financial Status", "partially_refunded", "refunded", "refund"),
        ("Voided", "N", "Y", "cancelled"),
        ("Void reason", "", "Keyed twice", "cancelled"),
        ("Canceled at", "", "2026-09-30 10:00", "cancelled"),
        ("Belegtyp", "Rechnung", "Gutschrift", "refund"),
        ("Transaction type", "Purchase", "Credit Memo", "refund"),
        ("Is return", "0", "1", "refund"),
        ("Type", "Sales invoice", "Stock transfer", "not_a_sale"),
    ],
)
def test_rows_that_are_no_sales_are_left_out(header, sale, other, cause):
    rows = f"{{day}},A,10,{sale}", f"{{day}},A,4,{other}"
    found = plan(daily(*rows, header=f"date,item,units,{header}"))
    assert (orders(found), left_out(found)) == ({"A": 10}, {cause: 28})


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Payment type", "Credit"), ("Customer type", "Return"), ("Returns", "1"), ("Void qty", "1")],
)
def test_other_columns_do_not_cancel_a_sale(header, cell):
    assert orders(plan(daily(f"{{day}},A,10,{cell}", header=f"date,item,units,{header}"))) == {
        "A": 10
    }


def test_a_reversal_offsets_its_sale_once():
    header = "date,item,units,status"
    sale, reversal = "{day},A,10,ok", "{day},A,-4,void"
    assert orders(plan(daily(sale, "{day},A,4,ok", reversal, header=header))) == {"A": 10}
    assert orders(plan(daily(sale, "{day},A,4,void", reversal, header=header))) == {"A": 10}


def test_money_paid_back_marks_a_refund():
    rows = "{day} 10:{n:02},A,10,50.00", "{day} 11:{n:02},A,2,-10.00"
    assert orders(plan(daily(*rows, header="date,item,qty,total"))) == {"A": 10}


def test_a_stock_ledger_writes_sales_as_negative():
    found = plan(daily("{day},A,-6", "{day},A,-3", "{day},A,-1", "{day},A,40"))
    assert orders(found) == {"A": 10}
    assert "negative" in messages(found, "column_guessed")


@pytest.mark.parametrize("is_sorted", [False, True])
def test_continuation_rows_take_their_orders_fields(is_sorted):
    header, *rows = daily(
        "#{n}a,paid,{day} 10:{n:02},5,Mug,M,,High St,",
        "#{n}a,,{day} 10:{n:02},2,Tea,T,,,",
        "#{n}b,paid,{day} 11:{n:02},9,Mug,M,{day} 12:00,High St,",
        "#{n}b,,{day} 11:{n:02},9,Tea,T,,,",
        "#{n}c,paid,{day} 12:{n:02},1,Tea,T,,,",
        header="Name,Financial Status,Created at,Lineitem quantity,Lineitem name,Lineitem sku,"
        "Cancelled at,Location,Receipt Number",
    ).splitlines()
    rows = sorted(rows, key=lambda row: row.split(",")[5], reverse=True) if is_sorted else rows
    found = plan("\n".join([header, *rows]))
    assert orders(found) == {"M@High St": 5, "T": 1, "T@High St": 2}
    assert left_out(found) == {"cancelled": 56}


def test_rows_with_no_order_number_continue_the_order_above():
    rows = "{n}a,{day},done,A,5", ",,,B,2", "{n}b,{day},cancelled,A,9", ",,,B,9"
    assert orders(plan(daily(*rows, header="Order,Date,Status,SKU,Qty"))) == {"A": 5, "B": 2}


def test_a_void_stays_with_its_own_line():
    rows = "{n},{day},A,5,x", "{n},{day},B,2,"
    assert orders(plan(daily(*rows, header="Receipt,Date,SKU,Qty,Void"))) == {"B": 2}


def test_a_lone_empty_date_is_a_bad_row():
    found = plan(daily("{day},A,10") + "\n,A,500\n,,780")
    assert (orders(found), [row["row"] for row in found["bad_rows"]]) == ({"A": 10}, [30, 31])


def test_a_receipt_line_with_no_quantity_is_one_unit():
    lines = [
        "{day},10:{n:02},A",
        "{day},11:{n:02},A",
        "{day},12:{n:02},Custom Amount",
        "{day},13:00,",
    ]
    found = plan(daily(*lines, header="Date,Time,Item"))
    assert (orders(found), left_out(found)) == ({"A": 2}, {"no_item": 28, "not_goods": 28})
    rows = "{day},10:{n:02},A,3", "{day},11:{n:02},A,"
    assert orders(plan(daily(*rows, header="Date,Time,Item,Qty"))) == {"A": 4}


def test_exports_pasted_end_to_end():
    found = plan("\n".join(daily("{day},A,10", days=days) for days in (DAYS[:9], DAYS[9:])))
    assert (orders(found), left_out(found)) == ({"A": 10}, {"repeated_header": 1})


def test_todays_stock_on_every_row_is_no_record_of_sell_outs():
    assert orders(plan(daily("{day},A,10,0", header="date,item,units,stock"))) == {"A": 10}


def test_one_zero_does_not_make_every_day_without_a_row_a_closure():
    rows = [(DAYS[day], item, 1) for day, item in zip(range(0, 28, 3), "ABCABCABCA", strict=True)]
    sales = table([("date", "item", "units"), *rows])
    before, after = (plan(one)["results"][0] for one in (sales, f"{sales}{DAYS[4]},B,0"))
    assert after["expected_demand"] == before["expected_demand"]


def test_ids_match_despite_case_spaces_an_apostrophe_and_lost_zeros():
    rows = "{day},north,rye\xa0 LOAF ,4", "{day},North,Rye loaf,3", "{day},North,417,2"
    items = "item,price,cost\nRye loaf,5,2\n'00417,5,2\n"
    found = plan(daily(*rows, header="date,store,item,units"), items)
    assert orders(found) == {"00417@North": 2, "Rye loaf@North": 7}


def test_ids_that_the_item_list_tells_apart_stay_apart():
    items = "item,price,cost\nab,5,2\nAB,5,2\n007,5,2\n"
    sales = daily("{day},ab,4", "{day},AB,3", "{day},Ab,1", "{day},007,2", "{day},7,9")
    assert orders(plan(sales, items)) == {"ab": 4, "AB": 3, "Ab": None, "007": 2, "7": None}


def test_a_name_stands_in_for_a_missing_code():
    rows = "{day},Mug,Small,M-S,4", "{day},Mug,Small,,1", "{day},Tea,Small,,2", "{day},Tea,Large,,3"
    found = plan(daily(*rows, header="Date,Item,Price Point Name,SKU,Qty"))
    assert orders(found) == {"M-S": 5, "Tea - Large": 3, "Tea - Small": 2}


def test_barcodes_that_excel_rounded_do_not_merge_items():
    rows = "{day},4.00638E+12,Mug,4", "{day},4.00638E+12,Tea,2"
    assert orders(plan(daily(*rows, header="Date,EAN,Name,Qty"))) == {"Mug": 4, "Tea": 2}


def test_thousands_are_told_from_fractions():
    assert orders(plan(daily('{day},A,"1,200"', "{day},B,3")))["A"] == pytest.approx(1200, abs=9)
    assert orders(plan(daily("{day},A,1.200", "{day},B,950")))["A"] == pytest.approx(1200, abs=9)
    assert orders(plan(daily("{day},A,1.200", "{day},B,3")))["A"] == pytest.approx(1.2, abs=0.01)
    text = workbook([["date", "item", "units"], *([day, "A", "1.200"] for day in DAYS)])
    assert "Set decimal" in refusal(text)
    assert orders(plan(text, decimal="comma")) == {"A": pytest.approx(1200, abs=9)}


@pytest.mark.parametrize(
    "text",
    [
        "Di., 03.03.2026",
        "mar 3 marzo 2026",
        "Mar 3, 2026 1:05:09 PM PST",
        "3 mrt 2026 13:05",
        "3 de marzo de 2026",
        "2026-03-03 13:05:00 +0100",
        "2026/03/03",
        "2026-03-03 - 2026-03-09",
        "03.03.2026 13:05 Uhr",
        "1772542800",
        "2026-03-03 星期二",
        "3/3/2026 (Tue)",
        "3 de marzo de 2026 10:15 hs.",
    ],
)
def test_date_spellings(text):
    assert dates.readings(text)["day_first"] == datetime.date(2026, 3, 3)


@pytest.mark.parametrize(
    ("header", "cells", "following"),
    [
        ("Month", [f"{name}-26" for name in ("Jan", "Feb", "Mar", "Apr")], "2026-05-01"),
        ("Mois", ["01/2026", "02/2026", "03/2026"], "2026-04-01"),
        ("Month", ["202601", "202602", "202603"], "2026-04-01"),
        ("Year,Month", ["2025,12", "2026,1", "2026,2"], "2026-03-01"),
        ("Year,Month,Week", ["2026,1,4", "2026,1,5", "2026,2,6"], "2026-02-09"),
        ("Woche", ["KW 4 2026", "KW 5 2026", "KW 6 2026"], "2026-02-09"),
        ("Week ending", ["2026-01-31", "2026-02-07", "2026-02-14"], "2026-02-15"),
    ],
)
def test_weeks_and_months(header, cells, following):
    found = plan("\n".join([f"{header},item,units", *(f"{cell},A,50" for cell in cells)]))
    assert (found["for_dates"], found["understood"]["sales"]["units"]) == (
        [following],
        50 * len(cells),
    )


def test_the_bulk_of_the_dates_settles_their_order():
    found = plan(daily("{day:%d/%m/%Y},A,10") + "\n09/25/2026,A,3")
    assert (found["for_dates"], len(found["bad_rows"])) == (["2026-10-05"], 1)
    months = [datetime.date(2025 + month // 12, month % 12 + 1, 1) for month in range(15)]
    found = plan(daily("{day:%d/%m/%Y},A,10", days=months))
    assert (found["period"], of_the_files(found)) == ("month", {"date_order_guessed"})


def test_dates_that_excel_half_converted_are_put_back():
    def cell(day):
        return f"{day:%m/%d/%Y}" if day.day > 12 else datetime.date(2026, day.day, day.month)

    found = plan(workbook([["date", "item", "units"], *([cell(day), "A", 10] for day in DAYS)]))
    assert (found["for_dates"], of_the_files(found)) == (["2026-10-05"], {"date_order_guessed"})


@pytest.mark.parametrize("typed", ["2027-09-20", "2062-09-20", "2016-09-20", "2026-12-20"])
def test_a_mistyped_date_is_a_bad_row(typed):
    found = plan(
        export("date,item,units", "{day},{code},{units}", source=totals) + f"\n{typed},MUG-1,7",
        CODES,
    )
    assert (orders(found), found["for_dates"]) == (BY_CODE, ["2026-10-05"])
    assert [(row["row"], typed in row["message"]) for row in found["bad_rows"]] == [(58, True)]
    assert left_out(found) == {"stray_date": 1}


def test_a_shop_that_reopens_after_a_break_is_not_taken_for_a_typing_error():
    days = [*DAYS, DAYS[-1] + datetime.timedelta(15)]
    assert plan(daily("{day},A,10", days=days))["for_dates"] == ["2026-10-20"]


WEEKS = [DAYS[0] + datetime.timedelta(7 * week) for week in range(16)]
MONTHS = [datetime.date(2025, month, 1) for month in range(1, 13)]


@pytest.mark.parametrize(
    ("days", "stray", "period", "following"),
    [
        (WEEKS, "2026-10-08", "week", "2026-12-28"),
        (WEEKS, "2026-09-03", "week", "2026-12-28"),
        (WEEKS[:5] + WEEKS[6:], "2026-10-13", "week", "2026-12-28"),
        (WEEKS[:5] + WEEKS[6:], "2026-10-11", "week", "2026-12-28"),
        (MONTHS, "2025-04-17", "month", "2026-01-01"),
    ],
)
def test_an_off_day_row_joins_its_period(days, stray, period, following):
    units = 3 if len(days) in (12, 16) else 100
    found = plan(daily("{day},A,100", days=days) + f"\n{stray},A,{units}")
    assert (found["period"], found["for_dates"]) == (period, [following])
    assert orders(found)["A"] == pytest.approx(100, abs=2)
    assert stray in messages(found, "dates_joined")


@pytest.mark.parametrize("days", [DAYS, WEEKS, MONTHS], ids=["day", "week", "month"])
def test_a_partial_last_period_is_left_out(days, random):
    units = random.poisson(300, len(days))
    whole = plan(table([("date", "item", "units"), *zip(days, "A" * 99, units, strict=False)]))
    units[-1] *= 0.4
    cut = plan(table([("date", "item", "units"), *zip(days, "A" * 99, units, strict=False)]))
    assert (of_the_files(whole), of_the_files(cut)) == (set(), {"last_period_partial"})
    assert orders(cut)["A"] == pytest.approx(orders(whole)["A"], rel=0.08)
    assert cut["for_dates"] == whole["for_dates"]


def test_times_of_day_show_a_day_that_is_nearly_whole():
    rows = [
        f"{{day}},{hour}:00,A,{units}"
        for hour, units in zip(range(9, 19), np.full(10, 5), strict=True)
    ]
    sales = daily(*rows, header="date,time,item,units").rsplit("\n", 2)[0]
    found = plan(sales)
    assert (orders(found), of_the_files(found)) == ({"A": 50}, {"last_period_partial"})


def test_a_quiet_weekday_is_not_a_partial_day():
    rows = [(day, "A", 20 if day.weekday() == 6 else 200) for day in DAYS]
    assert not of_the_files(plan(table([("date", "item", "units"), *rows])))
