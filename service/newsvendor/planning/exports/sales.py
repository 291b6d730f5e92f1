"""Reading a sales export: a function for each layout, all giving the same records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from newsvendor.errors import InvalidRequestError
from newsvendor.forecasting.calendar import Dates
from newsvendor.numeric import Array, Mask
from newsvendor.planning.exports import (
    continuation,
    ids,
    labels,
    not_sales,
    outline,
    prices,
    sale_dates,
)
from newsvendor.planning.exports.columns.choosing import Candidate, Chooser, stated_header_score
from newsvendor.planning.exports.columns.items import holds_codes
from newsvendor.planning.exports.columns.sales import SalesColumns, header_score
from newsvendor.planning.exports.item_list import Listing
from newsvendor.planning.exports.labels import ItemMatcher, Labels
from newsvendor.planning.exports.records import Sales
from newsvendor.planning.exports.rows import EMPTY, Rows
from newsvendor.planning.exports.sale_dates import DATE_PARTS
from newsvendor.planning.exports.understanding import Understanding
from newsvendor.tables import reading
from newsvendor.tables.cells import Numbers
from newsvendor_schemas.files import PlanOptions, SalesField

_EXPECTED = (
    "A sales export needs a header row, with columns for the date, the item and the units; or the "
    "date and each item; or the item and each date. To name them, set columns."
)
# An export that lists zeros has a row for most of the dates on which an item was on sale.
_FULL_GRID = 0.7


@dataclass(frozen=True)
class _Cells:
    """What a layout reads. The arrays broadcast to (columns of units, rows)."""

    items: Labels
    date: Dates
    units: Array


def read(data: bytes, options: PlanOptions, listing: Listing) -> tuple[Sales, Understanding]:
    stated, understanding = options.columns or {}, Understanding()

    def score(row: Sequence[Any]) -> int:
        named = stated_header_score(row, stated)
        return named + header_score(row, listing.items)

    sheet = reading.read(data, options, score, _EXPECTED)
    if not len(sheet):
        raise InvalidRequestError("The export has a header, but no rows below it.")
    if not stated.get("item"):
        sheet = outline.flattened(sheet, understanding)
    columns = SalesColumns(Chooser(sheet, "columns", stated, understanding), listing.items)
    columns.choose()
    if listing.lacks_prices:
        columns.choose_price()
    columns.chooser.finish(get_args(SalesField))
    return _Reader(columns, Rows(sheet, understanding), options, listing).sales(), understanding


class _Reader:
    def __init__(
        self, columns: SalesColumns, rows: Rows, options: PlanOptions, listing: Listing
    ) -> None:
        self.columns, self.rows, self.options, self.listing = columns, rows, options, listing
        self.named = dict(columns.chooser.chosen)
        counted = [*columns.series, *self._some("closing_stock", "opening_stock")]
        counts = [one.column for one in counted]
        money = [one.column for one in self._some("price", "takings")]
        self.numbers = Numbers(rows.sheet, counts + money, options.decimal, counts)

    def _some(self, *names: str) -> list[Candidate]:
        return [self.named[name] for name in names if name in self.named]

    def sales(self) -> Sales:
        not_sales.leave_out_totals(self.rows, self.named, self.listing.items)
        self.named, marks = continuation.completed(self.rows, self.columns.chooser)
        layouts: dict[str, Callable[[], _Cells]] = {
            "long": self._long,
            "column_per_item": self._column_per_item,
            "column_per_date": self._column_per_date,
        }
        found, stores, rows = layouts[self.columns.layout](), self._stores(), self.rows
        takings = self.named.get("takings") if self.columns.is_receipts else None
        units = not_sales.without_refunds(rows, found.units, marks, takings)
        sold_out, is_unknown = self._sold_out(units)
        price = self._prices(units, found.items)
        arrays = {
            "item": found.items.codes,
            "store": stores.codes,
            "date": found.date,
            "units": np.where(is_unknown, np.nan, units),
            "sold_out": sold_out,
            "row": rows.sheet.row_numbers,
            "minute": sale_dates.minutes(self.named.get("time") or self.named.get("date")),
            "price": price,
        }
        spread = dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True))
        is_placed = (spread["item"] >= 0) & (spread["store"] >= 0) & ~np.isnat(spread["date"])
        is_placed &= rows.is_kept & ~rows.is_ragged
        kept: dict[str, Any] = {name: values[is_placed] for name, values in spread.items()}
        rows.finish()
        lists_zeros = not self.columns.is_receipts and _lists_zeros(kept, len(stores.labels))
        items = found.items
        return Sales(
            items.labels,
            stores.labels,
            lists_zeros=lists_zeros,
            names=items.names,
            shown=items.shown,
            **kept,
        )

    def _long(self) -> _Cells:
        blank = 1.0 if self.columns.is_receipts else EMPTY
        units = np.ones(len(self.rows.sheet))
        if self.columns.series:
            units = self.rows.counts(self.numbers, self.columns.series[0].column, blank)
        return _Cells(self._items(), self._dates(), units[None])

    def _column_per_item(self) -> _Cells:
        headers = [ids.written(one.column.header) for one in self.columns.series]
        found = [labels.Spelling(header, None, ()) for header in headers]
        items = ItemMatcher(found, self.listing.items, is_code=True).labels(np.arange(len(found)))
        if len(items.labels) < len(found):
            raise self.columns.chooser.refusal("units", "Two columns hold one item's sales.")
        items.codes = items.codes[:, None]
        return _Cells(items, self._dates(), self._grid())

    def _column_per_date(self) -> _Cells:
        days = sale_dates.from_headers(self.rows, self.columns.series, self.options.date_order)
        return _Cells(self._items(), days[:, None], self._grid())

    def _grid(self) -> Array:
        series = self.columns.series
        return np.stack([self.rows.counts(self.numbers, one.column, 0.0) for one in series])

    def _dates(self) -> Dates:
        if "date" not in self.named:
            parts = {name: self.named[name] for name in DATE_PARTS if name in self.named}
            return sale_dates.from_parts(self.rows, parts)
        others = self.columns.chooser.free
        return sale_dates.from_column(
            self.rows, self.named["date"], self.options.date_order, others
        )

    def _items(self) -> Labels:
        rows, known = self.rows, self.listing.items
        if "item" not in self.named:
            only = min(known.exact) if len(known) == 1 else self.columns.series[0].header
            return Labels([only], np.zeros(len(rows.sheet), np.intp))
        item, name = self.named["item"], self.named.get("name")
        variants = self.columns.chooser.groups.get("variant", [])
        found, codes = labels.spellings(item, name, variants)
        items = ItemMatcher(found, known, holds_codes(item)).labels(codes)
        is_charge = [
            label not in known.exact and not_sales.is_not_goods(items.names.get(label, label))
            for label in items.labels
        ]
        rows.leave_out("not_goods", np.array([*is_charge, False])[items.codes])
        if self.columns.is_receipts:
            rows.leave_out("no_item", items.codes < 0)
        for position in np.flatnonzero(items.codes < 0).tolist():
            rows.fault(position, f"{item.header}: {EMPTY.message}")
        return items

    def _stores(self) -> Labels:
        column = self.named.get("store")
        if column is None:
            return Labels([""], np.zeros(len(self.rows.sheet), np.intp))
        found = list(map(ids.written, column.column.cells))
        is_empty = column.where(lambda cell: ids.written(cell) is None) & self.rows.is_kept
        # A shop's web orders have no location.
        if is_empty.any() and (self.columns.is_receipts or continuation.is_habit(is_empty)):
            found = [label or "" for label in found]
            self.rows.understanding.assumptions.append(
                f"Rows with no {column.header} count as one more store."
            )
        else:
            for position in np.flatnonzero(is_empty).tolist():
                self.rows.fault(position, f"{column.header}: {EMPTY.message}")
        return labels.merged(found, column.column.codes.astype(np.intp), self.listing.stores)

    def _sold_out(self, units: Array) -> tuple[Mask, Mask]:
        """The rows that sold out, and those whose units say nothing: closed, or with a bad mark."""
        rows, nothing = self.rows, np.zeros((2, len(self.rows.sheet)), dtype=bool)
        closed, is_unclear = (
            rows.flags(self.named["closed"].column) if "closed" in self.named else nothing
        )
        sold_out, is_unsure = nothing
        if "sold_out" in self.named:
            sold_out, is_unsure = rows.flags(self.named["sold_out"].column)
        for name, leaves in (("closing_stock", 0), ("opening_stock", units[0])):
            if name in self.named:
                left = rows.counts(self.numbers, self.named[name].column, np.inf) - leaves
                sold_out, is_unsure = sold_out | (left <= 0), is_unsure | np.isnan(left)
        return sold_out, closed | is_unclear | is_unsure

    def _prices(self, units: Array, items: Labels) -> Array:
        if not self.listing.lacks_prices or self.columns.layout != "long":
            return np.full(units.shape[1], np.nan)
        price, takings = self.named.get("price"), self.named.get("takings")
        understanding = self.rows.understanding
        return prices.unit_prices(
            self.numbers, price, takings, units[0], items.codes, understanding
        )


def _lists_zeros(records: dict[str, Any], stores: int) -> bool:
    """A stray zero, where a sale and its return cancel, does not make a list of every period."""
    if not (records["units"] == 0).any():
        return False
    series = np.unique(records["item"] * stores + records["store"], return_inverse=True)[1]
    place = np.unique(records["date"], return_inverse=True)[1]
    first, last = np.full(series.max() + 1, place.max()), np.zeros(series.max() + 1, np.intp)
    np.minimum.at(first, series, place)
    np.maximum.at(last, series, place)
    return bool(len(series) >= _FULL_GRID * (last - first + 1).sum())
