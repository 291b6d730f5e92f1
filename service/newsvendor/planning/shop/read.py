"""The first step: from a shop's files to what is known of it and of its items."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Protocol

import numpy as np

from newsvendor.calendar import Calendar
from newsvendor.errors import InvalidRequestError, LimitExceededError, naming
from newsvendor.exports import sales as sales_file
from newsvendor.exports.future import Future, read_future
from newsvendor.exports.ids import folded
from newsvendor.exports.item_list import ItemList, Listing, read_items
from newsvendor.exports.open_orders import OpenOrders, read_open_orders
from newsvendor.exports.records import Overview, Sales, StoreDays, united
from newsvendor.exports.understanding import Understanding
from newsvendor.planning.parts import Parts, Workers
from newsvendor.planning.shop.items import Items, Sold
from newsvendor.planning.shop.kinship import Homes, Kinship
from newsvendor.planning.shop.shop import Shop, sample_of
from newsvendor.planning.shop.stores import Drivers, Stores
from newsvendor.planning.shop.supply import Supplies
from newsvendor.planning.shop.timeline import CLOSURES_KNOWN, Timeline, until_today
from newsvendor.planning.shop.unsold import unsold_items
from newsvendor.planning.shop.work import SECONDS_A_CELL
from newsvendor.solving import solver
from newsvendor_schemas import limits
from newsvendor_schemas.files import PlanOptions


class ExportFile(Protocol):
    @property
    def name(self) -> str: ...

    def read(self) -> bytes: ...


@dataclass(frozen=True)
class _Upload:
    data: bytes
    name: str = "sales"

    def read(self) -> bytes:
        return self.data


@dataclass(frozen=True)
class Files:
    """A shop's files. The sales may be spread over many."""

    sales: Sequence[ExportFile]
    items: bytes | None = None
    future: bytes | None = None
    open_orders: bytes | None = None

    @classmethod
    def of(cls, sales: bytes, *others: bytes | None) -> "Files":
        return cls([_Upload(sales)], *others)


@dataclass(frozen=True)
class Export:
    sales: Sales
    understanding: Understanding


@dataclass(frozen=True)
class BadRow:
    file: str
    row: int
    message: str


@dataclass(frozen=True)
class Reading:
    """What was understood, for the report alone. `strays` counts the rows with a stray date."""

    files: dict[str, Understanding | None]
    totals: StoreDays
    series_count: int
    bad_rows: list[BadRow]
    strays: int
    unmatched_plans: list[str]
    unmatched_orders: list[str]


def read(files: Files, options: PlanOptions, workers: Workers) -> tuple[Shop, Items, Reading]:
    listed = read_items(files.items, options)
    exports = workers.parts(files.sales).map(_read_export, options, listed.listing)
    return interpret(exports, listed, files, options)


def _read_export(file: ExportFile, options: PlanOptions, listing: Listing) -> Export:
    with naming(file.name):
        return Export(*sales_file.read(file.read(), options, listing))


def _outline(export: Export) -> tuple[Overview, Understanding]:
    return export.sales.overview(), export.understanding


def interpret(
    exports: Parts[Export], listed: ItemList, files: Files, options: PlanOptions
) -> tuple[Shop, Items, Reading]:
    overviews, reads = zip(*exports.map(_outline).gather(), strict=True)
    overview, understood = (
        Overview.join(overviews, listed.listing.stores),
        Understanding.join(reads),
    )
    _refuse_if_empty(overview.totals, understood, reads)
    future = _future(files.future, options, listed, understood)
    open_orders = _open_orders(files.open_orders, options, listed, overview)
    kinship = Kinship.of(listed, overview)
    shop = _shop(overview, kinship, future, options, exports.workers.work_limit)
    supplies = Supplies(shop.timeline, open_orders, options, len(shop.stores.names) > 1)

    others = {
        "items": listed.understanding,
        "future": future.understanding,
        "open_orders": open_orders.understanding,
    }
    names = [file.name for file in files.sales] if len(reads) > 1 else ["sales"]
    strays = exports.map(_stray_rows, shop.calendar).gather()
    faults = [
        (name, one.bad_rows + far) for name, one, far in zip(names, reads, strays, strict=True)
    ]
    faults += [(name, one.bad_rows) for name, one in others.items() if one]
    stores = set(map(folded, shop.stores.names))
    reading = Reading(
        files={"sales": understood, **others},
        totals=overview.totals,
        series_count=overview.series_count,
        bad_rows=[BadRow(name, *row) for name, rows in faults for row in sorted(rows)],
        strays=sum(map(len, strays)),
        unmatched_plans=future.unmatched(set(overview.items_by_label), stores),
        unmatched_orders=open_orders.unmatched(stores),
    )
    return shop, _items(exports, listed, kinship, shop, supplies), reading


