"""Valid files that use the rarer parts of their formats."""

import io
import json
import tempfile
from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

import openpyxl
import pyarrow as arrow
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from files import parquet, workbook
from newsvendor import NewsvendorError
from newsvendor.catalog.registry import MODELS
from newsvendor.planning.registry import PLANS
from newsvendor.planning.shop.read import Files
from newsvendor.solving.table import solve_table
from newsvendor.tables import writing
from newsvendor_schemas.files import FileOptions, PlanOptions

ITEM = {"price": [3.0], "cost": [1.0], "distribution": ["poisson"], "mean": [4]}
ROWS = [list(ITEM), [one for (one,) in ITEM.values()]]
LINES = [",".join(map(str, row)) for row in ROWS]
KEY = UUID(int=2**100 + 7)


def answered(data, kind="json"):
    table = solve_table(MODELS["newsvendor"], data, FileOptions())
    written = writing.write(kind, {"Results": table})
    return json.loads(written)["results"][0] if kind == "json" else written


@pytest.mark.parametrize(
    ("cells", "shown"),
    [
        (arrow.array([1_772_409_600_000_000_001], arrow.timestamp("ns")), "2026-03-02"),
        (arrow.array([KEY.bytes], arrow.uuid()), str(KEY)),
        (arrow.array(['{"a": 1}'], arrow.json_()), '{"a": 1}'),
        (arrow.array([Decimal("1.50")], arrow.decimal32(5, 2)), "1.5"),
        (arrow.array([Decimal("1200")], arrow.decimal128(20, 4)), "1200"),
        (arrow.array(["café".encode()]), "café"),
        (arrow.array([b"\xff\x01"]), "ff01"),
        (arrow.array([2**31 - 1], arrow.date32()), "(unreadable)"),
    ],
    ids=lambda part: str(getattr(part, "type", "")),
)
def test_any_parquet_type_can_be_an_id_or_go_unused(cells, shown):
    row = answered(parquet(id=cells, remark=cells, **ITEM))
    assert (row["id"], row["remark"], row["decision.quantity"]) == (shown, shown, 5)


def test_a_small_file_that_repeats_a_long_text_is_refused():
    rows = 20_000
    note = arrow.DictionaryArray.from_arrays([0] * rows, ["x" * 100_000])
    with pytest.raises(NewsvendorError, match="512 MiB of text"):
        answered(parquet(note=note, **{name: one * rows for name, one in ITEM.items()}))


@pytest.mark.parametrize("cells", [{"XFD1048576": 1}, {"A1": "=1+2"}])
def test_what_is_on_another_sheet_does_not_matter(cells):
    assert answered(workbook(ROWS, [], cells=cells))["decision.quantity"] == 5


def test_a_stray_cell_far_below_is_one_bad_row():
    written = answered(workbook(ROWS, cells={"AB70000": "x"}), "csv").decode().splitlines()
    assert len(written) == 3
    assert "Row 70000: " in written[2]


def test_bare_serials_in_a_1904_workbook_count_from_1904():
    last = (date(2026, 3, 29) - date(1904, 1, 1)).days
    rows = [["date", "item", "units"], *([last - back, "bun", 5] for back in range(28))]
    typed = [[datetime(2026, 3, 30), "bun", 5]]
    for data, expected in ((rows, "2026-03-30"), (rows + typed, "2026-03-31")):
        sales = workbook(data, epoch=CALENDAR_MAC_1904)
        plan = PLANS["plan"].make(Files.of(sales), PlanOptions(margin=0.5))
        assert plan["for_dates"] == [expected]


def test_a_long_cell_and_two_columns_of_one_name_are_kept():
    long = "x" * 200_000
    row = answered(f"{LINES[0]},note,note\n{LINES[1]},{long},second".encode())
    assert (row["note"], row["note (2)"]) == (long, "second")


def test_text_stays_whole_and_plain_in_a_spreadsheet():
    data = f"id,{LINES[0]},note\n<r><t>a</t></r>,{LINES[1]},a;=1+1".encode()
    assert b',"a;=1+1",' in answered(data, "csv")
    sheet = openpyxl.load_workbook(io.BytesIO(answered(data, "xlsx"))).active
    assert sheet["A2"].value == "<r><t>a</t></r>"


def test_a_workbook_that_fails_midway_leaves_no_scratch_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    def rows():
        yield ["secret"]
        assert list(tmp_path.iterdir())
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        writing.write("xlsx", {"Results": writing.Table(["id"], [False], rows())})
    assert not list(tmp_path.iterdir())
