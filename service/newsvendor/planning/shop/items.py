"""Each item in each store, with its money and supply, and the sales of those that have any."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.calendar import DAY, Calendar
from newsvendor.exports.descriptions import NO_DESCRIPTION, Description
from newsvendor.exports.ids import Key, folded
from newsvendor.exports.item_list import ItemList
from newsvendor.exports.listed import ListedItem
from newsvendor.exports.records import Sales
from newsvendor.numeric import Index, grouped
from newsvendor.planning.parts import Parts
from newsvendor.planning.shop.economics import Economics, Failure, economics_of, recent_prices
from newsvendor.planning.shop.kinship import Kinship
from newsvendor.planning.shop.roles import Roles
from newsvendor.planning.shop.stock import Stock
from newsvendor.planning.shop.stores import Stores
from newsvendor.planning.shop.supply import Remark, Supplies, Supply
from newsvendor.planning.shop.timeline import Day, days_between
from newsvendor.tables.sheet import list_headers
from newsvendor_schemas import limits
from newsvendor_schemas.plan_clearance import ClearanceOptions

_LATELY_DAYS = 182

# What a new item borrows from: ("like", a folded id or style), ("category", a category), its own
# ("style", the key of that) if other sizes have sold, or in a new store ("item", its own id).
Lender = tuple[str, str]
OWN_LENDERS, ANY_STYLE = ("style", "item"), ("any", "")
# No store and no id has this in its name.
EVERY_STORE = _PAST = "\0"
# The error of an item that gets no result.
PAST_STYLE = "Its season is past."


@dataclass(frozen=True)
class Series:
    """One item in one store. `item` is its id in the item list, and `shown` that in the export."""

    item: str
    shown: str
    store: str
    name: str | None = None
    described: Description = NO_DESCRIPTION
    is_past: bool = False

    @property
    def key(self) -> Key:
        """A style that comes back is a new one beside its past self."""
        return self.item + _PAST * self.is_past, self.store

    @property
    def category(self) -> str | None:
        return self.described.category and folded(self.described.category)

    @property
    def style_key(self) -> str:
        return self.described.style_key_of(self.item)

    @property
    def lends_as(self) -> set[Lender]:
        found = {("like", folded(self.item)), ("like", folded(self.shown)), ("item", self.item)}
        if style := self.described.style:
            found |= {("like", folded(style)), ("style", self.style_key), ANY_STYLE}
        return found | {("category", self.category)} if self.category else found


@dataclass(frozen=True)
class Item:
    """All that is known of a series but its sales. One that has none names its `lender`.

    Unless it `is_informed`, its own sales say nothing of its demand. `sold_a_day` is the mean of
    the last half year. `like` is the folded id of a predecessor.
    """

    series: Series
    economics: Economics
    supply: Supply
    lender: Lender | None = None
    is_stock_shared: bool = False
    is_informed: bool = True
    is_listed: bool = True
    last_sold: Day | None = None
    sold_a_day: float = 0.0
    like: str | None = None
    expired: float = 0.0

    @classmethod
    def of(
        cls, series: Series, row: ListedItem | Failure | str, sold_for: float, supplies: Supplies
    ) -> "Item":
        economics = economics_of(row, sold_for, supplies.options)
        if supplies.lead_time(economics.figures).periods > limits.HORIZON_PERIODS:
            message = f"lead_time: Must be at most {limits.HORIZON_PERIODS} periods."
            economics = Economics.failed(Failure("invalid_figure", message))
        if days := economics.figures.max_cover_days:
            economics = economics.changed(max_cover=days / supplies.timeline.calendar.period_days)
        keeps_display = not (
            economics.figures.discontinued or isinstance(supplies.options, ClearanceOptions)
        )
        stock = Stock.of(economics.listed, supplies.timeline.today, keeps_display)
        if stock.free != economics.figures.on_hand:
            economics = economics.changed(on_hand=stock.free)
        figures = economics.figures
        supply = supplies.of(figures, series.store, economics.cost, stock)
        is_shared = supplies.has_stores and figures.store is None and figures.on_hand > 0
        found = cls(series, economics, supply, is_stock_shared=is_shared, expired=stock.expired)
        return found.as_a_size() if found.is_a_size else found

    @property
    def is_a_size(self) -> bool:
        """Of a style whose goods are said to be seasonal."""
        is_seasonal = self.supply.goods == "seasonal" and not self.supply.is_assumed
        return is_seasonal and self.series.described.style is not None

    def as_a_size(self) -> "Item":
        """Forecast with the other sizes of its style, if it has one."""
        window = replace(self.supply.window, by_style=self.series.described.style is not None)
        return replace(self, supply=replace(self.supply, window=window))

    @property
    def supplier_key(self) -> str:
        return folded(self.economics.figures.supplier or "")

    @property
    def error(self) -> str | None:
        return self.economics.failure.message if self.economics.failure else None

    def failing(self, failure: Failure) -> "Item":
        failure = self.economics.failure or failure
        return replace(self, economics=replace(self.economics, failure=failure))

    @property
    def remarks(self) -> Iterator[Remark]:
        if self.economics.listed.has_negative_stock:
            yield (
                "negative_stock",
                "The item list has less than nothing on hand, which counts as an empty shelf.",
            )
        yield from self._of_its_rows
        if self.economics.listed.is_unlisted:
            yield "not_in_item_list", "The item list lacks it, so it is taken to have no stock."
        if self.economics.figures.discontinued:
            yield "discontinued", "The item list has it as no longer bought."
        if self.is_stock_shared:
            yield (
                "on_hand_in_every_store",
                "The item list names no store, so every store is taken to have its on_hand.",
            )
        yield from self.supply.remarks

    @property
    def _of_its_rows(self) -> Iterator[Remark]:
        listed = self.economics.listed
        if listed.is_stock_unknown:
            yield "stock_unknown", "Its stock is blank, or a part of it. Take that off this order."
        if self.expired:
            yield (
                "stock_expired",
                f"{self.expired:,.10g} of its stock has expired, and is left out.",
            )
        if listed.components:
            yield "kit", "It is made up from its components, which are ordered in its place."
        if listed.other_suppliers:
            yield (
                "other_suppliers",
                "It is ordered from its preferred supplier, or else the cheapest. The list also "
                f"has {list_headers(listed.other_suppliers)}.",
            )

    @property
    def to_order(self) -> Economics:
        """With the stock that one total of demand will meet, and no order where none can be."""
        found, supply = self.economics, self.supply
        if supply.window.form == "total" and (supply.due or supply.sold_before or supply.owed):
            left = found.figures.on_hand - supply.sold_before
            found = found.changed(on_hand=left + supply.due_by_arrival)
        if not self.can_be_ordered:
            found = found.changed(min_quantity=0.0, max_quantity=0.0)
        return found

    @property
    def open_to_more(self) -> "Item":
        """For a buyer who adds to today's order. Its bar would hold for later orders too."""
        return replace(self, supply=replace(self.supply, planned_today=0.0))

    @property
    def deliveries(self) -> list[tuple[str, str, int]]:
        """Its key with the number of each."""
        return [(*self.series.key, number) for number in range(self.supply.deliveries)]

    @property
    def can_be_ordered(self) -> bool:
        listed = self.economics.listed
        is_bought = self.is_listed and not (listed.figures.discontinued or listed.components)
        return is_bought and not (self.supply.schedule.is_too_late or self.supply.planned_today)

    @property
    def as_one_season(self) -> Economics:
        """For the request of a model that knows no other kind of order: a usual cycle."""
        own = self.to_order
        if self.supply.window.form == "total":
            return own
        return own.changed(
            salvage=self.supply.leftover_value(own.cost, own.figures.salvage),
            **dict.fromkeys(("on_hand", "min_quantity", "fixed_cost"), 0.0),
            **dict.fromkeys(("pack_size", "max_quantity")),
        )

    @property
    def is_out_of_stock(self) -> bool:
        """Whether the list says so. One that gives no stock does not."""
        return self.economics.listed.gives_stock and not self.economics.figures.on_hand

    @property
    def is_idle(self) -> bool:
        """Whether it has lasting stock that has never sold. That is excess, and no new item."""
        is_unsold = not (self.is_informed or self.lender or self.error)
        return is_unsold and self.supply.goods == "lasting" and self.economics.figures.on_hand > 0


