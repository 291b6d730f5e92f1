import datetime
import io
import json
import re
import zipfile

import openpyxl
import pytest

from helpers import codes
from newsvendor import NewsvendorError
from newsvendor.cli.main import main
from newsvendor.planning.report.files import write_plan
from planning.shop import DAYS, daily, orders, plan, refusal, table_of

SALES = daily(
    *("{day},N,A,10", "{day},N,B,4", "{day},N,C,2", "{day},S,A,5"), header="date,store,item,units"
)
ITEMS = """item,name,price,cost,pack_size,supplier,Supplier SKU,Barcode,Currency,Exchange rate
A,=Apples,10,4.125,12,Mill,007,4006381333931,,
B,Beans,10,3,,MILL,M-B,,,
C,Cups,10,800,,Kiln,K-C,,JPY,0.005"""
WEEK = {"periods": 7, "goods": "lasting", "lead_time": 3}
HEAD = {"buyer": "Corner Shop\n1 High Street", "currency": "EUR", "first_order_number": "PO-099"}


@pytest.fixture(scope="module")
def found():
    return plan(SALES, ITEMS, **WEEK, **HEAD)


def unzipped(found):
    bundle = zipfile.ZipFile(io.BytesIO(write_plan(found, "zip")))
    return {name: bundle.read(name) for name in bundle.namelist()}


def cells_of(data, **how):
    (sheet,) = openpyxl.load_workbook(io.BytesIO(data), **how)
    return [[cell for cell in row if cell.value is not None] for row in sheet.rows]


def test_there_is_one_for_each_supplier_and_store(found):
    kiln, north, south = found["purchase_orders"]
    heads = [
        [one[name] for name in ("number", "store", "currency")] for one in (kiln, north, south)
    ]
    assert heads == [["PO-099", "N", "JPY"], ["PO-100", "N", "EUR"], ["PO-101", "S", "EUR"]]
    assert kiln["total"] == 800 * orders(found)["C@N"]
    assert [line["supplier_sku"] for line in north["lines"]] == ["007", "M-B"]
    in_euros = kiln["total"] * 0.005 + north["total"] + south["total"]
    assert in_euros == pytest.approx(found["purchase_cost"], abs=0.01)


def test_a_workbook_has_formulas_and_nothing_of_the_shops(found):
    files = unzipped(found)
    assert list(files)[1:] == [
        "Order PO-100 Mill N.xlsx",
        "Order PO-101 Mill S.xlsx",
        "open_orders.csv",
    ]
    data, order = files["Order PO-100 Mill N.xlsx"], found["purchase_orders"][1]
    *head, titles, apples, _, total = filter(None, cells_of(data))
    assert [row[-1].value for row in head[1:5]] == ["PO-100", order["date"], "Mill", HEAD["buyer"]]
    line = {title.value: cell for title, cell in zip(titles, apples, strict=True)}
    assert (line["Description"].data_type, line["Supplier's code"].value) == ("s", "007")
    quantity, cost = line["Quantity"].coordinate, line["Unit cost"].coordinate
    assert line["Total"].value == f"=ROUND({quantity}*{cost},2)"
    assert total[-1].value.startswith(f"=SUM({line['Total'].coordinate}:")
    assert cells_of(data, data_only=True)[-1][-1].value == order["total"]
    assert 10 not in [cell.value for row in cells_of(data) for cell in row]


def test_a_cost_from_the_margin_is_not_shown():
    found = plan(daily("{day},A,10"), "item,price,supplier\nA,10,Mill", margin=0.5)
    (order,) = found["purchase_orders"]
    assert (order["total"], order["lines"][0]["unit_cost"]) == (None, None)
    assert [cell.value for cell in cells_of(next(iter(unzipped(found).values())))[-2]][
        -1
    ] == "Quantity"


@pytest.mark.parametrize("name", ["🍞" * 40, "A\ufffeB", "../../x", "CON", "a" * 300, "'?*'"])
def test_any_name_gives_a_valid_sheet_and_file(name):
    items = table_of([{"item": "A", "price": 10, "cost": 4, "supplier": name}])
    found = plan(daily("{day},A,10"), items)
    assert len(openpyxl.load_workbook(io.BytesIO(write_plan(found, "xlsx"))).sheetnames) == 3
    file, data = next(iter(unzipped(found).items()))
    assert re.fullmatch(r"Order 20261005-001[\w ]{0,50}\.xlsx", file)
    assert cells_of(data)


