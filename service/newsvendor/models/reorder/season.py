"""The periods from this order's delivery to the next one's, as a season."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.models.reorder.needs import Needs
from newsvendor.models.reorder.paths import MANY, mean_of
from newsvendor.models.reorder.shelf import Shelf, Step
from newsvendor.models.reorder.situation import Situation
from newsvendor.models.reorder.timing import Steps, steps_of
from newsvendor.models.shared.risk import Outcomes
from newsvendor.models.shared.season import Lines, Season, add_up
from newsvendor.numeric import Array, divide
from newsvendor.ordering.terms import Terms


@dataclass(frozen=True)
class _Run:
    """Every period until the next delivery, and what is still `late` of the order by then."""

    periods: list[Step]
    late: Array


@dataclass(frozen=True)
class Cycle(Season):
    """The terms count no stock, so a season's `stock` is here the order."""

    situation: Situation

    @property
    def width(self) -> int:
        return 8 * MANY

    @cached_property
    def terms(self) -> Terms:
        """Only what comes is paid for."""
        terms = self.situation.terms
        return replace(terms, unit_costs=terms.unit_costs * self.situation.mean_share)

    @property
    def _steps(self) -> Steps:
        return steps_of(self.situation.timing, 1, MANY)

    @cached_property
    def sample(self) -> Array:
        return self.situation.demand.sample(range(self.situation.timing.end + 1), MANY)

    @cached_property
    def demand(self) -> Array:
        """From this delivery to the next, on each run."""
        return np.asarray(self.sample[self.situation.timing.lead_time :].sum(axis=0))

    def _traded(self, shelf: Shelf, first: int, end: int) -> list[Step]:
        return [
            shelf.trade(period, period + 1, self.sample[period]) for period in range(first, end)
        ]

    @cached_property
    def _waiting(self) -> tuple[list[Step], Shelf]:
        """The periods in which the order cannot have come, and the shelf after them."""
        shelf, due = self.situation.shelf_on(self._steps), self.situation.timing.lead_time
        return self._traded(shelf, 0, min(int(self._steps.arrivals[0].min()), due)), shelf

    @cached_property
    def without(self) -> list[Step]:
        """Every period, with no order."""
        waiting, shelf = self._waiting
        return waiting + self._traded(shelf.copy(), len(waiting), self.situation.timing.end)

    @cached_property
    def needs(self) -> Needs:
        return Needs.of(self.situation, self._steps, self.without)

    @cached_property
    def at_arrival(self) -> Array:
        """The stock that the order is expected to meet."""
        return self.without[self.situation.timing.lead_time].means["opening"]

    @cached_property
    def still_due(self) -> Array:
        """The open orders that come after this one, but before the next."""
        timing, arriving = self.situation.timing, self.situation.shelf.arriving
        periods = range(timing.lead_time + 1, timing.end)
        return sum((arriving[one] for one in periods if one in arriving), 0 * self.at_arrival)

    @cached_property
    def expiring(self) -> Array:
        """How much of those two would expire unsold before the last period."""
        steps = self.without[self.situation.timing.lead_time : -1]
        return sum((step.means["waste"] for step in steps), 0 * self.at_arrival)

    @property
    def stock_to_come(self) -> Array:
        return self.at_arrival + self.still_due

    @cached_property
    def _runs(self) -> dict[bytes, _Run]:
        return {}

    def _run(self, quantity: Array) -> _Run:
        """The answer's own run serves several figures, so it is kept."""
        if quantity.ndim == 1 and quantity.tobytes() in self._runs:
            return self._runs[quantity.tobytes()]
        waiting, shelf = self._waiting[0], self._waiting[1].copy()
        end = self.situation.timing.end
        received = self.situation.deliver(shelf, quantity[..., None], 0, self._steps)
        periods = waiting + self._traded(shelf, len(waiting), end)
        found = _Run(periods, received * (self._steps.arrivals[0] >= end))
        if quantity.ndim == 1:
            self._runs[quantity.tobytes()] = found
        return found

    def _units(self, quantity: Array, by_run: bool) -> Lines:
        """What an order that comes early adds before its time counts too."""
        run, due = self._run(quantity), self.situation.timing.lead_time
        earliest, of_runs = len(self._waiting[0]), np.asarray if by_run else mean_of

        def figure(step: Step, name: str) -> Array:
            return np.asarray(getattr(step, name) if by_run else step.means[name])

        def added_up(name: str, end: int | None = None) -> Array:
            found = 0 * of_runs(run.late)
            for period, step in enumerate(run.periods[earliest:end], earliest):
                found = found + figure(step, name)
                if period < due:
                    found = found - figure(self.without[period], name)
            return found

        demand = of_runs(self.demand) + added_up("sold", due)
        sold, expired, held = map(added_up, ("sold", "waste", "kept"))
        carried_over = figure(run.periods[-1], "kept") + of_runs(run.late)
        return {
            "demand": demand,
            "sold": sold,
            "leftover": expired + carried_over,
            "lost": np.maximum(demand - sold, 0),
            "expired": expired,
            "carried_over": carried_over,
            "held": held,
        }

    def units(self, stock: Array) -> Lines:
        delivered = stock * self.situation.mean_share
        return self._units(stock, by_run=False) | {
            "at_arrival": self.at_arrival,
            "delivered": delivered,
        }

    def money(self, stock: Array, units: Lines) -> Lines:
        economics = self.situation.economics
        return {
            "sales_revenue": (economics.price + self.situation.change_in_the_cycle) * units["sold"],
            "salvage_revenue": economics.salvage * units["expired"],
            "carried_over_value": economics.cost * units["carried_over"],
            "holding_cost": -economics.holding_cost * units["held"],
            "shortage_penalty": -economics.shortage_penalty * units["lost"],
        }

    def service(self, stock: Array, units: Lines) -> Lines:
        periods = self._run(stock).periods[self.situation.timing.lead_time :]
        return {
            "in_stock_probability": 1 - _chance_of_selling_out(periods),
            "fill_rate": np.minimum(divide(units["sold"], units["demand"], 1.0), 1),
        }

    def sell_out_before_arrival(self) -> Array:
        """On each run, until the order does come, or else the next is due."""
        arrives, found = self._steps.arrivals[0], np.zeros(self.demand.shape, dtype=bool)
        for period, step in enumerate(self.without[: arrives.max()]):
            found |= step.sells_out & (period < arrives)
        return mean_of(found)

    def projection(self, stock: Array) -> list[Lines]:
        return [
            {
                "stock": step.means["opening"],
                "sales": step.means["sold"],
                "waste": step.means["waste"],
                "sell_out_probability": mean_of(step.sells_out),
            }
            for step in self._run(stock).periods
        ]

    def outcomes(self, stock: Array) -> Outcomes:
        situation = self.situation
        gross = add_up(self.money(stock, self._units(stock, by_run=True)))
        # Profit is taken less the mean bill, and a short delivery has a smaller one.
        shortfall = situation.mean_share - situation.shares(0, MANY)
        return Outcomes.sampled((gross + situation.terms.purchase_cost(stock) * shortfall)[0])

    def high_demand(self) -> Array:
        return np.asarray(np.quantile(self.demand, 0.995, axis=-1))


def _chance_of_selling_out(periods: list[Step]) -> Array:
    found = periods[0].sells_out
    for step in periods[1:]:
        found = found | step.sells_out
    return mean_of(found)
