"""A large table by column. The rows that are not plain go the usual way, with its messages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from newsvendor.models.shared.season import Answer
from newsvendor.numeric import Array, Index, Mask
from newsvendor.solving import outputs
from newsvendor.solving.columns import Field, Records
from newsvendor.solving.entry import ByColumn, Json
from newsvendor.tables.blocks import Block, Coded
from newsvendor.tables.cells import Bad
from newsvendor_schemas import limits

ROWS_A_BLOCK = 1 << 16
SECONDS_A_ROW = 4e-6


class _Results:
    """The result columns of one block: the figures, then the warnings and the error."""

    def __init__(self, figures: Sequence[Field], count: int) -> None:
        self._figures, self.is_done = figures, np.zeros(count, dtype=bool)
        kinds = [*(one.kind for one in figures), "text", "text"]
        self.columns: Block = [
            np.full(count, np.nan) if kind == "number" else Coded([None], np.zeros(count, np.intp))
            for kind in kinds
        ]

    def _put(self, place: int, rows: Index, values: Any, codes: Index | int = 0) -> None:
        column = self.columns[place]
        if isinstance(column, Coded):
            column.codes[rows] = len(column.values) + codes
            column.values.extend(values)
        else:
            column[rows] = values

    def add_answer(
        self, rows: Index, answer: Answer, described: Callable[[list[Json]], Any]
    ) -> None:
        found, is_finite = outputs.figures_of(answer), np.ones(len(rows), dtype=bool)
        for place, field in enumerate(self._figures):
            values = field.value_in(found)
            if isinstance(values, np.ndarray):
                is_finite &= np.isfinite(values)
                self._put(place, rows, values)
            elif values is not None:
                self._put(place, rows, [values])
        notices = outputs.notices_of(answer)
        codes = sum(one.applies << bit for bit, one in enumerate(notices)) + 0 * rows
        every_set = (
            [
                outputs.warning(one.code, one.message)
                for bit, one in enumerate(notices)
                if code >> bit & 1
            ]
            for code in range(1 << len(notices))
        )
        self._put(-2, rows, map(described, every_set), codes)
        self.is_done[rows] = is_finite

    def add_cells(self, rows: Index, cells: Iterable[Sequence[Any]]) -> None:
        for place, values in enumerate(zip(*cells, strict=True)):
            self._put(place, rows, values, np.arange(len(rows)))


@dataclass(frozen=True)
class Bulk:
    by_column: ByColumn
    records: Records

    @cached_property
    def _numbers(self) -> dict[int, Array]:
        """By the column's place, each distinct cell as a number, or NaN."""
        records, found = self.records, {}
        for place, field in enumerate(records.matched):
            if field and field.kind == "number":
                values = records.values[place]
                if records.kinds[place] != {float}:
                    values = [one if type(one) is float else np.nan for one in values]
                found[place] = np.array(values, dtype=float)
        return found

    def _fits(self, place: int, field: Field) -> Mask | None:
        """Which of a column's distinct cells a plain row may have; None for all."""
        values = self.records.values[place]
        if field.name in self.by_column.numbers:
            is_bad = Bad in self.records.kinds[place]
            return np.array([type(one) is not Bad for one in values]) if is_bad else None
        if field.name == "id":
            if max(map(len, filter(None, values)), default=0) <= limits.ID_LENGTH:
                return None
            return np.array([len(one or "") <= limits.ID_LENGTH for one in values])
        return (
            None if field.name == self.by_column.kind else np.array([one is None for one in values])
        )

    @cached_property
    def is_plain(self) -> Mask:
        sheet = self.records.sheet
        found = np.ones(len(sheet), dtype=bool)
        found[list(sheet.faults)] = False
        for place, field in enumerate(self.records.matched):
            if field and (fits := self._fits(place, field)) is not None:
                found &= fits[sheet.columns[place].codes]
        return found

    def _answers(self, rows: Index) -> Iterator[tuple[Index, Answer]]:
        """Each with its places among the rows."""
        records, by_column = self.records, self.by_column
        places = {field.name: place for place, field in enumerate(records.matched) if field}
        if by_column.kind not in places:
            return
        kinds = records.sheet.columns[places[by_column.kind]].codes[rows]
        for code in np.unique(kinds).tolist():
            own = np.flatnonzero((kinds == code) & self.is_plain[rows])
            columns = {
                name.rpartition(".")[2]: self._numbers_at(places[name], rows[own])
                if name in places
                else np.full(len(own), np.nan)
                for name in by_column.numbers
            }
            kind = records.values[places[by_column.kind]][code]
            for some, answer in by_column.solve(kind, columns) if len(own) else ():
                yield own[some], answer

    def _numbers_at(self, place: int, rows: Index) -> Array:
        return np.asarray(self._numbers[place][self.records.sheet.columns[place].codes[rows]])

    def _echoes(self, rows: Index) -> Block:
        records = self.records
        return [
            self._numbers_at(place, rows)
            if place in self._numbers and Bad not in records.kinds[place]
            else Coded.of_some(records.shown[place], column.codes[rows].astype(np.intp))
            for place, column in enumerate(records.sheet.columns)
        ]

    def block(
        self,
        rows: Index,
        figures: Sequence[Field],
        described: Callable[[list[Json]], Any],
        one_by_one: Callable[[Index], Iterable[Sequence[Any]]],
    ) -> Block:
        """`described` gives the cell for some warnings, and `one_by_one` the cells of rows."""
        results = _Results(figures, len(rows))
        with np.errstate(all="ignore"):
            for some, answer in self._answers(rows):
                results.add_answer(some, answer, described)
        left = np.flatnonzero(~results.is_done)
        results.add_cells(left, one_by_one(rows[left]))
        return [*self._echoes(rows), *results.columns]
