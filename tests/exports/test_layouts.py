"""Files that no system is known to write: their contents, their layouts and their periods."""

import calendar
import datetime
import io
import json
from itertools import pairwise

import numpy as np
import openpyxl
import pytest
import xlwt

from files import workbook, zipped
from newsvendor.cli.main import main
from planning.shop import (
    BY_CODE,
    BY_NAME,
    CODES,
    DAYS,
    by_level,
    daily,
    doubts,
    export,
    lines,
    orders,
    plan,
    refusal,
    table,
    totals,
)

SALES = export("date,item,units", "{day},{code},{units}", source=totals)
ROWS = [row.split(",") for row in SALES.splitlines()]
MONTHS = [datetime.date(2025, month, 1) for month in range(1, 13)]


def read(found):
    return found["understood"]["sales"]


def named_sheets(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "header",
    [
        "Tanggal,Nama Barang,Jumlah,Harga,Total",
        "Data,Produto,Qtde,Preço,Valor",
        "Дата,Товар,Кол-во,Цена,Сумма",
        "Data sprzedaży,Nazwa towaru,Ilość,Cena,Wartość",
        "Tarih,Ürün Adı,Miktar,Birim Fiyat,Tutar",
        "Datum,Benämning,Antal,Pris,Belopp",
        "日期,商品名称,销售数量,单价,金额",
        "日付,商品名,数量,単価,金額",
        "영업일자,상품명,판매수량,단가,금액",
        "Shop[Date],Shop[Name],Shop[Quantity],Shop[Price],Shop[total]",
    ],
)
def test_headers_in_any_language_of_the_vocabulary(header):
    found = plan(export(header, "{day},{name},{units},{price},{total}"))
    assert (orders(found), doubts(found)) == (BY_NAME, [])


@pytest.mark.parametrize(
    ("header", "page"),
    [
        ("Дата;Товар;Количество", "cp1251"),
        ("Data;Towar;Ilość;Wartość", "cp1250"),
        ("日期;商品;数量", "gbk"),
    ],
)
def test_the_header_shows_a_code_page(header, page):
    name = header.split(";")[-1]
    assert orders(plan(daily(f"{{day}};{name};3", header=header).encode(page))) == {name: 3}


def test_quantity_times_price_tells_columns_apart_in_any_order(random):
    for _ in range(6):
        names = random.permutation(["day", "name", "row", "units", "price", "total", "till"])
        rows = [
            (line | {"price": 3 * len(line["name"]), "till": f"K{line['row'] % 3}"})
            for line in lines()
        ]
        rows = [line | {"total": line["units"] * line["price"]} for line in rows]
        found = plan(
            table(
                [["aa", "bb", "cc", "ee", "ff", "gg", "hh"], *(map(one.get, names) for one in rows)]
            ),
            margin=0.5,
        )
        assert orders(found) == BY_NAME
        assert found["expected_profit"] == pytest.approx((7 * 24 + 3 * 27) / 2, rel=0.01)


def test_a_header_that_the_sums_contradict_is_doubted():
    sales = export("Date,Item,Quantity,Boxes,Price,Total", "{day},{name},9,{units},{price},{total}")
    assert "it is Boxes that gives Total" in plan(sales)["understood"]["doubts"][0]["question"]


def test_a_file_with_no_header():
    found = plan(
        export("", "{day},{time},{order},{name},{units}").strip(), columns={"units": "Column 5"}
    )
    assert (orders(found), read(found)["units"]) == (BY_NAME, 280)
    assert "add a header row" in refusal(SALES, "MUG-1,12,5\nTEA-9,4.5,2")


BY_MONTH = {"Blue mug": 210, "Green tea": 90}
ACROSS = {
    "a quantity and money under each month": [
        [None, *(cell for day in MONTHS for cell in (f"{day:%B %Y}", None)), "Total", None],
        ["Product", *["Revenue", "Quantity"] * 13],
        *([name, *[999, units] * 12, 11988, 12 * units] for name, units in BY_MONTH.items()),
    ],
    "the item's header above": [
        ["Product", *(cell for day in MONTHS for cell in (day, None))],
        [None, *["Qty", "Value"] * 12],
        *([name, *[units, 999] * 12] for name, units in BY_MONTH.items()),
    ],
    "months under their year": [
        [None, 2025],
        ["Product", *calendar.month_abbr[1:]],
        *([name, *[units] * 12] for name, units in BY_MONTH.items()),
    ],
}


