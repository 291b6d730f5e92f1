"""What an item list means beside this export: its stores, its times, and what one lacks."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from newsvendor.calendar import Calendar
from newsvendor.exports.descriptions import NO_DESCRIPTION
from newsvendor.exports.doubts import Choice
from newsvendor.exports.ids import Key, KnownIds, folded
from newsvendor.exports.item_list import ItemList
from newsvendor.exports.listed import ListedItem, pooled
from newsvendor.exports.records import Overview
from newsvendor.exports.understanding import Understanding
from newsvendor.tables.sheet import list_headers
from newsvendor_schemas.files import PlanOptions
from newsvendor_schemas.plan_clearance import ClearanceOptions

# Beside weekly or monthly sales, a bare time of this much is likelier to be in days.
_LIKE_DAYS = 5
# A shop takes on a few items at a time. Beyond both of these, the list is an old catalogue.
_MOST_NEW_ITEMS, _MOST_NEW_SHARE = 5, 0.2
_EXAMPLES = 3


def settled(
    listed: ItemList, overview: Overview, calendar: Calendar, options: PlanOptions
) -> ItemList:
    if (understanding := listed.understanding) is None:
        return listed
    sold, ids = overview.stores_by_item.keys(), set(map(folded, listed.listing.items.exact))
    listed = _with_the_exports_stores(listed, overview, understanding)
    listed = _with_time_units(listed, calendar, understanding)
    has_lenders = any(row.figures.like for row in listed.listed) or listed.descriptions
    if ids and ids.isdisjoint(sold):
        ours, theirs = (list_headers(sorted(one)[:_EXAMPLES]) for one in (ids, sold))
        outcome = " So all count as new items." if has_lenders else ""
        message = (
            f"None of its items, such as {ours}, is in the sales, which have {theirs}.{outcome}"
        )
        understanding.warnings.append(("no_items_match", message))
        return listed
    reading = options.reading
    unlisted: str
    unsold: str
    if options.goods == "seasonal" or isinstance(options, ClearanceOptions):
        # A season's list is full of new items, and lacks the past ones.
        unlisted, unsold = reading.unlisted_items or "skip", reading.unsold_items or "new"
    else:
        missing = [overview.items_by_label[item] for item in sold - ids]
        unlisted = reading.unlisted_items or _of_unlisted(listed, missing, len(sold), options)
        unsold = reading.unsold_items or _of_unsold(listed, overview, understanding)
    return replace(listed, orders_unlisted=unlisted == "order", unsold_are_new=unsold != "old")


def _with_the_exports_stores(
    listed: ItemList, overview: Overview, understanding: Understanding
) -> ItemList:
    """A list's locations are parts of one store, unless the export has any of them."""
    stores, places = set(map(folded, overview.totals.stores)), listed.listing.stores.exact
    by_item: dict[str, list[ListedItem | str]] = defaultdict(list)
    for (item, _), row in listed.rows.items():
        by_item[item].append(row)
    is_split = places or any(row.stock_by_header for row in listed.listed)
    is_one_shop = stores == {""} or (places and len(stores) == 1)
    if not is_split or not stores.isdisjoint(map(folded, places)):
        return listed
    if not is_one_shop and (not places or len(by_item) < len(listed.rows)):
        return listed
    if all(map(str.isdecimal, places)) and "on_hand" not in understanding.columns:
        header = understanding.columns["store"]
        understanding.ask(
            "unused_column",
            f"{header} was not used, as it names none of the export's stores. Is it the stock?",
            Choice("No", {"item_columns": {"store": None, "on_hand": None}}),
            Choice("Yes", {"item_columns": {"store": None, "on_hand": header}}),
        )
    understanding.assumptions.append(
        "The export has none of the list's locations, so an item's stock in all of them adds up."
    )
    rows: dict[Key, ListedItem | str] = {(item, ""): _pooled(own) for item, own in by_item.items()}
    return replace(listed, rows=rows, listing=replace(listed.listing, stores=KnownIds()))


