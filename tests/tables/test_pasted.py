import pytest

from newsvendor.errors import InvalidRequestError
from newsvendor.solving.pasted import read_cells
from newsvendor_schemas.cells import CellsRequest

PRODUCT = [
    {"name": "id", "kind": "text"},
    {"name": "share", "kind": "number", "is_share": True},
    {"name": "order.on_hand", "kind": "number"},
]


def table(text, **more):
    found = read_cells(CellsRequest(text=text, fields=PRODUCT, **more))
    return [(one["field"], one["values"]) for one in found["columns"]]


def listed(text, kind="number", **more):
    fields = [{"name": "x", "kind": kind}]
    request = CellsRequest(text=text, fields=fields, columns=["x"], is_list=True, **more)
    (column,) = read_cells(request)["columns"]
    return [str(one) if kind == "date" else one for one in column["values"]]


@pytest.mark.parametrize(
    "text",
    [
        'Name\tShare\tStock on hand\r\n"blue\nmug"\t25%\t1 200\r\n007\t0,75\t\r\n',
        'SKU\tshare (%)\t"On\nhand"\n"blue\nmug"\t25.0%\t1,200\n007\t75%\t-',
        "id;share;order.on_hand\nblue mug;0,25;1.200\n007;0,75\n\n",
    ],
)
def test_a_table_is_read_as_each_spreadsheet_copies_it(text):
    expected = [
        ("id", ["blue mug", "007"]),
        ("share", [0.25, 0.75]),
        ("order.on_hand", [1200, None]),
    ]
    assert table(text) == expected


@pytest.mark.parametrize("first", ["Item", "Item 1", "mug", "1001"])
def test_a_first_row_of_figures_is_no_header(first):
    found = table(f"{first}\t0.5\nplate\t0.25", columns=["id", "share"])
    assert found == [("id", [first, "plate"]), ("share", [0.5, 0.25])]


def test_a_column_that_is_unknown_or_repeated_is_kept_without_a_field():
    found = table("SKU\tName\tAisle\nm1\tmug\t4")
    assert found == [("id", ["m1"]), (None, ["mug"]), (None, ["4"])]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1 200\r\n950\r\n", [1200, 950]),
        ("1\u202f200\t950\t0,5", [1200, 950, 0.5]),
        ("1\u00a0200", [1200]),
        ("950, 1 200, 12 500", [950, 1200, 12500]),
        ("0,25; 0,5;", [0.25, 0.5]),
        ("80 120 95", [80, 120, 95]),
        ("0 5 120 3", [0, 5, 120, 3]),
        ("4,9,13", [4, 9, 13]),
        ("4, 9,\n13, 2", [4, 9, 13, 2]),
        ("Units sold\n4\n\nn/a\n9", [4, None, None, 9]),
        ("Units\t4\t9", [4, 9]),
        ("#N/A\n4\n $ -   ", ["#N/A", 4, 0]),
        ("3\n4\n7", [3, 4, 7]),
        ("3\n4\n7\n5\n6\n2\n8\n35", [3, 4, 7, 5, 6, 2, 8]),
    ],
)
def test_a_list_may_be_a_column_a_row_or_one_cell(text, values):
    assert listed(text) == values


@pytest.mark.parametrize(
    "text", ["1 200", "950 1 200", "12 500 13 000", "0,25", "1,200,000", "1,200,1,300,950"]
)
def test_what_may_be_one_number_or_several_is_refused(text):
    with pytest.raises(InvalidRequestError, match="one number or several"):
        listed(text)


def test_dates_and_decimals_with_two_readings_are_asked_about():
    assert listed("March 4, 2026\n13/03/2026\n01/03/2026", "date")[::2] == [
        "2026-03-04",
        "2026-03-01",
    ]
    week = "\n".join(f"0{day}/03/2026" for day in (1, 2, 3, 5, 8))
    for text, kind, option in ((week, "date", "date_order"), ("1.200\n950", "number", "decimal")):
        with pytest.raises(InvalidRequestError, match=f"^{option}: "):
            listed(text, kind)
    assert listed(week, "date", date_order="month_first")[1] == "2026-02-03"
    assert listed("1.200\n950", decimal="comma") == [1200, 950]


def test_the_route_keeps_a_bad_cell_and_refuses_too_many(http):
    request = {"text": "mug\t25%", "fields": PRODUCT, "columns": [None, "order.on_hand"]}
    column = http.post("/v1/cells", json=request).json()["columns"][1]
    assert (column["values"], column["faults"][0]["row"]) == (["25%"], 0)
    assert "percentage" in column["faults"][0]["message"]
    wide = request | {"text": "\t" * 1000 + "\n1" * 1000}
    assert http.post("/v1/cells", json=wide).status_code == 413
    twice = http.post("/v1/cells", json=request | {"columns": ["id", "id"]})
    assert twice.json()["errors"][0]["field"] == "columns.1"


def test_a_quote_that_is_part_of_a_name_joins_no_rows():
    found = table('"big mug\t0.2\n"Big" mug\t0.3\n7"\t0.5', columns=["id", "share"])
    assert found == [("id", ['"big mug', '"Big" mug', '7"']), ("share", [0.2, 0.3, 0.5])]


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("a 3/b 4/Subtotal 7/Total 5/d 1/Subtotal 6/ 13", ["a", "b", "Total", "d"]),
        ("a 33/b 33/c 33/Total 100", ["a", "b", "c"]),
        ("a 3/b 4/Mugs Total 7/c 2/Cups Total 2/Grand Total 9", ["a", "b", "c"]),
        ("Total 8/a 3/b 4/c 1", ["a", "b", "c"]),
        ("a 3/b 4/Summe 19", ["a", "b"]),
        ("a 3/b 4/Colgate Total 20/Summer hat 27", ["a", "b", "Colgate Total", "Summer hat"]),
    ],
)
def test_totals_are_left_out_and_a_product_of_that_name_is_not(rows, kept):
    text = "\n".join("\t".join(row.rsplit(" ", 1)) for row in rows.split("/"))
    assert table(f"Name\tStock on hand\n{text}")[0] == ("id", kept)


def test_a_percent_sign_in_the_header_counts_or_is_asked_about():
    assert table("Name\tShare (%)\na\t99,5\nb\t0,5")[1] == ("share", [0.995, 0.005])
    assert table("Name\tShare (%)\na\t1\nb\t0")[1] == ("share", ["1", 0])
