"""A table in memory: each column holds its distinct cells once, and a code for each row."""

import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from newsvendor.errors import LimitExceededError
from newsvendor.numeric import Index, first_places, grouped
from newsvendor_schemas import limits

Row = tuple[int, Sequence[Any]]
# How much a row looks like the expected header; 0 for not at all.
HeaderScore = Callable[[Sequence[Any]], int]

TITLE_ROWS = 60
_ROWS_AT_ONCE = 4096
_MOST_HEADERS_LISTED, _LONGEST_HEADER_LISTED = 100, 60


def squash(name: Any) -> str:
    """A header without case, accents, spaces, punctuation or a unit in brackets."""
    plain = unicodedata.normalize(
        "NFKD", re.sub(r"\(.{0,40}?\)|\[\D{0,40}?\]", "", str(name)[:200])
    )
    return "".join(filter(str.isalnum, plain.casefold()))


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def filled(row: Iterable[Any]) -> list[Any]:
    return [cell for cell in row if not is_blank(cell)]


def list_headers(headers: Iterable[Any]) -> str:
    """Headers for a message, within a length that can be read."""
    names = [str(header)[:_LONGEST_HEADER_LISTED] for header in headers]
    more = len(names) - _MOST_HEADERS_LISTED
    return ", ".join(names[:_MOST_HEADERS_LISTED]) + (f" and {more:,} more" if more > 0 else "")


@dataclass(frozen=True)
class Column:
    header: Any
    cells: list[Any]
    codes: NDArray[np.int32]

    def at(self, rows: Index) -> "Column":
        return replace(self, codes=self.codes[rows])

    def by_row(self, values: Iterable[Any]) -> list[Any]:
        """From a value for each distinct cell to one for each row."""
        found = list(values)
        return [found[code] for code in self.codes.tolist()]

    def without_spare_cells(self) -> "Column":
        used, codes = np.unique(self.codes, return_inverse=True)
        own = [self.cells[code] for code in used.tolist()]
        return Column(self.header, own, codes.astype(np.int32))

    def rewritten(self, header: Any, rewrite: Callable[[Any], Any]) -> "Column":
        """With each cell changed. Those that become equal are pooled."""
        lookup: defaultdict[Any, int] = defaultdict(count().__next__)
        codes = np.array([lookup[rewrite(cell)] for cell in self.cells], np.int32)
        return Column(header, list(lookup), codes[self.codes])


@dataclass(frozen=True)
class Sheet:
    """`faults` says, by position, why a row cannot be trusted. `delimiter` is None for non-text.

    Where it was stacked from several tables, `origins` names each row's. One that `is_typed` came
    as records: each header is a field's own name, and each cell is valid or empty. `passed_over`
    names the file's other tables that have such a header too.
    """

    columns: list[Column]
    row_numbers: NDArray[np.int32]
    delimiter: str | None
    faults: dict[int, str] = field(default_factory=dict)
    counts_days_from_1904: bool = False
    origins: Column | None = None
    is_typed: bool = False
    passed_over: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.row_numbers)

    def at(self, rows: Index) -> "Sheet":
        """Some of the rows, perhaps more than once. The columns keep all their cells."""
        faulty = np.flatnonzero(np.isin(rows, list(self.faults))).tolist()
        return replace(
            self,
            columns=[column.at(rows) for column in self.columns],
            row_numbers=self.row_numbers[rows],
            faults={place: self.faults[rows[place]] for place in faulty},
            origins=self.origins and self.origins.at(rows),
        )

    def select(self, kept: NDArray[np.bool_]) -> "Sheet":
        """Some of the rows. A column keeps only the cells that they use."""
        if kept.all():
            return self
        found = self.at(np.flatnonzero(kept))
        return replace(found, columns=[column.without_spare_cells() for column in found.columns])

    def first_row_with(self, column: Column, code: int) -> int:
        return int(self.row_numbers[(column.codes == code).argmax()])


@dataclass(frozen=True)
class Table:
    """A table whose header has yet to be found among the rows of its `head`.

    `below` takes a position there and a header, and loads the rows that follow. Call it once.
    """

    name: str
    head: Sequence[Row]
    below: Callable[[int, Sequence[Any]], Sheet]
    _best_headers: dict[HeaderScore, tuple[int, int]] = field(default_factory=dict)

    def best_header(self, score: HeaderScore) -> tuple[int, int]:
        """The best score, and the position of the first row that has it."""
        if score not in self._best_headers:
            scores = [score(cells) for _, cells in self.head] or [0]
            self._best_headers[score] = max(scores), scores.index(max(scores))
        return self._best_headers[score]


def combinations(codes: Sequence[NDArray[np.int32]]) -> tuple[Index, Index]:
    """A row for each distinct combination of some columns' cells, and which one each row has."""
    keys = np.zeros(len(codes[0]), np.intp)
    for column in codes:
        _, keys = grouped(keys * (int(column.max(initial=0)) + 1) + column)
    return first_places(keys), keys


def check_size(rows: int, columns: int, cells: int | None = None) -> None:
    for amount, limit, name in (
        (columns, limits.FILE_COLUMNS, "columns"),
        (rows, limits.FILE_ROWS, "rows"),
        (rows * columns if cells is None else cells, limits.FILE_CELLS, "cells"),
    ):
        if amount > limit:
            raise LimitExceededError(
                f"The file is over the limit of {limit:,} {name}. The newsvendor command takes "
                "more, as a folder of several files."
            )


def header_width(header: Sequence[Any]) -> int:
    return max(place for place, cell in enumerate(header) if not is_blank(cell)) + 1


def named_columns(header: Sequence[Any], coded: Iterable[tuple[list[Any], Any]]) -> list[Column]:
    """From each column's cells and codes, without those that have no name and no cell."""
    return [
        Column(name.strip() if isinstance(name, str) else name, cells, np.asarray(codes, np.int32))
        for name, (cells, codes) in zip(header, coded, strict=False)
        if not (is_blank(name) and all(map(is_blank, cells)))
    ]


def collect(header: Sequence[Any], rows: Iterable[Row], delimiter: str | None) -> Sheet:
    """Gather the rows below a header, leaving out those that are empty."""
    width = header_width(header)
    check_size(0, width)
    lookups: list[defaultdict[Any, int]] = [defaultdict(count().__next__) for _ in range(width)]
    codes, numbers, faults = [array("i") for _ in range(width)], array("i"), {}
    remaining = iter(rows)
    while part := list(islice(remaining, _ROWS_AT_ONCE)):
        kept = []
        for number, cells in part:
            if (not cells or is_blank(cells[0])) and all(map(is_blank, cells)):
                continue
            if len(cells) != width:
                if not all(map(is_blank, cells[width:])):
                    faults[len(numbers)] = (
                        f"The row has more cells than the header's {width}. "
                        "Name every column, and put quotes around a value that holds the separator."
                    )
                cells = [*cells[:width], *[""] * (width - len(cells))]
            kept.append(cells)
            numbers.append(number)
        check_size(len(numbers), width)
        for lookup, found, cells in zip(lookups, codes, zip(*kept, strict=True), strict=False):
            found.extend(map(lookup.__getitem__, cells))
    columns = named_columns(header, zip(map(list, lookups), codes, strict=True))
    return Sheet(columns, np.array(numbers, np.int32), delimiter, faults)
