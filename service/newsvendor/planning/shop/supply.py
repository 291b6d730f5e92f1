"""How an item is supplied and how it keeps, from its row of the list and the plan's defaults."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from newsvendor.calendar import Calendar
from newsvendor.models.reorder.shelf import Timing
from newsvendor.numeric import power_of_two
from newsvendor_schemas import limits
from newsvendor_schemas.files import PlanItem, PlanOptions

# The yearly cost of holding, as a share of cost, where none is given.
USUAL_HOLDING_RATE = 0.25
_DAYS_A_YEAR = 365.25
# A figure in weeks or months may miss a whole number of periods by this much.
_SLACK = 0.02


@dataclass(frozen=True)
class Supply:
    timing: Timing
    holding_cost: float
    is_holding_assumed: bool

    def leftover_value(self, cost: float, salvage: float) -> float:
        """Of a unit at the next delivery: less than its cost, and less still as it ages."""
        timing = self.timing
        life_left = timing.spare_life / timing.shelf_life if timing.shelf_life else 1
        return salvage + life_left * (cost - self.holding_cost * timing.review_period - salvage)


@dataclass(frozen=True)
class Supplies:
    """No order is sold before the period `first`, counted from the end of the history."""

    calendar: Calendar
    first: int
    options: PlanOptions

    def _periods(self, periods: float | None, days: float | None) -> float | None:
        return periods if days is None else days / self.calendar.period_days

    def lead_time(self, item: PlanItem) -> int:
        own = self._periods(item.lead_time, item.lead_time_days)
        return math.ceil(own - _SLACK) if own is not None else self.options.lead_time or 0

    def of(self, item: PlanItem, cost: float, has_open_order: bool) -> Supply | None:
        """None for an item that is ordered as a plain newsvendor."""
        lead_time, periods = self.lead_time(item), self.options.periods
        given = self._periods(item.shelf_life, item.shelf_life_days)
        life = max(math.floor(given + _SLACK), 1) if given else None
        rate = self.options.holding_rate or USUAL_HOLDING_RATE
        is_priced = bool(item.holding_cost or self.options.holding_rate)
        if not (life or is_priced or lead_time):
            if not has_open_order:
                return None
            # As for any other item, what is left at the end is worth its salvage.
            life, rate = periods, 0.0
        life = life if life and life <= limits.SHELF_LIFE else None
        is_assumed = not (life or is_priced)
        holding = item.holding_cost or rate * cost * self.calendar.period_days / _DAYS_A_YEAR
        return Supply(Timing(max(lead_time, self.first), periods, life), holding, is_assumed)

    def horizons(self, items: Iterable[PlanItem], has_open_orders: bool) -> list[int]:
        """How far ahead to forecast, rising. Items within a factor of two share a forecast."""
        found: dict[int, int] = {}
        for item in items:
            supply = self.of(item, 1.0, has_open_orders or item.on_order > 0)
            if supply and self.lead_time(item) <= limits.HORIZON_PERIODS:
                end = supply.timing.end
                found[power_of_two(end)] = max(found.get(power_of_two(end), 0), end)
        return sorted(found.values())
