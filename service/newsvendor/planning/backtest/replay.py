"""Past orders for every item, each made from the sales before it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from newsvendor.exports.ids import Key
from newsvendor.forecasting.history import History
from newsvendor.forecasting.pooling import Pool
from newsvendor.numeric import Index
from newsvendor.planning.backtest import reorders, seasons
from newsvendor.planning.backtest.summary import Replay, best_setting, summary, why_left_out
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.outlook.panels import Block, blocks_of, sample_first
from newsvendor.planning.parts import Parts
from newsvendor.planning.shop.items import Item, Items, Sold
from newsvendor.planning.shop.schedule import for_reorders
from newsvendor.planning.shop.shop import Shop
from newsvendor.planning.shop.timeline import Timeline, Window
from newsvendor.solving.entry import Json
from newsvendor_schemas.files import PlanOptions

# For each series: how many orders were replayed, and each rule's profit.
Replayed = dict[Key, dict[str, float]]


def backtest(shop: Shop, items: Items, options: PlanOptions) -> tuple[Parts[Replayed], Json | None]:
    """In the parts of the forecast, whose last has the items that have no past; and the summary."""
    windows = sorted(
        {window for item in items.every if (window := _window(item, shop.timeline, options))}
    )
    nothing: Parts[Replayed] = items.sold.workers.parts([{}])
    if not options.backtest:
        return replace(nothing, tasks=[*nothing.tasks] * (len(items.sold.tasks) + 1)), None
    parts = sample_first(items.sold, _of_part, shop, windows, options).on_all_cores()
    replays = [one for part in parts.gather() for one in part.values() if one.orders]
    setting = best_setting(replays)
    asked = [
        item
        for item in items.every
        if options.only_item in (None, item.series.shown) and not item.series.is_past
    ]
    told = summary([one.tuned(setting) for one in replays], asked, setting, shop.calendar, options)
    return parts.map(_figures, setting) + nothing, told


def _figures(replays: dict[Key, Replay], setting: int) -> Replayed:
    return {
        key: {"orders": float(one.orders)} | one.tuned(setting).profits
        for key, one in replays.items()
    }


def _window(item: Item, timeline: Timeline, options: PlanOptions) -> Window | None:
    """Counted from each past order's own day. None for an item that is not replayed."""
    is_wanted = options.backtest and options.only_item in (None, item.series.shown)
    if not is_wanted or why_left_out(item):
        return None
    timing, goods = item.supply.schedule.in_periods, item.supply.goods
    if goods == "lasting":
        return for_reorders(0, timing.lead_time, timeline)
    return Window(timing.lead_time, timing.review_period, "each" if goods == "fresh" else "total")


def _of_part(
    sold: Sold, pool: Pool, shop: Shop, windows: list[Window], options: PlanOptions
) -> dict[Key, Replay]:
    found: dict[Key, Replay] = {}
    own, is_sample = [_window(item, shop.timeline, options) for item in sold.items], pool.is_empty
    needed = {window: [one == window for one in own] for window in windows}
    for block in blocks_of(sold, needed, shop, is_sample):
        for window in block.windows:
            places = np.flatnonzero([own[place] == window for place in block.places])
            found.update(_of_block(block, window, places, shop, pool.within(window), options))
    return found


def _of_block(
    block: Block, window: Window, places: Index, shop: Shop, pool: Pool, options: PlanOptions
) -> Iterator[tuple[Key, Replay]]:
    panel, items = block.panel(shop)[0], block.items
    history = History(panel, panel.length)
    buyer = Buyer.of(
        [one.economics for one in items], panel.is_whole, options.service_level, options.max_cover
    )
    buyer = buyer.holding(np.zeros(len(items)))
    if window.form == "runs":
        record = reorders.replay(buyer, items, places, history, window, options, pool)
    else:
        record = seasons.replay(buyer, history, window, options.backtest, pool)
    for place in places.tolist():
        profits = {name: float(one[place]) for name, one in record.profits.items()}
        counts = (int(one[place]) for one in (record.orders, record.first, record.end))
        orders, first, end = counts
        item = items[place]
        yield (
            item.series.key,
            Replay(item.supply.goods, orders, first, end, profits, record.trials[:, place]),
        )
