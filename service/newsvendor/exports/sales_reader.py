"""One sheet of sales: a function for each layout, all giving the same records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from newsvendor.calendar import Dates
from newsvendor.drivers import PRICE
from newsvendor.exports import (
    ids,
    labels,
    not_sales,
    packs,
    periods,
    prices,
    repeats,
    sale_dates,
    statuses,
)
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.items import holds_codes
from newsvendor.exports.columns.sales import SalesColumns
from newsvendor.exports.descriptions import Description
from newsvendor.exports.doubts import Choice
from newsvendor.exports.drivers import choose_drivers, read_driver
from newsvendor.exports.item_list import Listing
from newsvendor.exports.kits import with_components
from newsvendor.exports.labels import ItemMatcher, Labels
from newsvendor.exports.layouts import across, baskets, continuation, outline, sheets
from newsvendor.exports.opening import Opened
from newsvendor.exports.records import Sales, picked
from newsvendor.exports.rows import EMPTY, Rows
from newsvendor.exports.understanding import Understanding
from newsvendor.exports.vocabulary import is_one_of
from newsvendor.numeric import Array, Mask, divide, grouped
from newsvendor.tables.cells import Numbers
from newsvendor_schemas.files import PlanOptions, SalesField
from newsvendor_schemas.plan_clearance import ClearanceOptions
from newsvendor_schemas.prices import PricesOptions

_FROM_TAKINGS = (
    "Past prices are the takings over the units. Coupons, refunds and tax in those can make demand "
    "look less sensitive than it is. Add a column of shelf prices if you can."
)
# An export that lists zeros has a row for most of the dates on which an item was on sale.
_FULL_GRID = 0.7


@dataclass(frozen=True)
class Cells:
    """What a layout reads. The arrays broadcast to (columns of units, rows)."""

    items: Labels
    date: Dates
    units: Array


class SalesReader:
    def __init__(
        self, opened: Opened, options: PlanOptions, listing: Listing, understanding: Understanding
    ) -> None:
        self.opened, self.options, self.listing = opened, options, listing
        self.reading, sheet = options.reading, opened.sheet
        if not ((options.columns or {}).get("item") or sheet.is_typed):
            sheet = outline.flattened(sheet, understanding)
        if not ((options.columns or {}).get("units") or sheet.is_typed):
            sheet = across.unfolded(sheet, understanding)
        self.chooser = chooser = Chooser(sheet, "columns", options, understanding)
        if weekdays := [one for one in chooser.free if one.label == across.WEEKDAY]:
            chooser.use("weekday", *weekdays)
        self.columns = SalesColumns(chooser, listing.items)
        self._choose_columns()
        self.drivers = choose_drivers(chooser, options.drivers)
        chooser.finish([*get_args(SalesField), "drivers"])
        if opened.unlike:
            sheets.ask_of_unlike(understanding, "sales", opened.name, opened.unlike)
        self.rows = self._plain_rows()
        self.named = chooser.firsts
        self._units_per_pack: Array | float = 1.0
        self.series = chooser.groups.get("units", [])
        counted = [*self.series, *self._some("closing_stock", "opening_stock")]
        counts = [one.column for one in counted]
        money = [one.column for one in (*self._some("takings"), *self.drivers.values())]
        decimal = options.decimal
        usual = chooser.system.decimal if chooser.system else None
        self.numbers = Numbers(self.rows.sheet, counts + money, decimal, counts, usual)

    def _choose_columns(self) -> None:
        self.columns.choose()

    def _plain_rows(self) -> Rows:
        """With one item in each row, and every label filled in."""
        chooser, is_long = self.chooser, self.columns.layout == "long"
        baskets.cut_texts(chooser)
        rows = (
            baskets.split_baskets(chooser)
            if is_long
            else Rows(chooser.sheet, chooser.understanding)
        )
        if rows.sheet is not self.opened.sheet:
            moved = {one.label: one for columns in chooser.groups.values() for one in columns}
            self.drivers = {name: moved[one.label] for name, one in self.drivers.items()}
        not_sales.refuse_shuffled_headers(chooser)
        not_sales.leave_out_totals(rows, chooser.firsts, self.listing.items)
        is_heading = not_sales.headings(chooser.candidates, chooser.groups.get("units", []))
        continuation.complete(rows, chooser, self.columns.is_receipts)
        rows.leave_out("heading", is_heading & is_long)
        baskets.split_codes(chooser)
        return rows

    def _some(self, *names: str) -> list[Candidate]:
        return [self.named[name] for name in names if name in self.named]

    def sales(self) -> Sales:
        rows, columns = self.rows, self.columns
        undone = [] if rows.sheet.is_typed else statuses.marked_rows(rows, self.chooser)
        layouts: dict[str, Callable[[], Cells]] = {
            "long": self._long,
            "column_per_item": self._column_per_item,
            "column_per_date": self._column_per_date,
        }
        found, stores = layouts[columns.layout](), self._stores()
        units, is_no_record = self._sifted(found, stores, undone)
        sold_out, is_unknown = self._sold_out(units)
        price, drivers = self._prices_and_drivers(found, units, stores)
        if days_out := self.named.get("days_out_of_stock"):
            days = rows.counts(self.numbers, days_out.column, 0.0)
            units, is_empty = periods.as_if_in_stock(found.date, units, days)
            sold_out = sold_out | is_empty
            rows.understanding.assumptions.append(f"The units were made up for {days_out.label}.")
        date, minute, units = self._by_period(found.date, units)
        arrays = {
            "item": found.items.codes.astype(np.int32),
            "store": stores.codes.astype(np.int32),
            "date": date,
            "units": np.where(is_unknown, np.nan, units),
            "sold_out": sold_out,
            "row": np.arange(len(rows.sheet), dtype=np.int32),
            "minute": minute,
            "price": price,
        }
        spread = dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True))
        is_placed = (spread["item"] >= 0) & (spread["store"] >= 0) & ~np.isnat(spread["date"])
        is_placed &= rows.is_kept & ~is_no_record
        placed = np.flatnonzero(is_placed)
        kept: dict[str, Any] = {name: picked(values, placed) for name, values in spread.items()}
        rows.finish()
        lists_zeros = not self.columns.is_receipts and _lists_zeros(kept, len(stores.labels))
        items = found.items
        own = Sales(
            items.labels,
            stores.labels,
            lists_zeros=lists_zeros,
            has_exact_ids=rows.sheet.is_typed,
            names=items.names,
            shown=items.shown,
            descriptions=self._descriptions(items),
            drivers={
                name: np.broadcast_to(one, is_placed.shape)[is_placed]
                for name, one in drivers.items()
            },
            **kept,
        )
        if not self.listing.kits.keys().isdisjoint(items.labels):
            rows.understanding.assumptions.append("The units count each kit, and its components.")
        return with_components(own, self.listing.kits)

    def _sifted(
        self, found: Cells, stores: Labels, undone: Sequence[tuple[str, Mask]]
    ) -> tuple[Array, Mask]:
        """Leave out the rows that are no sales. Gives the units, and the cells to pass over."""
        rows, columns = self.rows, self.columns
        if self.opened.has_sheets_to_choose:
            self._choose_sheets(found, stores)
        if columns.layout != "column_per_date":
            facts = repeats.Facts(found.date, found.items.codes, stores.codes, found.units)
            repeats.leave_out_repeats(rows, self.chooser, facts, columns.is_receipts)
        if self.opened.is_of_files and "sales" not in (self.reading.sheets or {}):
            self._choose_sheets(found, stores)
        is_of_sums = not_sales.sums_of_the_rest(rows, found.items, stores, found.date, found.units)
        units, is_ledger = not_sales.signed(rows, found.units, self.reading.sales_sign)
        takings = self.named.get("takings") if columns.is_receipts and not is_ledger else None
        not_sales.leave_out_refunds(rows, units, undone, takings)
        return units, is_of_sums | rows.is_ragged

    def _by_period(self, date: Dates, units: Array) -> tuple[Dates, periods.Minutes, Array]:
        column, understanding = self.named.get("date"), self.rows.understanding
        minute = sale_dates.minutes(self.named.get("time") or column)
        if not self.columns.is_receipts:
            header = column.meaning if column else None
            date, units = periods.by_calendar(date, units, header, self.options, understanding)
        elif column and "business" not in column.meaning.ideas:
            date, minute = periods.by_trading_day(date, minute, self.options, understanding)
        return date, minute, units

    def _choose_sheets(self, found: Cells, stores: Labels) -> None:
        rows = self.rows
        position = np.arange(len(rows.sheet))
        is_a_sale = (np.abs(found.units) > 0) & rows.is_kept & ~np.isnat(found.date)
        facts = found.items.codes, stores.codes, found.date.astype(np.intp), position
        *keys, owners = (np.broadcast_to(one, is_a_sale.shape)[is_a_sale] for one in facts)
        ways = [
            sheets.each_as("sales", "columns", name)
            for name in ("store", "item")
            if name not in self.named and (name == "store" or self.columns.layout == "long")
        ]
        origins, understanding = rows.sheet.origins, rows.understanding
        if origins and self.opened.is_of_files:
            sheets.ask_of_files(understanding, origins, keys, owners, *ways)
        elif origins:
            rows.leave_out(
                "other_sheet", sheets.left_out(understanding, "sales", origins, keys, owners, *ways)
            )

    def _long(self) -> Cells:
        units, items = self._units(), self._items()
        self._units_per_pack = packs.units_in_each(
            self.rows, self.named, self.numbers, items, self.listing.packs
        )
        return Cells(items, self._dates(), (units * self._units_per_pack)[None])

    def _units(self) -> Array:
        if not self.series:
            return np.ones(len(self.rows.sheet))
        blank = 1.0 if self.columns.is_receipts else EMPTY
        return self.rows.counts(self.numbers, self.series[0].column, blank)

    def _dates(self) -> Dates:
        date, column = sale_dates.of_rows(self.rows, self.chooser), self.named.get("date")
        if weekdays := self.named.get("weekday"):
            is_end = column is not None and "end" in column.meaning.ideas
            is_end = self.reading.week_dates == "end" if self.reading.week_dates else is_end
            return across.on_their_weekdays(date, weekdays.column, is_end)
        return date

    def _column_per_item(self) -> Cells:
        headers = [ids.written(one.column.header) for one in self.series]
        found = [labels.Spelling(header, None, ()) for header in headers]
        items = ItemMatcher(found, self.listing.items, is_code=True).labels(np.arange(len(found)))
        if len(items.labels) < len(found):
            raise self.chooser.refusal("units", "Two columns hold one item's sales.")
        items.codes = items.codes[:, None]
        return Cells(items, sale_dates.of_rows(self.rows, self.chooser), self._grid())

    def _column_per_date(self) -> Cells:
        days = sale_dates.from_headers(self.rows, self.chooser)
        return Cells(self._items(), days[:, None], self._grid())

    def _grid(self) -> Array:
        series = self.series
        return np.stack([self.rows.counts(self.numbers, one.column, 0.0) for one in series])

    @property
    def _has_codes(self) -> bool:
        stated = self.reading.shared_codes
        is_split = stated == "split" if stated else self.listing.sizes_share_codes
        return holds_codes(self.chooser, self.named["item"]) and not is_split

    def _items(self) -> Labels:
        rows, known = self.rows, self.listing.items
        if "item" not in self.named:
            only = min(known.exact) if len(known) == 1 else self.series[0].header
            return Labels([only], np.zeros(len(rows.sheet), np.intp))
        item, name = self.named["item"], self.named.get("name")
        variants = self.chooser.groups.get("variant", [])
        found, codes = labels.spellings(item, name, variants)
        items = ItemMatcher(found, known, self._has_codes).labels(codes)
        if self._has_codes and not self.reading.shared_codes and labels.sizes_share_codes(found):
            self._ask_of_shared_codes(item, variants)

        def is_called(kind: str) -> Mask:
            called = [
                label not in known.exact and is_one_of(items.names.get(label, label), kind)
                for label in items.labels
            ]
            return np.array([*called, False])[items.codes]

        rows.leave_out("not_goods", is_called("not_goods"))
        rows.leave_out("no_item", is_called("no_item"))
        if self.columns.is_receipts:
            rows.leave_out("no_item", items.codes < 0)
        for position in np.flatnonzero(items.codes < 0).tolist():
            rows.fault(position, f"{item.header}: {EMPTY.message}")
        return items

    def _ask_of_shared_codes(self, item: Candidate, variants: Sequence[Candidate]) -> None:
        self.rows.understanding.ask(
            "shared_codes",
            f"One {item.label} stands for several of {variants[0].label}. Is each ordered apart?",
            Choice.of_reading("No, they are one item", shared_codes="merge"),
            Choice.of_reading("Yes", shared_codes="split"),
        )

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
            listed = self.listing.stores.exact
            only = min(listed) if len(listed) == 1 else ""
            found = [label or only for label in found]
            self.rows.understanding.assumptions.append(
                f"Rows with no {column.header} count as {only or 'one more store'}."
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
        self, found: Cells, units: Array, stores: Labels
    ) -> tuple[Array, dict[str, Array]]:
        """Each row's price of a unit, and its drivers."""
        drivers = {name: read_driver(self.numbers, name, one) for name, one in self.drivers.items()}
        understanding, column = self.rows.understanding, self.named.get("takings")
        as_written = units[0] / self._units_per_pack
        is_unsure = PRICE in drivers and not self.rows.sheet.is_typed
        if is_unsure and prices.is_line_total(drivers[PRICE], as_written, found.items.codes):
            column = self.named[PRICE]
            del drivers[PRICE]
        elif PRICE in drivers:
            drivers[PRICE] = drivers[PRICE] / self._units_per_pack
        if PRICE not in drivers:
            sets_prices = isinstance(self.options, PricesOptions) or self._has_markdowns
            if column is None or not (self.listing.lacks_prices or sets_prices):
                return np.full(1, np.nan), drivers
            understanding.assumptions.append(f"The price is {column.header} over the units.")
            paid = divide(read_driver(self.numbers, PRICE, column), units[0], np.nan)
            # It exists only where there was a sale, so is a driver only for setting prices.
            if not sets_prices:
                return paid, drivers
            understanding.warnings.append(("price_from_takings", _FROM_TAKINGS))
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
    series = grouped(records["item"] * np.intp(stores) + records["store"])[1]
    place = grouped(records["date"].view(np.intp))[1]
    first, last = np.full(series.max() + 1, place.max()), np.zeros(series.max() + 1, np.intp)
    np.minimum.at(first, series, place)
    np.maximum.at(last, series, place)
    return bool(len(series) >= _FULL_GRID * (last - first + 1).sum())
