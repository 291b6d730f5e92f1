"""Orders that are placed but not yet delivered."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from newsvendor.errors import InvalidRequestError
from newsvendor.exports import ids, sale_dates
from newsvendor.exports.columns import namings, supply
from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.columns.items import choose_item
from newsvendor.exports.columns.sales import header_score
from newsvendor.exports.ids import KnownIds
from newsvendor.exports.rows import EMPTY, Rows
from newsvendor.exports.understanding import Understanding
from newsvendor.tables import reading
from newsvendor.tables.cells import Numbers
from newsvendor_schemas import limits
from newsvendor_schemas.files import PlanOptions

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
    def date_score(one: Candidate) -> float:
        # Under a plain header, a number is a spreadsheet's own form of a date.
        is_date = one.has_dates or "date" in one.meaning.ideas
        return is_date * supply.arrival_score(one, sum(other.has_dates for other in chooser.free))

    def quantity_score(one: Candidate) -> float:
        return one.has_numbers * max(supply.outstanding_score(one), one.named(namings.UNITS))

    chooser.choose("date", date_score)
    chooser.choose("store", lambda one: one.named_plainly(namings.STORE))
    chooser.choose("quantity", quantity_score)
    choose_item(chooser, known, is_long=False)
    needed = ("item", "quantity", "date")
    if missing := [name for name in needed if name not in chooser.chosen]:
        message = f"No column gives the {missing[0]}. {chooser.listing} {_EXPECTED}"
        raise InvalidRequestError(message)
    chooser.finish((*needed, "store"))


def read_open_orders(
    data: bytes, options: PlanOptions, known: KnownIds, items_by_label: Mapping[str, set[str]]
) -> OpenOrders:
    sheet = reading.read(data, options, partial(header_score, known=known), _EXPECTED)
    understanding = Understanding()
    if not len(sheet):
        return OpenOrders(understanding=understanding)
    chooser, rows = Chooser(sheet, "columns", {}, understanding), Rows(sheet, understanding)
    _choose(chooser, known)
    named, due, unknown = chooser.chosen, defaultdict(list), set()
    column = named["quantity"].column
    read = Numbers(sheet, [column], options.decimal).read(column)
    dates = sale_dates.of_rows(rows, named, options.date_order, ())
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