@pytest.mark.parametrize("name", ACROSS)
@pytest.mark.parametrize("save", [workbook, table])
def test_two_header_rows_with_dates(name, save):
    found = plan(save(ACROSS[name]))
    assert (read(found)["units"], found["for_dates"], doubts(found)) == (3600, ["2026-01-01"], [])


def test_two_header_rows_with_words():
    header = [["Date", "Item", "Sold", None, "Stock"], [None, None, "Value", "Qty", "Qty"]]
    rows = ([day, item, 99, units, 5] for day, item, units in ROWS[1:])
    assert orders(plan(workbook([*header, *rows]))) == BY_CODE
    assert orders(plan(workbook([["Basics", "Basics", "Figures"], *ROWS]))) == BY_CODE


def test_a_sheet_for_each_month():
    found = plan(
        named_sheets(Sep=ROWS[:49], Notes=[["To do"]], Oct=[ROWS[0], *ROWS[49:], ["x", "A", 1]])
    )
    assert (read(found)["units"], doubts(found)) == (280, [])
    assert [(row["file"], row["row"]) for row in found["bad_rows"]] == [("sales/Oct", 10)]


def test_a_sheet_for_each_month_with_its_days_across():
    sheets = {
        f"{day:%b %Y}": [["Item", *range(1, days + 1)], ["Bun", *[6] * days]]
        for day, days in zip(MONTHS, (31, 28, 31), strict=False)
    }
    found = plan(named_sheets(**sheets))
    assert (orders(found), read(found)["units"], found["today"]) == ({"Bun": 6}, 540, "2025-04-01")


def test_a_sheet_for_each_store_or_supplier():
    sales = named_sheets(North=ROWS, South=ROWS[::2])
    (doubt,) = plan(sales)["understood"]["doubts"]
    items = named_sheets(
        Pottery=[["item", "stock"], ["MUG-1", 2]], Teas=[["item", "stock"], ["TEA-9", 1]]
    )
    found = by_level(sales, items, **doubt["choices"][2]["options"])
    assert orders(found) == {"MUG-1@North": 5, "TEA-9@North": 2, "TEA-9@South": 2}


def grouped(name, code):
    yield [name]
    for line in lines():
        if line["name"] == name:
            yield [None, line["day"], f"B{line['order']}", line["units"]]
    yield [f"Total for {name}", None, None, 28 * BY_CODE[code]]


def test_a_report_that_heads_each_item_with_its_name():
    rows = (row for pair in zip(BY_NAME, BY_CODE, strict=True) for row in grouped(*pair))
    found = plan(table([["Product", "Date", "Bill No.", "Qty"], *rows, ["Page 1 of 1"]]))
    assert (orders(found), found["bad_rows"], doubts(found)) == (BY_NAME, [], [])


def test_a_stock_report_in_groups():
    header = ["Code", "Description", "Stock", "Price"]
    groups = [["Pots"], header, ["MUG-1", "Blue mug", 3, 5], [None, "Family", 3, 5]]
    groups += [["Teas"], header, ["TEA-9", "Green tea", 1, 2], [None, "Family", 1, 2]]
    found = by_level(export("date,item,units", "{day},{name},{units}"), table(groups))
    assert (orders(found), found["bad_rows"]) == ({"Blue mug": 4, "Green tea": 2}, [])


@pytest.mark.parametrize("basket", ["2 x Mug, blue, 1 x Cap", "Mug, blue x 2; Cap x 1"])
def test_a_basket_in_one_cell(basket):
    found = plan(daily(f'{{n}},{{day}},"{basket}",42', header="Order,Date,Items,Total"))
    assert (orders(found), doubts(found), read(found)["rows_read"]) == (
        {"Cap": 1, "Mug, blue": 2},
        [],
        28,
    )


