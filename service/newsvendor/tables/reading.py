"""From a file's bytes to a sheet, whatever saved it."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from newsvendor.errors import InvalidRequestError, UnsupportedMediaTypeError
from newsvendor.tables import archives, bulk, encodings, excel, parquet, web_pages
from newsvendor.tables.sheet import (
    TITLE_ROWS,
    HeaderScore,
    Row,
    Sheet,
    Table,
    check_size,
    collect,
    filled,
    list_headers,
)
from newsvendor_schemas import limits
from newsvendor_schemas.files import FileOptions

# Excel allows this in no name of a sheet.
EVERY_SHEET = "*"
_LOOKED_AT = 1 << 20
_STARTS_WITH_A_QUOTE = re.compile(
    r'(?<![^\t\r\n])(?:(?P<whole>"(?:[^"\t]|"")*")(?![^\t\r\n])|"[^\t\r\n]*)'
)
_BINARY = (b"%PDF", b"\x1f\x8b", b"\x89PNG", b"\xff\xd8\xff")

# The module's own limit on a cell, which is one for the whole process, is 131,072 characters.
csv.field_size_limit(max(csv.field_size_limit(), limits.UNPACKED_BYTES))


def read(data: bytes, options: FileOptions, score: HeaderScore, expected: str) -> Sheet:
    """The table whose header fits best. `expected` says in words which columns it should have."""
    tables = tables_in(only_file(data), options, score, repeats_figures=True)
    table = max(tables, key=lambda one: one.best_header(score)[0])
    points, position = table.best_header(score)
    if not points:
        raise no_header(tables, expected)
    others = [one.name for one in tables if one is not table and one.best_header(score)[0]]
    return replace(table.below(position, table.head[position][1]), passed_over=others)


def _quoted(cell: re.Match[str]) -> str:
    """Excel quotes only a cell with a line break. Any other quote is a part of the text."""
    return cell["whole"] or '"{}"'.format(cell[0].replace('"', '""'))


def copied_rows(text: str, score: HeaderScore) -> list[list[str]]:
    """A spreadsheet copies its cells with tabs between them. Only a header proves another mark."""
    data = (_STARTS_WITH_A_QUOTE.sub(_quoted, text) if "\t" in text else text).encode()

    def points(delimiter: str) -> int:
        return sum(score(cells) for _, cells in islice(_rows(data, delimiter), 1))

    delimiter = "\t" if "\t" in text else max("\t;,", key=points)
    return [list(cells) for _, cells in _rows(data, delimiter)]


def only_file(data: bytes) -> bytes:
    files = archives.unpacked(data)
    if len(files) > 1:
        message = f"The zip file must hold one table, but has {list_headers(files)}. Unpack it."
        raise InvalidRequestError(message)
    return files.popitem()[1]


def no_header(tables: Sequence[Table], expected: str) -> InvalidRequestError:
    rows = (filled(cells) for table in tables for _, cells in table.head)
    widest = max(rows, key=len, default=[])
    first = f" The file starts with: {list_headers(widest)}." if widest else ""
    message = f"No header was found in the first {TITLE_ROWS} rows.{first} {expected}"
    return InvalidRequestError(message)


def tables_in(
    data: bytes,
    options: FileOptions,
    score: HeaderScore,
    repeats_figures: bool,
    names: Sequence[str] = (),
) -> list[Table]:
    """One or more. `score` tells the delimiter and the encoding, and `names` the sheets.

    A merged price holds for each of its rows, but merged sales must count once. So it is for the
    caller to say whether a merged cell `repeats_figures`, as it does any text.
    """
    if data.startswith(_BINARY):
        raise UnsupportedMediaTypeError("The file is not a table. Send CSV, TSV or Excel.")
    if data.startswith(excel.SIGNATURES):
        sheets = excel.tables(data, repeats_figures, options.encoding)
        return _wanted(sheets, names or list(filter(None, [options.sheet])))
    if data.startswith(parquet.SIGNATURE) and data.endswith(parquet.SIGNATURE):
        return [parquet.table(data)]

    def points(text: bytes) -> int:
        return _delimited(text, score).best_header(score)[0]

    text = encodings.as_utf8(data, options.encoding or web_pages.declared_encoding(data), points)
    if web_pages.is_one(text):
        return web_pages.tables(text, repeats_figures)
    check_size(max(text.count(b"\n"), text.count(b"\r")) - TITLE_ROWS, 1)
    return [_delimited(text, score)]


def _wanted(sheets: list[Table], names: Sequence[str]) -> list[Table]:
    if not sheets:
        raise InvalidRequestError("The workbook has no visible sheet.")
    if not names or EVERY_SHEET in names:
        return sheets
    wanted = set(map(str.casefold, names))
    found = [one for one in sheets if one.name.casefold() in wanted]
    if len(found) < len(wanted):
        listed = ", ".join(one.name for one in sheets)
        raise InvalidRequestError.at("sheet", f"The sheets are {listed}.")
    return found


def _rows(text: bytes, delimiter: str) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="")
    reader, number, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0, 0
    try:
        for number, cells in enumerate(reader, 1):
            if reader.line_num > line + 1 and any(
                _swallowed(cell, delimiter, len(cells)) for cell in cells
            ):
                message = (
                    f"Row {number} opens a quote that it does not close, hiding the rows after it."
                )
                raise InvalidRequestError(message)
            line = reader.line_num
            yield number, cells
    except csv.Error as error:
        raise InvalidRequestError(f"Row {number + 1} cannot be read: {error}.") from None


def _swallowed(cell: str, delimiter: str, width: int) -> bool:
    """Whether a cell of several lines looks like rows of the table rather than a note."""
    later = cell[:_LOOKED_AT].splitlines()[1:]
    return bool(later) and all(line.count(delimiter) >= max(width - 1, 2) for line in later[:2])


def _delimited(text: bytes, score: HeaderScore) -> Table:
    """By the delimiter that gives the best header, or else the most cells."""
    declared = re.match(rb'"?sep=([,;\t|])', text)
    start, found = text[:_LOOKED_AT].decode(errors="ignore").encode(), []
    for delimiter in declared[1].decode() if declared else ",;\t|":
        head: list[Row] = []
        with suppress(InvalidRequestError):
            head.extend(islice(_rows(start, delimiter), TITLE_ROWS))
        found.append(Table("", head, partial(_below, text, delimiter)))

    def merit(table: Table) -> tuple[int, int]:
        points = table.best_header(score)[0]
        return points, 0 if points else sum(len(cells) for _, cells in table.head)

    return max(found, key=merit)


def _below(text: bytes, delimiter: str, position: int, header: Sequence[Any]) -> Sheet:
    rows = _rows(text, delimiter)
    top = list(islice(rows, position + 1))
    if len(text) >= bulk.LARGE_BYTES:
        start = 0
        for _ in top:
            start = text.find(b"\n", start) + 1 or len(text)
        # Only if no row above spans several lines does the body start there.
        if list(_rows(text[:start], delimiter))[-1:] == top[-1:]:
            found = bulk.read(header, text, start, delimiter, len(top) + 1)
            if found is not None:
                return found
    return collect(header, rows, delimiter)
