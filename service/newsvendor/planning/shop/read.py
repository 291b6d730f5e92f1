"""The first step: from a shop's files to what is known of it and of its items."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress
from operator import attrgetter
from typing import Protocol

import numpy as np

from newsvendor.calendar import Calendar
from newsvendor.errors import InvalidRequestError, LimitExceededError, naming
from newsvendor.exports import agreement, sent_orders
from newsvendor.exports import sales as sales_file
from newsvendor.exports.doubts import counted, reading_file
from newsvendor.exports.future import Future, read_future
from newsvendor.exports.ids import folded
from newsvendor.exports.item_list import ItemList, Listing
from newsvendor.exports.list_reader import read_items
from newsvendor.exports.open_orders import Known, Line, OpenOrders, read_open_orders
from newsvendor.exports.overlaps import Overlap, copied_days
from newsvendor.exports.records import Overview, Sales, StoreDays, united
from newsvendor.exports.sales import Export
from newsvendor.exports.understanding import RowFault, Understanding
from newsvendor.planning.parts import Parts, Workers
from newsvendor.planning.shop.arrivals import is_expected
from newsvendor.planning.shop.items import Items, Sold
from newsvendor.planning.shop.kinship import Homes, Kinship
from newsvendor.planning.shop.shop import Shop, sample_of
from newsvendor.planning.shop.stores import Drivers, Stores
from newsvendor.planning.shop.supply import Supplies
from newsvendor.planning.shop.timeline import CLOSURES_KNOWN, Day, Timeline, until_today
from newsvendor.planning.shop.unsold import unsold_items
from newsvendor.planning.shop.work import SECONDS_A_CELL
from newsvendor.solving import solver
from newsvendor.solving.entry import Json
from newsvendor_schemas import limits
from newsvendor_schemas.files import PlanOptions
from newsvendor_schemas.records import as_file

# Files are read together up to this size, so that a small one need not settle anything alone.
BYTES_READ_TOGETHER = 1 << 25
_CAUSES_IN_A_MESSAGE = 5


class ExportFile(Protocol):
    @property
    def rows_before(self) -> int | None:
        """For a stretch of a larger file: how many rows lie between its header and its first."""

    @property
    def name(self) -> str: ...

    @property
    def size(self) -> int: ...

    def read(self) -> bytes: ...


@dataclass
class Held:
    """A file in memory."""

    data: bytes
    name: str = "sales"
    rows_before: int | None = None

    @property
    def size(self) -> int:
        return len(self.data)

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
        return cls([Held(sales)], *others)


@dataclass(frozen=True)
class BadRow:
    file: str
    row: int
    message: str

    @classmethod
    def of(cls, file: str, fault: RowFault, is_a_folder: bool = False) -> "BadRow":
        origin, row, message = fault
        if origin and not origin.startswith(f"{file}/") and not is_a_folder:
            origin = f"{file}/{origin}"
        return cls(origin or file, row, message)


@dataclass(frozen=True)
class Reading:
    """What was understood, for the report alone.

    `strays` counts the rows with a stray date. The `totals` still hold what was `copied`.
    """

    files: dict[str, Understanding | None]
    doubts: list[Json]
    totals: StoreDays
    series_count: int
    bad_rows: list[BadRow]
    strays: int
    copied: dict[Day, float]
    unmatched_plans: list[str]
    unmatched_orders: list[str]
    merged_orders: list[str]
    still_open: list[Line]

    def refuse_unless_clean(self) -> None:
        given = ((name, one) for name, one in self.files.items() if one)
        causes = [(name, doubt.message) for name, one in given for doubt in one.doubts]
        causes += [(one.file, f"Row {one.row}: {one.message}") for one in self.bad_rows]
        if causes:
            counts = counted(len(self.doubts), "doubt"), counted(len(self.bad_rows), "bad row")
            first = " ".join(f"{file}: {cause}" for file, cause in causes[:_CAUSES_IN_A_MESSAGE])
            message = f"strict is set, and the files have {' and '.join(counts)}. {first}"
            raise InvalidRequestError(message, causes, self.doubts)


def read(files: Files, options: PlanOptions, workers: Workers) -> tuple[Shop, Items, Reading]:
    listed = read_items(files.items, options)
    batches = workers.parts(_batches(files.sales))
    exports = batches.map(_read_exports, options, listed.listing)
    shop, items, reading = interpret(exports, listed, files, options)
    if options.strict:
        reading.refuse_unless_clean()
    return shop, items, reading


def _batches(files: Sequence[ExportFile]) -> list[list[ExportFile]]:
    """Of about equal size, so that the last is no scrap. A stretch is one by itself."""
    whole = [file for file in files if file.rows_before is None]
    sizes = np.array([file.size for file in whole])
    count = -(-int(sizes.sum()) // BYTES_READ_TOGETHER)
    places = (np.cumsum(sizes) - sizes / 2) * count // max(sizes.sum(), 1)
    together = [list(compress(whole, places == place)) for place in np.unique(places)]
    return together + [[file] for file in files if file.rows_before is not None]


def _read_exports(files: list[ExportFile], options: PlanOptions, listing: Listing) -> list[Export]:
    def contents(file: ExportFile) -> tuple[str, bytes]:
        with naming(file.name):
            return file.name, file.read()

    found = sales_file.read(map(contents, files), options, listing)
    return [one.after(files[0].rows_before or 0) for one in found]


def _outlines(exports: list[Export]) -> list[tuple[Overview, Understanding]]:
    return [(one.sales.overview(), one.understanding) for one in exports]


def interpret(
    exports: Parts[list[Export]], listed: ItemList, files: Files, options: PlanOptions
) -> tuple[Shop, Items, Reading]:
    overviews, reads = zip(*chain(*exports.map(_outlines).gather()), strict=True)
    overview = Overview.join(overviews, listed.listing.stores)
    understood, totals = Understanding.join(reads), overview.totals
    _refuse_if_empty(totals, understood)
    calendar, today = until_today(Calendar.of(totals.date, totals.records), options.today)
    _check_size(overview, calendar, exports.workers.work_limit)
    listed = agreement.settled(listed, overview, calendar, options)
    future = _future(files.future, options, listed, understood)
    open_orders = _open_orders(files.open_orders, options, listed, overview, today)
    kinship = Kinship.of(listed, overview)
    shop = _shop(overview, calendar, today, kinship, future, options)
    supplies = Supplies(
        shop.timeline, open_orders, options, len(shop.stores.names) > 1, future.closures
    )

    exports = replace(exports, workers=exports.workers.for_series(overview.series_count))
    overlaps, rows = _by_item(
        exports, listed, Homes.of(kinship, shop.sampled, 1 + exports.workers.buckets)
    )
    tallies = overlaps.map(attrgetter("tally")).gather() if overviews[1:] else []
    copied = copied_days(tallies, options.reading.repeated_rows, understood)
    sold = overlaps.map(_sold, list(copied), rows, shop.stores, supplies, kinship)

    reads_by_file = {
        "sales": understood,
        "items": listed.understanding,
        "future": future.understanding,
        "open_orders": open_orders.understanding,
    }
    given = {name: one for name, one in reads_by_file.items() if one}
    is_a_folder = len({file.name for file in files.sales}) > 1
    faults = list(chain(*exports.map(_bad_rows, shop.calendar, is_a_folder).gather()))
    strays = len(faults) - len(understood.bad_rows)
    for name, one in list(given.items())[1:]:
        faults += (BadRow.of(name, fault) for fault in one.bad_rows)
    stores = set(map(folded, shop.stores.names))
    suppliers = {folded(row.figures.supplier or "") for row in listed.listed}
    suppliers |= {folded(name) for row in listed.listed for name in row.other_suppliers}
    lines = filter(None, chain(*open_orders.lines.values()))
    reading = Reading(
        files=reads_by_file,
        doubts=[one.as_json(name, options) for name, read in given.items() for one in read.doubts],
        totals=overview.totals,
        series_count=overview.series_count,
        bad_rows=faults,
        strays=strays,
        copied=copied,
        unmatched_plans=future.unmatched(set(overview.items_by_label), stores, suppliers),
        unmatched_orders=open_orders.unmatched(stores),
        merged_orders=sorted(open_orders.merged),
        still_open=[line for line in lines if is_expected(line, today)],
    )
    items = [item for part in sold.map(attrgetter("items")).gather() for item in part]
    unsold = list(unsold_items(listed, items, kinship, supplies))
    return shop, Items(sold, unsold, [*items, *unsold]), reading


def _refuse_if_empty(totals: StoreDays, understood: Understanding) -> None:
    if not len(totals.date):
        causes = ", ".join(f"{count:,} {cause}" for cause, count in understood.left_out.items())
        example = "".join(f" Row {row}: {why}" for _, row, why in understood.bad_rows[:1])
        message = f"The export has no usable row. Left out: {causes}.{example}"
        raise InvalidRequestError.at("sales", message)


def _future(
    data: bytes | None, options: PlanOptions, listed: ItemList, sales: Understanding
) -> Future:
    if data is None:
        return Future()
    with reading_file("future", options):
        return read_future(data, options, listed.listing.items, sales.columns)


def _open_orders(
    data: bytes | None, options: PlanOptions, listed: ItemList, overview: Overview, today: Day
) -> OpenOrders:
    if data is None and not options.sent_orders:
        return OpenOrders()
    named = ({folded(row.figures.name or ""): {row.figures.item}} for row in listed.listed)
    by_label = united([overview.items_by_label, *named])
    listing = listed.listing
    stores = set(map(folded, (*overview.totals.stores, *listing.stores.exact)))
    known = Known(listing.items, by_label, listing.packs, listing.kits, stores)
    with reading_file("open_orders", options):
        found = OpenOrders() if data is None else read_open_orders(data, options, known, today)
    if not options.sent_orders:
        return found
    sent = read_open_orders(as_file(options.sent_orders), PlanOptions(), known, today)
    return sent_orders.beside(found, sent, today)


def _shop(
    overview: Overview,
    calendar: Calendar,
    today: Day,
    kinship: Kinship,
    future: Future,
    options: PlanOptions,
) -> Shop:
    totals = overview.totals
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


def _bad_rows(exports: list[Export], calendar: Calendar, is_a_folder: bool) -> list[BadRow]:
    found = []
    for export in exports:
        sales = export.sales
        is_stray = np.isin(sales.date, calendar.strays)
        dated = dict(zip(sales.row[is_stray].tolist(), sales.date[is_stray], strict=True))
        strays = (
            export.places.fault(
                row, f"{day} is far from all other dates. Check it for a mistyped year."
            )
            for row, day in dated.items()
        )
        name = export.name if is_a_folder or len(exports) > 1 else "sales"
        faults = sorted((*export.understanding.bad_rows, *strays))
        found += [BadRow.of(name, one, is_a_folder) for one in faults]
    return found


def _by_item(
    exports: Parts[list[Export]], listed: ItemList, home: Homes
) -> tuple[Parts[Overlap], Parts[ItemList]]:
    """Brings each item's records together: the sample's in one part, and the rest in buckets."""
    rows = exports.workers.parts(listed.split(home.count, home))
    pieces = exports.map(_dealt, home, home.count).regroup(home.count, _listed)
    return pieces.map(_joined, rows), rows


def _dealt(exports: list[Export], home: Callable[[str], int], count: int) -> list[list[Sales]]:
    homes = [(one.sales, np.array(list(map(home, one.sales.items)))) for one in exports]
    return [[sales.of_items(own == place) for sales, own in homes] for place in range(count)]


def _listed(*pieces: list[Sales]) -> list[Sales]:
    return list(chain(*pieces))


def _joined(pieces: list[Sales], listed: ItemList) -> Overlap:
    sales = Sales.join(pieces, listed.listing.items, listed.listing.stores)
    # Records are never taken for copies.
    lengths = [] if any(one.has_exact_ids for one in pieces) else [len(one.date) for one in pieces]
    return Overlap.of(sales, lengths)


def _sold(
    overlap: Overlap,
    copied: list[Day],
    listed: ItemList,
    stores: Stores,
    supplies: Supplies,
    kinship: Kinship,
) -> Sold:
    return Sold.of(overlap.without(copied), listed, stores, supplies, kinship)