def _pooled(rows: list[ListedItem | str]) -> ListedItem | str:
    if fault := next((row for row in rows if isinstance(row, str)), None):
        return fault
    places = [row for row in rows if isinstance(row, ListedItem)]
    on_order, min_stock = (
        sum(getattr(row.figures, name) for row in places) for name in ("on_order", "min_stock")
    )
    return pooled(places).changed(store=None, on_order=on_order, min_stock=min_stock)


def _with_time_units(
    listed: ItemList, calendar: Calendar, understanding: Understanding
) -> ItemList:
    """A field's own name counts the export's periods. Any other header may mean days."""
    rows = dict(listed.rows)
    for name, header in () if understanding.is_typed else listed.times_with_no_unit.items():
        given = [time for row in listed.listed if (time := getattr(row.figures, name))]
        # By day, a bare time is in days. But brackets may hold a unit that is not known.
        if not given or (calendar.period_days == 1 and "(" not in header):
            continue
        usual, is_own_name = float(np.median(given)), header == name
        if is_own_name and (usual < _LIKE_DAYS or name != "lead_time"):
            continue
        units = {"periods": f"In {calendar.name.removesuffix('s')}s", "days": "In days"}
        units = {"periods": "In days"} if calendar.period_days == 1 else units
        units |= {"weeks": "In weeks"} if calendar.name != "week" else {}
        is_in_days = usual >= _LIKE_DAYS and not is_own_name and "days" in units
        order = sorted(units, key=lambda unit: unit != ("days" if is_in_days else "periods"))
        understanding.ask(
            "time_unit",
            f"{header} names no unit. What is its {usual:g} counted in?",
            *(Choice.of_reading(units[unit], time_units={name: unit}) for unit in order),
        )
        if is_in_days:
            understanding.assumptions.append(f"{header} is read in days.")
            rows = {key: _in_days(row, name) for key, row in rows.items()}
    return replace(listed, rows=rows)


def _in_days(row: ListedItem | str, name: str) -> ListedItem | str:
    if isinstance(row, str):
        return row
    moved: dict[str, Any] = {name: None, f"{name}_days": getattr(row.figures, name)}
    return row.changed(**moved)


def _of_unlisted(listed: ItemList, missing: list[set[str]], sold: int, options: PlanOptions) -> str:
    """A stock report may leave out what has sold out, which is just what needs ordering."""
    is_all_in_stock = all(
        row.figures.on_hand > 0 or row.has_negative_stock for row in listed.listed
    )
    can_order = options.margin or options.service_level
    if not (listed.understanding and missing and is_all_in_stock and can_order):
        return "skip"
    choices = {
        "order": Choice.of_reading("Yes, order them", unlisted_items="order"),
        "skip": Choice.of_reading("No, order only what is listed", unlisted_items="skip"),
    }
    has_costs = "cost" in listed.understanding.columns
    taken = "order" if len(missing) <= sold / 2 and not has_costs else "skip"
    examples = list_headers(sorted(map(min, missing))[:_EXAMPLES])
    listed.understanding.ask(
        "unlisted_items",
        f"The list has only items that are in stock, and lacks {len(missing):,} that sell, such "
        f"as {examples}. Have those sold out?",
        choices.pop(taken),
        *choices.values(),
    )
    return taken


def _of_unsold(listed: ItemList, overview: Overview, understanding: Understanding) -> str:
    def style(item: str) -> str:
        return listed.descriptions.get(item, NO_DESCRIPTION).style_key_of(item)

    items = listed.listing.items.exact
    on_sale = {style(item) for item in items if folded(item) in overview.stores_by_item}
    unsold = {
        style(one.item): one.item
        for one in (row.figures for row in listed.listed)
        if one.item in listed.descriptions and style(one.item) not in on_sale
        if not (one.like or one.on_hand or one.discontinued or one.goods == "seasonal")
    }
    if len(unsold) <= max(_MOST_NEW_ITEMS, _MOST_NEW_SHARE * len(on_sale)):
        return "new"
    understanding.ask(
        "unsold_items",
        f"{len(unsold):,} listed products have no sales and no stock, such as "
        f"{list_headers(list(unsold.values())[:_EXAMPLES])}. Are they new?",
        Choice.of_reading("No, order none", unsold_items="old"),
        Choice.of_reading("Yes, order them like others of their kind", unsold_items="new"),
    )
    return "old"
