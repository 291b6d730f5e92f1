"""A web page that was saved as a workbook, as many shops' systems do."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import Any

from newsvendor.errors import UnsupportedMediaTypeError
from newsvendor.tables.merges import Merge, repeated
from newsvendor.tables.sheet import TITLE_ROWS, Sheet, Table, check_size, collect

_START = re.compile(rb"\s*<(!doctype|!--|\?xml|html|head|meta|style|body|div|table)\b", re.I)
_CHARSET = re.compile(rb"<meta[^>]{0,200}?charset=[\"']?([\w-]{1,40})", re.I)
_LOOKED_AT = 4096
# HTML's own bounds.
_WIDEST_SPAN, _TALLEST_SPAN = 1000, 65_534
# Its cells are text, as those of a file with tabs are, so 1.234 has no convention.
_AS_IF_DELIMITED = "\t"


def is_one(text: bytes) -> bool:
    return _START.match(text[:_LOOKED_AT]) is not None


def declared_encoding(data: bytes) -> str | None:
    found = is_one(data) and _CHARSET.search(data[:_LOOKED_AT])
    name = found[1].decode().lower() if found else None
    # Browsers take both for Windows-1252.
    return "cp1252" if name in ("iso-8859-1", "us-ascii") else name


def _span(given: str | None, most: int) -> int:
    return min(max(int(given[:9]), 1), most) if given and given.isdecimal() else 1


@dataclass
class _Table:
    """`taken` has, for a column, the last row that a cell from above reaches."""

    rows: list[list[str]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    taken: dict[int, int] = field(default_factory=dict)
    open_cell: int | None = None
    pieces: list[str] = field(default_factory=list)
    widest: int = 0

    def close_cell(self) -> None:
        if self.open_cell is not None:
            self.rows[-1][self.open_cell] = " ".join("".join(self.pieces).split())
        self.open_cell, self.pieces = None, []

    def open(self, attributes: dict[str, str | None]) -> None:
        self.rows = self.rows or [[]]
        row, number = self.rows[-1], len(self.rows)
        while self.taken.get(len(row), 0) >= number:
            row.append("")
        self.open_cell, width = len(row), _span(attributes.get("colspan"), _WIDEST_SPAN)
        if (last := number + _span(attributes.get("rowspan"), _TALLEST_SPAN) - 1) > number:
            self.merges.append(Merge(number, last, len(row)))
            self.taken |= dict.fromkeys(range(len(row), len(row) + width), last)
        row += [""] * width
        self.widest = max(self.widest, len(row))
        check_size(number, self.widest)

    def finished(self, name: str, repeats_figures: bool) -> Table:
        self.close_cell()
        rows = list(enumerate(self.rows, 1))

        def below(position: int, header: Sequence[Any]) -> Sheet:
            body = repeated(rows[position + 1 :], self.merges, repeats_figures)
            return collect(header, body, _AS_IF_DELIMITED)

        return Table(name, rows[:TITLE_ROWS], below)


class _Page(HTMLParser):
    """End tags may be left out, and a table may stand in a cell of another."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._is_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_code = tag in ("script", "style")
        if tag == "table":
            self._open.append(_Table())
            self.tables.append(self._open[-1])
        elif tag in ("tr", "td", "th") and self._open:
            table = self._open[-1]
            table.close_cell()
            if tag == "tr":
                table.rows.append([])
            else:
                table.open(dict(attrs))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_code = False
        if tag in ("td", "th", "tr", "table") and self._open:
            self._open[-1].close_cell()
            if tag == "table":
                self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._open and not self._is_code:
            self._open[-1].pieces.append(data)


def tables(text: bytes, repeats_figures: bool) -> list[Table]:
    page = _Page()
    page.feed(text.decode())
    if not any(table.rows for table in page.tables):
        message = "The file is a web page or XML with no table in it. Download the export again."
        raise UnsupportedMediaTypeError(message)
    return [
        table.finished(f"Table {number}", repeats_figures)
        for number, table in enumerate(page.tables, 1)
    ]
