"""The shelf run forward, with a simple rule that places the later orders."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from newsvendor.models.reorder.lots import Lots
from newsvendor.models.reorder.needs import Needs
from newsvendor.models.reorder.paths import mean_of
from newsvendor.models.reorder.restocker import Restocker
from newsvendor.models.reorder.rule import Rule, best_rule
from newsvendor.models.reorder.shelf import Shelf, Step
from newsvendor.models.reorder.situation import FAR, Situation
from newsvendor.models.reorder.timing import Steps
from newsvendor.numeric import Array, divide

# A fading run's last stock is sold off in steps that end at these shares of the horizon.
_BEYOND = (1 / 8, 3 / 8, 1)


@dataclass(frozen=True)
class Rollout:
    """The profit is the mean of that at so many `ends`: see `_run`."""

    situation: Situation
    steps: Steps
    lots: Lots
    ends: int

    @cached_property
    def _bounds(self) -> list[int]:
        situation, bounds = self.situation, self.steps.bounds
        shares = _BEYOND if situation.demand.horizon and not situation.timing.shelf_life else ()
        return [*bounds, *(bounds[-1] + math.ceil(share * situation.far) for share in shares)]

    @cached_property
    def _demand(self) -> dict[int, Array]:
        """Of each step, by its first period. Runs that may fade get a few more, of all the rest."""
        sample = self.situation.demand.sample(self._bounds, self.steps.runs)
        return dict(zip(self._bounds, sample, strict=False))

    @cached_property
    def _sampled_means(self) -> dict[int, Array]:
        return {first: mean_of(demand) for first, demand in self._demand.items()}

    @cached_property
    def _levels(self) -> Array | None:
        reviews, sold = self.steps.reviews, [0 * self._demand[0]]
        for review, following in pairwise(reviews):
            sold.append(
                sum(
                    (self._demand[first] for first, _ in self.steps.between(review, following)),
                    sold[-1],
                )
            )
        return self.situation.demand.levels(np.array(sold), reviews)

    @cached_property
    def _weights(self) -> Array:
        """Of each end, highest in the middle."""
        weights = np.minimum(np.arange(1, self.ends + 1), np.arange(self.ends, 0, -1))
        return np.asarray(weights / weights.sum())

    @property
    def periods(self) -> float:
        """For how long the shelf is followed."""
        return float(self._weights @ self.steps.due[-self.ends :])

    @cached_property
    def restocker(self) -> Restocker:
        return Restocker(self.situation, self.steps, self.lots)

    def tuned_rule(self) -> Rule:
        """The best, when tried from an empty shelf. So it does not depend on the stock."""
        if self.steps.orders == 1:
            nothing = 0 * self.restocker.sds[0]
            return Rule(nothing, nothing)

        def profit_of(rule: Rule) -> Array:
            shelf = self.situation.shelf_on(self.steps)
            empty = Shelf(0 * shelf.stock, 0 * shelf.good, shelf.perishes, shelf.ends)
            return self._run(empty, None, rule)

        return best_rule(
            profit_of, len(self.restocker.sds[0]), bool(self.situation.pays_by_order.any())
        )

    @cached_property
    def needs(self) -> Needs:
        shelf, periods = self.situation.shelf_on(self.steps), range(self.situation.timing.end)
        without = [shelf.trade(period, period + 1, self._demand[period]) for period in periods]
        return Needs.of(self.situation, self.steps, without)

    def profit(self, quantity: Array, rule: Rule) -> Array:
        """Of all steps, with each of some first orders, but before that order's own cost."""
        return self._run(self.situation.shelf_on(self.steps), quantity, rule)

    def _run(self, shelf: Shelf, quantity: Array | None, rule: Rule) -> Array:
        """With no `quantity`, the rule places the first order too.

        Orders may come in a rhythm, whose phase at any one end would be luck. So this is the mean
        over several ends, each just before a delivery.
        """
        steps, due = self.steps, self.steps.due.tolist()
        numbers = {period: number for number, period in enumerate(steps.reviews[:-1])}
        promises = _Promises(self.situation, steps, shelf)
        earned = np.zeros(np.shape(rule.safety if quantity is None else quantity))
        bills, at_ends, stops = [], [], due[-self.ends :]
        for first, end in steps.between(0, steps.end):
            if (number := numbers.get(first)) is not None:
                if quantity is None or number:
                    expected = promises.as_expected(shelf, first)
                    order = self.restocker.order(expected, number, rule, self._level(number))
                else:
                    order = quantity[..., None]
                received = self.situation.deliver(shelf, order, number, steps)
                promises.add(order, number)
                bills.append(self._bill(order, received, number))
            earned = earned + self._earnings(
                shelf.trade(first, end, self._demand[first]), first, end
            )
            if end in stops:
                delivered = due.index(end)
                paid = sum(bills[quantity is not None : delivered])
                stock = shelf.stock + promises.late(delivered, end)
                at_ends.append(earned - paid + self._last_stock(stock, delivered, rule))
        return np.asarray(sum(map(np.multiply, self._weights, at_ends)))

    def _bill(self, order: Array, received: Array, number: int) -> Array:
        found = self.lots.unit_cost[number] * mean_of(received)
        if self.situation.pays_by_order.any():
            found += self.lots.base_cost[number] * mean_of(order > 0)
        return np.asarray(found)

    def _earnings(self, step: Step, first: int, end: int) -> Array:
        situation, money = self.situation, self.situation.economics
        means = step.means
        price = money.price + situation.price_change(first, end)
        held = means["kept"] + (end - first - 1) * (means["opening"] + means["left"]) / 2
        lost = self._sampled_means[first] - means["sold"]
        return np.asarray(
            price * means["sold"]
            - money.shortage_penalty * lost
            + money.salvage * means["waste"]
            - money.holding_cost * held
        )

    def _level(self, number: int) -> Array | float:
        return 1.0 if self._levels is None else self._levels[number]

    def _between(self, first: int, end: int) -> Array:
        return np.asarray(sum(units for at, units in self._demand.items() if first <= at < end))

    def _to_come(
        self, end: int, level: Array | float, newest: int
    ) -> list[tuple[Array, Array | int]]:
        """The demand that the last stock can still meet, in stretches, each with its periods."""
        situation, life = self.situation, self.situation.timing.shelf_life
        if self._bounds[-1] > self.steps.end:
            return [
                (self._between(first, stop), stop - first)
                for first, stop in pairwise([end, *self._bounds[-len(_BEYOND) :]])
            ]
        time_left = max(min(life - (end - newest) if life else FAR, situation.far), 1)
        periods = np.clip(situation.shelf.ends - end, 1, time_left)[:, None]
        return [(situation.expected.demand(end, end + time_left)[:, None] * level, periods)]

    def _last_stock(self, stock: Array, number: int, rule: Rule) -> Array:
        """Just before a delivery. It spares later lots as far as it will sell, and must be kept."""
        situation, money = self.situation, self.situation.economics
        end, level, last = int(self.steps.due[number]), self._level(number), number - 1
        coming = self._to_come(end, level, int(self.steps.due[last]))
        sellable = np.minimum(stock, sum(units for units, _ in coming))
        spare = np.minimum(
            sellable, (np.maximum(rule.safety, 0) * self.restocker.sds[last])[..., None] * level
        )
        to_sell = sellable - spare
        # What will not sell is kept through the first stretch, and then written off.
        held, left = (stock - sellable) * coming[0][1] - to_sell / 2, to_sell
        for units, periods in coming:
            sold = np.minimum(left, units)
            held += periods * (left - sold + sold * divide(sold, units + 0 * sold) / 2)
            left = left - sold
        change = situation.price_change(end, end + situation.timing.review_period)
        per_sale = np.minimum(self.lots.per_sale.min(axis=0), money.per_sale + change)
        return np.asarray(
            np.minimum(self.lots.unit_cost[last], per_sale) * mean_of(spare)
            + per_sale * mean_of(to_sell)
            + money.salvage * mean_of(stock - sellable)
            - money.holding_cost * mean_of(held)
        )


