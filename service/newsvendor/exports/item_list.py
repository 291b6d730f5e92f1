"""A plan's item list."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, get_args

import numpy as np

from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.exports import ids, labels, list_rows
from newsvendor.exports.columns import header_rows, namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.item_list import FIGURES, ListColumns
from newsvendor.exports.columns.items import holds_codes
from newsvendor.exports.descriptions import Description
from newsvendor.exports.doubts import reading_file
from newsvendor.exports.ids import KnownIds
from newsvendor.exports.layouts import baskets, continuation, sheets
from newsvendor.exports.opening import Opener
from newsvendor.exports.rows import EMPTY, Rows
from newsvendor.exports.time_units import DAYS_A_UNIT, unit_in
from newsvendor.exports.understanding import Understanding
from newsvendor.exports.vocabulary import is_one_of
from newsvendor.solving.parsing import validate
from newsvendor.tables.cells import Bad, Numbers
from newsvendor.tables.sheet import squash
from newsvendor_schemas.files import ItemField, PlanItem, PlanOptions
from newsvendor_schemas.plan_clearance import ClearanceOptions

_EXPECTED = (
    "An item list needs a header row, with columns for the item, its price and its cost. "
    "To name them, set item_columns."
)
# Two rows for an item may differ in these, and still say the same of its order.
_WORDS_ONLY = ("name", "category")

Key = tuple[str, str]


@dataclass(frozen=True)
class Listing:
    """What the reader of a sales export needs to know of the item list."""

    items: KnownIds = field(default_factory=KnownIds)
    stores: KnownIds = field(default_factory=KnownIds)
    lacks_prices: bool = True
    options: frozenset[str] = frozenset()
    sizes_share_codes: bool = False


@dataclass(frozen=True)
class ListedItem:
    """A row of the list. `stock_by_header` is for lists with a column of stock for each store.

    `row` is its place in the list, and None where there is no list or it `is_unlisted`.
    """

    figures: PlanItem
    has_negative_stock: bool = False
    stock_by_header: dict[str, float] = field(default_factory=dict)
    row: int | None = field(default=None, compare=False)
    gives_stock: bool = field(default=False, compare=False)
    is_unlisted: bool = False

    def changed(self, **figures: Any) -> "ListedItem":
        return replace(self, figures=self.figures.model_copy(update=figures))

    def in_store(self, store: str) -> "ListedItem":
        headers = [one for one in self.stock_by_header if store and one.endswith(squash(store))]
        if not headers:
            return self
        stock = self.stock_by_header[min(headers, key=len)]
        figures = self.figures.model_copy(update={"store": store, "on_hand": max(stock, 0.0)})
        return ListedItem(figures, stock < 0, row=self.row, gives_stock=True)


_NO_FIGURES = ListedItem(PlanItem.model_construct(item=""))


@dataclass
class ItemList:
    """`rows` maps an item, and a store or "" for every store, to its figures or its error.

    With no `understanding` there is no list, and every item of the export is ordered.
    `times_with_no_unit` has the header of each such field.
    """

    rows: dict[Key, ListedItem | str] = field(default_factory=dict)
    listing: Listing = field(default_factory=Listing)
    understanding: Understanding | None = None
    descriptions: dict[str, Description] = field(default_factory=dict)
    times_with_no_unit: dict[str, str] = field(default_factory=dict)
    orders_unlisted: bool = False
    unsold_are_new: bool = True

    def find(self, item: str, store: str) -> ListedItem | str:
        if self.understanding is None:
            return _NO_FIGURES.changed(item=item)
        found = self.rows.get((item, store)) or self.rows.get((item, ""))
        if isinstance(found, ListedItem):
            return found.in_store(store)
        if found is None and self.orders_unlisted:
            return replace(_NO_FIGURES.changed(item=item), is_unlisted=True)
        return found or "It has sales, but is not in the item list."

    def has(self, item: str, store: str) -> bool:
        return (item, store) in self.rows or (item, "") in self.rows

    @property
    def listed(self) -> list[ListedItem]:
        return [row for row in self.rows.values() if isinstance(row, ListedItem)]

    def split(self, count: int, home: Callable[[str], int]) -> list["ItemList"]:
        """The list in `count` parts, each with the items whose `home` it is."""
        marker = self.understanding and Understanding()
        empty = replace(self, understanding=marker, descriptions={})
        parts = [
            replace(empty, rows={}, listing=replace(self.listing, items=KnownIds()))
            for _ in range(count)
        ]
        for key, row in self.rows.items():
            part = parts[home(key[0])]
            part.rows[key] = row
            part.listing.items.add(key[0])
        return parts


def read_items(
    data: bytes | None, options: PlanOptions, understanding: Understanding | None = None
) -> ItemList:
    """An `understanding` that is given keeps what was learnt before a refusal."""
    is_sunk = isinstance(options, ClearanceOptions)
    can_do_without_cost = bool(is_sunk or options.margin or options.service_level)
    if data is None:
        if not can_do_without_cost:
            message = (
                "Send a file with each item's price and cost. To order without one, set margin "
                "(such as 0.6) or service_level (such as 0.9)."
            )
            raise InvalidRequestError.at("items", message)
        return ItemList()
    with reading_file("items", options):
        return _read(data, options, can_do_without_cost, understanding or Understanding())


def _read(
    data: bytes, options: PlanOptions, can_do_without_cost: bool, understanding: Understanding
) -> ItemList:
    score = header_rows.of_a_list(options.item_columns or {})
    opened = Opener("items", options, score, _EXPECTED).one(data)
    if not len(opened.sheet):
        raise InvalidRequestError("The item list has a header, but no rows below it.")
    chooser = Chooser(opened.sheet, "item_columns", options, understanding)
    columns = ListColumns(chooser)
    columns.choose()
    chooser.finish(get_args(ItemField))
    if "cost" not in chooser.groups and not can_do_without_cost:
        cause = "No column gives the cost. Without one, set margin or service_level."
        raise chooser.refusal("cost", cause)
    rows = Rows(opened.sheet, understanding)
    baskets.split_codes(chooser)
    is_discontinued = list_rows.sort_out(rows, chooser)
    if opened.has_sheets_to_choose:
        _choose_sheets(rows, chooser)
    return _Reader(columns, rows, is_discontinued.tolist()).item_list()


def _choose_sheets(rows: Rows, chooser: Chooser) -> None:
    kept = np.flatnonzero(rows.is_kept)
    labels = (one for name in ("item", "name", "store") for one in chooser.groups.get(name, ()))
    keys = [one.column.codes[kept].astype(np.intp) for one in labels]
    ways = [] if "store" in chooser.groups else [sheets.each_as("items", "item_columns", "store")]
    if origins := rows.sheet.origins:
        later = sheets.left_out(rows.understanding, "items", origins, keys, kept, *ways)
        rows.leave_out("other_sheet", later)


class _Identity(NamedTuple):
    """Of a row. By its `aliases` an export may know it too."""

    item: str | None
    name: str | None
    aliases: list[str]
    described: Description


class _Reader:
    def __init__(self, columns: ListColumns, rows: Rows, is_discontinued: list[bool]) -> None:
        chooser, options = columns.chooser, columns.chooser.options
        self.columns, self.rows, self.is_discontinued = columns, rows, is_discontinued
        self.named, self.reading = chooser.firsts, options.reading
        self.variants = chooser.groups.get("variant", [])
        self.figures = {name: self.named[name] for name in FIGURES if name in self.named}
        self.stocks = chooser.groups["on_hand"] if chooser.groups.get("on_hand", [])[1:] else []
        if self.stocks:
            del self.figures["on_hand"]
            rows.understanding.assumptions.append(
                "A column of stock counts for the store of the export that its header ends with."
            )
        numeric = [one.column for one in (*self.figures.values(), *self.stocks)]
        usual = chooser.system.decimal if chooser.system else None
        self.numbers = Numbers(rows.sheet, numeric, options.decimal, usual=usual)
        self.is_bought = not isinstance(options, ClearanceOptions)

    def _numbers(self, column: Candidate) -> list[Any]:
        def meant(cell: Any, value: Any) -> Any:
            """A till writes Variable for a price that is keyed in, and a web shop In stock."""
            if not isinstance(value, Bad) or is_one_of(cell, "open_figure"):
                return None if isinstance(value, Bad) else value
            return 0.0 if is_one_of(cell, "no_stock") else value

        read = list(map(meant, column.column.cells, self.numbers.read(column.column)))
        return [read[code] for code in column.column.codes.tolist()]

    def _texts(self, column: Candidate) -> list[str | None]:
        read = list(map(ids.written, column.column.cells))
        return [read[code] for code in column.column.codes.tolist()]

    def _named_throughout(self, name: Candidate) -> Candidate:
        """A product's name may stand on its first variant only."""
        is_variant = np.any([one.is_filled for one in self.variants], axis=0)
        return continuation.from_rows(name, continuation.last_filled(name.is_filled | ~is_variant))

    def _labels(self, name: str) -> list[str | None]:
        """Of a field that may stand on a product's first variant only."""
        if name not in self.named:
            return [None] * len(self.rows.sheet)
        return self._texts(self._named_throughout(self.named[name]))

    def _sizes_share_codes(self) -> bool:
        """Where each size has a stock or a name of its own, a code that they share is a style's."""
        has_own_rows = "on_hand" in self.named or "name" in self.named
        if not self.variants or self.reading.shared_codes or not has_own_rows:
            return bool(self.variants) and self.reading.shared_codes == "split"
        return labels.sizes_share_codes(
            labels.spellings(self.named["item"], None, self.variants)[0]
        )

    def _identities(self, is_code: bool) -> list[_Identity]:
        item, name = self.named["item"], self.named.get("name")
        item = item if is_code else self._named_throughout(item)
        name = name and self._named_throughout(name)
        found, codes = labels.spellings(item, name, self.variants)
        varied = labels.names_with_variants(found, is_code)
        other_codes = [self._texts(one) for one in self.columns.other_codes]
        identities, of_rows = [], [found[code] for code in codes.tolist()]
        kinds = zip(self._labels("category"), self._labels("style"), strict=True)
        described = labels.descriptions(of_rows, is_code, kinds)
        for position, one in enumerate(of_rows):
            title = one.name if is_code else one.id
            full = title and one.with_variant(title)
            label = full if title and ids.folded(title) in varied else title
            named = one.name and one.with_variant(one.name)
            aliases = [title, full, one.name, named, *(texts[position] for texts in other_codes)]
            own = one.id if is_code and one.id else label
            own_name = full if is_code else one.name
            identities.append(
                _Identity(own, own_name, list(filter(None, aliases)), described[position])
            )
        return identities

    def _count_in_days(self, values: dict[str, list[Any]]) -> dict[str, str]:
        """Where a time has a unit, which need not be the export's period. Gives the others."""
        stated: dict[Any, Any] = self.reading.time_units or {}
        without = {}
        for name in [one.key for one in namings.TIMES if one.key in values]:
            unit = stated.get(name) or unit_in(self.named[name])
            if unit is None:
                without[name] = self.named[name].label
            elif days := DAYS_A_UNIT.get(unit):
                given = values.pop(name)
                values[f"{name}_days"] = [
                    one * days if isinstance(one, float) else one for one in given
                ]
        return without

    def _add_surcharges(self, prices: list[Any]) -> list[Any]:
        pairs = zip(prices, self._numbers(self.named["surcharge"]), strict=True)
        return [
            price + more if isinstance(price, float) and isinstance(more, float) else price
            for price, more in pairs
        ]

    def item_list(self) -> ItemList:
        rows, is_code = self.rows, holds_codes(self.columns.chooser, self.named["item"])
        is_shared = is_code and self._sizes_share_codes()
        identities = self._identities(is_code and not is_shared)
        values = {name: self._numbers(column) for name, column in self.figures.items()}
        stocks = {squash(one.header): self._numbers(one) for one in self.stocks}
        count = len(rows.sheet)
        stores = self._texts(self.named["store"]) if "store" in self.named else [None] * count
        values |= {name: self._labels(name) for name in ("category", "supplier")}
        values["discontinued"] = self.is_discontinued
        if "surcharge" in self.named and "price" in values:
            values["price"] = self._add_surcharges(values["price"])
        times_with_no_unit = self._count_in_days(values)
        if "like" in self.named:
            values["like"] = self._texts(self.named["like"])
        values["goods"] = [kind and ids.folded(kind) for kind in self._labels("goods")]
        has_id = np.array([one.item is not None for one in identities], dtype=bool)
        has_figures = np.any([one.is_filled for one in self.figures.values()], axis=0)
        rows.leave_out("no_item", ~has_id & ~has_figures)
        found = ItemList(understanding=rows.understanding, times_with_no_unit=times_with_no_unit)
        for position in np.flatnonzero(rows.is_kept).tolist():
            (item, name, aliases, described), store = identities[position], stores[position]
            if item is None:
                rows.fault(position, f"{self.named['item'].header}: {EMPTY.message}")
                continue
            found.listing.items.add(item, aliases)
            if described.says_anything:
                found.descriptions.setdefault(item, described)
            if store is not None:
                store = found.listing.stores.find(store) or store
                found.listing.stores.add(store)
            given = {"item": item, "name": name, "store": store}
            given |= {field: column[position] for field, column in values.items()}
            by_header = {header: column[position] for header, column in stocks.items()}
            key = item, store or ""
            found.rows[key] = self._row(position, given, by_header, found.rows.get(key))
        rows.finish()
        lacks_prices = any(not row.figures.price for row in found.listed)
        options = frozenset(one for own in found.descriptions.values() for one in own.options)
        found.listing = replace(
            found.listing, lacks_prices=lacks_prices, options=options, sizes_share_codes=is_shared
        )
        return found

    def _row(
        self, position: int, given: dict[str, Any], stocks: dict[str, Any], earlier: object
    ) -> ListedItem | str:
        rows = self.rows
        for name, value in (*given.items(), *(("on_hand", stock) for stock in stocks.values())):
            if isinstance(value, Bad):
                rows.fault(position, f"{name}: {value.message}")
        if position not in rows.faults:
            try:
                found = _checked(given, stocks, earlier, self.is_bought)
                return replace(found, row=position)
            except NewsvendorError as error:
                rows.fault(position, error.message)
        return f"Row {rows.sheet.row_numbers[position]} of the item list: {rows.faults[position]}"


def _checked(
    given: dict[str, Any], stocks: dict[str, Any], earlier: object, is_bought: bool
) -> ListedItem:
    stock = given.get("on_hand") or 0.0
    item = validate(PlanItem, given | {"on_hand": max(stock, 0.0)})
    by_header = {header: units for header, units in stocks.items() if units is not None}
    found = ListedItem(item, stock < 0, by_header, gives_stock=given.get("on_hand") is not None)
    if isinstance(earlier, ListedItem):
        # A draft or an archived product may have the code of one that is on sale.
        if earlier.figures.discontinued or item.discontinued:
            return earlier if item.discontinued else found
        earlier = earlier.changed(**{name: getattr(item, name) for name in _WORDS_ONLY})
    if earlier not in (None, found):
        raise InvalidRequestError.at("item", "An earlier row gives other figures for it.")
    if is_bought and item.cost and item.max_quantity is None and item.salvage >= item.cost:
        raise InvalidRequestError.at("salvage", "Must be below cost, or set max_quantity.")
    if item.max_quantity is not None and item.max_quantity < item.min_quantity:
        raise InvalidRequestError.at("max_quantity", "Must be at least min_quantity.")
    return found
