"""A backtest that carries stock and open orders from one order to the next."""

from collections.abc import Sequence
from itertools import product, starmap
from typing import NamedTuple

import numpy as np

from newsvendor.calendar import Calendar
from newsvendor.forecasting.history import SHORT_HISTORY, History
from newsvendor.forecasting.pooling import Pool
from newsvendor.models.reorder.cover import demand_over
from newsvendor.models.reorder.shelf import Shelf
from newsvendor.models.reorder.timing import Timing
from newsvendor.models.reorder.worth import Worth
from newsvendor.numeric import Array, Index, divide, take, total
from newsvendor.ordering.best import nearest_order
from newsvendor.planning.backtest.record import Record
from newsvendor.planning.backtest.seasons import forecasters
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.choosing import choose
from newsvendor.planning.orders.shelves import cycle_of, groups_of, limits_of
from newsvendor.planning.outlook.runs import Runs
from newsvendor.planning.shop.items import Item
from newsvendor.planning.shop.timeline import Window
from newsvendor_schemas.files import PlanOptions

STOCK_RULES, TUNED_RULE = ("min_max", "weeks_of_cover"), "tuned_rule"
# The rules go by this many last weeks, or longer periods, and keep one more of them to be safe.
_RECENT_CYCLES = 4
# The last stock is worth its cost as far as it would sell in a year, at the rate of so many.
_LAST_CYCLES = 13


class Setting(NamedTuple):
    """Of a moving average: its length and the cover to spare, in weeks or longer periods."""

    length: int
    spare: int
    deviations: int

    def describe(self, calendar: Calendar) -> str:
        unit = "week" if calendar.cycle > 1 else calendar.name
        return (
            f"At the mean of the last {self.length} {unit}s, up to the demand until the next "
            f"delivery, plus {self.spare} × a {unit}'s demand and {self.deviations} × its standard "
            "deviation."
        )


SETTINGS = list(starmap(Setting, product((4, 13, 26), (0, 1, 3, 6), (0, 1, 2, 4, 6))))


