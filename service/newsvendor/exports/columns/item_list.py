"""Which column of an item list holds what."""

from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial
from typing import get_args

import numpy as np

from newsvendor.exports.columns import items, namings
from newsvendor.exports.columns.choosing import Candidate, Chooser, has_numbers, is_filled
from newsvendor.exports.columns.dates import holds_dates
from newsvendor.exports.columns.headers import Fit, Naming
from newsvendor.exports.columns.wording import FIELD_WORDS
from newsvendor.exports.ids import folded
from newsvendor.exports.kits import components_in
from newsvendor.exports.vocabulary import is_one_of, says
from newsvendor.tables import cells
from newsvendor.tables.sheet import squash
from newsvendor_schemas.files import Goods

_MONEY = (namings.PRICE, namings.COST)
FIGURES = {
    one.key: one
    for one in (*_MONEY, namings.TAX_RATE, namings.ON_HAND, *namings.ORDER_TERMS, *namings.SUPPLY)
}
SURCHARGE = Naming("surcharge", "")
_NEARLY_ALL, _HALF = 0.9, 0.5
_NEAR_SPELLING = 0.8
_SPELLINGS = {name.replace("_", ""): name for name in (*FIGURES, "store")} | {
    "stock": "on_hand",
    "inventory": "on_hand",
    "unitcost": "cost",
    "salvagevalue": "salvage",
    "casepack": "pack_size",
}
_NEVER_STOCK = frozenset(
    ("price", "cost", "retail", "value", "money", "alert", "least", "most", "pack", "weight")
) | {"sold", "sales", "order", "purchase", "on_order", "code", "date", "days", "reserved"}
# No shop has so many of its usual item. A column that does holds codes or years.
_MORE_THAN_ANY_STOCK = 1900
_ROWS_COMPARED, _FEWEST_TO_COMPARE = 2000, 30
# Where a figure is this near to growing in step with the stock, it is the stock's value.
_IN_STEP = 0.25


