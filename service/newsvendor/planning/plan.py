"""Orders for a whole range, from a sales export and what else the shop knows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from newsvendor.errors import InvalidRequestError, naming
from newsvendor.exports import sales as sales_file
from newsvendor.exports.future import Future, read_future
from newsvendor.exports.ids import folded
from newsvendor.exports.item_list import ItemList, read_items
from newsvendor.exports.open_orders import OpenOrders, read_open_orders
from newsvendor.exports.records import Overview, Sales, united
from newsvendor.exports.understanding import Understanding
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.pooling import Pool
from newsvendor.numeric import Mask
from newsvendor.planning.orders import changes
from newsvendor.planning.orders.decide import Orders, decide, within_budget
from newsvendor.planning.outlook import newcomers
from newsvendor.planning.outlook.coming import Forecasts
from newsvendor.planning.outlook.forecast import forecast
from newsvendor.planning.outlook.panels import ALL_OWN, NotOwn, sample_of
from newsvendor.planning.report.response import Reading, Tally, bad_rows, summary
from newsvendor.planning.report.results import by_name
from newsvendor.planning.shop.trade import Trade, refuse_if_empty
from newsvendor.solving import solver
from newsvendor.solving.entry import Json
from newsvendor.solving.solver import Progress, quietly
from newsvendor_schemas.files import PlanOptions


@dataclass(frozen=True)
class OtherFiles:
    """A plan's optional files, beside the item list."""

    future: bytes | None = None
    open_orders: bytes | None = None


NO_OTHER_FILES = OtherFiles()


def trade_of(
    overview: Overview,
    read: Understanding,
    items: ItemList,
    files: OtherFiles,
    options: PlanOptions,
    work_limit: float = np.inf,
) -> Trade:
    refuse_if_empty(overview.totals, read)
    future = Future()
    if files.future is not None:
        with naming("future"):
            future = read_future(files.future, options, items.listing.items, read.columns)
    open_orders = OpenOrders()
    if files.open_orders is not None:
        with naming("open_orders"):
            named = ({folded(row.figures.name or ""): {row.figures.item}} for row in items.listed)
            by_label = united([overview.items_by_label, *named])
            open_orders = read_open_orders(
                files.open_orders, options, items.listing.items, by_label
            )
    return Trade.of(overview, items, future, open_orders, options, work_limit)


def in_sample(sales: Sales, sample: set[str]) -> Sales:
    return sales.of_items(np.array([folded(item) in sample for item in sales.items], dtype=bool))


def beyond_sample(sales: Sales, sample: set[str]) -> Sales:
    return sales.of_items(
        np.array([folded(item) not in sample for item in sales.items], dtype=bool)
    )


@dataclass(frozen=True)
class Shop:
    """A shop's files, as they were read."""

    sales: Sales
    items: ItemList
    trade: Trade
    reading: Reading

    @classmethod
    def read(
        cls,
        sales_data: bytes,
        items_data: bytes | None,
        options: PlanOptions,
        files: OtherFiles,
        work_limit: float,
    ) -> "Shop":
        items = read_items(items_data, options)
        with naming("sales"):
            sales, understanding = sales_file.read(sales_data, options, items.listing)
        return cls.of(sales, understanding, items, options, files, work_limit)

    @classmethod
    def of(
        cls,
        sales: Sales,
        understanding: Understanding,
        items: ItemList,
        options: PlanOptions,
        files: OtherFiles,
        work_limit: float,
    ) -> "Shop":
        overview = sales.overview()
        trade = trade_of(overview, understanding, items, files, options, work_limit)
        strays = trade.stray_rows(sales)
        faults = bad_rows("sales", understanding.bad_rows + strays)
        reading = Reading(overview, understanding, items.understanding, faults, len(strays))
        return cls(sales, items, trade, reading)

    @property
    def seconds(self) -> float:
        return self.trade.seconds(self.reading.overview)

    def forecast(
        self, progress: Progress, not_own: NotOwn = ALL_OWN, only: Mask | None = None
    ) -> Iterator[tuple[Forecasts, Forecaster]]:
        """Of all that has sold, or `only` of some items and of the sample that they learn from."""
        sample, pool = sample_of(self.reading.overview.stores_by_item, self.trade), Pool()
        wanted = self.sales if only is None else self.sales.of_items(only)
        for part, sales, shown in (
            (in_sample, self.sales, quietly),
            (beyond_sample, wanted, progress),
        ):
            yield from forecast(part(sales, sample), self.items, self.trade, pool, shown, not_own)

    def lone_item(self) -> Mask | None:
        """Marks `only_item` among those sold, unless its orders depend on other items' too."""
        options, sales = self.trade.options, self.sales
        is_wanted = np.array(
            [sales.shown.get(one, one) == options.only_item for one in sales.items]
        )
        if options.budget is not None or is_wanted.sum() != 1:
            return None
        item = sales.items[is_wanted.argmax()]
        stores = {"", *self.reading.overview.stores_by_item[folded(item)]}
        is_new_somewhere = any(
            isinstance(row, str) or row.figures.like or folded(store) not in stores
            for (listed, store), row in self.items.rows.items()
            if listed == item
        )
        return None if is_new_somewhere else is_wanted

    def newcomers(self, sold: Sequence[Forecasts]) -> tuple[list[Forecasts], list[Json]]:
        known = newcomers.Known.join(newcomers.Known.of(one, self.trade) for one in sold)
        return newcomers.forecast(self.items, known, self.trade)

    def response(self, results: list[Json]) -> Json:
        if (item := self.trade.options.only_item) is not None:
            results = [one for one in results if one["item"] == item]
            if not results:
                raise InvalidRequestError.at("only_item", "No result has this item.")
        changes.check_all_made(self.trade.options, results)
        told = summary(self.trade, self.reading, Tally.of(results))
        return told | {"results": sorted(results, key=by_name)}


@np.errstate(all="ignore")
def make_plan(
    sales_data: bytes,
    items_data: bytes | None,
    options: PlanOptions,
    files: OtherFiles = NO_OTHER_FILES,
    work_limit: float = np.inf,
    progress: Progress = quietly,
) -> Json:
    shop = Shop.read(sales_data, items_data, options, files, work_limit)
    solver.check_work(shop.seconds, work_limit)
    lone = shop.lone_item()
    sold = [forecasts for forecasts, _ in shop.forecast(progress, only=lone)]
    new, failed = shop.newcomers(sold) if lone is None else ([], [])
    if lone is not None:
        sold = [own for own in sold if any(one.shown == options.only_item for one in own.series)]

    def decided(trade: Trade) -> Orders:
        return Orders.join(decide(forecasts, trade) for forecasts in (*sold, *new))

    return shop.response(decided(within_budget(shop.trade, decided)).results + failed)
