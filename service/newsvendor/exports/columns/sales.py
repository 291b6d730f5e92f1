"""The layout of a sales export, and a column for each of its fields."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

from newsvendor.errors import InvalidRequestError
from newsvendor.exports.columns import items, lookalikes, namings, units
from newsvendor.exports.columns.arithmetic import Product, products_in
from newsvendor.exports.columns.choosing import Candidate, Chooser, has_numbers
from newsvendor.exports.columns.dates import choose_date, period_columns
from newsvendor.exports.columns.headers import Fit
from newsvendor.exports.columns.marks import choose_marks, holds_flags
from newsvendor.exports.doubts import Choice, Doubt, TossUpError
from newsvendor.exports.ids import KnownIds
from newsvendor.exports.vocabulary import is_one_of
from newsvendor.tables.sheet import combinations, list_headers

Layout = Literal["long", "column_per_item", "column_per_date"]

# An order's number goes with one date, but for orders that run past midnight or the like.
_ORDER_HAS_ONE_DATE = 0.9
# Beside a column of words, it takes so many of counts to be items.
_FEWEST_ITEMS_ACROSS = 5
_FEWEST_ROWS_OF_A_CATALOGUE = 20


@dataclass
class SalesColumns:
    """After `choose`, the chooser has a column for each field that the export gives."""

    chooser: Chooser
    known: KnownIds
    layout: Layout = "long"

    def choose(self) -> None:
        self.chooser.recognise_system()
        lookalikes.refuse_another_kind(self.chooser)
        try:
            self._choose()
        except InvalidRequestError as error:
            raise lookalikes.described(self.chooser, error) from None

    def _choose(self) -> None:
        chooser = self.chooser
        if by_date := period_columns(chooser):
            self.layout = "column_per_date"
            chooser.use("units", *by_date)
        else:
            choose_date(chooser)
        self._choose_store()
        chooser.take(namings.CLOSED, holds_flags)
        chooser.take(namings.SOLD_OUT, holds_flags)
        if by_date:
            if not items.choose_item(chooser, self.known, is_long=False):
                raise chooser.refusal("item", "No column names the items.")
        elif by_item := self._item_columns():
            self.layout = "column_per_item"
            chooser.use("units", *by_item)
        else:
            self._choose_long()
        if item := chooser.get("item"):
            items.choose_descriptions(chooser, item)
        choose_marks(chooser, self.is_receipts)

    @cached_property
    def is_receipts(self) -> bool:
        """Whether a row is one line of one sale, rather than a period's total."""
        clock = self.chooser.get("time") or self.chooser.get("date")
        has_times = clock is not None and clock.has_times
        return self.layout == "long" and ("order" in self.chooser.groups or has_times)

    @cached_property
    def _products(self) -> list[Product]:
        chooser = self.chooser
        stated = [
            one for name in ("item", "units", "price", "takings") if (one := chooser.get(name))
        ]
        return [] if chooser.system else products_in([*chooser.free, *stated])

    def _repeats(self, *names: str) -> bool:
        """Whether some rows share a date, a store and these fields."""
        keys = ("date", "year", "month", "week", "day", "weekday", "store", *names)
        codes = [one.column.codes for one in map(self.chooser.get, keys) if one]
        return len(combinations(codes)[0]) < len(codes[0])

    def _choose_store(self) -> None:
        """A bin location or a store manager may not be the store."""
        chooser = self.chooser
        found = chooser.named(
            namings.STORE, lambda one: one.filled_share and not one.meaning.is_numbered
        )
        if not found or chooser.is_settled("store"):
            return
        if found[0].meaning.unknown_words and not chooser.system:
            chooser.guess("store", found, Candidate.groups_rows_as)
        else:
            chooser.take_first("store", found, namings.STORE, Candidate.groups_rows_as)

    def _item_columns(self) -> list[Candidate]:
        """The columns of a layout with one for each item; none if the layout is long."""
        chooser = self.chooser
        stated = chooser.groups.get("units", [])
        if "item" in chooser.groups or chooser.system or stated:
            is_wide = isinstance(chooser.stated.get("units"), list) and "item" not in chooser.groups
            if len(stated) > 1 and not is_wide:
                raise chooser.option_error("columns.units", "Beside an item it takes one header.")
            return stated if is_wide else []
        names_item = chooser.named(
            namings.ITEM, lambda one: one.meaning.is_known and not one.is_row_number
        )
        names_units = chooser.named(namings.UNITS, units.holds_units) or units.bare_sales(chooser)
        listed = [one for one in chooser.free if items.is_listed(one.column.header, self.known)]
        if listed and not (names_item and names_units):
            return listed
        if names_item or names_units or self.known or self._products or not chooser.has_header:
            return []
        return self._unlisted_item_columns()

    def _unlisted_item_columns(self) -> list[Candidate]:
        chooser = self.chooser
        figures = [one for one in chooser.free if one.has_numbers and one.column.header]
        figures = [one for one in figures if not (one.meaning.is_known or one.is_row_number)]
        repeats = self._repeats("time")
        has_labels = chooser.named(namings.NAME, lambda one: one.has_words, Fit.HINT) or any(
            items.could_be_items(one) and one.varies for one in chooser.free
        )
        is_of_lines = repeats or "time" in chooser.groups
        if not figures or (has_labels and is_of_lines and len(figures) < _FEWEST_ITEMS_ACROSS):
            return []
        counts = [one for one in figures if not one.has_cents]
        if (repeats and len(figures) < _FEWEST_ITEMS_ACROSS) or counts != figures:
            self._doubt_items_across(figures, counts)
        return figures

    def _doubt_items_across(self, figures: Sequence[Candidate], counts: list[Candidate]) -> None:
        def across(columns: Sequence[Candidate]) -> Choice:
            labels = [one.label for one in columns]
            return Choice(f"The items are {list_headers(labels)}", {"columns": {"units": labels}})

        others = [across(counts)] if counts and counts != figures else []
        first, last = figures[0].label, (counts or figures)[-1].label
        if first != last:
            long = {"columns": {"item": first, "units": last}}
            others.append(Choice(f"{first} names the item, and {last} counts it", long))
        as_money = Choice("It is money", {"columns": {"units": None, "takings": first}})
        question = "Each column of numbers was taken for one item's units. Is that right?"
        self.chooser.understanding.ask("layout", question, across(figures), *(others or [as_money]))

    def _choose_long(self) -> None:
        chooser = self.chooser
        # Units per Pack may only describe the item, but the field's own name means the field.
        factor = namings.FACTOR.key
        if not chooser.is_settled(factor) and (
            own := [one for one in chooser.free if one.label == factor]
        ):
            chooser.use(factor, own[0])
        if not chooser.take(namings.FACTOR, has_numbers):
            chooser.take(
                namings.UOM, lambda one: 0 < one.share(partial(is_one_of, kind="packs")) < 1
            )
        counted = units.choose_evident(chooser, self._products)
        product = next((one for one in self._products if one.units is counted), None)
        self._choose_money(product)
        paid = chooser.get("price") or (None if counted else chooser.get("takings"))
        item = items.choose_item(chooser, self.known, is_long=True, price=paid)
        if not item and "item" not in chooser.stated:
            self._do_without_items(counted is not None)
        self._choose_order()
        if item and "item" not in chooser.stated:
            self._refuse_a_catalogue(item)
            self._doubt_that_they_are_goods(item)
        if not counted:
            units.choose_by_contents(chooser, self.is_receipts, self._repeats("item"))
        chooser.take(namings.DAYS_OUT_OF_STOCK, has_numbers)
        if "sold_out" not in chooser.groups:
            chooser.take(namings.CLOSING_STOCK, self._holds_past_stock)
            chooser.take(namings.OPENING_STOCK, self._holds_past_stock)

    def _choose_money(self, product: Product | None) -> None:
        chooser = self.chooser
        prices = chooser.named(namings.PRICE, has_numbers)
        is_plain = prices and (chooser.system or not prices[0].meaning.unknown_words)
        if not chooser.is_settled("price"):
            if is_plain:
                chooser.use("price", prices[0])
            elif product and product.price in chooser.free:
                chooser.use("price", product.price)
            elif prices:
                chooser.guess("price", prices[:1], Candidate.has_same_numbers, prices)
        is_named = chooser.take(namings.TAKINGS, has_numbers) or "takings" in chooser.stated
        if product and not is_named and product.total in chooser.free:
            chooser.use("takings", product.total)

    def _do_without_items(self, has_units: bool) -> None:
        chooser = self.chooser
        is_lone = len(self.known) == 1 and not self._repeats()
        if not (has_units or is_lone) or len(self.known) > 1:
            raise chooser.refusal("item", "No column names the items.")
        if self._repeats():
            others = [one for one in chooser.free if items.holds_labels(one) and one.varies]
            others.sort(key=lambda one: not one.has_words)
            question = "No column names the items, so all rows count as one item. Does one?"
            if others:
                chooser.ask("item", question, None, *others)

    def _choose_order(self) -> None:
        chooser, date = self.chooser, self.chooser.get("date")

        def holds_orders(one: Candidate) -> bool:
            is_label = one.filled_share > 0 and not (one.has_cents or one.has_dates)
            return is_label and date is not None and one.determines(date) >= _ORDER_HAS_ONE_DATE

        if chooser.system:
            chooser.take(namings.ORDER, items.holds_labels)
        elif not chooser.take(namings.ORDER, holds_orders) and "order" not in chooser.stated:
            rising = (one for one in chooser.free if one.is_unexplained and one.only_rises)
            receipts = [one for one in rising if not one.is_unique and holds_orders(one)]
            if receipts and "time" in chooser.groups:
                chooser.use("order", receipts[0])
        chooser.take(namings.LINE)

    def _refuse_a_catalogue(self, item: Candidate) -> None:
        """A list of items may have the date on which each was added."""
        chooser, date = self.chooser, self.chooser.get("date")
        is_long = len(chooser.sheet) >= _FEWEST_ROWS_OF_A_CATALOGUE
        if not (is_long and date and date.varies and "order" not in chooser.groups):
            return
        is_of_stock = "units" not in chooser.groups or chooser.named(namings.ON_HAND)
        has_figures = "price" in chooser.groups or chooser.named(namings.COST)
        if is_of_stock and has_figures and "sold" not in date.meaning.ideas and item.is_unique:
            cause = "It looks like an item list, since no item has a second row. Send it as items."
            raise chooser.refusal("item", cause)

    def _doubt_that_they_are_goods(self, item: Candidate) -> None:
        """With no quantity, a bare Name or Description may be a customer's or an expense's."""
        chooser, money = self.chooser, self.chooser.get("takings")
        is_bare = item.is_named(namings.ITEM) and not item.is_named(namings.ITEM, Fit.PLAIN)
        if not (is_bare and money) or chooser.groups.keys() & {"units", "price"} or chooser.system:
            return
        if item.meaning.ideas <= {"name", "description"} and not items.keeps_its_price(item, money):
            question = (
                f"It looks like a list of invoices or expenses, since {item.label} has no quantity "
                f"and no usual {money.label}. Is each row one unit of an item?"
            )
            choices = chooser.choice("item", item), chooser.choice("item", None)
            doubt = Doubt("which_column", question, choices, is_a_toss_up=True)
            raise TossUpError.of("columns.item", doubt)

    def _holds_past_stock(self, one: Candidate) -> bool:
        """Some reports repeat today's stock on every row, which says nothing of past days."""
        item = self.chooser.get("item")
        return one.has_numbers and not (item and item.determines(one) == 1 and not item.is_unique)
