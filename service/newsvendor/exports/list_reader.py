"""From the file of an item list to its rows."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple, get_args

import numpy as np

from newsvendor.calendar import DAY
from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.exports import ids, labels, list_money, list_rows, sale_dates
from newsvendor.exports.columns import header_rows, namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.item_list import FIGURES, ListColumns
from newsvendor.exports.columns.items import holds_codes
from newsvendor.exports.descriptions import Description
from newsvendor.exports.doubts import reading_file
from newsvendor.exports.ids import Key
from newsvendor.exports.item_list import ItemList, Listing
from newsvendor.exports.kits import Components, components_in, plain_components, usable
from newsvendor.exports.layouts import baskets, sheets
from newsvendor.exports.listed import ListedItem, Lot, Row, merged
from newsvendor.exports.opening import Opener
from newsvendor.exports.rows import EMPTY, Rows
from newsvendor.exports.time_units import DAYS_A_UNIT, unit_in
from newsvendor.exports.understanding import Understanding
from newsvendor.exports.vocabulary import is_one_of
from newsvendor.solving.parsing import validate
from newsvendor.tables import cells
from newsvendor.tables.cells import Bad, Numbers
from newsvendor.tables.sheet import squash
from newsvendor_schemas.files import ItemField, PlanItem, PlanOptions
from newsvendor_schemas.plan_clearance import ClearanceOptions

_EXPECTED = (
    "An item list needs a header row, with columns for the item, its price and its cost. "
    "To name them, set item_columns."
)

_SHARES = ("service_level", "tax_rate", "short_chance", "short_share")
_TEXTS = ("like", "currency", "supplier_sku", "barcode")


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
    sets_orders = chooser.groups.keys() & {"cost", "case_cost", "service_level"}
    if not sets_orders and not can_do_without_cost:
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
        self.figures = {
            name: self.named[name] for name in (*FIGURES, "surcharge") if name in self.named
        }
        self.stocks = chooser.groups["on_hand"] if chooser.groups.get("on_hand", [])[1:] else []
        if self.stocks:
            del self.figures["on_hand"]
            rows.understanding.assumptions.append(
                "A column of stock counts for the store of the export that its header ends with."
            )
        numeric = [one.column for one in (*self.figures.values(), *self.stocks)]
        usual = chooser.system.decimal if chooser.system else None
        self.numbers = Numbers(rows.sheet, numeric, options.decimal, usual=usual)
        self.habits = list_money.Habits.of(self.named, options)
        self.is_bought = not isinstance(options, ClearanceOptions)

    def _numbers(self, column: Candidate, is_share: bool = False) -> list[Any]:
        def meant(cell: Any, value: Any) -> Any:
            """A till writes Variable for a price that is keyed in, and a web shop In stock."""
            if not isinstance(value, Bad) or is_one_of(cell, "open_figure"):
                return None if isinstance(value, Bad) else value
            return 0.0 if is_one_of(cell, "no_stock") else value

        read = list(map(meant, column.column.cells, self.numbers.read(column.column, is_share)))
        return column.column.by_row(list_money.as_shares(read) if is_share else read)

    def _texts(self, column: Candidate) -> list[str | None]:
        return column.column.by_row(map(ids.written, column.column.cells))

    def _labels(self, name: str) -> list[str | None]:
        """Of a field that may stand on a product's first variant only."""
        if name not in self.named:
            return [None] * len(self.rows.sheet)
        return self._texts(self._filled_in(self.named[name]))

    def _filled_in(self, column: Candidate) -> Candidate:
        is_typed = self.rows.sheet.is_typed
        return column if is_typed else list_rows.on_first_variant(self.variants, column)

    def _sizes_share_codes(self) -> bool:
        """Where each size has a stock or a name of its own, a code that they share is a style's."""
        if self.rows.sheet.is_typed:
            list_rows.refuse_shared_ids(self.rows, self.columns.chooser)
            return False
        has_own_rows = "on_hand" in self.named or "name" in self.named
        if not self.variants or self.reading.shared_codes or not has_own_rows:
            return bool(self.variants) and self.reading.shared_codes == "split"
        return labels.sizes_share_codes(
            labels.spellings(self.named["item"], None, self.variants)[0]
        )

    def _identities(self, is_code: bool) -> list[_Identity]:
        item, name = self.named["item"], self.named.get("name")
        item = item if is_code else self._filled_in(item)
        name = name and self._filled_in(name)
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
            elif unit == "working_days" and name == "lead_time":
                values["lead_time_days"] = values.pop(name)
                values["has_working_days"] = [True] * len(self.rows.sheet)
            elif days := DAYS_A_UNIT.get(unit):
                given = values.pop(name)
                values[f"{name}_days"] = [
                    one * days if isinstance(one, float) else one for one in given
                ]
        return without

    def _values(self) -> dict[str, list[Any]]:
        """Each field of `PlanItem` that a column gives, by row."""
        values = {name: self._numbers(one, name in _SHARES) for name, one in self.figures.items()}
        values |= {name: self._labels(name) for name in ("category", "supplier")}
        values |= {name: self._texts(self.named[name]) for name in _TEXTS if name in self.named}
        values["goods"] = [kind and ids.folded(kind) for kind in self._labels("goods")]
        return values | {"discontinued": self.is_discontinued}

    def _cells(self, name: str, read: Callable[[Any], Any]) -> list[Any]:
        column = self.named[name].column if name in self.named else None
        if column is None:
            return [None] * len(self.rows.sheet)
        return column.by_row(map(read, column.cells))

    def _expiries(self) -> list[np.datetime64 | None]:
        if "expires" not in self.named:
            return [None] * len(self.rows.sheet)
        column = self.named["expires"]
        found = sale_dates.where_given(self.rows, self.columns.chooser, column)
        month_end = (found.astype("datetime64[M]") + 1).astype(found.dtype) - DAY
        found = np.where(column.where(_names_a_month), month_end, found)
        return [None if np.isnat(day) else day for day in found]

    def item_list(self) -> ItemList:
        rows, is_code = self.rows, holds_codes(self.columns.chooser, self.named["item"])
        is_shared = is_code and self._sizes_share_codes()
        identities = self._identities(is_code and not is_shared)
        values = self._values()
        times_with_no_unit = self._count_in_days(values)
        stocks = {squash(one.header): self._numbers(one) for one in self.stocks}
        stores = self._cells("store", ids.written)
        lots = list(map(self._texts, self.columns.chooser.groups.get("lot", ())))
        expiries, preferred = self._expiries(), self._cells("preferred", cells.flag)
        components = self._cells("components", components_in)
        list_money.explain(self.named, rows.understanding, self.habits)
        own_rows: dict[Key, list[Row | str]] = {}
        kits: dict[str, Components] = {}
        has_id = np.array([one.item is not None for one in identities], dtype=bool)
        has_figures = np.any([one.is_filled for one in self.figures.values()], axis=0)
        rows.leave_out("no_item", ~has_id & ~has_figures & ~rows.is_ragged)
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
            row, expires = self._row(position, given, by_header), expiries[position]
            if isinstance(row, ListedItem) and expires is not None:
                row = replace(row, lots=(Lot(expires, row.figures.on_hand),))
            lot = (*(texts[position] for texts in lots), expires)
            is_preferred = preferred[position] is True
            own = row if isinstance(row, str) else Row(row, lot, is_preferred)
            own_rows.setdefault((item, store or ""), []).append(own)
            if components[position]:
                kits[item] = components[position]
        found.rows = {key: self._item(own, kits, found.listing) for key, own in own_rows.items()}
        rows.finish()
        _settle_stock(found, is_stated=rows.sheet.is_typed and "on_hand" in self.named)
        offers = (
            one.item.figures for own in own_rows.values() for one in own if isinstance(one, Row)
        )
        list_money.ask_of_currencies(offers, self.columns.chooser)
        found.listing = replace(
            found.listing,
            lacks_prices=any(not row.figures.price for row in found.listed),
            options=frozenset(one for own in found.descriptions.values() for one in own.options),
            sizes_share_codes=is_shared,
            packs={
                one.figures.item: pack for one in found.listed if (pack := one.figures.pack_size)
            },
            kits=usable(kits, found.listing.items),
        )
        return found

    def _fault(self, position: int, message: str = "") -> str:
        rows = self.rows
        rows.fault(position, message)
        return f"Row {rows.sheet.row_numbers[position]} of the item list: {rows.faults[position]}"

    def _is_readable(self, position: int, figures: Iterable[tuple[str, Any]]) -> bool:
        for name, value in figures:
            if isinstance(value, Bad):
                self._fault(position, f"{name}: {value.message}")
        return position not in self.rows.faults

    def _row(
        self, position: int, given: dict[str, Any], stocks: dict[str, Any]
    ) -> ListedItem | str:
        in_stores = (("on_hand", stock) for stock in stocks.values())
        if not self._is_readable(position, (*given.items(), *in_stores)):
            return self._fault(position)
        given = list_money.plain(given, self.habits)
        if not self._is_readable(position, given.items()):
            return self._fault(position)
        try:
            return _checked(given, stocks, position, self.is_bought)
        except NewsvendorError as error:
            return self._fault(position, error.message)

    def _item(
        self, own: list[Row | str], kits: dict[str, Components], listing: Listing
    ) -> ListedItem | str:
        rows = [one for one in own if isinstance(one, Row)]
        if len(rows) < len(own):
            return next(one for one in own if isinstance(one, str))
        try:
            found = merged(rows)
            if (item := found.figures.item) in kits:
                return replace(found, components=plain_components(item, kits, listing.items))
        except NewsvendorError as error:
            return self._fault(rows[-1].item.row or 0, error.message)
        return found


