"""The periods from this order's delivery to the next one's, as a season."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.models.reorder.paths import PATHS, mean_of
from newsvendor.models.reorder.shelf import Period, Shelf
from newsvendor.models.shared.risk import Outcomes
from newsvendor.models.shared.season import Lines, Season, add_up
from newsvendor.numeric import Array, divide


@dataclass(frozen=True)
class Economics:
    """All in money per unit."""

    price: Array
    cost: Array
    holding_cost: Array
    shortage_penalty: Array
    salvage: Array


@dataclass(frozen=True)
class Cycle(Season):
    """A `stock` is, as for every season, what is on hand now plus the order."""

    shelf: Shelf
    economics: Economics
    on_hand: Array

    @property
    def width(self) -> int:
        return 8 * PATHS

    @cached_property
    def _runs(self) -> dict[bytes, list[Period]]:
        return {}

    def _periods(self, stock: Array) -> Iterable[Period]:
        """The answer's own run serves several figures, so it is kept."""
        periods = self.shelf.after_arrival(stock - self.on_hand, self.shelf.timing.end)
        if stock.ndim > 1:
            return periods
        if stock.tobytes() not in self._runs:
            self._runs[stock.tobytes()] = list(periods)
        return self._runs[stock.tobytes()]

    def _totals(self, stock: Array, of_paths: Callable[[Array], Array]) -> Lines:
        found: Lines = {}
        for period in self._periods(stock):
            for name in ("demand", "sold", "waste", "kept"):
                found[name] = found.get(name, 0) + of_paths(getattr(period, name))
        return found | {"carried_over": of_paths(period.kept)}

    def _units(self, totals: Lines) -> Lines:
        return {
            "demand": totals["demand"],
            "sold": totals["sold"],
            "leftover": totals["waste"] + totals["carried_over"],
            "lost": np.maximum(totals["demand"] - totals["sold"], 0),
            "expired": totals["waste"],
            "carried_over": totals["carried_over"],
            "held": totals["kept"],
        }

    def units(self, stock: Array) -> Lines:
        shelf = self.shelf
        at_arrival = mean_of(shelf.before_arrival) + shelf.arrivals[shelf.timing.lead_time]
        return self._units(self._totals(stock, mean_of)) | {"at_arrival": at_arrival}

    def money(self, stock: Array, units: Lines) -> Lines:
        economics = self.economics
        return {
            "sales_revenue": economics.price * units["sold"],
            "salvage_revenue": economics.salvage * units["expired"],
            "carried_over_value": economics.cost * units["carried_over"],
            "holding_cost": -economics.holding_cost * units["held"],
            "shortage_penalty": -economics.shortage_penalty * units["lost"],
        }

    def service(self, stock: Array, units: Lines) -> Lines:
        periods = list(self._periods(stock))
        return {
            "in_stock_probability": 1 - self.chance_of_selling_out(periods),
            "fill_rate": np.minimum(divide(units["sold"], units["demand"], 1.0), 1),
        }

    def chance_of_selling_out(self, periods: list[Period]) -> Array:
        """In any of the periods."""
        if not periods:
            return np.zeros(self.on_hand.shape)
        return mean_of(np.logical_or.reduce([period.sells_out for period in periods]))

    def projection(self, stock: Array) -> list[Lines]:
        return [
            {
                "stock": mean_of(period.opening),
                "sales": mean_of(period.sold),
                "waste": mean_of(period.waste),
                "sell_out_probability": mean_of(period.sells_out),
            }
            for period in (*self.shelf.waiting, *self._periods(stock))
        ]

    def outcomes(self, stock: Array) -> Outcomes:
        units = self._units(self._totals(stock, np.asarray))
        return Outcomes.sampled(add_up(self.money(stock, units))[:, 0])

    def high_demand(self) -> Array:
        return np.asarray(self.on_hand + np.quantile(self.shelf.cycle_demand, 0.995, axis=0))