def test_a_count_in_a_name_is_no_basket():
    assert orders(plan(daily("{day},6 x 330 ml,2"))) == {"6 x 330 ml": 2}


def test_fiscal_months_keep_their_sales_a_day():
    weeks = [4, 5, 4] * 8
    starts = [
        datetime.date(2024, 2, 4) + datetime.timedelta(7 * sum(weeks[:at])) for at in range(24)
    ]
    ends = [day + datetime.timedelta(7 * own - 1) for day, own in zip(starts, weeks, strict=True)]
    for header, days in (("Period start", starts), ("Period end", ends)):
        sales = table(
            [[header, "item", "units"], *zip(days, "A" * 24, np.multiply(weeks, 700), strict=True)]
        )
        found = plan(sales)
        assert (found["period"], found["for_dates"]) == ("month", ["2026-02-01"])
        assert orders(found)["A"] == pytest.approx(2900, rel=0.06)
    assert plan(sales, reading={"fiscal_months": False})["period"] == "week"


def test_a_night_that_passes_midnight():
    evenings = [day for day in DAYS if day.weekday() >= 2]
    hours = {20: 10, 23: 30, 25: 20}
    rows = [
        (
            datetime.datetime.combine(day, datetime.time()) + datetime.timedelta(hours=hour),
            day,
            "A",
            units,
        )
        for day in evenings
        for hour, units in hours.items()
    ]
    sales = table([("Date", "Business date", "Item", "Qty"), *rows])
    for columns in ({}, {"ignored": "Business date"}):
        found = plan(sales, columns=columns)
        assert (orders(found), found["for_dates"]) == ({"A": 60}, ["2026-10-07"])
    by_clock = plan(sales, columns={"date": "Date"}, reading={"day_starts": 0})
    assert read(by_clock)["last_date"] == "2026-10-05"


def test_days_out_of_stock_are_made_up_for():
    rows = [
        (f"{day:%Y-%m}", "A", 10 * (days - out), out)
        for day, out in zip(MONTHS, [0, 0, 15] * 4, strict=True)
        for days in [calendar.monthrange(2025, day.month)[1]]
    ]
    assert (
        read(plan(table([("Month", "Item", "Qty", "Days out of stock"), *rows])))["units"] == 3650
    )


def test_an_error_in_an_old_workbook_is_a_bad_row():
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Items")
    for number, row in enumerate(
        [["item", "price", "cost", "stock"], ["MUG-1", 12, 5], ["TEA-9", 4.5, 2, 1]]
    ):
        for place, cell in enumerate(row):
            sheet.write(number, place, cell)
    sheet.row(1).set_cell_error(3, "#N/A!")
    book.save(stream)
    found = plan(SALES, stream.getvalue())
    assert (orders(found), "#N/A" in found["bad_rows"][0]["message"]) == (
        {"MUG-1": None, "TEA-9": 2},
        True,
    )


def test_the_result_does_not_depend_on_how_rows_are_split_over_files(tmp_path, random):
    """Alone, a day's file cannot tell its date's order, a name's code or a price from a total."""
    header = "Date,SKU,Item,Qty,Price"
    pattern = "{day:%d/%m/%Y},{sku},{name},{units},{total}"
    rows = [pattern.format(sku=one["code"] * (one["row"] % 3 > 0), **one) for one in lines()]
    whole = plan("\n".join([header, *rows]), margin=0.5)
    cuts = [0, *sorted(random.choice(np.arange(1, len(rows)), 40, replace=False)), len(rows)]
    parts = {f"{at:03}.csv": "\n".join([header, *rows[at:end]]) for at, end in pairwise(cuts)}
    assert plan(zipped(**parts), margin=0.5) == whole
    (tmp_path / "sales").mkdir()
    for name, text in parts.items():
        (tmp_path / "sales" / name).write_text(text)
    output = tmp_path / "orders.json"
    assert main(["plan", str(tmp_path / "sales"), "--margin", "0.5", "-o", str(output)]) == 0
    assert json.loads(output.read_text()) == whole


