"""Many rows at once, by column, and how they are written as text by Polars."""

import io
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from newsvendor.numeric import Array, Index

# Whole numbers up to this are written with no decimals.
LARGEST_WHOLE = 1e15


@dataclass(frozen=True)
class Coded:
    """A column whose row i holds `values[codes[i]]`."""

    values: list[Any]
    codes: Index

    @classmethod
    def of_some(cls, values: list[Any], codes: Index) -> "Coded":
        """With only the run of the values that is used."""
        first = int(codes.min())
        return cls(values[first : codes.max() + 1], codes - first)


# A column of numbers has NaN for an empty cell. Zero is added to it to turn -0.0 into 0.0.
Block = list[Array | Coded]
Escape = Callable[[Sequence[Any]], Sequence[str]]


def _cells(column: Array | Coded) -> list[Any]:
    if isinstance(column, Coded):
        return list(map(column.values.__getitem__, column.codes.tolist()))
    found: list[Any] = np.where(np.isnan(column), None, column + 0.0).tolist()  # type: ignore[call-overload]
    return found


@dataclass(frozen=True)
class Blocks:
    """A table's rows, for whoever does not take them by column."""

    blocks: Iterable[Block]

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        for block in self.blocks:
            yield from zip(*map(_cells, block), strict=True)


def as_text(blocks: Iterable[Block], delimiter: str, escaped: Escape) -> Iterator[bytes]:
    """Polars spells one block out while the next is solved and the last is sent."""
    waiting: deque[Future[bytes]] = deque()
    with ThreadPoolExecutor(1) as pool:
        for block in blocks:
            waiting.append(pool.submit(_block_text, block, delimiter, escaped))
            if len(waiting) > 1:
                yield waiting.popleft().result()
        yield from (last.result() for last in waiting)


def _block_text(block: Block, delimiter: str, escaped: Escape) -> bytes:
    import polars

    columns, steps = {}, []
    for place, column in enumerate(block):
        name = str(place)
        if isinstance(column, Coded):
            columns[name] = polars.Series(escaped(column.values), dtype=polars.String).gather(
                column.codes
            )
            continue
        columns[name] = polars.Series(column + 0.0, nan_to_null=True)
        is_whole = (column == np.round(column)) & (np.abs(column) < LARGEST_WHOLE)
        if (is_whole | np.isnan(column)).all():
            steps.append(polars.col(name).cast(polars.Int64))
        elif is_whole.any():
            steps.append(polars.col(name).cast(polars.String).str.strip_suffix(".0"))
    stream, frame = io.BytesIO(), polars.DataFrame(columns).with_columns(steps)
    frame.write_csv(
        stream,
        include_header=False,
        separator=delimiter,
        line_terminator="\r\n",
        quote_style="never",
    )
    return stream.getvalue()
