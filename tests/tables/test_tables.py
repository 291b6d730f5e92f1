import io
import zipfile

import openpyxl
import pytest

from files import EXCEL, csv_rows, workbook
from helpers import solve
from newsvendor import NewsvendorError
from newsvendor.catalog.registry import MODELS
from newsvendor.solving.table import solve_table
from newsvendor.tables.cells import readings
from newsvendor_schemas.files import FileOptions

HEADER = "id,price,cost,demand.distribution,demand.mean,demand.sd,min_fill_rate"
CLEAN = f"{HEADER}\n007,1250.5,700,normal,1200,150,0.95\ncafé £,3.8,1.4,poisson,40,,\n"
ROWS = [
    HEADER.split(","),
    ["007", 1250.5, 700, "normal", 1200, 150, 0.95],
    ["café £", 3.8, 1.4, "poisson", 40],
]
GERMAN = (
    "ID;Price (€);Cost;Demand Distribution;Demand Mean;Demand SD;Min fill rate\r\n"
    "007;1.250,50 €;700;Normal;1.200;150;95 %\r\ncafé £;3,8;1,40;POISSON;40;;\r\n"
)
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "old mac lines": CLEAN.replace("\n", "\r").encode(),
    "german cp1252": GERMAN.encode("cp1252"),
    "sep line": f"sep=;\n{GERMAN}".encode(),
    "title and gaps": ("Spring buy, draft\n\n" + CLEAN.replace("\n", ",\n,,,\n")).encode(),
    "dressed": CLEAN.replace("1250.5", '"$1,250.50"')
    .replace("1200", '"1,200"')
    .replace("007", '="007"')
    .encode(),
    "short names": CLEAN.replace("demand.", "").replace("id,", " SKU , ").encode(),
    "form's labels": CLEAN.replace(
        HEADER, "id,Selling price,Purchase cost,Shape,Demand › Average,Spread (sd),Least fill rate"
    ).encode(),
    "excel": workbook(ROWS),
    "excel second sheet": workbook([["Notes"]], [["Spring"], [], *[[None, *row] for row in ROWS]]),
    "excel padded id": workbook([ROWS[0], [7, *ROWS[1][1:]], ROWS[2]], formats={"A2": "000"}),
}


def solved(data, model="newsvendor", **options):
    table = solve_table(
        MODELS[model], data.encode() if isinstance(data, str) else data, FileOptions(**options)
    )
    return [dict(zip(table.names, row, strict=True)) for row in table.rows]


@pytest.mark.parametrize("name", SAVED)
def test_files_as_people_save_them_give_the_same_result(name):
    expected = solved(CLEAN)
    assert [(row["id"], row["error"]) for row in expected] == [("007", None), ("café £", None)]
    assert solved(SAVED[name]) == expected


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("(1,234.50)", {-1234.5}),
        ("1 234,5 kr", {1234.5}),
        ("CHF 1'234.50", {1234.5}),
        ("12,-", {12}),
        ("5-", {-5}),
        ("−0,125", {-0.125}),
        ("1,23,456", {123456}),
        ("1.5E+03", {1500}),
        ("7%", {0.07}),
        ("1,234", {1234, 1.234}),
        ("1,2,3", set()),
        ("12 kg", set()),
        ("inf", set()),
    ],
)
def test_number_spellings(text, values):
    assert set(readings(text).values()) == values


def test_real_ambiguity_is_refused_by_name_until_it_is_stated():
    text = "id;price;cost;distribution;mean\na;10;4;poisson;1,234\n"
    with pytest.raises(NewsvendorError, match=r"Row 2, column mean: '1,234'.*decimal"):
        solved(text)
    assert [solved(text, decimal=mark)[0]["demand.mean"] for mark in ("point", "comma")] == [
        1234,
        1.234,
    ]
    assert solved(text + "b;10;4;poisson;2,5\n")[0]["demand.mean"] == 1.234


def test_another_code_page_can_be_stated():
    assert (
        solved(CLEAN.replace("café £", "Кофе").encode("cp1251"), encoding="cp1251")[1]["id"]
        == "Кофе"
    )


def test_a_bad_row_gets_its_number_and_cause():
    lines = [
        "a,dear,1,poisson,4",
        "",
        "b,3,1,5,poisson,4,,0.9",
        "c,3,20%,poisson,4",
        "d,3,1,normal,4",
    ]
    rows = solved("\n".join([HEADER, *lines, "e,3,1,poisson,4"]))
    assert rows[0]["error"] == "Row 2: price: 'dear' is not a number."
    assert rows[1]["error"].startswith("Row 4: The row has more cells")
    assert "percentage" in rows[2]["error"]
    assert rows[3]["error"] == "Row 6: demand.sd: This field is required."
    assert (rows[4]["error"], rows[4]["decision.quantity"]) == (None, 5)
    broken = workbook([[*ROWS[0], "salvage"], [*ROWS[1], "#N/A"]])
    assert solved(broken)[0]["error"] == "Row 2: salvage: '#N/A' is not a number."


