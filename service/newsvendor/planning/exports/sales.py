"""Reading a sales export, long or wide."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from newsvendor.catalog.table import ITEM_NAMES
from newsvendor.errors import InvalidRequestError
from newsvendor.numeric import Array, Mask
from newsvendor.planning.exports.records import Sales
from newsvendor.tables import cells, dates, reading
from newsvendor.tables.cells import Bad, Numbers
from newsvendor.tables.sheet import Column, Sheet, squash
from newsvendor_schemas import limits
from newsvendor_schemas.files import FileOptions

# The headers that name each field, the most telling first.
STORE_NAMES = "store storeid storecode storeno storenumber shop location branch outlet site filiale"
_NAMES = {
    "date": "date salesdate saledate businessdate transactiondate orderdate datum timestamp day "
    "weekstart week period month",
    "item": ITEM_NAMES,
    "store": STORE_NAMES,
    "units": "units unitssold quantitysold qtysold salesunits unitsales salesqty quantity qty sold "
    "menge volume demand sales",
    "sold_out": "soldout issoldout soldoutflag stockout outofstock oos",
    "closing_stock": "closingstock endingstock endstock stock stockonhand onhand inventory",
    "opening_stock": "openingstock startingstock startstock",
    "closed": "closed isclosed",
}
_EXPECTED = (
    "A sales export needs the columns date, item and units; or date and a column for each item; "
    "or item and a column for each date."
)


def _find(headers: Sequence[Any]) -> dict[str, int]:
    squashed = [squash(header) for header in headers]
    found = {}
    for name, spellings in _NAMES.items():
        known = [spelling for spelling in spellings.split() if spelling in squashed]
        if known:
            found[name] = squashed.index(known[0])
    return found


def read(data: bytes, options: FileOptions, listed_items: Collection[str]) -> Sales:
    def score(headers: Sequence[Any]) -> int:
        found = _find(headers)
        if "date" in found:
            return len(found) + sum(cells.text(header) in listed_items for header in headers) - 1
        return sum(bool(dates.readings(header)) for header in headers) if "item" in found else 0

    sheet = reading.read(data, options, score, _EXPECTED)
    return _Reader(sheet, options).sales(listed_items)


class _Reader:
    def __init__(self, sheet: Sheet, options: FileOptions) -> None:
        self.sheet, self.options, self.faults = sheet, options, dict(sheet.faults)
        headers = [column.header for column in sheet.columns]
        self.named = {name: sheet.columns[place] for name, place in _find(headers).items()}
        for column in self.named.values():
            if sum(squash(header) == squash(column.header) for header in headers) > 1:
                raise InvalidRequestError(f"Two columns are called {column.header}. Remove one.")

    def _spread(self, column: Column, values: Sequence[Any], missing: Any, dtype: Any) -> Any:
        """One value for each row. Bad cells are noted, and become `missing`."""
        is_bad = np.array([isinstance(value, Bad) for value in values], dtype=bool)
        for position in np.flatnonzero(is_bad[column.codes]).tolist():
            earlier = self.faults.get(position, "")
            if len(earlier) < 500:
                message = f"{column.header}: {values[column.codes[position]].message}"
                self.faults[position] = f"{earlier} {message}".strip()
        plain = [missing if isinstance(value, Bad) else value for value in values]
        return np.array(plain, dtype=dtype)[column.codes]

    def _labels(self, name: str) -> tuple[list[str], Any]:
        if name not in self.named:
            return [""], np.zeros(len(self.sheet), np.intp)
        labels: dict[str, int] = {}
        found = [
            Bad("The cell is empty.") if label is None else labels.setdefault(label, len(labels))
            for label in map(cells.text, self.named[name].cells)
        ]
        return list(labels), self._spread(self.named[name], found, -1, np.intp)

    def _flags(self, name: str) -> tuple[Mask, Mask]:
        """Where a flag is set, and where it cannot be read."""
        if name not in self.named:
            return np.zeros((2, len(self.sheet)), bool)  # type: ignore[return-value]
        column = self.named[name]
        found = self._spread(column, [cells.flag(cell) or 0 for cell in column.cells], -1, np.int8)
        return found > 0, found < 0

    def _amounts(self, numbers: Numbers, column: Column, blank: float | Bad) -> Array:
        def checked(cell: Any, value: float | Bad | None) -> float | Bad:
            if isinstance(value, float) and abs(value) > limits.MAGNITUDE:
                return Bad("The number is too large.")
            if cells.is_money(cell):
                return Bad(f"{cells.quoted(cell)} is money, but this column must hold units.")
            return blank if value is None else value

        found = list(map(checked, column.cells, numbers.read(column)))
        return np.asarray(self._spread(column, found, np.nan, float))

    def _dates(self, values: list[Any], where: str) -> list[Any]:
        return dates.read(values, self.options.date_order, where)

    def sales(self, listed_items: Collection[str]) -> Sales:
        named, sheet, count = self.named, self.sheet, len(self.sheet)
        (stores, store), (items, item) = self._labels("store"), self._labels("item")
        if "date" in named:
            found = self._dates(named["date"].cells, f"Column {named['date'].header}")
            date = self._spread(named["date"], found, None, "datetime64[D]")
        if "date" not in named:
            series = [column for column in sheet.columns if dates.readings(column.header)]
            found = self._dates([column.header for column in series], "The header")
            if fault := next((day for day in found if isinstance(day, Bad)), None):
                raise InvalidRequestError(f"The header: {fault.message}")
            date = np.array(found, "datetime64[D]")[:, None]
        elif "item" in named and "units" in named:
            series = [named["units"]]
        else:
            series = [
                column for column in sheet.columns if cells.text(column.header) in listed_items
            ]
            items = list(dict.fromkeys(str(cells.text(column.header)) for column in series))
            if not series and "units" in named and len(listed_items) == 1:
                series, items = [named["units"]], list(listed_items)
            if not series or len(items) < len(series):
                raise InvalidRequestError(f"No single column holds each item's sales. {_EXPECTED}")
            item = np.arange(len(series), dtype=np.intp)[:, None]
        is_long = series[0] is named.get("units")
        stocks = {
            name: named[name]
            for name in ("closing_stock", "opening_stock")
            if is_long and name in named
        }
        numbers = Numbers(sheet, [*series, *stocks.values()], self.options.decimal)
        blank = Bad("The cell is empty.") if is_long else 0.0
        units = np.stack([self._amounts(numbers, column, blank) for column in series])
        (closed, unclear), (sold_out, unsure) = self._flags("closed"), self._flags("sold_out")
        for name, column in stocks.items() if "sold_out" not in named else ():
            left = self._amounts(numbers, column, np.inf) - (
                units[0] if name == "opening_stock" else 0
            )
            sold_out, unsure = sold_out | (left <= 0), unsure | np.isnan(left)
        is_ragged = np.isin(np.arange(count), list(sheet.faults))
        units[:, closed | unclear | unsure | is_ragged] = np.nan
        item, store, date, sold_out, _ = np.broadcast_arrays(item, store, date, sold_out, units)
        is_placed = (item >= 0) & (store >= 0) & ~np.isnat(date) & ~is_ragged
        used = {id(column) for column in (*series, *named.values())}
        return Sales(
            items,
            stores,
            item[is_placed],
            store[is_placed],
            date[is_placed],
            units[is_placed],
            sold_out[is_placed],
            lists_zeros=bool((units == 0).any()),
            bad_rows=[(int(sheet.row_numbers[at]), why) for at, why in sorted(self.faults.items())],
            ignored_columns=[str(one.header) for one in sheet.columns if id(one) not in used],
        )