class _Promises:
    """What the rule expects of orders that have not come. Only on arrival does it learn more."""

    def __init__(self, situation: Situation, steps: Steps, shelf: Shelf) -> None:
        self._situation, self._steps, self._known = situation, steps, dict(shelf.arriving)
        self._orders: list[tuple[int, Array]] = []

    def add(self, quantity: Array, number: int) -> None:
        self._orders.append((number, quantity))

    def late(self, delivered: int, now: int) -> Array:
        """What is still to come of the first so many orders, less what has come of the others."""
        situation, found = self._situation, np.zeros(())
        for number, quantity in self._orders if situation.timing.lead_time_sd else ():
            is_behind = 1.0 * (number < delivered) - (self._steps.arrivals[number] < now)
            found = found + quantity * situation.shares(number, self._steps.runs) * is_behind
        return found

    def as_expected(self, shelf: Shelf, now: int) -> Shelf:
        situation, found = self._situation, shelf.copy()
        if not (situation.timing.lead_time_sd or situation.short_chance.any()):
            return found
        found.arriving = {period: units for period, units in self._known.items() if period >= now}
        for number, quantity in self._orders:
            if (is_coming := self._steps.arrivals[number] >= now).any():
                due = max(self._steps.reviews[number] + situation.timing.lead_time, now)
                found.receive(quantity * situation.mean_share[:, None] * is_coming, due, None)
        return found
