"""Reading a sales export: a function for each layout, all giving the same records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from newsvendor.calendar import Dates
from newsvendor.drivers import PRICE
from newsvendor.errors import InvalidRequestError
from newsvendor.exports import (
    continuation,
    ids,
    labels,
    not_sales,
    outline,
    prices,
    sale_dates,
)
from newsvendor.exports.columns.choosing import Candidate, Chooser, stated_header_score
from newsvendor.exports.columns.items import holds_codes
from newsvendor.exports.columns.sales import SalesColumns, header_score
from newsvendor.exports.descriptions import Description
from newsvendor.exports.drivers import choose_drivers, read_driver
from newsvendor.exports.item_list import Listing
from newsvendor.exports.labels import ItemMatcher, Labels
from newsvendor.exports.records import Sales
from newsvendor.exports.rows import EMPTY, Rows
from newsvendor.exports.understanding import Understanding
from newsvendor.numeric import Array, Mask, divide
from newsvendor.tables import reading
from newsvendor.tables.cells import Numbers
from newsvendor_schemas.files import PlanOptions, SalesField
from newsvendor_schemas.plan_clearance import ClearanceOptions
from newsvendor_schemas.prices import PricesOptions

_FROM_TAKINGS = (
    "Past prices are the takings over the units. Coupons, refunds and tax in those can make demand "
    "look less sensitive than it is. Add a column of shelf prices if you can."
)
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


def read(
    data: bytes, options: PlanOptions, listing: Listing, understanding: Understanding | None = None
) -> tuple[Sales, Understanding]:
    """An `understanding` that is given keeps what was learnt before a refusal."""
    stated, understanding = options.columns or {}, understanding or Understanding()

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
    columns.choose_price()
    drivers = choose_drivers(columns.chooser, options.drivers)
    columns.chooser.finish([*get_args(SalesField), "drivers"])
    reader = _Reader(columns, drivers, Rows(sheet, understanding), options, listing)
    return reader.sales(), understanding


class _Reader:
    def __init__(
        self,
        columns: SalesColumns,
        drivers: dict[str, Candidate],
        rows: Rows,
        options: PlanOptions,
        listing: Listing,
    ) -> None:
        self.columns, self.rows, self.options, self.listing = columns, rows, options, listing
        self.named, self.drivers = dict(columns.chooser.chosen), drivers
        counted = [*columns.series, *self._some("closing_stock", "opening_stock")]
        counts = [one.column for one in counted]
        money = [one.column for one in (*self._some("takings"), *drivers.values())]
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
        price, drivers = self._prices_and_drivers(found, units, stores)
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
            descriptions=self._descriptions(items),
            drivers={
                name: np.broadcast_to(one, is_placed.shape)[is_placed]
                for name, one in drivers.items()
            },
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
        others = self.columns.chooser.free
        return sale_dates.of_rows(self.rows, self.named, self.options.date_order, others)

    @property
    def _has_codes(self) -> bool:
        return holds_codes(self.named["item"]) and not self.listing.sizes_share_codes

    def _items(self) -> Labels:
        rows, known = self.rows, self.listing.items
        if "item" not in self.named:
            only = min(known.exact) if len(known) == 1 else self.columns.series[0].header
            return Labels([only], np.zeros(len(rows.sheet), np.intp))
        item, name = self.named["item"], self.named.get("name")
        variants = self.columns.chooser.groups.get("variant", [])
        found, codes = labels.spellings(item, name, variants)
        items = ItemMatcher(found, known, self._has_codes).labels(codes)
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

    def _last_given(self, name: str, items: Labels) -> list[str | None]:
        """For each item, the last cell that is filled in a field's column."""
        if name not in self.named:
            return [None] * len(items.labels)
        column, codes = self.named[name], np.full(len(items.labels), -1)
        counts = column.is_filled & self.rows.is_kept & (items.codes >= 0)
        codes[items.codes[counts]] = column.column.codes[counts]
        return [ids.written(column.column.cells[at]) if at >= 0 else None for at in codes.tolist()]

    def _descriptions(self, items: Labels) -> dict[str, Description]:
        if "item" not in self.named:
            return {}
        kinds = zip(*(self._last_given(name, items) for name in ("category", "style")), strict=True)
        spellings = [items.spellings[label] for label in items.labels]
        found = labels.descriptions(spellings, self._has_codes, kinds)
        found = [one.with_variant_from_name(self.listing.options) for one in found]
        return {
            label: one for label, one in zip(items.labels, found, strict=True) if one.says_anything
        }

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

    @property
    def _has_markdowns(self) -> bool:
        """Whether prices, however rough, are needed to tell a style's demand from its markdowns."""
        has_styles = bool(self.named.keys() & {"variant", "style"} or self.listing.options)
        is_seasonal = self.options.goods == "seasonal" and has_styles
        return is_seasonal or isinstance(self.options, ClearanceOptions)

    def _prices_and_drivers(
        self, found: _Cells, units: Array, stores: Labels
    ) -> tuple[Array, dict[str, Array]]:
        """Each row's price of a unit, and its drivers."""
        drivers = {name: read_driver(self.numbers, name, one) for name, one in self.drivers.items()}
        understanding, column = self.rows.understanding, self.named.get("takings")
        if PRICE in drivers and prices.is_line_total(drivers[PRICE], units[0], found.items.codes):
            column = self.named[PRICE]
            del drivers[PRICE]
        if PRICE not in drivers:
            sets_prices = isinstance(self.options, PricesOptions) or self._has_markdowns
            if column is None or not (self.listing.lacks_prices or sets_prices):
                return np.full(1, np.nan), drivers
            understanding.assumptions.append(f"The price is {column.header} over the units.")
            paid = divide(read_driver(self.numbers, PRICE, column), units[0], np.nan)
            # It exists only where there was a sale, so is a driver only for setting prices.
            if not sets_prices:
                return paid, drivers
            understanding.doubts.append(("price_from_takings", _FROM_TAKINGS))
            drivers[PRICE] = np.where(paid > 0, paid, np.nan)
        elif self._has_markdowns and column is not None:
            paid = divide(read_driver(self.numbers, PRICE, column), units[0], np.nan)
            if prices.hides_discounts(drivers[PRICE], paid, found.items.codes):
                understanding.assumptions.append(
                    f"The price never moves, so markdowns are read from {column.header}."
                )
                drivers[PRICE] = prices.after_discounts(drivers[PRICE], paid)
        price, series = drivers[PRICE], found.items.codes * len(stores.labels) + stores.codes
        is_per_sale = self.columns.is_receipts and not self._has_markdowns
        if is_per_sale and not prices.is_shelf_price(price, series, found.date):
            understanding.assumptions.append(
                "The price differs from sale to sale, so it is no driver."
            )
            del drivers[PRICE]
        return np.where(units[0] > 0, price, np.nan), drivers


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