def test_any_column_can_be_left_out_or_chosen():
    wide = table([["Date", "Rye", "Bun", "Waste"], *([day, 7, 3, 1] for day in DAYS)])
    for columns in ({"ignored": "Waste"}, {"units": ["Rye", "Bun"]}):
        assert orders(plan(wide, columns=columns)) == {"Bun": 3, "Rye": 7}
    marked = daily(
        "{day},A,1,void,N", "{day},A,2,ok,Y", "{day},A,4,ok,N", header="date,item,qty,Status,Voided"
    )
    asked = ({}, {"status": "Voided"}, {"ignored": ["Voided"]}, {"status": ["Status", "Voided"]})
    assert [orders(plan(marked, columns=one))["A"] for one in asked] == [4, 5, 6, 4]
    twice = daily("{day},A,C7,5", header="date,Code,Code,qty")
    assert orders(plan(twice, columns={"item": "Code (2)"})) == {"C7": 5}
    assert "It takes one header" in refusal(twice, columns={"item": ["Code", "qty"]})
    assert refusal(twice, columns={"item": {}}).startswith("columns.item: Must be a name")


def test_open_orders_and_plans_can_name_their_columns():
    coming = "Tuote,Tilattu,Tulossa,Milloin\nMUG-1,9,4,2026-10-05"
    assert "set open_order_columns" in refusal(SALES, CODES, open_orders=coming)
    found = plan(SALES, CODES, None, coming, open_order_columns={"quantity": "Tulossa"})
    assert orders(found) == {"MUG-1": 3, "TEA-9": 3}
    found = plan(SALES, CODES, "Päivä,Kiinni\n2026-10-05,1", future_columns={"closed": "Kiinni"})
    assert found["for_dates"] == ["2026-10-06"]


def test_a_code_that_both_files_have_stays_the_key():
    rows = "{day},M1,Mug,7", "{day},T9,Tea,3", "{day},J2,Jam,2"
    items = "SKU,Name,Price,Cost\nM1,Mug,9,4\n,Tea,9,4\n,Jam,9,4"
    found = plan(daily(*rows, header="Date,SKU,Product,Qty"), items)
    assert orders(found) == {"J2": 2, "M1": 7, "T9": 3}


def test_a_lists_locations_are_one_store_unless_the_export_has_them():
    items = "SKU,Location,On hand\nMUG-1,Shelf,2\nMUG-1,Cellar,3\nTEA-9,Shelf,0"
    assert orders(by_level(SALES, items)) == {"MUG-1": 2, "TEA-9": 3}
    across = "SKU,Current Quantity Quay,Current Quantity Mill St\nMUG-1,2,3\nTEA-9,0,0"
    assert orders(by_level(SALES, across)) == {"MUG-1": 2, "TEA-9": 3}


@pytest.mark.parametrize("goods", ["lasting", "fresh", "seasonal"])
def test_what_is_discontinued_is_neither_reordered_nor_new(goods):
    statuses = {"MUG-1": "Discontinued", "TEA-9": "Active", "JUG": "Draft"}
    rows = ([item, 9, 4, "Home", status] for item, status in statuses.items())
    items = table([["item", "price", "cost", "category", "Status"], *rows])
    mug, tea = plan(SALES, items, goods=goods)["results"]
    assert (mug["quantity"], tea["quantity"] >= 3) == (0, True)
    assert [one["code"] for one in mug["warnings"]] == ["discontinued"]


