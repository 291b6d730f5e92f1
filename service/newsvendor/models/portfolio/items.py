"""The items of a portfolio, and what a set of orders earns and uses."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.models.classic.season import Classic
from newsvendor.numeric import ROUNDING, Array, Index, Mask, gather, rank
from newsvendor.ordering.terms import JUST_SHORT, Terms


@dataclass(frozen=True)
class Group:
    """Items of one shape, and their `positions` in the portfolio."""

    positions: Index
    season: Classic
    terms: Terms
    min_stock: Array | float
    space: Array

    def use(self, quantity: Array) -> Array:
        """Money spent and space filled, on a new first axis."""
        stock = self.terms.on_hand + quantity
        return np.stack([self.terms.purchase_cost(quantity), self.space * stock])

    def priced_costs(self, prices: Array) -> Array:
        """Each tier's unit cost when money and space carry these extra prices."""
        return np.asarray(self.terms.unit_costs * (1 + prices[0]) + prices[1] * self.space)

    def best(self, prices: Array) -> Array:
        terms = replace(self.terms, unit_costs=self.priced_costs(prices))
        return self.season.best_quantity(terms, self.min_stock)

    def confined(self, quantity: Array) -> "Group":
        """With the lumpy choices fixed as in `quantity`: packs, the tier, and whether to order."""
        terms = self.terms
        if terms.pack_size is not None or terms.quantity is not None:
            return replace(self, terms=replace(terms, quantity=quantity, is_plain=False))
        tier = np.maximum(rank(terms.starts, quantity * (1 + ROUNDING)) - 1, 0)
        ends = np.vstack([terms.starts[1:] * (1 - JUST_SHORT), terms.max_quantity])
        least = np.maximum(gather(terms.starts, tier), terms.min_quantity)
        least = np.maximum(least, JUST_SHORT * quantity * (terms.fixed_cost > 0))
        most = np.maximum(np.minimum(gather(ends, tier), terms.max_quantity), quantity)
        stays_out = (quantity == 0) & ((terms.fixed_cost > 0) | (terms.min_quantity > 0))
        floor = np.where(stays_out | (least == 0), 0, terms.on_hand + least)
        bounded = replace(terms, max_quantity=np.where(stays_out, 0, most), is_plain=False)
        return replace(self, terms=bounded, min_stock=np.maximum(self.min_stock, floor))

    def allows(self, quantity: Array) -> Mask:
        if self.terms.quantity is not None:
            return np.asarray(quantity == self.terms.quantity)
        serves = self.terms.on_hand + quantity >= self.min_stock * (1 - 2e-12)
        return self.terms.allows(quantity) & serves


@dataclass(frozen=True)
class Plan:
    quantity: Array
    profit: Array
    use: Array

    @cached_property
    def total(self) -> float:
        return float(self.profit.sum())

    @cached_property
    def used(self) -> Array:
        return np.asarray(self.use.sum(axis=1))

    def fits(self, limits: Array) -> bool:
        # Packs that fill a limit exactly may overshoot it in the last binary digit.
        return bool(np.all(self.used <= limits * (1 + 1e-15)))


@dataclass(frozen=True)
class Items:
    groups: tuple[Group, ...]
    count: int

    def collect(self, figure: Callable[[Group], Array | Mask]) -> Array:
        """One figure for every item, in the portfolio's order."""
        parts = [figure(group) for group in self.groups]
        found = np.empty((*parts[0].shape[:-1], self.count))
        for group, part in zip(self.groups, parts, strict=True):
            found[..., group.positions] = part
        return found

    def plan(self, quantity: Array) -> Plan:
        profit = self.collect(lambda one: one.season.profit(quantity[one.positions], one.terms))
        return Plan(quantity, profit, self.collect(lambda one: one.use(quantity[one.positions])))

    def best(self, prices: Array) -> Plan:
        return self.plan(self.collect(lambda group: group.best(prices)))

    def allows(self, quantity: Array) -> Mask:
        return self.collect(lambda group: group.allows(quantity[group.positions])) > 0

    def trim(self, plan: Plan, limits: Array) -> Plan:
        """Shave real quantities by a hair, so that no way of summing them passes a limit."""
        for hair in (1e-11, 1e-9, 1e-7, 1e-5):
            if plan.fits(limits * (1 - 1e-12)):
                break
            shaved = self.plan(plan.quantity * (1 - hair))
            may = self.allows(shaved.quantity) & (shaved.use[0] <= plan.use[0])
            trial = self.plan(np.where(may, shaved.quantity, plan.quantity))
            if trial.fits(limits * (1 - 1e-12)):
                return trial
        return plan
