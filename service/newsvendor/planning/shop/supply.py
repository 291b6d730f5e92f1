"""What kind of goods an item is and how it is supplied, from its row and the plan's options."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from newsvendor.calendar import DAY, YEAR_DAYS
from newsvendor.exports.ids import folded
from newsvendor.exports.open_orders import OpenOrders
from newsvendor.numeric import Array
from newsvendor.planning.shop.arrivals import Arrivals
from newsvendor.planning.shop.schedule import Schedule, Time, Times, schedule_of
from newsvendor.planning.shop.stock import Stock
from newsvendor.planning.shop.timeline import Day, Timeline, Window
from newsvendor_schemas.files import Goods, PlanItem, PlanOptions
from newsvendor_schemas.prices import PricesOptions

# The yearly cost of holding, as a share of cost, where none is given.
USUAL_HOLDING_RATE = 0.25

# A warning's code and message.
Remark = tuple[str, str]


@dataclass(frozen=True)
class Supply:
    """`due` has the step and the quantity of each open order. `holding_cost` is for a period.

    The `window` is the plan's usual one where a single total of demand settles the order. Of the
    stock on hand, `sold_before` is then gone by the start. `lots` has the first step in which a
    part of it is too old, with its units. `owed` is what it lacks for customers and the display.
    `listed_due` has the dates that the item list's units on order are taken to have.
    """

    schedule: Schedule
    window: Window
    holding_cost: float = 0.0
    due: tuple[tuple[int, float], ...] = ()
    is_assumed: bool = False
    remarks: tuple[Remark, ...] = ()
    sold_before: float = 0.0
    lots: tuple[tuple[int, float], ...] = ()
    owed: float = 0.0
    planned_today: float = 0.0
    listed_due: tuple[tuple[Day, float], ...] = ()

    @property
    def goods(self) -> Goods:
        return self.schedule.goods

    @property
    def on_order(self) -> float:
        return sum((quantity for _, quantity in self.due), 0.0)

    @property
    def due_by_arrival(self) -> float:
        arrival = self.schedule.timing.lead_time
        return sum((quantity for step, quantity in self.free_due if step <= arrival), 0.0)

    @property
    def free_due(self) -> list[tuple[int, float]]:
        """What is owed is taken from the open orders, and the rest from the new one."""
        found, owed, arrival = [], self.owed, self.schedule.timing.lead_time
        for step, quantity in sorted(self.due):
            taken = min(quantity, owed)
            found.append((step, quantity - taken))
            owed -= taken
        return found + [(arrival, -owed)] * (owed > 0)

    @property
    def has_lot_that_expires(self) -> bool:
        return any(step < self.schedule.timing.end for step, _ in self.lots)

    @property
    def still_owed(self) -> float:
        return max(self.owed - self.on_order, 0.0)

    @property
    def deliveries(self) -> int:
        return self.window.count if self.window.form == "each" else 1

    def leftover_value(self, cost: float, salvage: float) -> float:
        """Of a unit at the next delivery: less than its cost, and less still as it ages."""
        if self.goods != "lasting":
            return salvage
        timing, periods = self.schedule.timing, self.schedule.in_periods.review_period
        life_left = timing.spare_life / timing.shelf_life if timing.shelf_life else 1
        return salvage + life_left * (cost - self.holding_cost * periods - salvage)

    def like_covered(self, usual: Array) -> float:
        """From a figure for each weekday, or for any period, to one for what the order covers."""
        first, end = self.schedule.covered
        if self.window.form == "total":
            first, end = self.window.first, self.window.end
        if len(usual) == 1:
            return float(usual[0] * (end - first))
        return float(usual[np.arange(int(first), int(end)) % len(usual)].sum())


def _undated(quantity: float, schedule: Schedule) -> list[tuple[int, float]]:
    """Earlier reorders come a review period apart before the new one, or else on its way."""
    wait, cycle = schedule.timing.lead_time, schedule.timing.review_period
    if schedule.goods != "lasting":
        return [(wait, quantity)]
    steps = range(wait - cycle, -1, -cycle) or [wait // 2]
    sums = [round(quantity * place / len(steps)) for place in range(len(steps))]
    return list(
        zip(steps, np.diff([*(min(one, quantity) for one in sums), quantity]).tolist(), strict=True)
    )


@dataclass(frozen=True)
class Supplies:
    """Finds each item's supply."""

    timeline: Timeline
    open_orders: OpenOrders
    options: PlanOptions
    has_stores: bool
    closures: Mapping[str, frozenset[Day]]
    _schedules: dict[Times, Schedule] = field(default_factory=dict)

    def lead_time(self, item: PlanItem) -> Time:
        periods = self.options.lead_time if item.lead_time is None else item.lead_time
        return Time.of(periods, item.lead_time_days, self.timeline.calendar.period_days)

    def _schedule(self, times: Times) -> Schedule:
        if times not in self._schedules:
            self._schedules[times] = schedule_of(times, self.timeline)
        return self._schedules[times]

    def _times(self, item: PlanItem) -> tuple[Times, bool]:
        """Also whether the kind of goods is assumed."""
        options, lead = self.options, self.lead_time(item)
        life = Time.of(item.shelf_life, item.shelf_life_days, self.timeline.calendar.period_days)
        told = item.goods or options.goods
        is_reviewed = item.review_period or item.review_period_days
        shows_it_keeps = bool(life.days or item.holding_cost or options.holding_rate or is_reviewed)
        goods = told or ("lasting" if shows_it_keeps or lead.days else "seasonal")
        is_counted_today = bool(told or options.today)
        if self._has_markdowns:
            return Times("seasonal", Time(0, 0), Time(0, 0), is_counted_today), False
        period_days = self.timeline.calendar.period_days
        review = Time.of(item.review_period, item.review_period_days, period_days)
        times = Times(
            goods,
            lead,
            life,
            is_counted_today or goods == "lasting",
            review=review if review.days else None,
            has_working_days=item.has_working_days and item.lead_time_days is not None,
            closed=self.closures.get(folded(item.supplier or ""), frozenset()),
            lead_sd=Time.of(item.lead_time_sd, item.lead_time_sd_days, period_days),
        )
        return times, not (told or shows_it_keeps)

    @property
    def _has_markdowns(self) -> bool:
        """A ladder of prices clears all that there is, so every item is bought once."""
        return isinstance(self.options, PricesOptions) and self.options.markdowns is not None

    def of(self, item: PlanItem, store: str, cost: float, stock: Stock) -> Supply:
        timeline, (times, is_assumed) = self.timeline, self._times(item)
        goods, schedule = times.goods, self._schedule(times)
        arrivals = Arrivals(self.open_orders.of(item.item, store), timeline.today)
        dated, too_old = arrivals.dated, [(day + DAY, units) for day, units in stock.lots]
        in_time = (day for day, _ in dated + too_old if schedule.counted < day < schedule.ends)
        if any(timeline.position(day) % 1 for day in in_time):
            schedule = self._schedule(replace(times, has_delivery_between=True))
        due, lots = (
            [(schedule.step_of(day, timeline), units) for day, units in events]
            for events in (dated, too_old)
        )
        undated, names_no_store = arrivals.undated, any(not one.store for one in arrivals.expected)
        if item.on_order and (listed := arrivals.beyond_them(item.on_order)):
            undated, names_no_store = undated + listed, item.store is None
        due += _undated(undated, schedule) if undated else []
        rate = self.options.holding_rate or USUAL_HOLDING_RATE * (goods == "lasting")
        holding_cost = item.holding_cost or rate * cost * timeline.calendar.period_days / YEAR_DAYS
        holding_cost *= not self._has_markdowns
        found = Supply(schedule, schedule.window, holding_cost, tuple(due), is_assumed)
        found = replace(
            found, lots=tuple(lots), owed=stock.owed, planned_today=arrivals.planned_today
        )
        if not arrivals.lines and due:
            dates = ((schedule.date(step, timeline), units) for step, units in due if units)
            found = replace(found, listed_due=tuple(dates))
        if goods == "seasonal" and self._is_one_total(found, item.on_hand):
            found = replace(found, window=self.timeline.usual)
        remarks = self._remarks(found, item.on_hand, names_no_store and self.has_stores)
        return replace(found, remarks=(*arrivals.remarks, *remarks))

    def _is_one_total(self, supply: Supply, on_hand: float) -> bool:
        """Whether all stock is there at the start of the season, and only leaves by selling."""
        schedule, timing = supply.schedule, supply.schedule.timing
        is_on_time = schedule.arrives == self.timeline.start or schedule.is_too_late
        is_whole = is_on_time and self.timeline.starts_a_period
        sells_before = bool(on_hand and timing.lead_time)
        comes_between = any(timing.lead_time != step < timing.end for step, _ in supply.due)
        expires = timing.selling < timing.review_period or supply.has_lot_that_expires
        return is_whole and not (sells_before or comes_between or expires or supply.holding_cost)

    def _remarks(self, supply: Supply, on_hand: float, is_shared: bool) -> Iterator[Remark]:
        schedule, timing = supply.schedule, supply.schedule.timing
        if is_shared:
            yield (
                "on_order_in_every_store",
                "Its open order names no store, so every store is taken to get it.",
            )
        if schedule.closed:
            yield (
                "supplier_closed",
                f"Its supplier is closed between {min(schedule.closed)} and "
                f"{max(schedule.closed)}, and those days bring no delivery.",
            )
        if schedule.rounding:
            yield "time_rounded", " ".join(schedule.rounding)
        if supply.goods == "fresh":
            yield from self._of_fresh_goods(supply, on_hand)
        elif timing.selling < timing.review_period:
            yield (
                "expires_before_next_order",
                "Its shelf life is shorter than periods, so the shelf empties between deliveries.",
            )
        if schedule.misses_start:
            outcome = "is too late for them" if schedule.is_too_late else "serves only the rest"
            yield (
                "arrives_after_start",
                f"The periods start on {self.timeline.start}, and an order arrives on "
                f"{schedule.arrives}, so it {outcome}. To begin them later, set start.",
            )

    def _of_fresh_goods(self, supply: Supply, on_hand: float) -> Iterator[Remark]:
        schedule, calendar = supply.schedule, self.timeline.calendar
        if (schedule.life or 1) > 1:
            yield (
                "shelf_life_ignored",
                f"Fresh goods are left over after one {calendar.name}. If it can be sold for "
                "longer, set its goods to lasting.",
            )
        elif calendar.cycle == 1 and not schedule.life:
            yield (
                "time_rounded",
                f"The export is by {calendar.name}, so a delivery is taken to keep that long. For "
                "an order each day, export the sales by day.",
            )
        arrival = schedule.timing.lead_time
        if (
            arrival
            and not schedule.is_too_late
            and (on_hand or any(step < arrival for step, _ in supply.due))
        ):
            yield (
                "stock_gone_by_then",
                f"Fresh stock from before {schedule.arrives} is sold or thrown away by then, so "
                "it does not lower the order.",
            )
