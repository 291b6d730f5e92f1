"""Large, regular text tables, read by column with Polars. Any others are read a row at a time."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from newsvendor.numeric import Array, Index, Mask
from newsvendor.tables.sheet import Sheet, check_size, header_width, named_columns

# Below these, loading Polars takes longer than it saves.
LARGE_BYTES, MANY_ROWS = 1 << 21, 30_000
_SAMPLE_ROWS = 2000
# Polars takes a text that starts so for a compressed one.
_LIKE_ZLIB = b"x^"


def _coded(cells: Any) -> tuple[list[str], Index]:
    """A column's distinct cells, in the order in which they come, and each row's place in them."""
    import polars

    # Ids and unrounded figures are all distinct, which their hashes prove sooner.
    if cells.head(_SAMPLE_ROWS).is_unique().all() and np.diff(np.sort(cells.hash())).all():
        return cells.to_list(), np.arange(len(cells))
    distinct = cells.unique(maintain_order=True)
    places = cells.replace_strict(distinct, np.arange(len(distinct)), return_dtype=polars.Int32)
    return distinct.to_list(), places.to_numpy()


def read(header: Sequence[Any], body: bytes, delimiter: str, first_row: int) -> Sheet | None:
    """None unless each line is a row, as wide as the header at most, with only plain quoting."""
    import polars

    lines = body.count(b"\n") + (not body.endswith(b"\n"))
    check_size(lines, header_width(header))
    if len(header) != header_width(header) or body.count(b"\r") != body.count(b"\r\n"):
        return None
    schema = {str(place): polars.String for place in range(len(header))}
    if body.startswith(_LIKE_ZLIB):
        return None
    try:
        frame = polars.read_csv(body, has_header=False, separator=delimiter, schema=schema)
    except polars.exceptions.PolarsError:
        return None
    if len(frame) != lines or (
        b'"' in body and any(one.str.contains('"', literal=True).any() for one in frame)
    ):
        return None
    every = polars.all()
    frame = frame.select(every.fill_null("").str.strip_chars_start(" "))
    kept = frame.select(polars.any_horizontal(every.str.contains(r"\S"))).to_series().to_numpy()
    frame = frame if kept.all() else frame.filter(kept)
    # While one column becomes Python's strings, Polars can work on the next.
    with ThreadPoolExecutor(2) as pool:
        coded = list(pool.map(_coded, [frame.drop_in_place(name) for name in schema]))
    numbers = (first_row + np.flatnonzero(kept)).astype(np.int32)
    return Sheet(named_columns(header, coded), numbers, delimiter)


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