def _names_a_month(cell: Any) -> bool:
    """Such as 03/2026, which is good until that month's end."""
    return isinstance(cell, str) and len(re.findall(r"\d+|[^\W\d]+", cell)) == 2


def _settle_stock(listed: ItemList, is_stated: bool) -> None:
    """A blank is unknown where others are filled, and a kit on the shelf is its components."""
    rows = listed.rows
    if not (is_stated or any(row.gives_stock or row.stock_by_header for row in listed.listed)):
        return
    for key, row in rows.items():
        if isinstance(row, ListedItem) and not (row.gives_stock or row.components):
            rows[key] = replace(row, is_stock_unknown=True)
    for kit in listed.listed:
        for item, count in kit.components:
            key = item, kit.figures.store or ""
            if isinstance(own := rows.get(key), ListedItem):
                rows[key] = own.changed(
                    on_hand=own.figures.on_hand + count * kit.figures.on_hand,
                    reserved=own.figures.reserved + count * kit.figures.reserved,
                )


def _checked(
    given: dict[str, Any], stocks: dict[str, Any], position: int, is_bought: bool
) -> ListedItem:
    stock = given.get("on_hand") or 0.0
    item = validate(PlanItem, given | {"on_hand": max(stock, 0.0)})
    if is_bought and item.cost and item.max_quantity is None and item.salvage >= item.cost:
        raise InvalidRequestError.at("salvage", "Must be below cost, or set max_quantity.")
    if item.max_quantity is not None and item.max_quantity < item.min_quantity:
        raise InvalidRequestError.at("max_quantity", "Must be at least min_quantity.")
    by_header = {header: units for header, units in stocks.items() if units is not None}
    return ListedItem(item, stock < 0, by_header, position, given.get("on_hand") is not None)
