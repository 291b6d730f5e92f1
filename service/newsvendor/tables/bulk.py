"""Large, regular text tables, read by column with Polars. Any others are read a row at a time."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from newsvendor.numeric import Array, Mask
from newsvendor.tables.sheet import Sheet, check_size, header_width, named_columns

# Below these, loading Polars takes longer than it saves.
LARGE_BYTES, MANY_ROWS = 1 << 21, 30_000
_SAMPLE_ROWS, _BYTES_AT_ONCE = 2000, 1 << 22
# Polars takes a text that starts so for a compressed one.
_LIKE_ZLIB = b"x^"


# A column's cells as Polars has them, and each row's place among them.
_Coded = tuple[Any, NDArray[np.int32]]


def _coded(cells: Any) -> _Coded:
    """The distinct cells, in the order in which they come."""
    import polars

    # Ids and unrounded figures are all distinct, which their hashes prove sooner.
    if cells.head(_SAMPLE_ROWS).is_unique().all() and np.diff(np.sort(cells.hash())).all():
        return cells, np.arange(len(cells), dtype=np.int32)
    distinct = cells.unique(maintain_order=True)
    places = cells.replace_strict(distinct, np.arange(len(distinct)), return_dtype=polars.Int32)
    return distinct, places.to_numpy()


def _stretches(text: bytes, start: int) -> Iterator[slice]:
    """Of whole lines."""
    while start < len(text):
        end = text.find(b"\n", start + _BYTES_AT_ONCE) + 1 or len(text)
        yield slice(start, end)
        start = end


def _columns_in(text: bytes, width: int, delimiter: str, stretch: slice) -> list[_Coded] | None:
    import polars

    body = text[stretch]
    if b"\r" in body and body.count(b"\r") != body.count(b"\r\n"):
        return None
    has_quotes = b'"' in body
    if body.startswith(_LIKE_ZLIB) or (has_quotes and body.count(b'"') % 2):
        return None
    schema = {str(place): polars.String for place in range(width)}
    try:
        frame = polars.read_csv(body, has_header=False, separator=delimiter, schema=schema)
    except polars.exceptions.PolarsError:
        return None
    if len(frame) != body.count(b"\n") + (not body.endswith(b"\n")):
        return None
    found = list(map(_coded, frame.fill_null("")))
    if has_quotes and any(cells.str.contains('"', literal=True).any() for cells, _ in found):
        return None
    return found


def _joined(pieces: Sequence[_Coded]) -> tuple[list[str], NDArray[np.int32], Mask]:
    """A column's distinct cells, each row's place among them, and the rows that are filled."""
    import polars

    distinct, places = _coded(polars.concat([own for own, _ in pieces]).str.strip_chars_start(" "))
    starts = np.cumsum([0, *(len(own) for own, _ in pieces)])
    codes = np.concatenate(
        [places[at:].take(own) for at, (_, own) in zip(starts, pieces, strict=False)]
    )
    return distinct.to_list(), codes, distinct.str.contains(r"\S").to_numpy().take(codes)


def read(
    header: Sequence[Any], text: bytes, start: int, delimiter: str, first_row: int
) -> Sheet | None:
    """The rows from byte `start` on, a stretch at a time, since Polars holds every cell apart.

    None unless each line is a row, as wide as the header at most, with only plain quoting.
    """
    width = header_width(header)
    check_size(text.count(b"\n", start), width)
    if len(header) != width or start >= len(text):
        return None
    # While one thread is in Python, Polars can work for the other.
    with ThreadPoolExecutor(2) as pool:
        stretches = list(
            pool.map(partial(_columns_in, text, width, delimiter), _stretches(text, start))
        )
        if None in stretches:
            return None
        cells, codes, is_filled = zip(*pool.map(_joined, zip(*stretches, strict=True)), strict=True)
    numbers = np.arange(first_row, first_row + len(codes[0]), dtype=np.int32)
    sheet = Sheet(named_columns(header, zip(cells, codes, strict=True)), numbers, delimiter)
    return sheet.select(np.any(is_filled, axis=0))


def plain_numbers(cells: list[Any], mark: str) -> tuple[Array, Mask, Mask]:
    """The values of bare numbers with this decimal mark, and NaN for other cells.

    Also which of them could have it as a thousands separator, and which prove that they do not.
    """
    import polars

    texts = (
        cells
        if set(map(type, cells)) == {str}
        else [one if type(one) is str else "" for one in cells]
    )
    cell = polars.col("cell").str
    found = polars.DataFrame({"cell": texts}, schema={"cell": polars.String}).select(
        is_bare=cell.contains(
            rf"^-?[0-9]{{1,20}}([{mark}][0-9]{{1,30}})?([eE][+-]?[0-9]{{1,2}})?$"
        ),
        is_unclear=cell.contains(rf"^-?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}([eE]|$)"),
        has_mark=cell.contains(mark, literal=True),
        value=cell.replace(mark, ".", literal=True).cast(polars.Float64, strict=False),
    )
    is_bare, is_unclear, has_mark, values = (column.to_numpy() for column in found)
    return np.where(is_bare, values, np.nan), is_bare & is_unclear, is_bare & has_mark & ~is_unclear