def _refuse_if_empty(
    totals: StoreDays, understood: Understanding, reads: Sequence[Understanding]
) -> None:
    if not len(totals.date):
        causes = ", ".join(f"{count:,} {cause}" for cause, count in understood.left_out.items())
        example = "".join(f" Row {row}: {why}" for row, why in reads[0].bad_rows[:1])
        message = f"The export has no usable row. Left out: {causes}.{example}"
        raise InvalidRequestError.at("sales", message)


def _future(
    data: bytes | None, options: PlanOptions, listed: ItemList, sales: Understanding
) -> Future:
    if data is None:
        return Future()
    with naming("future"):
        return read_future(data, options, listed.listing.items, sales.columns)


def _open_orders(
    data: bytes | None, options: PlanOptions, listed: ItemList, overview: Overview
) -> OpenOrders:
    if data is None:
        return OpenOrders()
    named = ({folded(row.figures.name or ""): {row.figures.item}} for row in listed.listed)
    by_label = united([overview.items_by_label, *named])
    with naming("open_orders"):
        return read_open_orders(data, options, listed.listing.items, by_label)


def _shop(
    overview: Overview, kinship: Kinship, future: Future, options: PlanOptions, work_limit: float
) -> Shop:
    totals = overview.totals
    calendar, today = until_today(Calendar.of(totals.date, totals.records), options.today)
    _check_size(overview, calendar, work_limit)
    drivers = Drivers.of(totals, calendar, future, options.country)
    stores = Stores.of(totals, calendar, drivers)
    is_closed = stores.all_closed(calendar.ahead(today) + CLOSURES_KNOWN, calendar, future)
    timeline = Timeline.of(calendar, today, options.start, options.periods, is_closed)
    sampled = sample_of(kinship.series_by_style(overview), timeline)
    return Shop(timeline, stores, drivers, kinship.categories, sampled)


def _check_size(overview: Overview, calendar: Calendar, work_limit: float) -> None:
    """Before any grid is built. A few rows can name many stores over many periods."""
    stores = len(overview.totals.stores)
    if stores * calendar.length > limits.STORE_PERIODS:
        message = (
            f"{stores:,} stores over {calendar.length:,} periods are over the limit of "
            f"{limits.STORE_PERIODS:,} store periods. Check the column of stores."
        )
        raise LimitExceededError.at("sales", message)
    solver.check_work(overview.series_count * calendar.length * SECONDS_A_CELL, work_limit)


def _stray_rows(export: Export, calendar: Calendar) -> list[tuple[int, str]]:
    sales = export.sales
    is_stray = np.isin(sales.date, calendar.strays)
    dated = dict(zip(sales.row[is_stray].tolist(), sales.date[is_stray], strict=True))
    return [
        (row, f"{day} is far from all other dates. Check it for a mistyped year.")
        for row, day in dated.items()
    ]


def _items(
    exports: Parts[Export], listed: ItemList, kinship: Kinship, shop: Shop, supplies: Supplies
) -> Items:
    """Brings each item's records together: the sample's in one part, and the rest in buckets."""
    workers = exports.workers
    count = 1 + workers.buckets
    home = Homes.of(kinship, shop.sampled, count)
    records = exports.map(_dealt, home, count).regroup(count, _listed)
    rows = workers.parts(listed.split(count, home))
    parts = records.map(_sold, rows, shop.stores, supplies, kinship)
    sold = [item for part in parts.map(attrgetter("items")).gather() for item in part]
    unsold = list(unsold_items(listed, sold, kinship, supplies))
    return Items(parts, unsold, [*sold, *unsold])


def _dealt(export: Export, home: Callable[[str], int], count: int) -> list[Sales]:
    homes = np.array(list(map(home, export.sales.items)))
    return [export.sales.of_items(homes == home) for home in range(count)]


def _listed(*pieces: Sales) -> list[Sales]:
    return list(pieces)


def _sold(
    pieces: list[Sales], listed: ItemList, stores: Stores, supplies: Supplies, kinship: Kinship
) -> Sold:
    sales = Sales.join(pieces, listed.listing.items, listed.listing.stores)
    return Sold.of(sales, listed, stores, supplies, kinship)
