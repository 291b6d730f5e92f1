"""Typed values for a sheet's rows, with a record of the rows that are left out or bad."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from newsvendor.exports.understanding import RowFault, Understanding
from newsvendor.numeric import Array, Mask
from newsvendor.tables import cells
from newsvendor.tables.cells import Bad, Numbers
from newsvendor.tables.sheet import Column, Sheet
from newsvendor_schemas import limits

EMPTY = Bad("The cell is empty.")
_LONGEST_FAULT = 500


@dataclass(frozen=True)
class Places:
    """Where each row stands in the files."""

    numbers: NDArray[np.int32]
    origins: Column | None

    def fault(self, position: int, message: str) -> RowFault:
        origins = self.origins
        origin = origins.cells[origins.codes[position]] if origins and origins.cells[1:] else ""
        return RowFault(origin, int(self.numbers[position]), message)


@dataclass
class Rows:
    sheet: Sheet
    understanding: Understanding

    def __post_init__(self) -> None:
        self.faults = dict(self.sheet.faults)
        self.is_ragged = np.isin(np.arange(len(self.sheet)), list(self.faults))
        self.is_kept = np.ones(len(self.sheet), dtype=bool)
        self.places = Places(self.sheet.row_numbers, self.sheet.origins)

    def leave_out(self, cause: str, rows: Mask) -> None:
        """Set aside rows that are well formed, but are not what the file is read for."""
        if count := int((rows & self.is_kept).sum()):
            self.understanding.left_out[cause] += count
            self.is_kept = self.is_kept & ~rows

    def values(self, column: Column, read: Sequence[Any], missing: Any, dtype: Any) -> Any:
        """From a value for each distinct cell to one for each row. Bad ones become `missing`."""
        is_bad = np.array([isinstance(value, Bad) for value in read], dtype=bool)
        for position in np.flatnonzero(is_bad[column.codes]).tolist():
            self.fault(position, f"{column.header}: {read[column.codes[position]].message}")
        plain = [missing if isinstance(value, Bad) else value for value in read]
        return np.array(plain, dtype=dtype)[column.codes]

    def fault(self, position: int, message: str) -> None:
        earlier = self.faults.get(position, "")
        # A record's own fault says why its cell is empty.
        is_told = self.sheet.is_typed and self.is_ragged[position]
        if len(earlier) < _LONGEST_FAULT and not is_told:
            self.faults[position] = f"{earlier} {message}".strip()

    def flags(self, column: Column) -> tuple[Mask, Mask]:
        """Where a flag is set, and where it cannot be read."""
        found = self.values(column, [cells.flag(cell) or 0 for cell in column.cells], -1, np.int8)
        return found > 0, found < 0

    def counts(self, numbers: Numbers, column: Column, blank: float | Bad) -> Array:
        """Units, with NaN for a bad cell."""

        def checked(cell: Any, value: float | Bad | None) -> float | Bad:
            if isinstance(value, float) and abs(value) > limits.MAGNITUDE:
                return Bad("The number is too large.")
            if cells.is_money(cell):
                return Bad(f"{cells.quoted(cell)} is money, but this column must hold units.")
            return blank if value is None else value

        found = list(map(checked, column.cells, numbers.read(column)))
        return np.asarray(self.values(column, found, np.nan, float))

    def finish(self) -> None:
        """Record the faults of the rows that were to be used."""
        understanding = self.understanding
        understanding.rows_read += len(self.sheet)
        understanding.bad_rows = [
            self.places.fault(at, why)
            for at, why in sorted(self.faults.items())
            if self.is_kept[at]
        ]
        if understanding.bad_rows:
            understanding.left_out["unreadable"] = len(understanding.bad_rows)
