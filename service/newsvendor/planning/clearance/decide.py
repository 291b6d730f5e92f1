"""`plan/clearance`: forecast each style at its current price, then schedule its markdowns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from newsvendor.drivers import PRICE
from newsvendor.errors import InvalidRequestError
from newsvendor.forecasting.pooling import Grouping
from newsvendor.forecasting.smoothing import running
from newsvendor.numeric import Array, Index, divide, joined, numbered, take, total
from newsvendor.planning.clearance.racks import Racks, prices_of
from newsvendor.planning.clearance.schedules import Schedules
from newsvendor.planning.outlook.coming import Forecast
from newsvendor.planning.outlook.forecast import Wanted, forecast
from newsvendor.planning.shop.economics import Failure
from newsvendor.planning.shop.items import Item, Items
from newsvendor.planning.shop.read import Reading
from newsvendor.planning.shop.shop import Shop
from newsvendor.planning.shop.timeline import Day, Timeline, Window
from newsvendor.planning.shop.work import seconds_of
from newsvendor.solving.solver import check_work
from newsvendor_schemas.plan_clearance import ClearanceOptions

# Over a longer season, a price can change now, in the next period, and then at even distances.
_MOST_STRETCHES = 30
# Stores whose markdowns are this near, as shares of the regular price, have the same one.
_SAME_DEPTH = 0.03
# Bounds the memory of the recursion: styles times stretches times steps.
_CELLS_A_CHUNK = 10_000
_SECONDS_A_CELL = 1e-5
_LEAST_GAIN = 0.005
_NO_PRICE = Failure("price_missing", "price: Neither file gives it. Add it to the item list.")


@dataclass(frozen=True)
class Markdowns:
    """`prices` and `sales` have a row for each stretch, the first of which is before the start."""

    racks: Racks
    prices: Array
    sales: Array
    demand_at_current: Array
    sales_at_current: Array
    gain: Array


@dataclass(frozen=True)
class Cleared:
    """`markdowns` are for the items of the `forecasts`. The others are `kept`, or have an error.

    `dates` has the first day of each stretch, and the day after the last.
    """

    forecasts: list[Forecast]
    kept: list[Item]
    dates: list[Day]
    markdowns: Markdowns | None


def check_stock_is_given(reading: Reading) -> None:
    listed = reading.files["items"]
    if listed is None or "on_hand" not in listed.columns:
        message = (
            "Markdowns depend on the stock. Send an item list with a column on_hand, or name that "
            "column in item_columns."
        )
        raise InvalidRequestError.at("items", message)


def _window_of(window: Window, item: Item) -> Window | None:
    return window if item.supply.goods == "seasonal" and not item.error else None


def _at_current_prices(found: Forecast) -> Forecast:
    pricing = found.outlook.pricing
    assert pricing is not None
    current = prices_of(found.items, pricing)[1]
    lift = np.nan_to_num(pricing.forecast_at / current, nan=1) ** pricing.elasticity
    return found.scaled(lift, 0 * lift, "markdown", is_for_good=True)


def _forecasts(
    shop: Shop, items: Items, window: Window, options: ClearanceOptions
) -> Iterator[Forecast]:
    is_explained = "history" in options.include
    wanted = Wanted(partial(_window_of, window), is_explained, elasticity=options.elasticity)
    for part in forecast(shop.without_planned(PRICE), items, wanted).on_all_cores().gather():
        yield from part


def _stretches(timeline: Timeline) -> list[int]:
    """The periods at which each begins, and the end of the last."""
    length = -(-timeline.periods // _MOST_STRETCHES)
    if length > 1:
        length = timeline.calendar.cycle * -(-length // timeline.calendar.cycle)
    return sorted({0, 1, *range(0, timeline.periods, length), timeline.periods})


def _groups(items: Sequence[Item], racks: Racks) -> Index:
    """A style's items have one price, unless its stores stand at different markdowns already."""
    styles = numbered([item.series.style_key for item in items])
    depth = np.nan_to_num(racks.current / racks.regular, nan=1)
    order = np.lexsort((depth, styles))
    is_other = (np.diff(styles[order]) != 0) | (np.diff(depth[order]) > _SAME_DEPTH)
    found = np.empty(len(items), np.intp)
    found[order] = np.append(0, np.cumsum(is_other))
    return found


