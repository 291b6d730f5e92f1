"""Past orders for every item, each made from the sales before it."""

from collections.abc import Iterator

import numpy as np

from newsvendor.forecasting.history import History
from newsvendor.forecasting.pooling import Pool
from newsvendor.models.shared.season import Lines
from newsvendor.numeric import Index
from newsvendor.planning.backtest import reorders, seasons
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.outlook.panels import Block, blocks_of, sample_first
from newsvendor.planning.parts import Parts
from newsvendor.planning.shop.items import Item, Items, Key, Sold
from newsvendor.planning.shop.schedule import for_reorders
from newsvendor.planning.shop.shop import Shop
from newsvendor.planning.shop.timeline import Timeline, Window
from newsvendor_schemas.files import PlanOptions

# For each series: how many orders were replayed, and each rule's profit.
Replayed = dict[Key, dict[str, float]]


def backtest(shop: Shop, items: Items, options: PlanOptions) -> Parts[Replayed]:
    """In the parts of the forecast, whose last has the items that have no past."""
    windows = sorted(
        {window for item in items.every if (window := _window(item, shop.timeline, options))}
    )
    nothing: Parts[Replayed] = items.sold.workers.parts([{}])
    return sample_first(items.sold, _of_part, shop, windows, options) + nothing


def _window(item: Item, timeline: Timeline, options: PlanOptions) -> Window | None:
    """Counted from each past order's own day. None for an item that is not replayed."""
    is_wanted = options.backtest and options.only_item in (None, item.series.shown)
    if not is_wanted or item.lender or item.error or not item.economics.has_money:
        return None
    timing, goods = item.supply.schedule.in_periods, item.supply.goods
    if goods == "lasting":
        return for_reorders(0, timing.lead_time, timeline)
    if item.supply.schedule.is_too_late:
        return None
    return Window(timing.lead_time, timing.review_period, "each" if goods == "fresh" else "total")


def _of_part(
    sold: Sold, pool: Pool, shop: Shop, windows: list[Window], options: PlanOptions
) -> Replayed:
    found: Replayed = {}
    own, is_sample = [_window(item, shop.timeline, options) for item in sold.items], pool.is_empty
    for window in windows:
        for block in blocks_of(sold, [one == window for one in own], shop, window, is_sample):
            places = np.flatnonzero([own[place] == window for place in block.places])
            found.update(_of_block(block, places, shop, pool.within(window), options))
    return found


def _of_block(
    block: Block, places: Index, shop: Shop, pool: Pool, options: PlanOptions
) -> Iterator[tuple[Key, dict[str, float]]]:
    panel, items, window = block.panel(shop)[0], block.items, block.window
    history = History(panel, panel.length)
    buyer = Buyer.of(
        [one.economics for one in items], panel.is_whole, options.service_level, options.max_cover
    )
    buyer = buyer.holding(np.zeros(len(items)))
    figures: Lines
    if window.form == "runs":
        figures = reorders.replay(buyer, items, places, history, window, options, pool)
    else:
        figures = seasons.replay(buyer, history, window, options.backtest, pool)
    for place in places.tolist():
        yield items[place].series.key, {name: float(one[place]) for name, one in figures.items()}
