"""One item of an item list, from the one or several rows that it has."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.exports.ids import folded
from newsvendor.tables.sheet import squash
from newsvendor_schemas import limits
from newsvendor_schemas.files import PlanItem

# Two rows for an item may differ in these, and still say the same of its order.
_WORDS_ONLY = frozenset({"name", "category", "barcode"})
_OF_A_LOT = frozenset({"on_hand", "reserved"})
_OF_A_BREAK = frozenset({"cost", "min_quantity", "max_quantity", "supplier_sku"})


class Lot(NamedTuple):
    """It can still be sold on the day on which it `expires`."""

    expires: np.datetime64
    units: float


class PriceBreak(NamedTuple):
    """From this quantity on, every unit of an order has this cost."""

    quantity: float
    cost: float


@dataclass(frozen=True)
class ListedItem:
    """`stock_by_header` is for lists with a column of stock for each store.

    `row` is its place in the list, and None where there is no list or it `is_unlisted`. `lots` are
    the parts of the stock that have a date. A kit has `components`, each with its count.
    """

    figures: PlanItem
    has_negative_stock: bool = False
    stock_by_header: dict[str, float] = field(default_factory=dict)
    row: int | None = field(default=None, compare=False)
    gives_stock: bool = field(default=False, compare=False)
    is_unlisted: bool = False
    is_stock_unknown: bool = False
    lots: tuple[Lot, ...] = ()
    breaks: tuple[PriceBreak, ...] = ()
    other_suppliers: tuple[str, ...] = ()
    components: tuple[tuple[str, float], ...] = ()

    def changed(self, **figures: Any) -> "ListedItem":
        return replace(self, figures=self.figures.model_copy(update=figures))

    def with_stock(self, units: float) -> "ListedItem":
        found = self.changed(on_hand=max(units, 0.0))
        return replace(
            found, has_negative_stock=units < 0, gives_stock=True, is_stock_unknown=False
        )

    def in_store(self, store: str) -> "ListedItem":
        headers = [one for one in self.stock_by_header if store and one.endswith(squash(store))]
        if not headers:
            return self
        own = self.with_stock(self.stock_by_header[min(headers, key=len)]).changed(store=store)
        return replace(own, stock_by_header={}, lots=())


class Row(NamedTuple):
    """`lot` tells one lot of an item from another, and is empty where the list has none."""

    item: ListedItem
    lot: tuple[object, ...] = ()
    is_preferred: bool = False


def merged(rows: Sequence[Row]) -> ListedItem:
    """Several rows for an item are its lots, its suppliers or its price breaks."""
    # A draft or an archived product may have the code of one that is on sale.
    rows = [one for one in rows if not one.item.figures.discontinued] or rows[:1]
    if len(rows) == 1:
        return rows[0].item
    by_supplier: dict[str, list[Row]] = {}
    for one in rows:
        by_supplier.setdefault(folded(one.item.figures.supplier or ""), []).append(one)
    offers = sorted(map(_offer, by_supplier.values()), key=_preference)
    found = _with_the_stock_of(offers[0].item, rows)
    others = (one.item.figures.supplier for one in offers[1:])
    if len({one.item.figures.price for one in offers} - {None}) > 1:
        raise _disagreement()
    price = next((one.item.figures.price for one in offers if one.item.figures.price), None)
    found = found.changed(price=price or found.figures.price)
    return replace(found, other_suppliers=tuple(filter(None, others)))


def pooled(places: Sequence[ListedItem]) -> ListedItem:
    """With the stock of several lots or locations."""
    in_columns = [max(units, 0) for one in places for units in one.stock_by_header.values()]
    found = places[0].changed(
        on_hand=sum(in_columns) + sum(one.figures.on_hand for one in places),
        reserved=sum(one.figures.reserved for one in places),
    )
    return replace(
        found,
        stock_by_header={},
        gives_stock=bool(in_columns) or any(one.gives_stock for one in places),
        is_stock_unknown=any(one.is_stock_unknown for one in places),
        lots=tuple(sorted(lot for one in places for lot in one.lots)),
    )


def _disagreement() -> NewsvendorError:
    return InvalidRequestError.at("item", "An earlier row gives other figures for it.")


def _preference(offer: Row) -> tuple[bool, bool, float]:
    figures = offer.item.figures
    return not offer.is_preferred, figures.supplier is None, figures.cost or np.inf


def _offer(rows: Sequence[Row]) -> Row:
    """Of one supplier. Lots may have cost more or less, and the last row's cost stands."""
    ignored = set(_WORDS_ONLY | _OF_A_LOT | _OF_A_BREAK | {"supplier"})
    terms = [one.item.figures.model_dump(exclude=ignored) for one in rows]
    from_quantity: dict[float, Row] = {}
    for one, own in zip(rows, terms, strict=True):
        figures = one.item.figures
        earlier = from_quantity.get(figures.min_quantity, one)
        bought = (earlier.item.figures.cost, earlier.item.figures.max_quantity)
        is_a_rival = earlier.lot == one.lot and bought != (figures.cost, figures.max_quantity)
        if own != terms[0] or is_a_rival:
            raise _disagreement()
        from_quantity[figures.min_quantity] = one
    steps = [from_quantity[start].item for start in sorted(from_quantity)]
    costs = [one.figures.cost or 0.0 for one in steps]
    if len(steps) > 1 and (not all(costs) or any(np.diff(costs) > 0)):
        raise InvalidRequestError.at("cost", "Each price break needs one, and none may be higher.")
    if len(steps) > limits.PRICE_BREAKS:
        raise InvalidRequestError.at("item", f"It has over {limits.PRICE_BREAKS} price breaks.")
    breaks = map(PriceBreak, sorted(from_quantity)[1:], costs[1:])
    found = steps[0].changed(max_quantity=steps[-1].figures.max_quantity)
    is_preferred = any(one.is_preferred for one in rows)
    return Row(replace(found, breaks=tuple(breaks)), is_preferred=is_preferred)


def _with_the_stock_of(offer: ListedItem, rows: Sequence[Row]) -> ListedItem:
    """The row of each supplier and price break may repeat the stock, or leave it to another."""
    by_lot: dict[object, ListedItem] = {}
    for one in [one for one in rows if one.item.gives_stock or one.item.stock_by_header] or rows:
        earlier, own = by_lot.setdefault(one.lot, one.item), one.item
        is_same = earlier.figures.on_hand == own.figures.on_hand
        if not is_same or earlier.stock_by_header != own.stock_by_header:
            raise _disagreement()
    first, *others = by_lot.values()
    stock = pooled([first, *others]) if others else first
    on_order = max(one.item.figures.on_order for one in rows)
    counts = {name: getattr(stock.figures, name) for name in _OF_A_LOT}
    figures = offer.changed(**counts, on_order=on_order).figures
    named_lots = {one.lot for one in rows if any(part is not None for part in one.lot)}
    is_unknown = not named_lots <= by_lot.keys()
    return replace(stock, figures=figures, breaks=offer.breaks, is_stock_unknown=is_unknown)
