"""A purchase order for each supplier and store, and the open orders that next time reads back."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

from newsvendor.exports.ids import folded
from newsvendor.exports.open_orders import Line
from newsvendor.exports.order_statuses import ON_TIME, OPEN
from newsvendor.planning.shop.items import Item, supplier_minimums
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json
from newsvendor_schemas.files import PlanItem, PlanOptions

_CENT, _COST_DIGITS, _UNIT_DIGITS = 0.01, 6, 3

# A result, with its row of the item list.
Ordered = tuple[Json, PlanItem]


def _by_supplier(results: Sequence[Json], items: Sequence[Item]) -> list[list[Ordered]]:
    """One total has one currency, so a supplier who bills in two gets two."""
    listed = {
        (one.series.shown, one.series.store or None): one.economics.figures
        for one in items
        if not one.error
    }
    found = defaultdict(list)
    for result in results:
        if result["quantity"]:
            row = listed[result["item"], result["store"]]
            key = folded(row.supplier or ""), result["store"] or "", folded(row.currency or "")
            found[key].append((result, row))
    return [found[key] for key in sorted(found, key=lambda key: (not key[0], key))]


def deliveries_of(result: Json, plan: Json) -> list[Json]:
    """Those that bring anything. Only fresh goods have several."""
    whole = {"date": result.get("arrives") or plan["for_dates"][0], "quantity": result["quantity"]}
    return [one for one in result.get("deliveries") or [whole] if one["quantity"]]


def _lines(result: Json, row: PlanItem, plan: Json) -> Iterator[Json]:
    """A cost that was worked out from a margin is not the supplier's, and is not shown."""
    cost = round(result["unit_cost"] / (row.exchange_rate or 1), _COST_DIGITS) if row.cost else None
    for delivery in deliveries_of(result, plan):
        quantity = round(delivery["quantity"], _UNIT_DIGITS)
        yield {
            "item": result["item"],
            "supplier_sku": row.supplier_sku,
            "barcode": row.barcode,
            "name": result["name"],
            "needed_on": delivery["date"],
            "packs": row.pack_size and round(quantity / row.pack_size, _UNIT_DIGITS),
            "pack_size": row.pack_size,
            "quantity": quantity,
            "unit_cost": cost,
            "total": None if cost is None else in_cents(cost * quantity),
        }


def in_cents(money: float) -> float:
    """Half a cent goes up, as in a spreadsheet."""
    return math.floor(round(money * 100, _COST_DIGITS) + 0.5) / 100


def _numbers(first: str | None, today: str, taken: set[str]) -> Iterator[str]:
    first = first or f"{today.replace('-', '')}-001"
    prefix = re.sub(r"[0-9]+$", "", first)
    digits = first[len(prefix) :]
    numbers = (f"{prefix}{number:0{len(digits)}}" for number in count(int(digits)))
    return (number for number in numbers if number not in taken)


def warn_of_minimums(results: Sequence[Json], items: Sequence[Item]) -> None:
    least = supplier_minimums(items)
    for ordered in _by_supplier(results, items) if least else ():
        spend = math.fsum(one["quantity"] * (one["unit_cost"] or 0) for one, _ in ordered)
        supplier = ordered[0][1].supplier
        if spend + _CENT / 2 < (minimum := least[folded(supplier or "")]):
            message = (
                f"The order from {supplier or 'its supplier'} comes to {spend:,.2f}, under the "
                f"minimum of {minimum:,.2f}."
            )
            for result, _ in ordered:
                result["warnings"].append(outputs.warning("supplier_minimum_not_met", message))


def of_plan(
    plan: Json, items: Sequence[Item], still_open: Sequence[Line], options: PlanOptions
) -> Json:
    """The fields that a plan gains, if they are asked for or the item list names suppliers."""
    is_wanted = "purchase_orders" in options.include or any(one.supplier_key for one in items)
    if options.only_item or not is_wanted:
        return {}
    taken, least = {line.reference for line in still_open}, supplier_minimums(items)
    taken |= {one.reference or "" for one in options.sent_orders or ()}
    numbers, orders = _numbers(options.first_order_number, plan["today"], taken), []
    for ordered, number in zip(_by_supplier(plan["results"], items), numbers, strict=False):
        lines = [line for result, row in ordered for line in _lines(result, row, plan)]
        (result, row), totals = ordered[0], [line["total"] for line in lines]
        is_foreign = any(own.exchange_rate not in (None, 1) for _, own in ordered)
        minimum = least[folded(row.supplier or "")] / (row.exchange_rate or 1)
        orders.append(
            {
                "number": number,
                "date": plan["today"],
                "supplier": row.supplier,
                "store": result["store"],
                "buyer": options.buyer,
                "currency": row.currency or (None if is_foreign else options.currency),
                "lines": lines,
                "total": None if None in totals else in_cents(math.fsum(totals)),
                "minimum": in_cents(minimum) or None,
            }
        )
    earlier = [*still_open, *_of_the_list(plan["results"], items)]
    return {"purchase_orders": orders, "open_orders": _open_orders(earlier, orders)}


def _of_the_list(results: Sequence[Json], items: Sequence[Item]) -> Iterator[Line]:
    """Once an item has a row in open_orders, the list's on_order no longer counts for it."""
    ordered = {(one["item"], one["store"] or "") for one in results if one["quantity"]}
    for one in items:
        if (key := (one.series.shown, one.series.store)) in ordered and not one.error:
            yield from (
                Line(*key, units, day, "", True, None) for day, units in one.supply.listed_due
            )


def _open_orders(earlier: Sequence[Line], orders: Sequence[Json]) -> list[Json]:
    def row(line: Line) -> Json:
        return {
            "item": line.item,
            "store": line.store or None,
            "quantity": line.quantity,
            "date": None if line.date is None else str(line.date),
            "reference": line.reference or None,
            "status": ON_TIME if line.is_on_time else OPEN,
            "placed": None if line.placed is None else str(line.placed),
        }

    placed = (
        Line(
            own["item"],
            one["store"],
            own["quantity"],
            own["needed_on"],
            one["number"],
            True,
            one["date"],
        )
        for one in orders
        for own in one["lines"]
    )
    return list(map(row, (*earlier, *placed)))