NOISY = np.random.default_rng(0).poisson([9, 5, 3], (28, 3))
SOLD = [
    [day, item, units]
    for day, own in zip(DAYS, NOISY.tolist(), strict=True)
    for item, units in zip("ABC", own, strict=True)
]
HEADER = ["Date", "Item", "Qty"]
BY_DAY = list(zip(DAYS, NOISY.tolist(), strict=True))
# Each holds the same sales, and something more that must not count.
DISGUISED = {
    "a day's total": table([HEADER, *SOLD, *([day, "Whole day", sum(own)] for day, own in BY_DAY)]),
    "a column of all": table(
        [["Date", *"ABC", "Everything"], *([day, *own, sum(own)] for day, own in BY_DAY)]
    ),
    "rows of revenue": table(
        [["Item", "Measure", *DAYS]]
        + [
            [item, name, *(factor * own)]
            for item, own in zip("ABC", NOISY.T, strict=True)
            for name, factor in (("Units", 1), ("Revenue", 3))
        ]
    ),
    "revenue under each item": table(
        [[None, "A", None, "B", None, "C", None], ["Date", *["Qty", "Value"] * 3]]
        + [[day, *(cell for units in own for cell in (units, 3.5 * units))] for day, own in BY_DAY]
    ),
    "weekdays across": table(
        [["Week", "Item", *calendar.day_abbr, "Total qty"]]
        + [
            [DAYS[7 * week], item, *own, own.sum()]
            for item, weeks in zip("ABC", NOISY.T.reshape(3, 4, 7), strict=True)
            for week, own in enumerate(weeks)
        ]
    ),
    "a status under any header": table(
        [[*HEADER, "Zzz"], *([*row, "Verkauf"] for row in SOLD), [*SOLD[0], "Angebot"]]
    ),
    "months with other columns": named_sheets(
        Sep=[HEADER, *SOLD[:72]], Oct=[[*HEADER, "Notes"], *([*row, "x"] for row in SOLD[72:])]
    ),
    "a forecast": named_sheets(Sales=[HEADER, *SOLD], Forecast=[HEADER, ["2026-10-05", "A", 99]]),
    "a copy in another format": zipped(
        **{"a.csv": table([HEADER, *SOLD]), "a.xlsx": workbook([HEADER, *SOLD]), "README.txt": "Hi"}
    ),
    "a newer stock": table(
        [[*HEADER, "Left now"], *([*row, 5] for row in SOLD), *([*row, 4] for row in SOLD[-21:])]
    ),
    "rows with no item, sorted last": table(
        [HEADER, *sorted(SOLD, key=lambda row: row[1]), *([day, "", 4] for day in DAYS)]
    ),
}


@pytest.mark.parametrize("name", DISGUISED)
def test_only_the_sales_count(name):
    found = plan(DISGUISED[name])
    assert (orders(found), read(found)["units"]) == (
        orders(plan(table([HEADER, *SOLD]))),
        NOISY.sum(),
    )


def test_sizes_across():
    found = plan(daily("{day},Tee,2,5,,7", header="Date,Item,S,M,L,Total"))
    assert orders(found) == {"Tee - L": 0, "Tee - M": 5, "Tee - S": 2}


def test_files_with_names_of_their_own_may_be_stores():
    both = zipped(
        **{
            "leeds.csv": table([HEADER, *SOLD]),
            "york.csv": daily("{day},A,40", header="Date,Item,Qty"),
        }
    )
    (doubt,) = plan(both)["understood"]["doubts"]
    found = plan(both, **doubt["choices"][1]["options"])
    assert (orders(found)["A@sales/york.csv"], doubts(found)) == (40, [])


def test_a_second_download_with_its_columns_swapped_is_refused():
    first, second = daily("{day},A,3,9", header="Date,Item,Qty,Price"), "Date,Item,Price,Qty"
    assert "Row 30 has the headers again" in refusal(f"{first}\n{second}\n2026-10-05,A,9,3")


@pytest.mark.parametrize("form", ["{count} {name}", "{name} ({count})", "{name}*{count}"])
def test_baskets_may_count_in_other_ways(form):
    def basket(**counts):
        return ", ".join(form.format(name=name, count=count) for name, count in counts.items())

    cells = basket(Mug=2, Cap=1), basket(Mug=1), basket(Cap=3)
    found = plan(daily(*(f'{{day}},"{cell}"' for cell in cells), header="Date,Items"))
    assert (orders(found), doubts(found)) == ({"Cap": 4, "Mug": 3}, [])