@dataclass
class ListColumns:
    """`other_codes` are further ids, such as barcodes, by which an export may know the items."""

    chooser: Chooser
    other_codes: list[Candidate] = field(default_factory=list)

    def choose(self) -> None:
        chooser = self.chooser
        if chooser.sheet.is_typed:
            self.other_codes = chooser.groups.get("barcode", [])
            return
        system = chooser.recognise_system()
        if system and system.file != "items" and "item" not in chooser.groups:
            raise chooser.refusal("item", f"It is no item list, but looks like {system.name}.")
        chooser.take(namings.STORE, _names_stores)
        chooser.take(namings.LIKE, lambda _: True)
        chooser.take(namings.SUPPLIER)
        chooser.take(namings.GOODS, _holds_kinds_of_goods)
        chooser.take(namings.DISCONTINUED, _holds_discontinued)
        for naming in namings.SUPPLY:
            chooser.take(naming, has_numbers, Candidate.has_same_numbers)
        self._choose_item()
        self._choose_labels()
        least_values = chooser.named(FIGURES["min_quantity"], lambda one: one.has_currency)
        if least_values and not chooser.is_settled("supplier_minimum"):
            chooser.use("supplier_minimum", least_values[0])
        self._choose_stock_by_store()
        self._choose_free_stock()
        for naming in (namings.ON_HAND, *namings.ORDER_TERMS):
            chooser.take(naming, _holds_figures, Candidate.has_same_numbers)
        for naming in _MONEY:
            self._choose_money(naming)
        chooser.take(SURCHARGE)
        self._choose_tax()
        self._doubt_the_rest()

    def _choose_item(self) -> None:
        chooser = self.chooser
        if not chooser.is_settled("item"):
            first = chooser.free[:1]
            if named := self._ids():
                chooser.use("item", named[0])
            elif not items.choose_style_as_item(chooser):
                hinted = chooser.named(namings.ITEM, items.holds_labels, Fit.HINT)
                unexplained = [
                    one for one in first if one.meaning.ideas <= {"goods"} and is_filled(one)
                ]
                if possible := hinted or unexplained:
                    labels = [one for one in chooser.free if one.has_words]
                    chooser.guess("item", possible[:1], Candidate.groups_rows_as, labels)
        if (item := chooser.get("item")) is None:
            raise chooser.refusal("item", "No column names the items.")
        items.choose_descriptions(chooser, item)
        self.other_codes = [
            one
            for one in chooser.free
            if items.is_named_a_code(chooser, one)
            or (one.meaning.ideas == {"item"} and one.meaning.is_known)
        ]

    def _ids(self) -> list[Candidate]:
        """A code that several products share is that of a family, and comes after a name."""
        chooser, names = self.chooser, items.names_in(self.chooser)
        named = items.ids_in(chooser, items.holds_labels)
        codes = [one for one in named if items.is_named_a_code(chooser, one)]
        own = [one for one in codes if len(one.column.cells) > _NEARLY_ALL * one.is_filled.sum()]
        if "store" in chooser.groups or not codes:
            return named
        of_families = [
            one
            for one in codes
            if one not in own and names and one.determines(names[0]) < _NEARLY_ALL
        ]
        # The sizes of an article may share its number, and have a barcode each.
        has_sizes = chooser.named(namings.VARIANT) and named[0] in codes and named[0] not in own
        full = (one for one in own if one.filled_share >= _NEARLY_ALL * named[0].filled_share)
        first = list(full) if has_sizes else []
        return [*first, *(one for one in named if one not in of_families), *of_families]

    def _choose_stock_by_store(self) -> None:
        """Some tills write a column for each store, such as Current Quantity Mill St."""
        chooser = self.chooser
        if chooser.is_settled("on_hand") or "store" in chooser.groups:
            return
        found = [one for one in chooser.free if namings.STOCK_IN_A_STORE.match(one.header)]
        if chooser.system and any("*" in one for one in chooser.system.columns.get("on_hand", ())):
            found = chooser.named(namings.ON_HAND)
        if found := list(filter(has_numbers, found)):
            chooser.use("on_hand", *(one for one in chooser.free if one in found))

    def _choose_labels(self) -> None:
        chooser, item = self.chooser, self.chooser.groups["item"][0]
        bins = [one for one in chooser.strange if says(one.header, "bin") and is_filled(one)]
        if (lots := chooser.named(namings.LOT) + bins) and not chooser.is_settled("lot"):
            chooser.use("lot", *lots)
        chooser.take(namings.EXPIRES, holds_dates)
        chooser.take(namings.PREFERRED, lambda one: one.has_flags)
        chooser.take(namings.CURRENCY)
        chooser.take(namings.SUPPLIER_SKU)
        if barcode := chooser.take(namings.BARCODE):
            self.other_codes = list(dict.fromkeys([*self.other_codes, barcode]))

        def names_items(one: Candidate) -> bool:
            """A column of that name may also list materials."""
            labels = (item, *chooser.groups.get("name", ()), *self.other_codes)
            listed = {folded(cells.text(cell) or "") for own in labels for cell in own.column.cells}
            parts = (part for cell in one.column.cells for part, _ in components_in(cell))
            return any(folded(part) in listed for part in parts)

        chooser.take(namings.COMPONENTS, names_items)

    def _choose_free_stock(self) -> None:
        """Beside the stock, a column Available that is never more is without what is reserved."""
        chooser = self.chooser
        stocks = chooser.named(namings.ON_HAND, has_numbers)
        free = [one for one in stocks if says(one.header, "available")]
        whole = [one for one in stocks if one not in free]
        if chooser.is_settled("on_hand") or chooser.system or not (free and whole):
            return
        if "reserved" in chooser.groups:
            chooser.use("on_hand", whole[0])
        elif not (free[0].values_at(slice(None)) > whole[0].values_at(slice(None))).any():
            chooser.use("on_hand", free[0])

    def _choose_tax(self) -> None:
        """Only where the price holds the tax and the cost does not."""
        chooser = self.chooser
        rates = chooser.named(namings.TAX_RATE, _holds_rates)
        said = [
            one.meaning.ideas | one.meaning.asides if (one := chooser.get(name)) else frozenset()
            for name in ("price", "cost")
        ]
        unclear = chooser.named(namings.TAX_RATE, has_numbers) if "gross" in said[0] else []
        found = rates or unclear
        if chooser.is_settled("tax_rate") or not found or "net" in said[0] or "gross" in said[1]:
            return
        if rates and ("gross" in said[0] or found[0].header == "tax_rate"):
            chooser.use("tax_rate", found[0])
        elif chooser.groups.keys() & {"cost", "case_cost"}:
            question = f"{found[0].label} was not used. Is it a rate of tax in the price alone?"
            chooser.ask("tax_rate", question, None, found[0], code="unused_column")

    def _choose_money(self, naming: Naming) -> None:
        chooser, name = self.chooser, naming.key
        found = chooser.named(naming, _holds_figures)
        if not found or chooser.is_settled(name):
            return
        best, stock = found[0], chooser.get("on_hand")
        if stock and _is_value_of(stock, best):
            question = f"{best.label} grows with the stock. Is it {FIELD_WORDS[name]} of one unit?"
            chooser.ask(name, question, None, *found)
        elif chooser.system or not best.meaning.unknown_words:
            chooser.take_first(name, found, naming, Candidate.has_same_numbers)
        elif loose := list(filter(has_numbers, found)):
            chooser.guess(name, loose, Candidate.has_same_numbers)

    def _doubt_the_rest(self) -> None:
        chooser = self.chooser
        missing = [name for name in (*FIGURES, "store", "goods") if not chooser.is_settled(name)]
        missing = [name for name in missing if name != "tax_rate"]
        resembling: dict[str, list[Candidate]] = {}
        for one in filter(is_filled, chooser.strange):
            if name := _field_resembled(one, missing, is_foreign=not chooser.system):
                resembling.setdefault(name, []).append(one)
        for name, columns in resembling.items():
            columns.sort(key=lambda one: one.is_unexplained)
            question = (
                f"{columns[0].label} was not used, but it may give {FIELD_WORDS[name]}. Does it?"
            )
            chooser.ask(name, question, None, *columns, code="unused_column")


