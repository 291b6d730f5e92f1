"""The layout of a sales export, and a column for each of its fields."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

from newsvendor.exports.columns import namings
from newsvendor.exports.columns import units as unit_columns
from newsvendor.exports.columns.choosing import POINTS_A_FIELD, Candidate, Chooser
from newsvendor.exports.columns.dates import choose_date, period_columns
from newsvendor.exports.columns.headers import Naming, meaning
from newsvendor.exports.columns.items import (
    choose_item,
    choose_kinds,
    choose_names,
    choose_style_as_item,
    is_listed,
)
from newsvendor.exports.columns.namings import BY_CONTENTS, CONVINCING
from newsvendor.exports.ids import KnownIds
from newsvendor.tables import cells, dates
from newsvendor.tables.sheet import combinations, is_blank

Layout = Literal["long", "column_per_item", "column_per_date"]

# An order's number goes with one date, but for orders that run past midnight or the like.
_ORDER_HAS_ONE_DATE = 0.9
_HEADER_FIELDS = (
    (namings.DATE,),
    (namings.YEAR,),
    (namings.CODE,),
    (namings.NAME,),
    (namings.UNITS,),
    (namings.STORE,),
    (namings.PRICE, namings.TAKINGS),
    (namings.ORDER,),
)


def header_score(row: Sequence[Any], known: KnownIds) -> int:
    """How much a row looks like the header. Data has numbers, and a title has few cells."""
    filled = [cell for cell in row if not is_blank(cell)]
    if len(filled) < 2 or str(filled[0]).rstrip().endswith(":"):
        return 0
    meanings = {one for one in map(meaning, filled) if one.is_known}
    fields = [
        any(naming.score(one) >= CONVINCING for naming in group for one in meanings)
        for group in _HEADER_FIELDS
    ]
    others = [cell for cell in filled if not is_listed(cell, known)]
    days = sum(bool(dates.readings(cell)) for cell in others)
    numbers = sum(bool(cells.values_of(cell)) and not dates.readings(cell) for cell in others)
    names_dates = fields[0]
    is_data = (numbers > 0 and not any(fields)) or (days > 0 and dates.readings(row[0]))
    if is_data:
        return 0
    return POINTS_A_FIELD * sum(fields) + len(filled) - numbers - days * names_dates


@dataclass
class SalesColumns:
    """After `choose`, the chooser has a column for each field that the export gives."""

    chooser: Chooser
    known: KnownIds
    layout: Layout = "long"
    # The columns that hold units: one, or in a wide layout one for each item or date.
    series: Sequence[Candidate] = ()

    def get(self, name: str) -> Candidate | None:
        return self.chooser.chosen.get(name)

    @cached_property
    def is_receipts(self) -> bool:
        """Whether a row is one line of one sale, rather than a period's total."""
        clock = self.get("time") or self.get("date")
        has_times = clock is not None and clock.has_times
        return self.layout == "long" and (self.get("order") is not None or has_times)

    def choose(self) -> None:
        chooser = self.chooser
        if by_date := period_columns(chooser):
            self.layout = "column_per_date"
            self._use_series(by_date)
        else:
            choose_date(chooser)
        chooser.choose("store", _store_score, Candidate.groups_rows_as, least=BY_CONTENTS)
        for name, naming in (("closed", namings.CLOSED), ("sold_out", namings.SOLD_OUT)):
            chooser.choose(name, partial(flag_score, naming))
        if self.layout == "column_per_date":
            if not choose_item(chooser, self.known, is_long=False):
                choose_style_as_item(chooser)
        elif by_item := self._item_columns():
            self.layout = "column_per_item"
            self._use_series(by_item)
        else:
            self._choose_long()
        if self.get("item"):
            choose_names(chooser)
        chooser.choose_all("status", self._mark_score)
        if self.get("item"):
            choose_kinds(chooser)

    def _use_series(self, columns: list[Candidate]) -> None:
        self.series = columns
        self.chooser.use("units", *columns)

    def _item_columns(self) -> list[Candidate]:
        """The columns of a layout with one for each item; none if the layout is long."""
        chooser = self.chooser
        if chooser.chosen.keys() & {"item", "units"}:
            return []
        names_item = any(
            max(one.named(namings.CODE), one.named(namings.NAME)) >= CONVINCING
            and one.meaning.is_known
            and not one.is_row_number
            for one in chooser.free
        )
        names_units = bool(chooser.ranked(unit_columns.units_score, CONVINCING))
        listed = [one for one in chooser.free if is_listed(one.column.header, self.known)]
        if listed and not (names_item and names_units):
            return listed
        if names_item or names_units or self.known or not self._has_one_row_a_date:
            return []
        return [
            one
            for one in chooser.free
            if one.has_numbers and not one.meaning.is_known and not is_blank(one.column.header)
        ]

    @property
    def _has_one_row_a_date(self) -> bool:
        """Whether no column of words could be telling items apart."""
        words = [one for one in self.chooser.free if one.has_words and one.is_unexplained]
        return not self._repeats() or not any(one.filled_share == 1 for one in words)

    def _repeats(self, *names: str) -> bool:
        """Whether some rows share a date, a store and these fields."""
        keys = ("date", "year", "month", "week", "day", "store", *names)
        codes = [one.column.codes for one in map(self.get, keys) if one]
        return len(combinations(codes)[0]) < len(codes[0])

    def _choose_long(self) -> None:
        chooser = self.chooser
        units = unit_columns.choose_named(chooser)
        item = choose_item(chooser, self.known, is_long=True)
        if not item and (not units or (len(self.known) > 1 and "item" not in chooser.stated)):
            item = choose_style_as_item(chooser)
        if not item and "item" not in chooser.stated and self._repeats():
            chooser.understanding.guess(
                "No column names the items, so all rows count as one item. If one does, "
                f"{chooser.mend('item')}."
            )
        if date := self.get("date"):
            chooser.choose("order", partial(_order_score, date))
        if units is None and "units" not in chooser.stated:
            units = unit_columns.choose_unnamed(chooser, self.is_receipts, self._repeats("item"))
        self.series = [units] if units else []
        if not self.get("sold_out"):
            for name, naming in (
                ("closing_stock", namings.CLOSING_STOCK),
                ("opening_stock", namings.OPENING_STOCK),
            ):
                chooser.choose(name, partial(self._stock_score, naming))
        chooser.choose("takings", lambda one: one.named(namings.TAKINGS) * one.has_numbers)

    def _stock_score(self, naming: Naming, one: Candidate) -> float:
        """Some reports repeat today's stock on every row, which says nothing of past days."""
        points, item = one.named_plainly(naming) * one.has_numbers, self.get("item")
        is_todays = points and item and item.determines(one) == 1 and not item.is_unique
        return 0 if is_todays else points

    def _mark_score(self, one: Candidate) -> float:
        """Of a column that can mark rows as cancelled or refunded."""
        words = max(one.named(namings.STATUS), one.named_plainly(namings.ROW_TYPE))
        cancels, refunds = one.named_plainly(namings.CANCELLED), one.named_plainly(namings.REFUNDED)
        if words or not (cancels or refunds):
            return words and words * one.has_words
        if not one.has_numbers:
            # A date or a reason marks its row, unless every row has one, as a deadline would.
            return max(cancels, refunds) if one.has_flags else cancels * (one.filled_share < 1)
        # In a day's totals, a 1 under Returns counts a unit and does not undo the row.
        header = one.header.lower()
        asks = header.startswith("is") or header.endswith("?")
        is_of_one_sale = (cancels > 0 or self.is_receipts) and not header.endswith("s")
        return max(cancels, refunds) * (one.has_flags and (asks or is_of_one_sale))

    def choose_price(self) -> None:
        def score(one: Candidate) -> float:
            points = one.named(namings.PRICE_CHARGED)
            return points and points * one.has_numbers

        if self.layout == "long":
            self.chooser.choose("price", score)


def _store_score(one: Candidate) -> float:
    points = one.named(namings.STORE)
    if not points or not one.filled_share or one.meaning.is_numbered:
        return 0
    # A bin location or a store manager may not be the store.
    return min(points, BY_CONTENTS) if one.meaning.unknown_words else points


def flag_score(naming: Naming, one: Candidate) -> float:
    points = one.named_plainly(naming)
    return points and points * (one.has_flags or not one.filled_share)


def _order_score(date: Candidate, one: Candidate) -> float:
    points = one.named(namings.ORDER)
    if not points or one.has_cents or one.has_dates or not one.filled_share:
        return 0
    return points * (one.determines(date) >= _ORDER_HAS_ONE_DATE)
