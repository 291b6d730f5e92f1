"""Results as CSV, Excel, JSON or Parquet. Text stays text: never a formula or a link."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import orjson

from newsvendor.errors import LimitExceededError
from newsvendor.tables import parquet

_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CHARACTERS = 1_048_575, 16_384, 32_767
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠](?![\d.,]*$)|\s*[=@]")


@dataclass(frozen=True)
class Table:
    """`numeric` marks the columns of numbers, for formats that have types."""

    names: Sequence[str]
    numeric: Sequence[bool]
    rows: Iterable[Sequence[Any]]


class Counted:
    """Counts a table's answers and errors, in its last column, as its rows are read."""

    def __init__(self, table: Table) -> None:
        self.solved = self.failed = 0
        self.table = Table(table.names, table.numeric, map(self._count, table.rows))

    def _count(self, row: Sequence[Any]) -> Sequence[Any]:
        self.solved += row[-1] is None
        self.failed += row[-1] is not None
        return row


def write(kind: str, sheets: dict[str, Table]) -> bytes:
    """Excel gets every sheet; the other formats get the first."""
    if kind == "xlsx":
        return _excel(sheets)
    table = next(iter(sheets.values()))
    if kind == "json":
        results = [dict(zip(table.names, row, strict=True)) for row in table.rows]
        failed = sum(result.get("error") is not None for result in results)
        return orjson.dumps({"results": results, "solved": len(results) - failed, "failed": failed})
    if kind == "parquet":
        return parquet.write(table.names, list(table.rows), table.numeric)
    stream = io.BytesIO()
    text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
    writer = csv.writer(text, delimiter="\t" if kind == "tsv" else ",")
    writer.writerow(map(_csv_cell, table.names))
    writer.writerows(map(_csv_cell, row) for row in table.rows)
    text.flush()
    return stream.getvalue()


def _csv_cell(cell: Any) -> Any:
    if type(cell) is float:
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    return "'" + cell if type(cell) is str and _FORMULA.match(cell) else cell


def _excel(sheets: dict[str, Table]) -> bytes:
    from xlsxwriter import Workbook

    stream = io.BytesIO()
    with Workbook(stream, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for place, name in enumerate(table.names):
                sheet.set_column(place, place, min(max(len(name) + 2, 10), 36))
                sheet.write_string(0, place, name, bold)
            for number, row in enumerate(table.rows, 1):
                if number > _EXCEL_ROWS or len(row) > _EXCEL_COLUMNS:
                    raise LimitExceededError("The result is too big for Excel. Ask for CSV.")
                for place, cell in enumerate(row):
                    if type(cell) in (int, float):
                        sheet.write_number(number, place, cell)
                    elif type(cell) is bool:
                        sheet.write_boolean(number, place, cell)
                    elif cell is not None and sheet.write_string(number, place, str(cell)):
                        message = (
                            f"A cell is over Excel's {_EXCEL_CHARACTERS:,} characters. Ask for CSV."
                        )
                        raise LimitExceededError(message)
    return stream.getvalue()