def _names_stores(one: Candidate) -> bool:
    # N and S are no and yes in Spanish, unless the header is the field's own name.
    is_a_flag = one.has_flags and not one.has_numbers and one.label != "store"
    return is_filled(one) and not is_a_flag and not one.meaning.unknown_words


def _holds_kinds_of_goods(one: Candidate) -> bool:
    """A column Goods may also hold the items' names."""
    return one.share(lambda cell: squash(cell) in get_args(Goods)) >= _HALF


def _holds_discontinued(one: Candidate) -> bool:
    if one.meaning.ideas & {"discontinued", "active"}:
        return is_filled(one)
    return one.share(partial(says, kind="discontinued")) > 0


def _holds_rates(one: Candidate) -> bool:
    """A bare VAT may be an amount."""
    has_sign = "%" in one.header or one.share(lambda cell: "%" in str(cell)) > 0
    is_a_rate = has_sign or "tax_rate" in one.meaning.ideas
    return is_a_rate and one.share(lambda cell: any(cells.values_of(cell))) > 0


def _holds_figures(one: Candidate) -> bool:
    """A column of typing errors still does, and each of its rows is reported."""
    is_question = one.header.endswith("?") or (one.has_flags and not one.has_numbers)
    return not is_question


def _is_value_of(stock: Candidate, money: Candidate) -> bool:
    units, amounts = (one.values_at(slice(_ROWS_COMPARED)) for one in (stock, money))
    is_given = (units > 0) & (amounts > 0)
    if (units[is_given] > 1).sum() < _FEWEST_TO_COMPARE:
        return False
    sizes = np.log([units[is_given], amounts[is_given]])
    spread = np.cov(sizes)
    is_tight = spread[0, 1] ** 2 > _HALF * spread[0, 0] * spread[1, 1]
    return bool(is_tight and abs(spread[0, 1] / spread[0, 0] - 1) < _IN_STEP)


def _may_be_stock(one: Candidate, is_foreign: bool) -> bool:
    ideas = one.meaning.ideas
    is_said = (
        ideas & {"quantity", "stock", "current", "count", "ledger", "end"}
        and not ideas & _NEVER_STOCK
    )
    is_counted = one.has_counts or one.share(partial(is_one_of, kind="no_stock"))
    if not is_counted or not one.share(lambda cell: any(cells.values_of(cell))):
        return False
    if is_said or not (is_foreign and one.is_unexplained) or one.is_row_number:
        return bool(is_said)
    return bool(np.nanmedian([0, *one.values_at(slice(_ROWS_COMPARED))]) < _MORE_THAN_ANY_STOCK)


def _field_resembled(one: Candidate, missing: list[str], is_foreign: bool) -> str | None:
    # Such as a lead time in words.
    for naming in (namings.GOODS, *namings.SUPPLY):
        if (
            naming.key in missing
            and one.is_named(naming)
            and (is_foreign or naming.key != "reserved")
        ):
            return naming.key
    if not one.meaning.is_known:
        spellings = [spelling for spelling, name in _SPELLINGS.items() if name in missing]
        # A short name with two letters swapped is further off than the ratio allows.
        swapped = [word for word in spellings if sorted(word) == sorted(one.meaning.squashed)]
        if near := swapped or get_close_matches(one.meaning.squashed, spellings, 1, _NEAR_SPELLING):
            return _SPELLINGS[near[0]]
        for name in missing if one.has_numbers and one.meaning.unknown_words else ():
            if name in FIGURES and FIGURES[name].resembles(one.meaning):
                return name
    return "on_hand" if "on_hand" in missing and _may_be_stock(one, is_foreign) else None
