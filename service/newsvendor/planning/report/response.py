"""The last step: from orders to a plan's response."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

from newsvendor.errors import InvalidRequestError
from newsvendor.planning.backtest.replay import Replayed
from newsvendor.planning.orders.orders import Orders
from newsvendor.planning.parts import Parts
from newsvendor.planning.report import purchase_orders, warnings
from newsvendor.planning.report.files import Layout, orders_table
from newsvendor.planning.report.results import by_name, results_of
from newsvendor.planning.report.styles import with_style_requests
from newsvendor.planning.report.summary import Tally, summary
from newsvendor.planning.shop.items import PAST_STYLE, Item
from newsvendor.planning.shop.read import Reading
from newsvendor.planning.shop.shop import Shop
from newsvendor.solving.entry import Json
from newsvendor.tables.writing import Table
from newsvendor_schemas.files import PlanOptions

# Takes the number of a part, and its table of orders.
Sink = Callable[[int, Table], None]


@dataclass(frozen=True)
class Report:
    shop: Shop
    items: Sequence[Item]
    reading: Reading
    options: PlanOptions
    backtest: Json | None = None

    def of_orders(
        self, orders: Parts[list[Orders]], replayed: Parts[Replayed], sink: Sink | None
    ) -> Json:
        results = orders.map(_results, replayed, self.options).on_all_cores()
        if sink is None:
            plan = self.of_results([one for part in results.gather() for one in part])
            still_open = self.reading.still_open
            return plan | purchase_orders.of_plan(plan, self.items, still_open, self.options)
        results = results.map(_chosen, self.options, ["item"])
        self._check_changes([key for part in results.map(_changed).gather() for key in part])
        self._check_only_item([item.series.shown for item in self.items])
        layout = Layout.of_items(self.items, self.options)
        numbers = results.workers.parts(range(len(results.tasks)))
        tallies = results.map(_delivered, numbers, layout, sink).gather()
        return self._summary(reduce(add, tallies)) | {"results": []}

    def chosen(self, results: list[Json], labels: Sequence[str] = ("item",)) -> list[Json]:
        """Those that were asked for, by one of their `labels`, in order."""
        results = _chosen(with_style_requests(results), self.options, labels)
        self._check_only_item([one[label] for one in results for label in labels])
        return sorted(results, key=by_name)

    def of_results(self, results: list[Json]) -> Json:
        purchase_orders.warn_of_minimums(results, self.items)
        results = self.chosen(results)
        self._check_changes(_changed(results))
        return self._summary(Tally.of(results)) | {"results": results}

    def _summary(self, tally: Tally) -> Json:
        shop, reading = self.shop, self.reading
        found = summary(shop, reading, self.options, tally)
        told = warnings.of_files(shop, self.items, reading) + warnings.of_goods(shop, self.items)
        told += warnings.of_budget(self.options.budget, tally)
        if self.backtest:
            found["backtest"] = self.backtest
            told += warnings.of_backtest(self.items, reading, self.backtest["orders"])
        return found | {"warnings": told}

    def _check_only_item(self, shown: Sequence[str]) -> None:
        if self.options.only_item not in (None, *shown):
            raise InvalidRequestError.at("only_item", "No result has this item.")

    def _check_changes(self, made: Sequence[tuple[str, str | None]]) -> None:
        """A change that was passed over would send the wrong order."""
        unclaimed = set(made)
        for place, change in enumerate(self.options.changes or ()):
            if self.options.only_item in (None, change.item):
                if (change.item, change.store) not in unclaimed:
                    message = "No order has this item and store, or an earlier change names it too."
                    raise InvalidRequestError.at(f"changes.{place}.item", message)
                unclaimed.remove((change.item, change.store))


def _chosen(results: list[Json], options: PlanOptions, labels: Sequence[str]) -> list[Json]:
    listed = (one for one in results if one["error"] != PAST_STYLE)
    return [one for one in listed if options.only_item in (None, *map(one.get, labels))]


def _results(orders: Sequence[Orders], replayed: Replayed, options: PlanOptions) -> list[Json]:
    return [row for one in orders for row in results_of(one, options, replayed)]


def _changed(results: Sequence[Json]) -> list[tuple[str, str | None]]:
    return [(one["item"], one["store"]) for one in results if "suggested_quantity" in one]


def _delivered(results: list[Json], number: int, layout: Layout, sink: Sink) -> Tally:
    sink(number, orders_table(results, [], layout))
    return Tally.of(results)
