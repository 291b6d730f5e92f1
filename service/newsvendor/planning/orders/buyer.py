"""The money and the terms of some series as arrays, and their best orders for one total."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.classic.season import Classic
from newsvendor.models.markdowns.ladder import Ladder
from newsvendor.models.shared.season import Answer, Lines, Notice
from newsvendor.numeric import Array, Index, Mask, take
from newsvendor.ordering.terms import Terms
from newsvendor.planning.orders import choosing
from newsvendor.planning.orders.budget import Worths
from newsvendor.planning.orders.choosing import Limits
from newsvendor.planning.shop.economics import Economics
from newsvendor.planning.shop.items import Item
from newsvendor.solving.inputs import column

_FRACTION = 0.001


def usual_pack(is_whole: bool) -> float:
    """For an item whose list gives no pack."""
    return 1.0 if is_whole else _FRACTION


def _tiers(economics: Sequence[Economics]) -> Array:
    """Their starts and their unit costs. An item with fewer than others repeats its last."""
    count = 1 + max((len(one.listed.breaks) for one in economics), default=0)
    own = ([(0.0, one.cost), *(one.listed.breaks if one.has_money else ())] for one in economics)
    padded = [tiers + tiers[-1:] * (count - len(tiers)) for tiers in own]
    return np.array(padded, dtype=float).reshape(-1, count, 2).T.copy()


@dataclass(frozen=True)
class _Owing(Classic):
    """A stock below zero is units that are owed. Each one that stays so loses its price."""

    def units(self, stock: Array) -> Lines:
        return super().units(np.maximum(stock, 0))

    def money(self, stock: Array, units: Lines) -> Lines:
        return super().money(stock, units) | {"owed": self.price * np.minimum(stock, 0)}


@dataclass(frozen=True)
class Total:
    """Some of a buyer's `series`, with the one total of `demand` that their season meets."""

    series: Index
    season: Classic | Ladder
    demand: Demand
    terms: Terms
    limits: Limits
    covered: Array


@dataclass(frozen=True)
class Buyer:
    """The economics of each series. The season's own demand is not used.

    `max_cover` is in periods, and `changes` are quantities to order whatever is best. Both are NaN
    where there is none. `lacking` is the money by which each one's supplier is short of a minimum.
    """

    economics: Sequence[Economics]
    season: Classic
    terms: Terms
    service_level: Array
    max_cover: Array
    changes: Array
    lacking: Array | None = field(default=None, kw_only=True)

    @classmethod
    def of(
        cls,
        economics: Sequence[Economics],
        is_whole: Mask,
        service_level: float | None,
        max_cover: float | None,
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
        starts, unit_costs = _tiers(economics)
        terms = replace(
            Terms.plain(unit_costs[0]),
            starts=starts,
            unit_costs=unit_costs,
            is_plain=False,
            pack_size=np.array(packs),
            max_quantity=column(items, "max_quantity", np.inf),
            on_hand=column(items, "on_hand"),
            min_quantity=column(items, "min_quantity"),
            fixed_cost=column(items, "fixed_cost"),
        )
        season = _Owing(Demand.known(np.zeros(len(items))), *money)
        covers = np.array([one.max_cover or max_cover or np.nan for one in items])
        levels = np.array([one.service_level or service_level or 0.0 for one in items])
        return cls(economics, season, terms, levels, covers, np.nan * covers)

    def of_some(self, series: Index) -> "Buyer":
        """`series` are rising."""
        if len(series) == len(self.economics):
            return self
        economics = [self.economics[place] for place in series.tolist()]
        season, terms, *limits = take(
            (self.season, self.terms, self.service_level, self.max_cover, self.changes), series
        )
        return Buyer(economics, season, terms, *limits)

    def holding(self, on_hand: Array) -> Self:
        return replace(self, terms=replace(self.terms, on_hand=on_hand))

    def selling_at(self, price: Array) -> Self:
        return replace(self, season=replace(self.season, price=price))

    @property
    def is_changed(self) -> Mask:
        return ~np.isnan(self.changes)

    def _season(self, series: Index, demand: Demand) -> tuple[Classic | Ladder, Demand]:
        """Of some series, with all the demand that it meets."""
        return replace(take(self.season, series), demand=demand), demand

    def totals(
        self, prediction: Prediction, periods: int, budget: Array | None = None
    ) -> Iterator[Total]:
        """`prediction` is of so many `periods`, and `budget` has the most that each may order."""
        for series, forecast in prediction.demands():
            terms, floor = take(self.terms, series), 0 * forecast.mean
            if (level := self.service_level[series]).any():
                floor = np.where(level > 0, forecast.quantile(level), floor)
            covered = self.max_cover[series] * forecast.mean / periods
            limits = Limits(
                floor=floor,
                cover=choosing.within_cover(covered, terms.on_hand, forecast.mean, terms),
                budget=np.full(len(series), np.inf) if budget is None else budget[series],
                change=self.changes[series],
            )
            yield Total(series, *self._season(series, forecast), terms, limits, covered)

    def worths(
        self, items: Sequence[Item], prediction: Prediction, periods: int, delivery: int = 0
    ) -> Iterator[Worths]:
        for one in self.totals(prediction, periods):
            lacking = None if self.lacking is None else self.lacking[one.series]
            floor, wanted = choosing.span(one.season, one.terms, one.limits, lacking)
            own = [items[place] for place in one.series.tolist()]
            yield Worths.of(own, delivery, one.season, one.terms, floor, wanted)

    def decide(self, prediction: Prediction, periods: int, budget: Array | None = None) -> Lines:
        found: Lines = {}
        for one in self.totals(prediction, periods, budget):
            season, terms = one.season, one.terms
            stages = choosing.choose(season, terms, one.limits)
            answer = Answer(season, terms, stages["change"], True, list)
            without = Answer(season, terms, 0 * answer.quantity, True, list)
            owed = np.maximum(-terms.on_hand, 0)
            figures = {
                **stages,
                "quantity": answer.quantity,
                "suggested_quantity": stages["budget"],
                "profit_given_up": season.profit(stages["budget"], terms) - answer.expected_profit,
                "order_gain": answer.expected_profit - without.expected_profit,
                "expected_profit": answer.expected_profit + owed * self.season.price[one.series],
                "earned": choosing.unless_starved(
                    answer.expected_profit, stages, terms, one.limits
                ),
                "expected_demand": one.demand.mean,
                "demand_sd": one.demand.sd,
                "expected_sales": answer.units["sold"],
                "expected_leftover": answer.units["leftover"],
                # The new order is sold last.
                "expected_waste": np.maximum(
                    answer.units["leftover"] - without.units["leftover"], 0
                ),
                "stock_at_arrival": terms.on_hand,
                "stock_to_come": terms.on_hand,
                "sell_out_before_arrival": without.quantity,
                "covered": one.covered,
                **season.service(answer.stock, answer.units),
            }
            for name, values in figures.items():
                found.setdefault(name, np.empty(len(prediction.mean)))[one.series] = values
        return found

    def notices(self, figures: Lines, items: Sequence[Item]) -> list[Notice]:
        return choosing.notices_of(figures, self.terms, items, self.is_changed, self.service_level)
