"""Orders that are placed but not yet delivered."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, get_args

import numpy as np

from newsvendor.calendar import Dates
from newsvendor.exports import ids, sale_dates
from newsvendor.exports.columns import header_rows, namings, open_orders
from newsvendor.exports.columns.choosing import Chooser
from newsvendor.exports.ids import Key, KnownIds
from newsvendor.exports.kits import Components
from newsvendor.exports.opening import Opener
from newsvendor.exports.order_statuses import leave_out_ended
from newsvendor.exports.rows import EMPTY, Rows
from newsvendor.exports.understanding import Understanding
from newsvendor.exports.vocabulary import is_one_of, says
from newsvendor.numeric import Array
from newsvendor.tables.cells import Numbers
from newsvendor_schemas.files import OpenOrderField, PlanOptions


class Line(NamedTuple):
    """As the file names it, in units. One that `is_on_time` has come once its date is past.

    One that `is_sent` is known from the option sent_orders alone.
    """

    item: str
    store: str
    quantity: float
    date: np.datetime64 | None
    reference: str
    is_on_time: bool
    placed: np.datetime64 | None
    is_sent: bool = False


@dataclass(frozen=True)
class OpenOrders:
    """The lines of each item and folded store, where "" stands for no store.

    An item is known by its listed id, or with no list by its folded one. A line that could not be
    used stands as None. `references` has each item with the numbers of its orders, ended or not.
    `merged` are the items with a sent order that was taken for one of the file.
    """

    lines: dict[Key, list[Line | None]] = field(default_factory=dict)
    has_list: bool = False
    unknown_items: frozenset[str] = frozenset()
    understanding: Understanding | None = None
    references: frozenset[tuple[str, str]] = frozenset()
    merged: frozenset[str] = frozenset()

    def of(self, item: str, store: str) -> list[Line | None]:
        if not self.lines:
            return []
        key = item if self.has_list else ids.folded(item)
        own = self.lines.get((key, ids.folded(store)), []) if store else []
        return self.lines.get((key, ""), []) + own

    def unmatched(self, stores: set[str]) -> list[str]:
        return sorted(self.unknown_items | ({store for _, store in self.lines if store} - stores))


@dataclass(frozen=True)
class Known:
    """The items and the folded stores that an open order may name."""

    ids: KnownIds
    items_by_label: Mapping[str, set[str]]
    packs: Mapping[str, float]
    kits: Mapping[str, Components]
    stores: set[str]

    def meant(self, label: str) -> set[str]:
        """An id leads to its own item, even where it is also the name of others."""
        if listed := self.ids.find_by_alias(label):
            return {listed}
        found = set(map(self.ids.key, self.items_by_label.get(ids.folded(label), ())))
        return found & {ids.folded(label)} or found


def _units(rows: Rows, chooser: Chooser, listed_packs: Array) -> Array:
    """What is still to come."""
    named, gone = chooser.firsts, chooser.groups.get("received", [])
    ordered, size = named["quantity"], named.get("units_per_pack")
    counts = [one.column for one in (ordered, size, *gone) if one]
    numbers = Numbers(rows.sheet, counts, chooser.options.decimal)
    quantity = rows.counts(numbers, ordered.column, EMPTY)
    packs = rows.counts(numbers, size.column, np.nan) if size else np.nan * quantity
    if ordered.counts_packs:
        packs = np.where(packs > 0, packs, listed_packs)
    elif uom := named.get("uom"):
        is_in_packs = uom.where(partial(is_one_of, kind="packs"))
        is_a_factor = size is not None and size.is_named(namings.FACTOR)
        packs = np.where(is_in_packs | is_a_factor, np.where(packs > 0, packs, listed_packs), 1.0)
    for position in np.flatnonzero(np.isnan(packs) & ordered.counts_packs).tolist():
        rows.fault(position, f"{ordered.header}: Neither file gives the units in its pack.")
    for position in np.flatnonzero(quantity < 0).tolist():
        rows.fault(position, f"{ordered.header}: Must be a number from 0 to 1e12.")
    packs = np.where(packs > 0, packs, 1.0)
    units = quantity * packs
    for one in gone:
        units -= rows.counts(numbers, one.column, 0.0) * (1 if says(one.header, "units") else packs)
    rows.leave_out("received", (units <= 0) & (quantity > 0))
    return np.asarray(units)


def _dates(rows: Rows, chooser: Chooser, name: str) -> Dates:
    if column := chooser.get(name):
        return sale_dates.where_given(rows, chooser, column)
    return np.full(len(rows.sheet), np.datetime64("NaT", "D"))


def _known(day: np.datetime64) -> np.datetime64 | None:
    return None if np.isnat(day) else day


def _taken_apart(item: str, line: Line, kits: Mapping[str, Components]) -> list[tuple[str, Line]]:
    if item not in kits:
        return [(item, line)]
    return [
        (part, line._replace(item=part, quantity=count * line.quantity))
        for part, count in kits[item]
    ]


def read_open_orders(
    data: bytes, options: PlanOptions, known: Known, today: np.datetime64
) -> OpenOrders:
    score = header_rows.of_dated_rows(options.open_order_columns or {}, known.ids)
    sheet = Opener("open_orders", options, score, open_orders.EXPECTED).one(data).sheet
    understanding = Understanding()
    if not len(sheet):
        return OpenOrders(understanding=understanding)
    chooser = Chooser(sheet, "open_order_columns", options, understanding)
    if not sheet.is_typed:
        open_orders.choose(chooser, known.ids)
    chooser.finish(get_args(OpenOrderField))
    rows, named = Rows(sheet, understanding), chooser.firsts
    is_on_time = leave_out_ended(rows, chooser)
    items, stores, references = map(chooser.texts, ("item", "store", "reference"))
    meanings = list(map(known.meant, items))
    packs = [known.packs.get(min(meant, default=""), np.nan) for meant in meanings]
    units = _units(rows, chooser, np.array(packs))
    dates, placed = (_dates(rows, chooser, name) for name in ("date", "placed"))
    rows.leave_out("received", is_on_time & (dates < today))
    lines: dict[Key, list[Line | None]] = defaultdict(list)
    unknown = set()
    for position in np.flatnonzero(rows.is_kept).tolist():
        item, store, meant = items[position], stores[position], meanings[position]
        if not item or len(meant) > 1:
            cause = "Several items have this name. Give the id." if item else EMPTY.message
            rows.fault(position, f"{named['item'].header}: {cause}")
        elif not meant:
            unknown.add(ids.folded(item))
        for own in meant:
            line = Line(
                item=item,
                store=store,
                quantity=float(units[position]),
                date=_known(dates[position]),
                reference=references[position],
                is_on_time=bool(is_on_time[position]),
                placed=_known(placed[position]),
            )
            for part, share in _taken_apart(own, line, known.kits):
                lines[part, ids.folded(store)].append(None if position in rows.faults else share)
                # It may be meant for any of the item's stores.
                if store and ids.folded(store) not in known.stores:
                    lines[part, ""].append(None)
    rows.finish()
    numbered = zip(meanings, references, strict=True)
    mentioned = frozenset((own, number) for meant, number in numbered for own in meant if number)
    return OpenOrders(dict(lines), bool(known.ids), frozenset(unknown), understanding, mentioned)
