"""The second step: each item's coming demand, over a window that depends on that item alone."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from newsvendor.forecasting.basis import Basis
from newsvendor.forecasting.explanation import BAND, Explanation, explain
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.history import History
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Index, Mask, any_of, divide, total
from newsvendor.planning.outlook import newcomers
from newsvendor.planning.outlook.coming import Forecast, Outlook
from newsvendor.planning.outlook.lending import Lending
from newsvendor.planning.outlook.newcomers import Example
from newsvendor.planning.outlook.notices import notices_of, why_uninformed
from newsvendor.planning.outlook.panels import Block, NotOwn, blocks_of, less, sample_first
from newsvendor.planning.outlook.planned_prices import PlannedPrices
from newsvendor.planning.outlook.runs import Runs
from newsvendor.planning.outlook.sizes import SoldSizes, shared_out, styles_of
from newsvendor.planning.parts import Parts
from newsvendor.planning.shop.items import Item, Items, Lender, Sold, supplier_minimums
from newsvendor.planning.shop.shop import Shop
from newsvendor.planning.shop.timeline import NO_WINDOW, Window
from newsvendor.solving.inputs import column
from newsvendor.solving.solver import Progress
from newsvendor_schemas.files import PlanOptions

_RECENT_CYCLES = 4


@dataclass(frozen=True)
class Wanted:
    """What to forecast. `window_of` gives None for an item to pass over.

    `study` is shown each forecaster, which holds too much to be kept. `elasticity` overrules
    what styles show of theirs.
    """

    window_of: Callable[[Item], Window | None]
    is_explained: bool
    study: Callable[[Forecaster], Any] | None = None
    not_own: NotOwn = field(default_factory=dict)
    elasticity: float | None = None

    @classmethod
    def for_orders(cls, options: PlanOptions, items: Items) -> "Wanted":
        """Only a budget or a supplier's minimum makes one style's orders depend on others."""
        styles = None
        if options.only_item is not None and options.budget is None:
            named = [one for one in items.every if one.series.shown == options.only_item]
            shared = {one.supplier_key for one in named} & supplier_minimums(items.every).keys()
            named += [one for one in items.every if one.supplier_key in shared]
            styles = {one.series.style_key for one in named}
        return cls(partial(_own_window, styles), "history" in options.include)


def _own_window(styles: set[str] | None, item: Item) -> Window | None:
    if styles is not None and item.series.style_key not in styles:
        return None
    return NO_WINDOW if item.error else item.supply.window


@dataclass
class _Found:
    forecasts: list[Forecast] = field(default_factory=list)
    examples: list[Example] = field(default_factory=list)


def forecast(shop: Shop, items: Items, wanted: Wanted) -> Parts[list[Forecast]]:
    """Every wanted item is in one forecast. The last part has those that have never sold."""
    workers, lenders = items.sold.workers, defaultdict(set)
    windows = {wanted.window_of(item) or NO_WINDOW for item in items.every} - {NO_WINDOW}
    unsold = {item.series.key: wanted.window_of(item) for item in items.unsold}
    for item in items.unsold:
        if item.lender:
            lenders[unsold[item.series.key]].add(item.lender)
    asked = {window: lenders[window] for window in sorted(windows)}
    found = sample_first(items.sold, _of_part, shop, asked, wanted, workers.progress)
    examples: list[Example] = []
    if any(asked.values()):
        found = found.on_all_cores()
        examples = [one for part in found.map(attrgetter("examples")).gather() for one in part]
    new = defaultdict(list)
    for item in items.unsold:
        if window := unsold[item.series.key]:
            new[window].append(item)
    borrowed = list(newcomers.forecast(new, examples, shop.timeline))
    return found.map(attrgetter("forecasts")) + workers.parts([borrowed])


def _of_part(
    sold: Sold,
    pool: Pool,
    shop: Shop,
    lenders: dict[Window, set[Lender]],
    wanted: Wanted,
    progress: Progress,
) -> _Found:
    found, windows = _Found(), list(map(wanted.window_of, sold.items))
    failed = [item for item, own in zip(sold.items, windows, strict=True) if own == NO_WINDOW]
    if failed:
        found.forecasts.append(Forecast.of_nothing(failed, shop.timeline.usual))
    needed = {
        window: [
            own == window or bool(asked and asked & item.series.lends_as)
            for item, own in zip(sold.items, windows, strict=True)
        ]
        for window, asked in lenders.items()
    }
    blocks = list(blocks_of(sold, needed, shop, pool.is_empty))
    for block in progress(blocks, len(blocks)):
        of_block = _of_styles if block.span.by_style else _of_items
        for whole, examples in of_block(block, shop, pool.within(block.span), wanted, lenders):
            found.examples += examples
            own = np.flatnonzero([windows[place] == whole.window for place in block.places])
            if len(own):
                found.forecasts.append(whole.of_some(own))
    return found


def _panel(block: Block, shop: Shop, wanted: Wanted) -> tuple[Panel, Mask]:
    """Also which series had more returns than sales."""
    panel, has_returns = block.panel(shop)
    panel = replace(
        less(panel, block.items, wanted.not_own),
        listed_price=column(block.items, "economics.figures.label_price", np.nan),
        is_out_of_stock=np.array([item.is_out_of_stock for item in block.items]),
        is_replaced=np.isin(block.places, block.part.replaced),
    )
    return panel, has_returns


def _forecasters(block: Block, panel: Panel, pool: Pool) -> Iterator[tuple[Window, Forecaster]]:
    basis = Basis(History(panel, panel.length, pool), block.span.offsets, pool)
    return ((window, Forecaster(basis, window.offsets)) for window in block.windows)


def _of_items(
    block: Block, shop: Shop, pool: Pool, wanted: Wanted, asked: dict[Window, set[Lender]]
) -> Iterator[tuple[Forecast, list[Example]]]:
    panel, has_returns = _panel(block, shop, wanted)
    panel, has_inherited = block.with_predecessors(panel, shop)
    has_shut, every = shop.stores.has_shut[panel.store], np.arange(panel.shape[1])
    for window, forecaster in _forecasters(block, panel, pool):
        notices = notices_of(forecaster, has_returns, has_inherited, has_shut)
        outlook = _outlook(forecaster, window, notices, wanted.is_explained)
        items = list(_unless_uninformed(block.items, forecaster.history, every))
        lending = Lending(forecaster, outlook, window, shop.timeline)
        examples = [
            Example(item.series, window, lender, lending.of(at, lender))
            for at, item in enumerate(items if asked[window] else ())
            for lender in asked[window] & item.series.lends_as
            if item.is_informed
        ]
        yield Forecast(items, window, outlook, wanted.study and wanted.study(forecaster)), examples


def _of_styles(
    block: Block, shop: Shop, pool: Pool, wanted: Wanted, asked: dict[Window, set[Lender]]
) -> Iterator[tuple[Forecast, list[Example]]]:
    sizes, has_returns = _panel(block, shop, wanted)
    styles = styles_of(sizes, block.items, pool, wanted.elasticity)
    panel, shelves = styles.panel, styles.shelves
    has_returns = shelves.add_up(has_returns.astype(float)) > 0
    has_shut = shop.stores.has_shut[panel.store]
    is_telling = any_of(panel.sales * ~panel.sold_out > 0)
    for window, forecaster in _forecasters(block, panel, pool):
        notices = notices_of(forecaster, has_returns, np.zeros_like(has_returns), has_shut)
        outlook = _outlook(forecaster, window, notices, wanted.is_explained)
        items = list(_unless_uninformed(block.items, forecaster.history, shelves.member))
        lending = Lending(forecaster, outlook, window, shop.timeline)
        examples = [
            Example(own.series[0], window, lender, lending.of(at, lender), own)
            for at, own in enumerate(SoldSizes.of_each(styles, items) if asked[window] else ())
            for lender in asked[window] & set().union(*(one.lends_as for one in own.series))
            if is_telling[at]
        ]
        outlook = shared_out(outlook, styles, sizes)
        outlook = replace(outlook, recent=_recent(History(sizes, sizes.length)))
        yield Forecast(items, window, outlook), examples


def _outlook(
    forecaster: Forecaster, window: Window, notices: tuple[Notice, ...], is_explained: bool
) -> Outlook:
    history, panel = forecaster.history, forecaster.history.panel
    prediction, each, runs = forecaster.predict(panel.length), [], None
    if window.form == "each":
        each = [one.predict(panel.length) for one in forecaster.each_period()]
    if window.form == "runs":
        runs = Runs.of(forecaster, panel.length, window.lead_in, window.tail)
    outlook = Outlook(
        total=prediction,
        each=tuple(each),
        runs=runs,
        notices=notices,
        recent=_recent(history),
        prices=PlannedPrices.of(forecaster, window),
    )
    if is_explained:
        outlook = replace(outlook, explanation=_explanation(forecaster, outlook))
    return outlook


def _explanation(forecaster: Forecaster, outlook: Outlook) -> Explanation:
    """With the means that the orders are decided on."""
    prediction = outlook.total
    if not outlook.each:
        return explain(forecaster, prediction, prediction.moments[0])

    def by_period(figure: Callable[[Prediction], Array]) -> Array:
        return np.array(list(map(figure, outlook.each)))

    means = by_period(lambda one: one.moments[0])
    low, high = (by_period(partial(Prediction.quantile, level=level)) for level in BAND)
    return replace(explain(forecaster, prediction, total(means)), mean=means, low=low, high=high)


def _unless_uninformed(items: list[Item], history: History, series: Index) -> Iterator[Item]:
    panel = history.panel
    is_informed = any_of(history.is_open & ~panel.sold_out)
    largest_sales = (panel.sales * history.is_open).max(axis=0)
    for item, knows, largest in zip(items, is_informed[series], largest_sales[series], strict=True):
        yield item if knows else replace(item.failing(why_uninformed(largest)), is_informed=False)


def _recent(history: History) -> Array:
    panel, cycle = history.panel, history.panel.calendar.cycle
    rows = panel.length + np.arange(cycle) - cycle * np.arange(1, _RECENT_CYCLES + 1)[:, None]
    counts = (history.is_open | history.is_since_the_last_sale)[np.maximum(rows, 0)] & (rows >= 0)[
        ..., None
    ]
    return divide(total(panel.sales[np.maximum(rows, 0)] * counts), counts.sum(axis=0))
