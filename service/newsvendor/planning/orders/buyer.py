"""The money and the terms of some series as arrays, and their best orders for one total."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.classic.season import Classic
from newsvendor.models.markdowns.ladder import Ladder
from newsvendor.models.reorder import paths
from newsvendor.models.shared.season import Answer, Lines, Notice, terms_not_met
from newsvendor.numeric import Array, Index, Mask, any_of, take
from newsvendor.ordering.best import Objective, best_or_nearest, best_order
from newsvendor.ordering.terms import Terms
from newsvendor.planning.shop.economics import Economics
from newsvendor.planning.shop.items import Item
from newsvendor.solving.inputs import column

# Far beyond any demand, yet finite, for goods that never lose money.
_NO_BOUND = 1e15
_FRACTION = 0.001


def usual_pack(is_whole: bool) -> float:
    """For an item whose list gives no pack."""
    return 1.0 if is_whole else _FRACTION


def without_bounds(terms: Terms) -> Terms | None:
    """With no max_quantity and no share of a budget; None if there was neither."""
    is_bounded = np.isfinite(terms.max_quantity)
    if terms.quantity is None and not is_bounded.any():
        return None
    return replace(terms, max_quantity=np.where(is_bounded, _NO_BOUND, np.inf), quantity=None)


def _best_order(season: Objective, terms: Terms, floor: Array) -> Array:
    """The best order that brings the stock up to a floor, or failing that the largest allowed."""
    if terms.quantity is not None:
        return terms.quantity
    return best_or_nearest(best_order(season, terms, floor), floor, terms)


@dataclass(frozen=True)
class Buyer:
    """The economics of each series. The season's own demand is not used.

    `changes` are quantities to order whatever is best, and NaN where there is none.
    """

    economics: Sequence[Economics]
    season: Classic
    terms: Terms
    service_level: float
    changes: Array

    @classmethod
    def of(
        cls, economics: Sequence[Economics], is_whole: Mask, service_level: float | None
    ) -> "Buyer":
        items = [one.figures for one in economics]
        money = (
            column(economics, "price"),
            column(items, "salvage"),
            column(items, "shortage_penalty"),
        )
        packs = [
            one.pack_size or usual_pack(whole) for one, whole in zip(items, is_whole, strict=True)
        ]
        terms = replace(
            Terms.plain(column(economics, "cost")),
            is_plain=False,
            pack_size=np.array(packs),
            max_quantity=column(items, "max_quantity", np.inf),
            on_hand=column(items, "on_hand"),
            min_quantity=column(items, "min_quantity"),
            fixed_cost=column(items, "fixed_cost"),
        )
        season = Classic(Demand.known(np.zeros(len(items))), *money)
        return cls(economics, season, terms, service_level or 0.0, np.full(len(items), np.nan))

    def of_some(self, series: Index) -> "Buyer":
        """`series` are rising."""
        if len(series) == len(self.economics):
            return self
        economics = [self.economics[place] for place in series.tolist()]
        season, terms = take((self.season, self.terms), series)
        return Buyer(economics, season, terms, self.service_level, self.changes[series])

    def ordering(self, quantity: Array | None) -> Self:
        """With the orders fixed, or free again."""
        return replace(self, terms=replace(self.terms, quantity=quantity))

    def holding(self, on_hand: Array) -> Self:
        return replace(self, terms=replace(self.terms, on_hand=on_hand))

    @property
    def is_changed(self) -> Mask:
        return ~np.isnan(self.changes)

    def least_stock(self, demand: Demand) -> Array:
        """What the service level asks for."""
        if not self.service_level:
            return 0 * demand.mean
        return demand.quantile(np.full_like(demand.mean, self.service_level))

    def _season(self, series: Index, demand: Demand) -> tuple[Classic | Ladder, Demand]:
        """Of some series, with all the demand that it meets."""
        return replace(take(self.season, series), demand=demand), demand

    def decide(self, prediction: Prediction) -> Lines:
        found: Lines = {}
        for series, forecast in prediction.demands():
            (season, demand), terms = self._season(series, forecast), take(self.terms, series)
            floor = self.least_stock(forecast)
            suggested, changes = _best_order(season, terms, floor), self.changes[series]
            answer = Answer(
                season, terms, np.where(np.isnan(changes), suggested, changes), True, list
            )
            lifted = without_bounds(terms)
            unbounded = suggested if lifted is None else _best_order(season, lifted, floor)
            figures = {
                "quantity": answer.quantity,
                "suggested_quantity": suggested,
                "unbounded_quantity": unbounded,
                "profit_given_up": season.profit(suggested, terms) - answer.expected_profit,
                "expected_profit": answer.expected_profit,
                "expected_demand": demand.mean,
                "demand_sd": demand.sd,
                "expected_sales": answer.units["sold"],
                "expected_leftover": answer.units["leftover"],
                **season.service(answer.stock, answer.units),
            }
            for name, values in figures.items():
                found.setdefault(name, np.empty(len(prediction.mean)))[series] = values
        return found

    def needs(self, prediction: Prediction) -> Array:
        """Rising for each path, how much of an order would be sold."""
        return paths.slices_of(prediction.demands()) - self.terms.on_hand

    def notices(self, figures: Lines, items: Sequence[Item]) -> list[Notice]:
        """The figures may have a row for each of several deliveries."""
        quantity, pack_size = np.atleast_2d(figures["quantity"]), self.terms.pack_size
        assert pack_size is not None
        is_changed = self.is_changed
        is_free = ~is_changed & ~np.array([item.supply.schedule.is_too_late for item in items])
        is_held_back = (figures["unbounded_quantity"] > quantity) & is_free
        has_room = quantity + pack_size <= self.terms.max_quantity
        is_cut = is_held_back & has_room & (self.terms.quantity is not None)
        is_bound = is_held_back & ~is_cut
        return [
            Notice(
                "cut_by_budget", "The budget's money earns more on other orders.", any_of(is_cut)
            ),
            Notice(
                "quantity_at_bound",
                "max_quantity holds the order below what it would otherwise be.",
                any_of(is_bound),
            ),
            Notice(
                "service_level_not_met",
                "No order within max_quantity reaches the service level.",
                any_of(is_bound & (figures["in_stock_probability"] < self.service_level)),
            ),
            Notice(
                "not_worth_ordering",
                "No order does better than ordering nothing.",
                ~any_of((quantity > 0) | is_held_back) & is_free,
            ),
            terms_not_met(is_changed & any_of(~self.terms.allows(quantity))),
        ]
