"""From a file's bytes to a sheet, whatever saved it."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from newsvendor.errors import InvalidRequestError, UnsupportedMediaTypeError
from newsvendor.tables import archives, bulk, excel, parquet, web_pages
from newsvendor.tables.sheet import (
    TITLE_ROWS,
    HeaderScore,
    Row,
    Sheet,
    check_size,
    collect,
    find_header,
    is_blank,
    list_headers,
)
from newsvendor_schemas import limits
from newsvendor_schemas.files import FileOptions

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Western text has no long runs of accents, none of UTF-8's pairs, and no runs of Shift JIS's.
_NOT_WESTERN = re.compile(
    rb"[\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]|(?:[\x81-\x83\x88-\x90\x98-\x9f][\x40-\xfc]){3}"
)
_LOOKED_AT = 1 << 20
_BINARY = (b"%PDF", b"\x1f\x8b", b"\x89PNG", b"\xff\xd8\xff")

# The module's own limit on a cell, which is one for the whole process, is 131,072 characters.
csv.field_size_limit(max(csv.field_size_limit(), limits.UNPACKED_BYTES))


def read(
    data: bytes,
    options: FileOptions,
    score: HeaderScore,
    expected: str,
    repeats_merged: bool = False,
) -> Sheet:
    """`expected` says in words which columns the file should have.

    A merged price holds for each of its rows, but merged sales must count once. So it is for the
    caller to say whether a file `repeats_merged` cells.
    """
    widest: list[Any] = []

    def watching(row: Sequence[Any]) -> int:
        if len(filled := [cell for cell in row if not is_blank(cell)]) > len(widest):
            widest[:] = filled
        return score(row)

    data = archives.unpacked(data)
    if data.startswith(_BINARY):
        raise UnsupportedMediaTypeError("The file is not a table. Send CSV, TSV or Excel.")
    if data.startswith(excel.SIGNATURES):
        sheet = excel.read(data, options.sheet, watching, repeats_merged)
    elif data.startswith(parquet.SIGNATURE) and data.endswith(parquet.SIGNATURE):
        sheet = parquet.read(data, watching)
    else:
        text = _decode(data, options.encoding or web_pages.declared_encoding(data))
        is_a_page = web_pages.is_one(text)
        sheet = (
            web_pages.read(text, watching, repeats_merged)
            if is_a_page
            else _read_text(text, watching)
        )
    if sheet is None:
        first = f" The file starts with: {list_headers(widest)}." if widest else ""
        message = f"No header was found in the first {TITLE_ROWS} rows.{first} {expected}"
        raise InvalidRequestError(message)
    return sheet


def _decode(data: bytes, stated: str | None) -> bytes:
    """The text as UTF-8. Legacy code pages are not guessed: that misreads short files."""
    names = [name for mark, name in _MARKS if data.startswith(mark)][:1] or ["utf-8", "cp1252"]
    if len(names) == 2 and data[:200].count(0) > len(data[:200]) / 4:
        names = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    elif len(names) == 2 and not data.isascii() and _NOT_WESTERN.search(data):
        names = ["utf-8"]
    if not stated and names[0] == "utf-8" and data.isascii():
        return data.rstrip(b"\x1a\x00")
    for name in [stated] if stated else names:
        with suppress(ValueError, LookupError):
            return data.decode(name).lstrip("\ufeff").rstrip("\x1a\x00").encode()
    message = f"The file is not {stated or 'UTF-8, UTF-16 or Windows-1252'} text. Set encoding."
    raise InvalidRequestError.at("encoding", message)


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


def _read_text(text: bytes, score: HeaderScore) -> Sheet | None:
    check_size(max(text.count(b"\n"), text.count(b"\r")) - TITLE_ROWS, 1)
    declared = re.match(rb'"?sep=([,;\t|])', text)
    found = []
    for delimiter in declared[1].decode() if declared else ",;\t|":
        head: list[Row] = []
        with suppress(InvalidRequestError):
            head.extend(
                islice(
                    _rows(text[:_LOOKED_AT].decode(errors="ignore").encode(), delimiter), TITLE_ROWS
                )
            )
        found.append((*find_header(head, score), delimiter))
    best, position, delimiter = max(found, key=lambda option: option[0])
    if best == 0:
        return None
    rows = islice(_rows(text, delimiter), position, None)
    number, header = next(rows)
    if len(text) >= bulk.LARGE_BYTES:
        *above, body = text.split(b"\n", number)
        # Only if no row above spans several lines does the body start there.
        if list(_rows(b"\n".join(above), delimiter))[-1:] == [(number, header)]:
            found_in_bulk = bulk.read(header, body, delimiter, number + 1)
            if found_in_bulk is not None:
                return found_in_bulk
    return collect(header, rows, delimiter)
