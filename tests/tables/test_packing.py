"""Tables as other programs pack, merge and store them."""

import gzip
import io
from datetime import date, datetime

import pyarrow as arrow
import pyarrow.parquet
import pytest
import xlsxwriter

from files import csv_rows, zipped
from newsvendor.cli.main import main
from newsvendor.tables import reading
from newsvendor_schemas import FileOptions
from planning.shop import BY_CODE, CODES, column, export, orders, plan, refusal, totals

SALES = export("date,item,units", "{day},{code},{units}", source=totals)
ROWS = [row.split(",") for row in SALES.splitlines()]


def written(rows, merges=(), left=0):
    """By XlsxWriter, which stores 0 for a formula unless it is given as one with its result."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for top, bottom, place in merges:
            sheet.merge_range(top, left + place, bottom, left + place, "")
        for number, row in enumerate(rows):
            for place, cell in enumerate(row, left):
                if isinstance(cell, tuple):
                    sheet.write_formula(number, place, cell[0], None, cell[1])
                elif cell is not None:
                    sheet.write(number, place, cell)
    return stream.getvalue()


def page(rows, head="<html>"):
    cells = ("".join(one if one.startswith("<td") else f"<td>{one}" for one in row) for row in rows)
    return f"{head}<table><tr><td>Report<td><table><tr>{'<tr>'.join(cells)}</table></table>"


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(SALES.encode()),
        gzip.compress(SALES[:90].encode()) + gzip.compress(SALES[90:].encode()),
        zipped(**{"out/orders.csv": SALES, "__MACOSX/out/._orders.csv": "x", "out/": ""}),
        zipped(sales=written(ROWS)),
        page(ROWS),
        page(ROWS, "\n<!DOCTYPE html><style>td {}</style>").encode("utf-16"),
    ],
    ids=["gzip", "two members", "zip", "zipped workbook", "page", "page in UTF-16"],
)
def test_a_packed_export_gives_the_same_orders(data):
    assert orders(plan(data, CODES)) == orders(plan(SALES, CODES)) == BY_CODE


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(SALES.encode())[:-20], "cut short"),
        (zipped(sales=SALES)[:-30], "cut short"),
        (gzip.compress(b"0" * 2**25), "200 times its size"),
        (zipped(sales=b"0" * 2**25), "200 times its size"),
        ("<html><body>Please sign in", "web page"),
        (page([["<td colspan=1000>"] * 21]), "20,000 columns"),
    ],
    ids=lambda part: part if isinstance(part, str) and len(part) < 20 else "",
)
def test_a_refusal_names_the_file_and_the_cause(data, cause):
    message = refusal(data, CODES)
    assert (message[:6], cause in message) == ("sales:", True)


def test_only_the_sales_may_be_several_files():
    both = zipped(**{"a.csv": CODES, "b.csv": CODES})
    assert refusal(SALES, both).startswith("items: The zip file must hold one table")
    assert refusal(zipped(**{"a.csv": SALES, "b.txt": "Hello"})).startswith(
        "sales/b.txt: No header"
    )


def test_a_page_has_its_own_encoding_entities_and_line_breaks():
    rows = [
        ["item", "name", "price", "cost"],
        ["MUG-1", "Кружка&nbsp;&amp;<br><b>чай</b>", "12", "5"],
    ]
    listed = page(rows, '<meta content="text/html; charset=windows-1251">').encode("cp1251")
    assert plan(SALES, listed)["results"][0]["name"] == "Кружка & чай"


LISTED = [["item", "pack size", "price", "cost"], ["MUG-1", 24, 12, 2], ["TEA-9", None, 45, 2]]


@pytest.mark.parametrize(
    "listed",
    [
        written(LISTED, [(1, 2, 1)]),
        written(LISTED, [(1, 2, 1)], left=2),
        written([*LISTED, [None, None, None, "=D2+D3"]], [(1, 2, 1)], left=2),
        page([LISTED[0], ["MUG-1", "<td rowspan=2>24", "12", "2"], ["TEA-9", "45", "2"]]),
    ],
    ids=["workbook", "with a margin", "streamed", "page"],
)
def test_a_merged_cell_of_an_item_list_holds_for_each_row(listed):
    assert column(plan(SALES, listed), "pack_size").tolist() == [24, 24]


def test_a_header_that_is_two_rows_high_is_no_row_of_data():
    listed = written([LISTED[0], [], *LISTED[1:]], [(0, 1, place) for place in range(4)])
    assert plan(SALES, listed)["bad_rows"] == []


def test_merged_sales_count_once():
    rows = [
        ["date", "item", "units"],
        *([day, "A", 10 if at % 2 else None] for at, (day, _, _) in enumerate(ROWS[1::2], 1)),
    ]
    merged = written(rows, [(row, row + 1, 2) for row in range(1, len(rows), 2)])
    assert plan(merged)["understood"]["sales"]["units"] == 140


def test_a_formula_that_was_never_calculated_is_not_zero():
    def listed(first, second):
        return written(
            [
                ["item", "price", "cost", "on hand"],
                ["MUG-1", 12, 5, first],
                ["TEA-9", 4.5, 2, second],
            ]
        )

    assert "no saved result" in refusal(SALES, listed("=2+3", "=1+1"))
    assert orders(plan(SALES, listed("=2+3", 1))) == {"MUG-1": None, "TEA-9": 2}
    assert orders(plan(SALES, listed(("=2+3", 5), ("=1-1", 0)))) == {"MUG-1": 2, "TEA-9": 3}
    assert orders(plan(written([*ROWS, ["Total", None, "=SUM(C2:C57)"]]), CODES)) == BY_CODE


@pytest.mark.parametrize(
    ("frequency", "count", "start"),
    [
        ("D", 20458, date(2026, 1, 5)),
        ("W-SUN", 2924, date(2026, 1, 5)),
        ("W-SAT", 2923, date(2026, 1, 4)),
        ("M", 673, date(2026, 2, 1)),
        ("Q-DEC", 225, date(2026, 4, 1)),
        ("Q-MAR", 227, date(2026, 1, 1)),
        ("Y-JUN", 56, date(2025, 7, 1)),
        ("h", 490_993, datetime(2026, 1, 5, 1)),
        ("B", 14612, "(unreadable)"),
    ],
)
def test_a_pandas_period_is_the_day_on_which_it_starts(frequency, count, start):
    about = {
        "ARROW:extension:name": "pandas.period",
        "ARROW:extension:metadata": f'{{"freq": "{frequency}"}}',
    }
    schema, stream = (
        arrow.schema([arrow.field("week", arrow.int64(), metadata=about)]),
        io.BytesIO(),
    )
    pyarrow.parquet.write_table(arrow.table({"week": [count, None]}, schema), stream)
    assert reading.read(stream.getvalue(), FileOptions(), len, "").columns[0].cells == [start, None]


def planned(folder, capsys):
    code = main(["plan", str(folder), "--service-level", "0.6"])
    output, said = capsys.readouterr()
    return (
        code,
        {(one["item"], one["store"]): float(one["quantity"]) for one in csv_rows(output)},
        said,
    )


def test_a_folder_as_spark_writes_it(tmp_path, capsys):
    names, *rows = ROWS
    whole = arrow.table(dict(zip(names, zip(*rows, strict=True), strict=True)))
    for store in ("north", "__HIVE_DEFAULT_PARTITION__"):
        (tmp_path / f"store={store}").mkdir()
        for number, part in enumerate((whole, whole.slice(0, 0))):
            pyarrow.parquet.write_table(part, tmp_path / f"store={store}/part-{number}.parquet")
    expected = {(item, store): units for item, units in BY_CODE.items() for store in ("", "north")}
    assert planned(tmp_path, capsys)[:2] == (0, expected)
    (tmp_path / "_delta_log").mkdir()
    code, _, said = planned(tmp_path, capsys)
    assert (code, "Delta table" in said) == (2, True)


def test_parts_of_text_may_be_empty_or_packed(tmp_path, capsys):
    header, *rows = SALES.splitlines()
    (tmp_path / "0.csv").write_text("\n".join([header, *rows[:20]]))
    (tmp_path / "1.csv").write_text(header + "\n")
    (tmp_path / "2.csv").write_text("")
    (tmp_path / "3.csv.gz").write_bytes(gzip.compress("\n".join([header, *rows[20:]]).encode()))
    assert planned(tmp_path, capsys)[:2] == (
        0,
        {(item, ""): units for item, units in BY_CODE.items()},
    )
