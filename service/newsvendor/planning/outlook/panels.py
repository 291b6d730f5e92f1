"""From sales records to what a forecast is made from."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.exports.future import CLOSED
from newsvendor.exports.records import Sales
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.silence import ITEM_BREAK_DAYS, mean_break
from newsvendor.numeric import Array, Index, Mask, any_of, divide
from newsvendor.planning.shop.trade import Trade, grid
from newsvendor.solving.entry import Json

# Bounds the memory of one panel, and so the sample from which the chain's effects are learnt.
_CELLS_A_PANEL = 200_000
# What a series costs apart from its periods, counted as periods.
_OVERHEAD = 60

# By item and store, the units of the last periods that were sold to other items' shoppers.
NotOwn = Mapping[tuple[str, str], Array]
ALL_OWN: NotOwn = {}


@dataclass(frozen=True)
class Series:
    """One item in one store. `item` is its id in the item list, and `shown` that in the export."""

    item: str
    shown: str
    store: str
    name: str | None = None
    category: str | None = None

    @property
    def key(self) -> tuple[str, str]:
        return self.item, self.store

    def labels(self) -> Json:
        name = None if self.name == self.shown else self.name
        return {"item": self.shown, "store": self.store or None, "name": name}


def series_a_panel(trade: Trade) -> int:
    return _CELLS_A_PANEL // (trade.rows + _OVERHEAD)


def sample_of(stores_by_item: Mapping[str, set[str]], trade: Trade) -> set[str]:
    """The folded items to learn the chain's effects from. The choice depends on the sales alone."""
    chosen: set[str] = set()
    room = series_a_panel(trade)
    for item in sorted(stores_by_item, key=lambda item: (zlib.crc32(item.encode()), item)):
        room -= len(stores_by_item[item])
        if room < 0 and chosen:
            break
        chosen.add(item)
    return chosen


def panel_of(
    sales: Sales, owner: Index, series: Sequence[Series], trade: Trade
) -> tuple[Panel, Mask]:
    """`owner` is each record's place in `series`. Also which had more returns than sales."""
    calendar, stores = trade.calendar, np.array([trade.place_of(one.store) for one in series])
    period, shape = calendar.place(sales.date), (calendar.length, len(series))
    units, sold_out, rows = (
        grid(period, owner, one, shape) for one in (sales.units, sales.sold_out, 1.0)
    )
    is_recorded = trade.is_open[:, stores] & ~np.isnan(units)
    if trade.lists_zeros:
        # Such an export has no row for an item until it is on sale.
        is_recorded &= np.cumsum(rows, axis=0) > 0
    described = [((one.item, one.shown, one.name or one.item), one.store) for one in series]

    def with_future(name: str, past: Array) -> Array:
        return np.vstack(
            [past, trade.future.planned(name, described, calendar, trade.rows - calendar.length)]
        )

    drivers = {}
    for name, of_the_store in trade.drivers.items():
        values = sales.drivers.get(name, np.full(len(owner), np.nan))
        sums, counts = (
            grid(period, owner, one, shape) for one in (np.nan_to_num(values), ~np.isnan(values))
        )
        drivers[name] = with_future(name, divide(sums, counts, of_the_store[:, stores]))
    categories = {category: place for place, category in enumerate(trade.categories, 1)}
    panel = Panel(
        calendar=calendar,
        events=trade.events,
        sales=np.fmax(units, 0),
        is_recorded=is_recorded,
        sold_out=sold_out > 0,
        is_stated=rows > 0,
        closed=_closed(with_future(CLOSED, np.full(shape, np.nan)), trade.has_shut[stores]),
        drivers=drivers,
        item=np.unique([one.item for one in series], return_inverse=True)[1],
        store=stores,
        category=np.array([categories.get(one.category or "", 0) for one in series]),
        store_count=len(trade.stores),
        category_count=len(categories) + 1,
        mean_break=mean_break(ITEM_BREAK_DAYS, calendar.period_days),
    )
    return panel, any_of(units < 0)


def less(panel: Panel, series: Sequence[Series], not_own: NotOwn) -> Panel:
    if not not_own:
        return panel
    units = np.zeros(panel.sales.shape)
    for place, one in enumerate(series):
        if one.key in not_own:
            units[-len(not_own[one.key]) :, place] = not_own[one.key]
    # Rounding the running total gives whole units with the same sum.
    counts = np.diff(np.round(np.cumsum(units, axis=0)), axis=0, prepend=0)
    return replace(
        panel, sales=np.maximum(panel.sales - np.where(panel.is_whole, counts, units), 0)
    )


def _closed(planned: Array, has_shut: Mask) -> Array:
    """A week is closed only if all of its listed days are. A shut store stays so unless told."""
    return np.where(np.isnan(planned), np.where(has_shut, 1, np.nan), planned == 1)
