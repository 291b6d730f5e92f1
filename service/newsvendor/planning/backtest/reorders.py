"""A backtest that carries stock and open orders from one order to the next."""

from collections.abc import Sequence

import numpy as np

from newsvendor.forecasting.history import SHORT_HISTORY, History
from newsvendor.forecasting.pooling import Pool
from newsvendor.models.shared.season import Lines
from newsvendor.numeric import Array, Index, divide, take, total
from newsvendor.ordering.best import nearest_order
from newsvendor.planning.backtest.seasons import forecasters
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.restocking import Restocking, groups_of
from newsvendor.planning.outlook.runs import Runs
from newsvendor.planning.shop.items import Item
from newsvendor.planning.shop.timeline import Window

STOCK_RULES = ("min_max", "weeks_of_cover")
# The rules go by this many last weeks, or longer periods, and keep one more of them to be safe.
_RECENT_CYCLES = 4


class _Ledger:
    """One group's shelves under the plan and under each rule. All start with the same stock."""

    def __init__(self, series: Index, group: Restocking, history: History, first: int) -> None:
        self.series, self.group, self.timing = series, group, group.timing
        self.cycle, self.terms = history.panel.calendar.cycle, group.buyer.terms
        self.is_open = history.is_open[:, series]
        self.sales = history.panel.sales[:, series] * self.is_open
        shape = 1 + len(STOCK_RULES), len(series)
        self.deliveries = np.zeros((len(self.sales), *shape))
        self.deliveries[first] = np.round(self._rate(first) * self.timing.lead_time)
        self.stock, self.profit, self.now = np.zeros(shape), np.zeros(shape), first
        self.orders = np.zeros(len(series))

    def _rate(self, origin: int) -> Array:
        recent = self.sales[max(origin - _RECENT_CYCLES * self.cycle, 0) : origin]
        return total(recent) / len(recent)

    def run_until(self, end: int) -> None:
        """Units are charged their cost as they are sold or expire, so the last stock is at cost."""
        money, life = self.group.economics, self.timing.shelf_life
        for period in range(self.now, end):
            opening = self.stock + self.deliveries[period]
            sold = np.minimum(opening, self.sales[period])
            self.stock = opening - sold
            if life is not None:
                good = self.deliveries[max(period - life + 2, 0) : period + 1].sum(axis=0)
                self.stock = np.minimum(self.stock, good)
            self.profit += (
                (money.price - money.cost) * sold
                + (money.salvage - money.cost) * (opening - sold - self.stock)
                - money.holding_cost * self.stock
                - money.shortage_penalty * (self.sales[period] - sold)
            )
        self.now = end

    def _by_the_rules(self) -> list[Array]:
        """Weeks of cover tops up each time. Min-max waits for its minimum, and then adds a lot."""
        group, timing, rate = self.group, self.timing, self._rate(self.now)
        terms = self.terms
        _, *positions = self.stock + self.deliveries[self.now :].sum(axis=0)
        position = dict(zip(STOCK_RULES, positions, strict=True))
        spare_life = timing.spare_life if timing.shelf_life else len(self.sales)
        safety = min(spare_life / 2, self.cycle)
        cover, least = timing.end + safety, rate * (timing.end + safety / 2)
        economic_lot = np.sqrt(divide(2 * terms.fixed_cost * rate, group.economics.holding_cost))
        lot = np.maximum(economic_lot, rate * timing.review_period)
        most = least + np.minimum(lot, rate * spare_life / 2)
        wanted = {
            "min_max": (most - position["min_max"]) * (position["min_max"] <= least),
            "weeks_of_cover": rate * cover - position["weeks_of_cover"],
        }
        return [nearest_order(wanted[rule], terms) for rule in STOCK_RULES]

    def order(self, runs: Runs, origin: int) -> None:
        self.run_until(origin)
        choice = self.group.for_the_long_run(
            take(runs, self.series), self.deliveries[:, 0], origin, self.stock[0]
        )
        is_known = self.is_open[:origin].sum(axis=0) >= SHORT_HISTORY
        orders = np.array([choice.quantity, *self._by_the_rules()]) * is_known
        self.deliveries[origin + self.timing.lead_time] += orders
        self.profit -= self.terms.ordering_cost(orders)
        self.orders += is_known


def groups(buyer: Buyer, items: Sequence[Item], places: Index) -> list[tuple[Index, Restocking]]:
    """Past sales are known only by period, so every time is rounded to whole ones."""
    timings = [items[place].supply.schedule.in_periods for place in places]
    holding_cost = np.array([item.supply.holding_cost for item in items])
    return [
        (
            places[own],
            Restocking(timings[own[0]], buyer.of_some(places[own]), holding_cost[places[own]]),
        )
        for own in groups_of(timings, lambda timing: timing)
    ]


def replay(
    groups: Sequence[tuple[Index, Restocking]],
    history: History,
    window: Window,
    periods: int,
    rounds: int,
    pool: Pool,
) -> Lines:
    """For each series of the panel, how many orders were replayed and each rule's profit."""
    panel, names = history.panel, ("plan", *STOCK_RULES)
    origins = range(panel.length - window.end, SHORT_HISTORY - 1, -periods)[:rounds][::-1]
    found = {name: np.zeros(panel.shape[1]) for name in ("orders", *names)}
    ledgers = [_Ledger(*group, history, origins[0]) for group in groups if origins]
    for origin, forecaster in forecasters(panel, origins, window.offsets, pool):
        runs = Runs.of(forecaster, origin)
        for ledger in ledgers:
            ledger.order(runs, origin)
    for ledger in ledgers:
        ledger.run_until(origins[-1] + ledger.timing.end)
        for name, values in zip(found, (ledger.orders, *ledger.profit), strict=True):
            found[name][ledger.series] = values
    return found