class _Ledger:
    """One group's shelves under the plan and under each rule. All start with the same stock."""

    def __init__(
        self,
        series: Index,
        buyer: Buyer,
        timing: Timing,
        holding_cost: Array,
        history: History,
        first: int,
    ) -> None:
        self.series, self.buyer, self.timing = series, buyer.of_some(series), timing
        self.holding_cost, self.calendar = holding_cost[series], history.panel.calendar
        self.cycle = self.calendar.cycle
        self.sales = history.panel.sales[:, series] * history.panel.is_recorded[:, series]
        self.profit, self.now = np.zeros((1 + len(STOCK_RULES) + len(SETTINGS), len(series))), first
        self.orders = np.zeros(len(series))
        nothing = np.zeros(self.profit.shape)
        self.shelf = Shelf(nothing, nothing, timing.shelf_life is not None, nothing + np.inf)
        to_start = np.round(self._rate(first) * timing.lead_time)
        self.shelf.receive(nothing + to_start, first, timing.shelf_life)

    def _recent(self, origin: int, cycles: int) -> Array:
        return self.sales[max(origin - cycles * self.cycle, 0) : origin]

    def _rate(self, origin: int, cycles: int = _RECENT_CYCLES) -> Array:
        recent = self._recent(origin, cycles)
        return total(recent) / len(recent)

    @property
    def _positions(self) -> Array:
        return np.asarray(sum(self.shelf.arriving.values(), self.shelf.stock))

    def write_off(self) -> None:
        """What is left beyond the demand of a year, or of its life, brings its salvage."""
        periods = min(self.timing.shelf_life or np.inf, round(self.calendar.year))
        unsold = np.maximum(self._positions - periods * self._rate(self.now, _LAST_CYCLES), 0)
        self.profit -= (self.buyer.terms.unit_costs[0] - self.buyer.season.salvage) * unsold

    def run_until(self, end: int) -> None:
        """Units are charged their cost as they are sold, expire or are written off."""
        money, cost = self.buyer.season, self.buyer.terms.unit_costs[0]
        for period in range(self.now, end):
            step = self.shelf.trade(period, period + 1, self.sales[period])
            self.profit += (
                (money.price - cost) * step.sold
                + (money.salvage - cost) * step.waste
                - self.holding_cost * step.kept
                - money.shortage_penalty * step.lost
            )
        self.now = end

    def _by_the_rules(self) -> list[Array]:
        """Weeks of cover tops up each time. Min-max waits for its minimum, and then adds a lot."""
        terms, timing, rate = self.buyer.terms, self.timing, self._rate(self.now)
        position = dict(zip(STOCK_RULES, self._positions[1:], strict=False))
        spare_life = timing.spare_life if timing.shelf_life else len(self.sales)
        safety = min(spare_life / 2, self.cycle)
        cover, least = timing.end + safety, rate * (timing.end + safety / 2)
        economic_lot = np.sqrt(divide(2 * terms.fixed_cost * rate, self.holding_cost))
        lot = np.maximum(economic_lot, rate * timing.review_period)
        most = least + np.minimum(lot, rate * spare_life / 2)
        wanted = {
            "min_max": (most - position["min_max"]) * (position["min_max"] <= least),
            "weeks_of_cover": rate * cover - position["weeks_of_cover"],
        }
        return [nearest_order(wanted[rule], terms) for rule in STOCK_RULES]

    def _by_each_setting(self) -> list[Array]:
        moments = {}
        for length in {one.length for one in SETTINGS}:
            recent = self._recent(self.now, length)
            rate = total(recent) / len(recent)
            moments[length] = rate, np.sqrt(total((recent - rate) ** 2) / len(recent) * self.cycle)
        found = []
        for setting, position in zip(SETTINGS, self._positions[-len(SETTINGS) :], strict=True):
            rate, sd = moments[setting.length]
            target = rate * (self.timing.end + setting.spare * self.cycle) + setting.deviations * sd
            found.append(nearest_order(target - position, self.buyer.terms))
        return found

    def _by_the_plan(self, runs: Runs) -> Array:
        shelf = self.shelf.changed(lambda units: units[0], lambda period: period - self.now)
        cycle = cycle_of(self.buyer, self.timing, take(runs, self.series), shelf, self.holding_cost)
        covered = demand_over(cycle.situation, self.timing.lead_time, self.buyer.max_cover)
        limits = limits_of(cycle, self.buyer, covered, np.full(len(self.series), np.inf))
        return choose(Worth.of(cycle), cycle.terms, limits)["change"]

    def order(self, runs: Runs, origin: int) -> None:
        self.run_until(origin)
        is_known = self.sales[:origin].any(axis=0)
        by_rules = *self._by_the_rules(), *self._by_each_setting()
        orders = np.array([self._by_the_plan(runs), *by_rules]) * is_known
        self.shelf.receive(orders, origin + self.timing.lead_time, self.timing.shelf_life)
        self.profit -= self.buyer.terms.ordering_cost(orders)
        self.orders += is_known


def replay(
    buyer: Buyer,
    items: Sequence[Item],
    places: Index,
    history: History,
    window: Window,
    options: PlanOptions,
    pool: Pool,
) -> Record:
    """Of the series at `places`.

    Past sales are known only by period, so every time is rounded to whole ones.
    """
    panel, names = history.panel, ("plan", *STOCK_RULES)
    origins = range(panel.length - window.end, SHORT_HISTORY - 1, -options.periods)
    origins = origins[: options.backtest][::-1]
    profits, orders = (
        np.zeros((len(names) + len(SETTINGS), panel.shape[1])),
        np.zeros(panel.shape[1]),
    )
    first, end = np.zeros((2, panel.shape[1]), np.intp)
    timings = [items[place].supply.schedule.in_periods for place in places]
    holding_cost = np.array([item.supply.holding_cost for item in items])
    ledgers = [
        _Ledger(places[own], buyer, timings[own[0]], holding_cost, history, origins[0])
        for own in groups_of(timings, lambda timing: timing)
        if origins
    ]
    for origin, forecaster in forecasters(panel, origins, window.offsets, pool):
        runs = Runs.of(forecaster, origin, 0, window.tail)
        for ledger in ledgers:
            ledger.order(runs, origin)
    for ledger in ledgers:
        ledger.run_until(origins[-1] + ledger.timing.end)
        ledger.write_off()
        profits[:, ledger.series], orders[ledger.series] = ledger.profit, ledger.orders
        first[ledger.series], end[ledger.series] = origins[0], ledger.now
    return Record(
        orders, first, end, dict(zip(names, profits, strict=False)), profits[len(names) :]
    )