def zipped(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


REFUSED = {
    "Did you mean salvage": CLEAN.replace("min_fill_rate", "salvge"),
    "Did you mean order": CLEAN.replace("min_fill_rate", "order.packs"),
    "cost: No column": CLEAN.replace("cost", "paid"),
    "Both price and Price": CLEAN.replace("min_fill_rate", "Price"),
    "No header": "",
    "Set encoding": CLEAN.replace("café £", "Кофе").encode("cp1251"),
    "Windows-1252 text": CLEAN.replace("café £", "コーヒー").encode("cp932"),
    "Row 2 opens a quote": CLEAN.replace("007", '"007'),
    "not a table": b"%PDF-1.7",
    "cannot be opened": workbook(ROWS)[:900],
    "no saved result": workbook([ROWS[0], ["a", "=1+2"]]),
    "unpacks to over": zipped("xl/worksheets/sheet1.xml", b" " * 40_000_000),
    "30,000,000 cells": HEADER + ",note" * 1000 + "\n1" * 31_000 + "0" * 2**21,
    "5,000,000 rows": CLEAN + "\n" * 6_000_000,
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_file_that_cannot_be_trusted_is_refused(words):
    with pytest.raises(NewsvendorError, match=words):
        solved(REFUSED[words])


def test_lists_and_extras_in_cells():
    header = "price,cost,demand.distribution,demand.values,order.price_breaks.1.from_quantity,"
    header += "order.price_breaks.1.cost,include,note"
    spellings = ("4 9 13", "4;9;13", '"[4,9,13]"', '"4,9,13"')
    rows = solved("\n".join([header, *(f"10,6,empirical,{one},12,5,risk,hi" for one in spellings)]))
    request = {
        "price": 10,
        "cost": 6,
        "demand": {"distribution": "empirical", "values": [4, 9, 13]},
    }
    breaks = {"order": {"price_breaks": [{"from_quantity": 12, "cost": 5}]}, "include": ["risk"]}
    answer = solve("newsvendor", request | breaks)
    for row in rows:
        assert (row["expected_profit"], row["note"]) == (answer["expected_profit"], "hi")
        assert row["risk.profit_sd"] == answer["risk"]["profit_sd"]
        assert "Not used: note" in row["warnings"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("name", [name for name, model in MODELS.items() if model.has_table])
def test_each_template_solves_to_its_example_and_can_be_sent_again(http, name, kind):
    template = http.get(f"/v1/{name}/template", params={"format": kind}).content
    response = http.post(f"/v1/{name}/table", files={"file": template})
    assert response.headers["content-type"].startswith("text/csv")
    expected = solve(name, MODELS[name].example)["expected_profit"]
    row = csv_rows(response.text)[0]
    assert float(row.get("category.expected_profit", row["expected_profit"])) == expected
    assert http.post(f"/v1/{name}/table", content=response.content).text == response.text


def test_text_never_becomes_a_formula(http):
    names = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "http://example.test"]
    text = "\n".join([f"{HEADER},=note", *(f"{name},3,1,poisson,4" for name in names)])
    rows = csv_rows(http.post("/v1/newsvendor/table", content=text).text)
    assert [row["id"] for row in rows] == [f"'{name}" for name in names[:4]] + names[4:]
    assert "'=note" in rows[0]
    assert float(rows[0]["breakdown.purchase_cost"]) == -5
    excel = http.post("/v1/newsvendor/table", content=text, headers={"accept": EXCEL})
    cells = list(openpyxl.load_workbook(io.BytesIO(excel.content)).active["A"])[1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (name, "s", None) for name in names
    ]


def test_a_label_fills_an_empty_column_and_gives_way_to_a_filled_one():
    header = "Name,price,cost,distribution,mean,order.on_hand,Stock on hand"
    (labelled,) = solved(f"{header}\nhat,10,6,poisson,40,,15")
    (named,) = solved(f"{header}\nhat,10,6,poisson,40,15,99")
    assert labelled["decision.quantity"] == named["decision.quantity"] == 38 - 15
    assert (labelled["Name"], labelled["warnings"]) == ("hat", None)
    assert named["warnings"] == "columns_ignored: Not used: Stock on hand."


def test_a_second_sheet_of_requests_is_not_passed_over_in_silence():
    assert solved(workbook(ROWS, [["Notes"]], ROWS))[0]["warnings"].startswith("sheets_ignored")


def test_a_percent_sign_in_a_header_is_used_or_warned_of():
    header = "price,Purchase cost per unit,distribution,mean,Least fill rate (%)"
    (whole,), (share,) = (solved(f"{header}\n10,6,poisson,40,{one}") for one in (99, 0.99))
    assert (whole["min_fill_rate"], whole["warnings"]) == (share["min_fill_rate"], None)
    assert share["warnings"].startswith("percent_unclear")


def test_a_row_of_totals_is_no_product():
    items = (
        "id,price,cost,distribution,mean\na,9,6,poisson,5\nb,8,6,poisson,7\nSum,17,12,poisson,12"
    )
    assert [bool(row["error"]) for row in solved(items)] == [False, False, True]
    rows = "Name,Preference,Selling price,Purchase cost,Customers,Appeal of not buying\n"
    rows += "a,3,20,9,300,2\nb,4,30,11\nTotal,{},25,10"
    assert [row["error"] for row in solved(rows.format(5), "assortment/logit")] == [None] * 3
    named = rows.format(7).replace("Total", "Dim Sum")
    assert [row["error"] for row in solved(named, "assortment/logit")] == [None] * 3
    assert "row 4, It looks like a total" in solved(rows.format(7), "assortment/logit")[0]["error"]
