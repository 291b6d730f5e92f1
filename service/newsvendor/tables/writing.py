"""Results as CSV, Excel, JSON or Parquet. Text stays text: never a formula or a link."""

import io
import os
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from newsvendor.errors import LimitExceededError
from newsvendor.tables import blocks, parquet
from newsvendor.tables.blocks import Block, Blocks, Coded

_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CHARACTERS = 1_048_575, 16_384, 32_767
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠](?![\d.,]*$)|\s*[=@]")
# In many countries Excel parts cells at semicolons, and what follows one could be a formula.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
# In texts that each follow a NUL, one that may need an apostrophe.
_MAY_BE_FORMULA = re.compile(r"\0[\s=+\-@＝＋－＠]")
_ROWS_AT_ONCE = 4096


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
        if isinstance(table.rows, Blocks):
            self.table = replace(table, rows=Blocks(map(self._count_block, table.rows.blocks)))
        else:
            self.table = replace(table, rows=map(self._count, table.rows))

    def _count(self, row: Sequence[Any]) -> Sequence[Any]:
        self.solved += row[-1] is None
        self.failed += row[-1] is not None
        return row

    def _count_block(self, block: Block) -> Block:
        errors = block[-1]
        assert isinstance(errors, Coded)
        failed = int(np.array([one is not None for one in errors.values])[errors.codes].sum())
        self.solved, self.failed = self.solved + len(errors.codes) - failed, self.failed + failed
        return block


def parts(kind: str, sheets: dict[str, Table]) -> Iterator[bytes]:
    """The file, a part at a time. Excel gets every sheet; the other formats get the first."""
    table = next(iter(sheets.values()))
    if kind == "xlsx":
        yield _excel(sheets)
    elif kind == "json":
        names = _distinct(table.names)
        yield from json_results(dict(zip(names, row, strict=True)) for row in table.rows)
    elif kind == "parquet":
        yield parquet.write(_distinct(table.names), list(table.rows), table.numeric)
    else:
        yield from _text(table, "\t" if kind == "tsv" else ",")


def write(kind: str, sheets: dict[str, Table]) -> bytes:
    return b"".join(parts(kind, sheets))


def _in_runs(rows: Iterable[Any]) -> Iterator[list[Any]]:
    remaining = iter(rows)
    while run := list(islice(remaining, _ROWS_AT_ONCE)):
        yield run


def _distinct(names: Sequence[str]) -> list[str]:
    """A second column note becomes note (2). Results come last, and keep their own names."""
    later, taken, found = Counter(names), set(names), []
    for place, name in enumerate(names):
        later[name] -= 1
        if later[name] if name in ("warnings", "error") else name in found:
            number = names[: place + 1].count(name)
            while f"{name} ({number})" in taken:
                number += 1
            name = f"{name} ({number})"
            taken.add(name)
        found.append(name)
    return found


def json_results(results: Iterable[dict[str, Any]]) -> Iterator[bytes]:
    """An object of the results, and of how many were solved and failed."""
    count, failed, last = 0, 0, b'{"results":['
    for run in _in_runs(results):
        if count:
            yield last
        last = (b"," if count else last) + orjson.dumps(run)[1:-1]
        count, failed = count + len(run), failed + sum(one.get("error") is not None for one in run)
    yield last + b'],"solved":%d,"failed":%d}' % (count - failed, failed)


def _text_cell(cell: Any) -> str:
    if type(cell) is float:
        return str(int(cell) if cell.is_integer() and abs(cell) < blocks.LARGEST_WHOLE else cell)
    if type(cell) is not str:
        return "" if cell is None else str(cell)
    text = "'" + cell if _FORMULA.match(cell) else cell
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _text_cells(cells: Sequence[Any]) -> Sequence[str]:
    with suppress(TypeError):
        joined = "\0" + "\0".join(cells)
        if not (_MAY_BE_FORMULA.search(joined) or _NEEDS_QUOTES.search(joined)):
            return cells
    return list(map(_text_cell, cells))


def _text(table: Table, delimiter: str) -> Iterator[bytes]:
    def lines(rows: Iterable[Sequence[Any]]) -> bytes:
        return "".join(delimiter.join(map(_text_cell, row)) + "\r\n" for row in rows).encode()

    yield lines([table.names])
    if isinstance(table.rows, Blocks):
        yield from blocks.as_text(table.rows.blocks, delimiter, _text_cells)
    else:
        yield from map(lines, _in_runs(table.rows))


def _scratch_prefix(process: int) -> str:
    return f"newsvendor-excel-{process}-"


def remove_scratch(process: int) -> None:
    """What a process that was killed while it wrote a workbook has left behind."""
    with suppress(OSError):
        for folder in Path(tempfile.gettempdir()).glob(f"{_scratch_prefix(process)}*"):
            shutil.rmtree(folder, ignore_errors=True)


def _fill(sheet: Any, table: Table, bold: Any) -> None:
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
                message = f"A cell is over Excel's {_EXCEL_CHARACTERS:,} characters. Ask for CSV."
                raise LimitExceededError(message)


def _excel(sheets: dict[str, Table]) -> bytes:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    stream = io.BytesIO()
    try:
        with (
            tempfile.TemporaryDirectory(prefix=_scratch_prefix(os.getpid())) as scratch,
            Workbook(stream, {"constant_memory": True, "tmpdir": scratch}) as book,
        ):
            bold = book.add_format({"bold": True})
            for title, table in sheets.items():
                _fill(book.add_worksheet(title), table, bold)
    except (OSError, FileCreateError) as error:
        message = "The temporary folder has no room for this workbook. Ask for CSV."
        raise LimitExceededError(message) from error
    return stream.getvalue()
