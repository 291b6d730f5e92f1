"""Several tables as one, each below the last."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from newsvendor.tables.sheet import Column, Sheet, check_size


def _by_header(sheet: Sheet) -> dict[tuple[str, int], Column]:
    """A header that stands twice is told apart by its turn."""
    seen: Counter[str] = Counter()
    found = {}
    for column in sheet.columns:
        name = str(column.header or "").casefold()
        seen[name] += 1
        found[name, seen[name]] = column
    return found


def joined(pieces: Sequence[Column | None], lengths: Sequence[int]) -> Column:
    lookup: defaultdict[Any, int] = defaultdict(count().__next__)
    codes = []
    for piece, length in zip(pieces, lengths, strict=True):
        if piece is None:
            codes.append(np.full(length, lookup[""], np.int32))
            continue
        # Parquet's nested cells cannot be pooled, and are of no use but as text.
        cells = (str(cell) if isinstance(cell, list | dict) else cell for cell in piece.cells)
        codes.append(np.array(list(map(lookup.__getitem__, cells)), np.int32)[piece.codes])
    header = next(piece.header for piece in pieces if piece)
    return Column(header, list(lookup), np.concatenate(codes))


def stacked(named: Mapping[str, Sheet]) -> Sheet:
    """Columns are matched by their headers, and are empty where a table lacks them."""
    sheets = list(named.values())
    lengths = list(map(len, sheets))
    owner = np.repeat(np.arange(len(sheets), dtype=np.int32), lengths)
    first = replace(sheets[0], origins=Column(None, list(named), owner))
    if len(sheets) == 1:
        return first
    tables = list(map(_by_header, sheets))
    keys = dict.fromkeys(key for table in tables for key in table)
    check_size(sum(lengths), len(keys))
    starts = (np.cumsum(lengths) - lengths).tolist()
    return replace(
        first,
        columns=[joined([table.get(key) for table in tables], lengths) for key in keys],
        row_numbers=np.concatenate([sheet.row_numbers for sheet in sheets]),
        delimiter=first.delimiter if len({one.delimiter for one in sheets}) == 1 else "\t",
        faults={
            start + position: why
            for start, sheet in zip(starts, sheets, strict=True)
            for position, why in sheet.faults.items()
        },
    )