def _steps(racks: Racks, ladder: Array, demand: Array, periods: Array, styles: Grouping) -> Index:
    whole, weights = total(demand), racks.current * (racks.stock + _LEAST_GAIN)

    def of_the_style(values: Array) -> Array:
        return divide(styles.sums(values * weights), styles.sums(weights[None]))

    prices = of_the_style(ladder / racks.current)
    lifts = prices ** -of_the_style(racks.elasticity[None])
    shares = of_the_style(divide(demand, whole + 0 * demand))
    schedules = Schedules(prices, lifts, divide(shares, total(shares) + 0 * shares), periods)
    sold = racks.sold(schedules.reaches[:, styles.member] * whole)
    values = racks.current, racks.salvage, racks.holding_cost
    return schedules.best(np.array([styles.sums(sold * one) for one in values]))[:, styles.member]


def _in_chunks(groups: Index, size: int) -> Iterator[tuple[Index, Grouping]]:
    order = np.argsort(groups, kind="stable")
    ends = np.searchsorted(groups[order], np.arange(0, groups.max() + size + 1, size))
    for start, end in pairwise(ends):
        member = groups[order[start:end]] % size
        yield order[start:end], Grouping("style", member, int(member.max()) + 1, False)


def _played(racks: Racks, prices: Array, demand: Array, periods: Array) -> tuple[Array, Array]:
    """Each stretch's sales, and what the stock brings in all."""
    lifted = demand * (prices / racks.current) ** -racks.elasticity
    sold = racks.sold(running(lifted))
    left, sales, periods = racks.stock - sold, np.diff(sold, axis=0), periods[:, None]
    held = total(((periods + 1) * left[1:] + (periods - 1) * left[:-1])[1:] / 2)
    return sales, total(prices * sales) + racks.salvage * left[-1] - racks.holding_cost * held


def _best(racks: Racks, ladder: Array, demand: Array, periods: Array, groups: Index) -> Markdowns:
    steps = np.empty(demand.shape, np.intp)
    for own, styles in _in_chunks(groups, max(_CELLS_A_CHUNK // (len(demand) * len(ladder)), 1)):
        steps[:, own] = _steps(take(racks, own), ladder[:, own], demand[:, own], periods, styles)
    prices, unchanged = np.take_along_axis(ladder, steps, 0), racks.current + 0 * demand
    sales, takings = _played(racks, prices, demand, periods)
    sales_at_current, takings_at_current = _played(racks, unchanged, demand, periods)
    gain = takings - takings_at_current
    pays = np.bincount(groups, gain)[groups] > _LEAST_GAIN
    return Markdowns(
        racks=racks,
        prices=np.where(pays, prices, unchanged),
        sales=np.where(pays, sales, sales_at_current),
        demand_at_current=total(demand),
        sales_at_current=total(sales_at_current),
        gain=np.where(pays, gain, 0),
    )


def decide_clearance(shop: Shop, items: Items, options: ClearanceOptions) -> Cleared:
    timeline, starts = shop.timeline, _stretches(shop.timeline)
    dates = [timeline.today, *(timeline.later(timeline.start, period) for period in starts)]
    window = replace(timeline.window(dates[0], dates[-1]), form="runs", by_style=True)
    cells = len(starts) * (len(options.discounts) + 1)
    seconds = seconds_of(shop, items, options) + _SECONDS_A_CELL * cells * len(items.every)
    check_work(seconds, items.sold.workers.work_limit)

    kept, forecasts = [item for item in items.every if not _window_of(window, item)], []
    for one in _forecasts(shop, items, window, options):
        has_price = np.zeros(len(one.items), dtype=bool)
        if one.outlook.pricing is not None:
            has_price = (prices_of(one.items, one.outlook.pricing)[0] > 0) & [
                not item.error for item in one.items
            ]
        kept += [one.items[at].failing(_NO_PRICE) for at in np.flatnonzero(~has_price).tolist()]
        if has_price.any():
            forecasts.append(_at_current_prices(one.of_some(np.flatnonzero(has_price))))
    if not forecasts:
        return Cleared([], kept, dates, None)
    racks = joined([Racks.of(one, timeline) for one in forecasts])
    groups = _groups([item for one in forecasts for item in one.items], racks)
    demand = racks.demand_between([timeline.position(day) - window.first for day in dates])
    periods = np.diff(starts, prepend=0).astype(float)
    return Cleared(
        forecasts, kept, dates, _best(racks, racks.ladder(options), demand, periods, groups)
    )