def test_what_is_refused():
    assert "first_order_number" in refusal(SALES, ITEMS, first_order_number="PO-")
    with pytest.raises(NewsvendorError, match="supplier"):
        write_plan(plan(SALES), "zip")


@pytest.mark.parametrize("lead_time", [0, 3, 10])
def test_three_weeks_running_with_each_weeks_orders_fed_back(lead_time):
    """The shop sells 10 a day while it has any, and receives each order on its date."""
    stock, due, still_open, numbers, days = 10 * lead_time + 5, {}, None, set(), list(DAYS)
    for _ in range(3):
        items = f"item,price,cost,supplier,on_hand,lead_time\nA,10,4,Mill,{stock},{lead_time}"
        sales, options = daily("{day},A,10", days=days), {"periods": 7, "goods": "lasting"}
        found = plan(sales, items, None, still_open, **options)
        still_open = unzipped(found)["open_orders.csv"]
        again = plan(sales, items, None, still_open, **options)
        assert (again["purchase_orders"], again["open_orders"]) == ([], found["open_orders"])
        assert codes(again["results"][0]) == {"already_ordered"}
        (order,) = found["purchase_orders"]
        due[order["lines"][0]["needed_on"]] = order["lines"][0]["quantity"]
        numbers.add(order["number"])
        for _ in range(7):
            days.append(days[-1] + datetime.timedelta(1))
            stock += due.pop(str(days[-1]), 0) - 10
            assert 0 <= stock <= 110
    assert len(numbers) == 3


def test_the_command_takes_an_edited_order(tmp_path, capsys):
    for name, text in (("sales.csv", SALES), ("items.csv", ITEMS)):
        (tmp_path / name).write_text(text)
    line = ["plan", str(tmp_path / "sales.csv"), str(tmp_path / "items.csv"), "--periods", "7"]
    assert main([*line, "-o", str(tmp_path / "orders.zip")]) == 0
    assert main([*line, "-o", str(tmp_path / "orders.xlsx")]) == 0
    bundle = zipfile.ZipFile(tmp_path / "orders.zip")
    for source in (bundle.extract(bundle.namelist()[1], tmp_path), tmp_path / "orders.xlsx"):
        book = openpyxl.load_workbook(source, data_only=True)
        sheet = book.worksheets[0]
        title = next(
            one for row in sheet.rows for one in row if one.value in ("Quantity", "quantity")
        )
        sheet.cell(title.row + 1, title.column, 240)
        if title.value == "Quantity":
            book.save(tmp_path / "edited.xlsx")
            assert main([*line, "--changes", str(tmp_path / "edited.xlsx")]) == 2
            sheet.cell(title.row + 1, title.column - 2, 20)
        book.save(tmp_path / "edited.xlsx")
        capsys.readouterr()
        assert main([*line, "--changes", str(tmp_path / "edited.xlsx"), "--format", "json"]) == 0
        changed = orders(json.loads(capsys.readouterr().out))
        assert changed == {"A@N": 240, "A@S": 36, "B@N": 28, "C@N": 14}


def test_a_second_run_does_not_spend_the_budget_again():
    first = plan(SALES, ITEMS, **WEEK, budget=100)
    again = plan(SALES, ITEMS, None, unzipped(first)["open_orders.csv"], **WEEK, budget=100)
    assert first["purchase_cost"] > 90
    assert first["purchase_cost"] + again["purchase_cost"] <= 100


def test_the_lists_on_order_is_not_lost_when_orders_are_fed_back():
    items = "item,price,cost,supplier,on_hand,on_order,lead_time\nA,10,4,Mill,30,100,10"
    first = plan(daily("{day},A,10"), items, periods=7)
    again = plan(daily("{day},A,10"), items, None, unzipped(first)["open_orders.csv"], periods=7)
    assert again["results"][0]["on_order"] == 100 + first["results"][0]["quantity"] > 100
