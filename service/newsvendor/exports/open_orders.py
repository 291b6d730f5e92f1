"""Orders that are placed but not yet delivered."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import get_args

import numpy as np

from newsvendor.exports import ids, sale_dates
from newsvendor.exports.columns import header_rows, namings
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.dates import holds_dates
from newsvendor.exports.columns.items import choose_item
from newsvendor.exports.ids import KnownIds
from newsvendor.exports.opening import Opener
from newsvendor.exports.rows import EMPTY, Rows
from newsvendor.exports.understanding import Understanding
from newsvendor.tables.cells import Numbers
from newsvendor_schemas import limits
from newsvendor_schemas.files import OpenOrderField, PlanOptions

_EXPECTED = "It needs the columns item, quantity, and the date from which that can be sold."

Due = tuple[np.datetime64, float]


@dataclass(frozen=True)
class OpenOrders:
    """Dates and quantities for each item and folded store, where "" stands for no store.

    An item is known by its listed id, or with no list by its folded one.
    """

    due: dict[tuple[str, str], list[Due]] = field(default_factory=dict)
    has_list: bool = False
    unknown_items: frozenset[str] = frozenset()
    understanding: Understanding | None = None

    def of(self, item: str, store: str) -> tuple[list[Due], bool]:
        """A series' open orders, and whether any of them names no store."""
        if not self.due:
            return [], False
        key = item if self.has_list else ids.folded(item)
        shared = self.due.get((key, ""), [])
        own = self.due.get((key, ids.folded(store)), []) if store else []
        return shared + own, bool(shared)

    def unmatched(self, stores: set[str]) -> list[str]:
        return sorted(self.unknown_items | ({store for _, store in self.due if store} - stores))


def _items_meant(label: str, known: KnownIds, items_by_label: Mapping[str, set[str]]) -> set[str]:
    """An id leads to its own item, even where it is also the name of others."""
    if listed := known.find_by_alias(label):
        return {listed}
    found = set(map(known.key, items_by_label.get(ids.folded(label), ())))
    return found & {ids.folded(label)} or found


def _choose(chooser: Chooser, known: KnownIds) -> None:
    def is_not_money(one: Candidate) -> bool:
        return one.has_numbers and not one.has_currency

    chooser.take(namings.ARRIVAL, holds_dates)
    if not chooser.take(namings.BARE_DATE, holds_dates) and "date" not in chooser.stated:
        dated = [one for one in chooser.free if one.has_dates]
        if len(dated) == 1 and not dated[0].meaning.ideas & {"order", "created"}:
            chooser.use("date", *dated)
    chooser.take(namings.STORE, lambda one: not one.meaning.unknown_words)
    chooser.take(namings.OUTSTANDING, is_not_money)
    if not chooser.is_settled("quantity") and (found := chooser.named(namings.UNITS, is_not_money)):
        chooser.take_first("quantity", found, namings.UNITS, Candidate.has_same_numbers)
    choose_item(chooser, known, is_long=False)
    for name in ("item", "quantity", "date"):
        if name not in chooser.groups:
            raise chooser.refusal(name, f"No column gives the {name}. {_EXPECTED}")
    chooser.finish(get_args(OpenOrderField))


def read_open_orders(
    data: bytes, options: PlanOptions, known: KnownIds, items_by_label: Mapping[str, set[str]]
) -> OpenOrders:
    score = header_rows.of_dated_rows(options.open_order_columns or {}, known)
    sheet = Opener("open_orders", options, score, _EXPECTED).one(data).sheet
    understanding = Understanding()
    if not len(sheet):
        return OpenOrders(understanding=understanding)
    chooser = Chooser(sheet, "open_order_columns", options, understanding)
    _choose(chooser, known)
    rows, named, due, unknown = Rows(sheet, understanding), chooser.firsts, defaultdict(list), set()
    column = named["quantity"].column
    read = Numbers(sheet, [column], options.decimal).read(column)
    dates = sale_dates.of_rows(rows, chooser)
    lines = zip(
        chooser.texts("item"), chooser.texts("store"), dates, column.codes.tolist(), strict=True
    )
    for position, (item, store, date, code) in enumerate(lines):
        quantity, meant = read[code], _items_meant(item, known, items_by_label)
        if not item:
            rows.fault(position, f"{named['item'].header}: {EMPTY.message}")
        elif not isinstance(quantity, float) or not 0 <= quantity <= limits.MAGNITUDE:
            rows.fault(position, f"{column.header}: Must be a number from 0 to 1e12.")
        elif len(meant) > 1:
            rows.fault(
                position, f"{named['item'].header}: Several items have this name. Give the id."
            )
        elif not meant:
            unknown.add(ids.folded(item))
        elif not np.isnat(date) and not rows.is_ragged[position]:
            due[meant.pop(), ids.folded(store)].append((date, quantity))
    rows.finish()
    return OpenOrders(dict(due), bool(known), frozenset(unknown), understanding)