def supplier_minimums(items: Sequence[Item]) -> dict[str, float]:
    """By folded supplier, in the shop's money."""
    least: dict[str, float] = defaultdict(float)
    for one in items:
        if minimum := one.economics.figures.supplier_minimum:
            least[one.supplier_key] = max(least[one.supplier_key], minimum)
    return least


@dataclass(frozen=True)
class Sold:
    """Some series, and their records in the same order. `counts` has each one's number of them.

    One order of the series, however the files were cut up, keeps every sum the same.
    """

    items: list[Item]
    sales: Sales
    counts: Index

    @classmethod
    def of(
        cls,
        sales: Sales,
        listed: ItemList,
        stores: Stores,
        supplies: Supplies,
        kinship: Kinship,
    ) -> "Sold":
        """`sales` must hold every record of its items, and of those that they are like."""
        if len(strays := supplies.timeline.calendar.strays):
            sales = sales.select(~np.isin(sales.date, strays))
        codes, owner = grouped(sales.series)
        last_sold, sold_a_day = _lately(sales, owner, len(codes), supplies.timeline.calendar)
        prices, found = recent_prices(sales, owner, len(codes)).tolist(), {}
        roles = Roles(sales, listed, kinship, supplies)
        for place, (item, store) in enumerate(map(sales.key, codes.tolist())):
            row = listed.find(item, store)
            known = row if isinstance(row, ListedItem) else None
            if known and known.figures.like and last_sold[place] is None:
                continue
            name = (known and known.figures.name) or sales.names.get(item)
            shown = sales.shown.get(item, item), stores.names[stores.place_of(store)]
            series = Series(item, *shown, name, kinship.described(item))
            own, last = Item.of(series, row, prices[place], supplies), last_sold[place]
            role = roles.of(item, own.supply.window.by_style, listed.has(item, store), last)
            if role == "new":
                continue
            if role == "past":
                past = replace(series, is_past=True)
                own = replace(
                    own,
                    series=past,
                    economics=Economics.failed(Failure("not_in_item_list", PAST_STYLE)),
                )
            found[place] = replace(
                own,
                last_sold=last,
                sold_a_day=sold_a_day[place],
                like=kinship.likes.get(folded(item)),
            )
        order = sorted(found, key=lambda place: found[place].series.key)
        ranks = np.full(len(codes), len(order))
        ranks[order] = np.arange(len(order))
        counts = np.bincount(ranks[owner], minlength=len(order))[: len(order)]
        # Small integers are sorted by their digits, which is several times quicker.
        keys = ranks.astype(np.min_scalar_type(len(order)))[owner]
        rows = np.argsort(keys, kind="stable")[: counts.sum()]
        return cls([found[place] for place in order], sales.select(rows), counts)

    @cached_property
    def places(self) -> dict[Key, int]:
        """By folded id and store."""
        return {
            (folded(one.series.item), one.series.store): at for at, one in enumerate(self.items)
        }

    @cached_property
    def replaced(self) -> list[int]:
        """The places of those whose successor has sold since they last did."""
        pairs = (
            (self.places.get((one.like or "", one.series.store)), one.last_sold)
            for one in self.items
        )
        return [
            place
            for place, later in pairs
            if place is not None
            and later
            and (last := self.items[place].last_sold)
            and last < later
        ]

    @cached_property
    def _starts(self) -> Index:
        return np.asarray(np.cumsum(self.counts) - self.counts)

    def of_some(self, places: Sequence[int]) -> "Sold":
        counts = self.counts[places]
        shifts = self._starts[places] - (np.cumsum(counts) - counts)
        rows = np.arange(counts.sum()) + np.repeat(shifts, counts)
        return Sold([self.items[place] for place in places], self.sales.select(rows), counts)


def _lately(
    sales: Sales, owner: Index, count: int, calendar: Calendar
) -> tuple[list[Day | None], list[float]]:
    """Each series' last sale, and its mean sales a day."""
    end, is_sale = calendar.coming(0), sales.units > 0
    days_ago, owner = (end - sales.date[is_sale]).view(np.intp), owner[is_sale]
    latest = np.full(count, np.inf)
    np.minimum.at(latest, owner, days_ago.astype(float))
    days = min(_LATELY_DAYS, days_between(calendar.date(np.array([0]))[0], end))
    units = np.bincount(owner, sales.units[is_sale] * (days_ago <= days), count)
    return [None if np.isinf(ago) else end - int(ago) * DAY for ago in latest], (
        units / days
    ).tolist()


@dataclass(frozen=True)
class Items:
    """The first part of `sold` is the sample, from which all learn. `every` has `unsold` too."""

    sold: Parts[Sold]
    unsold: list[Item]
    every: list[Item]
