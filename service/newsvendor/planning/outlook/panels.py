"""From sales records to the panels that a forecast is made from, a few series at a time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np

from newsvendor.exports.future import CLOSED
from newsvendor.exports.ids import Key
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.succession import in_whole_units, inherit
from newsvendor.numeric import Array, Mask, any_of, divide
from newsvendor.planning.parts import Parts
from newsvendor.planning.shop.items import Item, Sold
from newsvendor.planning.shop.shop import Shop, series_a_panel
from newsvendor.planning.shop.stores import grid
from newsvendor.planning.shop.timeline import Window

Result = TypeVar("Result")
# By item and store, the units of the last periods that were sold to other items' shoppers.
NotOwn = Mapping[Key, Array]


def sample_first(
    sold: Parts[Sold], function: Callable[..., Result], *arguments: Any
) -> Parts[Result]:
    """`function(part, pool, *arguments)`. The sample fills the pool, and the others read it."""
    first = Parts[Sold](sold.tasks[:1], sold.workers).map(_learning, function, *arguments)
    (pool,) = first.map(itemgetter(1)).tasks
    if sold.workers.cores > 1:
        # Or each core would learn it again.
        pool.result()
    rest = Parts[Sold](sold.tasks[1:], sold.workers)
    return first.map(itemgetter(0)) + rest.map(function, pool, *arguments)


def _learning(sample: Sold, function: Callable[..., Any], *arguments: Any) -> tuple[Any, Pool]:
    pool = Pool()
    return function(sample, pool, *arguments), pool


@dataclass(frozen=True)
class Block:
    """The series at some `places` of a part, which make one panel for `windows` of one span."""

    part: Sold
    places: list[int]
    windows: list[Window]

    @property
    def span(self) -> Window:
        return self.windows[0].span

    @property
    def items(self) -> list[Item]:
        return [self.part.items[place] for place in self.places]

    def panel(self, shop: Shop) -> tuple[Panel, Mask]:
        """Also which series had more returns than sales."""
        return _panel(self.part.of_some(self.places), shop, shop.rows(self.span))

    def with_predecessors(self, panel: Panel, shop: Shop) -> tuple[Panel, Mask]:
        """Also which series have inherited a history."""
        found = {
            at: self.part.places.get((one.like, one.series.store))
            for at, one in enumerate(self.items)
            if one.like
        }
        pairs = {at: place for at, place in found.items() if place is not None}
        if not pairs:
            return panel, np.zeros(panel.shape[1], dtype=bool)
        earlier = replace(self, places=list(pairs.values())).panel(shop)[0]
        return inherit(panel, np.array(list(pairs)), earlier)


def blocks_of(
    sold: Sold, needed: Mapping[Window, Sequence[bool]], shop: Shop, is_sample: bool
) -> Iterator[Block]:
    """A style's sizes and stores are never parted. The sample comes first, needed or not."""
    styles, spans = defaultdict(list), defaultdict(list)
    for place, item in enumerate(sold.items):
        styles[item.series.style_key].append(place)
    for window in needed:
        spans[window.span].append(window)
    for span, windows in spans.items():
        sample = shop.sample(span) if is_sample else {}
        if learners := [place for style in styles if style in sample for place in styles[style]]:
            yield Block(sold, learners, windows)
        others = [places for style, places in styles.items() if style not in sample]
        for window in windows:
            own = [places for places in others if any(needed[window][at] for at in places)]
            for places in _in_panels(own, series_a_panel(shop.rows(span))):
                yield Block(sold, places, [window])


def _in_panels(styles: list[list[int]], room: int) -> Iterator[list[int]]:
    """Of about equal size, since a scrap costs nearly as much as a full one."""
    count = sum(map(len, styles))
    size = count / math.ceil(count / max(room, 1)) if count else 0
    block: list[int] = []
    for places in styles:
        block += places
        if len(block) >= size:
            yield block
            block = []
    if block:
        yield block


def _panel(sold: Sold, shop: Shop, count: int) -> tuple[Panel, Mask]:
    sales, series = sold.sales, [item.series for item in sold.items]
    owner = np.repeat(np.arange(len(series)), sold.counts)
    calendar, stores = shop.calendar, np.array([shop.stores.place_of(one.store) for one in series])
    period, shape = calendar.place(sales.date), (calendar.length, len(series))
    units, sold_out, rows = (
        grid(period, owner, one, shape) for one in (sales.units, sales.sold_out, 1.0)
    )
    is_recorded = shop.stores.is_open[:, stores] & ~np.isnan(units)
    if shop.stores.lists_zeros:
        # Such an export has no row for an item until it is on sale.
        is_recorded &= np.cumsum(rows, axis=0) > 0
    described = [((one.item, one.shown, one.name or one.item), one.store) for one in series]

    def with_future(name: str, past: Array) -> Array:
        return np.vstack(
            [past, shop.drivers.future.planned(name, described, calendar, count - calendar.length)]
        )

    drivers = {}
    for name, of_the_store in shop.drivers.of_stores.items():
        values = sales.drivers.get(name, np.full(len(owner), np.nan))
        sums, counts = (
            grid(period, owner, one, shape) for one in (np.nan_to_num(values), ~np.isnan(values))
        )
        drivers[name] = with_future(name, divide(sums, counts, of_the_store[:, stores]))
    categories = {category: place for place, category in enumerate(shop.categories, 1)}
    closed = _closed(with_future(CLOSED, np.full(shape, np.nan)), shop.stores.has_shut[stores])
    # A period that is incomplete or unreadable was no closure.
    closed[: calendar.length] = np.where(np.isnan(units), 0, np.nan)
    closed[shop.stores.incomplete] = 0
    panel = Panel(
        calendar=calendar,
        events=shop.drivers.events(calendar, count),
        sales=np.fmax(units, 0),
        is_recorded=is_recorded,
        sold_out=sold_out > 0,
        is_stated=rows > 0,
        closed=closed,
        drivers=drivers,
        item=np.unique([one.item for one in series], return_inverse=True)[1],
        store=stores,
        category=np.array([categories.get(one.category or "", 0) for one in series]),
        store_count=len(shop.stores.names),
        category_count=len(categories) + 1,
    )
    return panel, any_of(units < 0)


def less(panel: Panel, items: Sequence[Item], not_own: NotOwn) -> Panel:
    if not not_own:
        return panel
    units = np.zeros(panel.sales.shape)
    for place, one in enumerate(item.series for item in items):
        if one.key in not_own:
            units[-len(not_own[one.key]) :, place] = not_own[one.key]
    counts = in_whole_units(units)
    return replace(
        panel, sales=np.maximum(panel.sales - np.where(panel.is_whole, counts, units), 0)
    )


def _closed(planned: Array, has_shut: Mask) -> Array:
    """A week is closed only if all of its listed days are. A shut store stays so unless told."""
    return np.where(np.isnan(planned), np.where(has_shut, 1, np.nan), planned == 1)
