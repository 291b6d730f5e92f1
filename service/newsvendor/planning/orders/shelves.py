"""Orders that need the shelf followed: lasting goods, and seasons whose stock comes and goes."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from newsvendor.forecasting.shape import LEVELS
from newsvendor.models.reorder import cover
from newsvendor.models.reorder.later import Later, laters_of
from newsvendor.models.reorder.paths import mean_of
from newsvendor.models.reorder.season import Cycle
from newsvendor.models.reorder.shelf import Shelf
from newsvendor.models.reorder.situation import Economics, Situation
from newsvendor.models.reorder.timing import Timing
from newsvendor.models.reorder.worth import Rest, Worth
from newsvendor.models.shared.season import Answer, Lines, Notice
from newsvendor.numeric import Array, Index, divide, total
from newsvendor.planning.orders import choosing, reasons
from newsvendor.planning.orders.budget import Allotted, Worths
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.choosing import Limits
from newsvendor.planning.orders.orders import Decision, Drawn, Orders, Projection, shares_of
from newsvendor.planning.outlook.runs import Runs
from newsvendor.planning.shop.schedule import Schedule
from newsvendor.planning.shop.timeline import days_between
from newsvendor.solving.inputs import column

Kind = TypeVar("Kind", bound=Hashable)

# With more distinct totals than this, their quantiles are kept instead.
_MOST_VALUES = 64


def groups_of(kinds: Sequence[Kind], timing_of: Callable[[Kind], Timing]) -> Iterator[Index]:
    """The places of equal kinds, in chunks that bound the memory of their runs."""
    found = defaultdict(list)
    for place, kind in enumerate(kinds):
        found[kind].append(place)
    for kind, places in found.items():
        size = timing_of(kind).items_a_chunk
        for start in range(0, len(places), size):
            yield np.array(places[start : start + size])


def cycle_of(
    buyer: Buyer,
    timing: Timing,
    runs: Runs,
    shelf: Shelf,
    holding_cost: Array,
    price_changes: Array | None = None,
    may_fall_short: bool = False,
) -> Cycle:
    money, usual_price = buyer.season, column(buyer.economics, "price")
    nothing, penalty = 0 * usual_price, np.asarray(money.shortage_penalty)
    situation = Situation(
        timing=timing,
        demand=runs,
        economics=Economics(
            usual_price, buyer.terms.unit_costs[0], holding_cost, penalty, money.salvage
        ),
        terms=replace(buyer.terms, on_hand=nothing),
        shelf=shelf,
        short_chance=column(buyer.economics, "figures.short_chance") * may_fall_short,
        short_share=column(buyer.economics, "figures.short_share"),
        price_changes=price_changes,
    )
    return Cycle(situation)


def limits_of(cycle: Cycle, buyer: Buyer, covered: Array, budget: Array) -> Limits:
    """Where no order can meet the service level, it is met for as long as the order lasts."""
    level = buyer.service_level
    floor = np.where(level > 0, cycle.needs.for_in_stock(level), 0) if level.any() else level
    if np.isinf(floor).any():
        floor = np.where(np.isinf(floor), cycle.needs.quantile(level), floor)
    most = choosing.within_cover(covered, cycle.at_arrival, mean_of(cycle.demand), cycle.terms)
    return Limits(floor, most, budget, buyer.changes)


@dataclass(frozen=True)
class Shelves(Decision):
    """Some items with one schedule.

    `known` spares running their shelves forward again. `laters` are those of the current prices,
    so that every price is followed in the same steps, with the same rule.
    """

    known: tuple[Rest, list[Worths]] | None = None
    laters: list[Later] | None = None

    @property
    def _schedule(self) -> Schedule:
        return self.forecast.items[0].supply.schedule

    @property
    def _steps_a_period(self) -> float:
        return self.asked.timeline.calendar.period_days if self._schedule.by_day else 1

    def _runs(self) -> Runs:
        """From the day on which the stock is counted, in the schedule's steps."""
        runs, timeline, window = (
            self.forecast.outlook.runs,
            self.asked.timeline,
            self.forecast.window,
        )
        assert runs is not None
        if not self._schedule.by_day:
            return runs
        first = window.first - window.lead_in
        days = [timeline.days_in(first + period) for period in range(len(runs.mean))]
        gone = days_between(timeline.calendar.coming(first), self._schedule.counted)
        return replace(runs, days=days, gone=gone)

    def _by_step(self, name: str) -> dict[int, Array]:
        """From the steps and units that each item's supply has under that name."""
        items = self.forecast.items
        found: dict[int, Array] = defaultdict(lambda: np.zeros(len(items)))
        for at, item in enumerate(items):
            for step, quantity in getattr(item.supply, name):
                found[step][at] += quantity
        return dict(sorted(found.items()))

    def _shelf(self) -> Shelf:
        schedule, on_hand, lots = self._schedule, self.buyer.terms.on_hand, self._by_step("lots")
        shelf = Shelf.empty(len(on_hand), bool(schedule.timing.shelf_life or lots))
        undated = np.maximum(on_hand - sum(lots.values()), 0)
        for step, quantity in ((0, undated), *self._by_step("free_due").items()):
            shelf.receive(quantity, step, schedule.life)
        for life, quantity in lots.items():
            shelf.receive(quantity * (life > 0), 0, life or None)
        if schedule.goods == "seasonal":
            shelf.ends = 0 * on_hand + schedule.timing.end
        return shelf

    @cached_property
    def _cycle(self) -> Cycle:
        holding_cost = column(self.forecast.items, "supply.holding_cost") / self._steps_a_period
        runs, timing = self._runs(), self._schedule.timing
        changes, is_reorder = self._price_changes(runs), self._schedule.goods == "lasting"
        return cycle_of(self.buyer, timing, runs, self._shelf(), holding_cost, changes, is_reorder)

    def _price_changes(self, runs: Runs) -> Array | None:
        """By step. A new price lasts as long as the runs' total does."""
        usual, planned = column(self.buyer.economics, "price"), self.forecast.outlook.prices
        if (new := self.buyer.season.price - usual).any():
            return np.tile(new, (runs.steps_of_the_total, 1))
        if planned is None:
            return None
        return np.repeat(planned.changes(usual), runs.days or 1, axis=0)[runs.gone :]

    @cached_property
    def _worth(self) -> Worth:
        if self.known is not None:
            return Worth(self._cycle, self.known[0])
        return Worth.of(
            self._cycle, self.laters and [one.on(self._cycle.situation) for one in self.laters]
        )

    @cached_property
    def _covered(self) -> Array:
        """The demand of `max_cover` periods from the arrival on."""
        situation, steps = self._cycle.situation, self.buyer.max_cover * self._steps_a_period
        return cover.demand_over(situation, situation.timing.lead_time, steps)

    def _limits(self, allotted: Allotted | None) -> Limits:
        budget = shares_of(allotted, self.forecast.items)
        return limits_of(self._cycle, self.buyer, self._covered, budget)

    def _stages(self, allotted: Allotted | None) -> Lines:
        return choosing.choose(self._worth, self._cycle.terms, self._limits(allotted))

    def worths(self) -> list[Worths]:
        if self.known is not None:
            return self.known[1]
        terms = self._cycle.terms
        floor, wanted = choosing.span(self._worth, terms, self._limits(None), self.buyer.lacking)
        worth = self._worth if self.buyer.lacking is None else self._worth.reaching(floor, wanted)
        return [Worths.of(self.forecast.items, 0, worth, terms, floor, wanted)]

    def kept(self) -> Self:
        return replace(self, known=(self._worth.rest, self.worths()))

    def for_prices(self) -> Self:
        return replace(self, laters=list(laters_of(self._cycle.situation)))

    def _in_all(self, allotted: Allotted | None) -> Lines:
        """Over all the time that the shelf is followed."""
        stages, terms = self._stages(allotted), self._cycle.terms
        earned = self._worth.value(terms.on_hand) + self._worth.gain(stages["change"])
        earned = choosing.unless_starved(earned, stages, terms, self._limits(allotted))
        return {"earned": earned, "quantity": stages["change"]}

    def earned(self, allotted: Allotted | None) -> Lines:
        found, situation = self._in_all(allotted), self._cycle.situation
        if self._schedule.goods == "lasting":
            found["earned"] *= situation.timing.review_period / self._runs().steps_of_the_total
        return found

    def in_a_usual_cycle(self) -> Array:
        if self._schedule.goods != "lasting":
            return super().in_a_usual_cycle()
        items = [
            replace(one, supply=replace(one.supply, due=(), lots=(), owed=0.0))
            for one in self.forecast.items
        ]
        buyer, timing = self.buyer.holding(np.zeros(len(items))), self._schedule.timing
        empty = Shelves(replace(self.forecast, items=items), buyer, self.asked)
        # Its own cycle may be longer than the plan's, as over a supplier's holiday.
        steps = self.asked.timeline.periods * self._steps_a_period
        cycles = (empty._worth.rest.periods - timing.lead_time) / steps
        return np.asarray(empty._in_all(None)["earned"] / cycles)

    def orders(self, allotted: Allotted | None) -> Orders:
        figures, include = self._figures(self._stages(allotted)), self.asked.include
        items, quantity = self.forecast.items, figures["quantity"]
        lasts = Notice(
            "ordered_for_several_cycles",
            "Its pack, minimum or fixed cost makes this order last beyond the next one.",
            self._worth.rest.is_lot & (quantity > 1) & (quantity >= figures["free"]),
        )
        notices, why = [*self.buyer.notices(figures, items), lasts], None
        if self._schedule.goods == "lasting":
            why = reasons.cover_of(
                self._worth, figures, self._schedule, self.asked.timeline, self.buyer.terms.on_hand
            )
            notices += reasons.large_orders(items, quantity, why.reasons)
        return Orders(
            self.forecast,
            figures,
            self.buyer.is_changed,
            notices,
            projection=self._projection(quantity) if "history" in include else None,
            drawn=self._drawn() if {"demand", "request"} & set(include) else None,
            cover=why,
        )

    def _figures(self, stages: Lines) -> Lines:
        cycle, quantity = self._cycle, stages["change"]
        answer, gain = Answer(cycle, cycle.terms, quantity, False, list), self._worth.gain(quantity)
        unsold = cover.unsold(cycle, quantity)
        suggested = self._worth.gain(stages["budget"]) if self.buyer.is_changed.any() else gain
        owed = column(self.forecast.items, "supply.still_owed") * self.buyer.season.price
        service = cycle.service(answer.stock, answer.units)
        return {
            **stages,
            "quantity": quantity,
            "suggested_quantity": stages["budget"],
            "profit_given_up": suggested - gain,
            "order_gain": gain,
            "expected_profit": answer.expected_profit + owed,
            "expected_demand": mean_of(cycle.demand),
            "demand_sd": cycle.demand.std(axis=-1),
            "expected_sales": np.maximum(answer.units["sold"], 0),
            "expected_leftover": answer.units["leftover"],
            "expected_unsold": unsold,
            "expected_waste": unsold * (cycle.situation.timing.shelf_life is not None),
            "stock_at_arrival": cycle.at_arrival,
            "stock_to_come": cycle.stock_to_come,
            "sell_out_before_arrival": cycle.sell_out_before_arrival(),
            "covered": self._covered,
            **{name: np.maximum(share, 0) for name, share in service.items()},
        }

    def _projection(self, quantity: Array) -> Projection:
        steps = self._cycle.projection(quantity)
        opening = np.array([one["stock"] for one in steps])
        closing = np.maximum(opening - [one["sales"] + one["waste"] for one in steps], 0)
        return Projection(self._schedule.dates(self.asked.timeline), opening, closing)

    def _drawn(self) -> Drawn:
        """The model's periods are independent, so each is widened until their total is as unsure
        as it is here. One more period stands for all that follow.
        """
        situation, runs = self._cycle.situation, self._cycle.sample
        variances = runs.var(axis=-1)
        widening = divide(runs.sum(axis=0).var(axis=-1), total(variances))
        later = situation.expected.last_rate * (self._schedule.goods == "lasting")
        means = np.vstack([mean_of(runs), later])
        dispersion = divide(total(variances), total(means[:-1]), 1.0)
        return Drawn(
            means=means,
            variances=np.vstack([variances, later * dispersion]) * widening,
            is_whole=self.forecast.outlook.total.is_whole,
            totals=list(map(_summed_up, self._cycle.demand)),
            due=self._by_step("free_due"),
            holding_cost=situation.economics.holding_cost,
        )


def _summed_up(totals: Array) -> tuple[Array, Array | None]:
    values, counts = np.unique(totals, return_counts=True)
    if len(values) <= _MOST_VALUES:
        return values, counts / len(totals)
    return np.quantile(totals, LEVELS), None
