"""A season whose last units sell badly because sizes and colours are missing (Khouja, 2015).

The last B = min(Q, s - 1) units are the broken assortment, and Y = (X - Q + B)⁺ shoppers meet it.
It sells at full price as `Shelf` says, until a discount starts after `wait` of them.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.demand.smooth import Normal
from newsvendor.models.broken_assortment.shelf import NEVER, Shelf, fading_length
from newsvendor.models.classic.season import Classic
from newsvendor.models.shared.risk import Outcomes
from newsvendor.models.shared.season import (
    Answer,
    Comparison,
    Lines,
    Season,
    add_up,
    effort_for,
    plain_service,
)
from newsvendor.numeric import Array, Mask, divide, gather, lead, rank, spread, stack, thin, total
from newsvendor.ordering.best import best_order
from newsvendor.ordering.terms import JUST_SHORT, Terms, Tier
from newsvendor.search.maximise import ROUGH, RUGGED, Effort, maximise

POLICIES = (
    "no_discount",
    "immediate_discount",
    "advertised_discount",
    "timed_discount",
    "informed_discount",
)


@dataclass(frozen=True)
class BrokenAssortment(Season):
    """`reluctance` is γ / (u - p). `wait` matters to the timed policy alone."""

    demand: Demand
    price: Array
    salvage: Array
    utility_loss: Array
    reluctance: Array
    complete: Array
    policy: str
    wait: Array | float = NEVER

    @property
    def width(self) -> int:
        is_summed = self.policy in ("advertised_discount", "informed_discount")
        return self.demand.base.width if is_summed or not self._has_formula else 1

    @cached_property
    def discount_pays(self) -> Mask:
        return self.price - self.utility_loss > self.salvage

    @cached_property
    def _decay(self) -> Array:
        """-ln a. With s = 1 the shelf is empty, and any finite value serves."""
        return np.log1p(divide(np.ones_like(self.complete), self.complete - 1, 1.0))

    def shelf(self, stock: Array) -> Shelf:
        choosy = np.minimum(self.reluctance, 1)
        return Shelf(np.minimum(stock, self.complete - 1), choosy, choosy * self._decay)

    def earliest_wait(self, shelf: Shelf) -> Array:
        """Before this, a shopper is worth more at full price even if the discount would sell."""
        gain = self.price - self.salvage
        wait = shelf.slows_to(divide(gain - self.utility_loss, gain))
        return np.where(self.discount_pays, wait, shelf.sold_out_after)

    def _wait(self, shelf: Shelf) -> Array:
        if self.policy == "informed_discount":
            return self.earliest_wait(shelf)
        fixed = {"no_discount": NEVER, "timed_discount": self.wait}.get(self.policy, 0.0)
        return np.minimum(fixed, shelf.sold_out_after)

    def discount_at_stock(self, stock: Array) -> Array:
        """The stock left when the discount starts; NaN for never."""
        shelf = self.shelf(stock)
        wait = self._wait(shelf)
        return np.where(wait < shelf.sold_out_after, shelf.size - shelf.sales(wait), np.nan)

    @property
    def _has_formula(self) -> bool:
        """Whether `_matched_from` serves, and is quicker than a sum."""
        base = self.demand.base
        return isinstance(base, Normal) or (base.discrete and base.width > 16)

    @cached_property
    def _fading_table(self) -> tuple[Array, Array, Array]:
        """Each possible demand x, P(X ≥ x), and E[exp(-λ·(X - x)); X ≥ x]."""
        points, weights = self.demand.nodes(0 * self.price, np.inf + self.price)
        decay = self.shelf(self.price).rate * (points - points[0])
        fading = np.exp(np.logaddexp.accumulate((np.log(weights) - decay)[::-1])[::-1] + decay)
        mass, zero = np.cumsum(weights[::-1], axis=0)[::-1], 0 * points[:1]
        return (
            np.vstack([points, zero + np.inf]),
            np.vstack([mass, zero]),
            np.vstack([fading, zero]),
        )

    def _matched_share(self, start: Array, wait: Array, rate: Array) -> Array:
        """E[1 - exp(-λ·min(Y, wait))], where Y = (X - start)⁺."""
        wait = np.minimum(wait, fading_length(rate))
        if not self._has_formula:
            points, weights = self.demand.nodes(start, start + wait)
            beyond = self.demand.survival(start + wait) * np.expm1(-rate * wait)
            return -total(weights * np.expm1(rate * (start - points))) - beyond
        later = self._matched_from(start + wait, rate)
        return self._matched_from(start, rate) - np.exp(-rate * wait) * later

    def _matched_from(self, level: Array, rate: Array) -> Array:
        """E[1 - exp(-λ·(X - level)⁺)]."""
        demand = self.demand
        if isinstance(demand.base, Normal):
            point = (level - demand.shift) / demand.scale
            return demand.survival(level) - demand.base.fading_tail(point, rate * demand.scale)
        points, mass, fading = self._fading_table
        above = rank(points[:-1], level)
        decay = np.exp(-rate * np.minimum(gather(points, above) - level, NEVER))
        return gather(mass, above) - gather(fading, above) * decay

    def units(self, stock: Array) -> Lines:
        shelf = self.shelf(stock)
        return self._units(stock, shelf, self._wait(shelf))

    def _units(self, stock: Array, shelf: Shelf, wait: Array) -> Lines:
        demand, start = self.demand, stock - shelf.size
        before, waited = demand.sold(start), demand.sold(start + wait)
        full_price = before + (1 - shelf.choosy) * (waited - before)
        full_price = full_price + shelf.matchable * self._matched_share(start, wait, shelf.rate)
        cleared_at = start + wait + shelf.size - shelf.sales(wait)
        discounted, bargains = demand.sold(cleared_at) - waited, 0 * full_price
        if self.policy == "informed_discount":
            held_back = self._held_back(start, shelf, wait, cleared_at)
            full_price, discounted = full_price + held_back, discounted - held_back
        elif self.policy == "advertised_discount":
            points, weights = demand.nodes(start, stock)
            found = -np.expm1(-self.reluctance * self._decay * points)
            bargains = total(weights * (stock - points) * found)
        discounted = np.maximum(discounted, 0)
        sold = full_price + discounted + bargains
        return {
            "demand": demand.mean,
            "sold": sold,
            "leftover": np.maximum(stock - sold, 0),
            "lost": np.maximum(demand.mean - full_price - discounted, 0),
            "sold_at_discount": discounted + bargains,
            "sold_to_bargain_hunters": bargains,
        }

    def _held_back(self, start: Array, shelf: Shelf, wait: Array, cleared_at: Array) -> Array:
        """The units that foresight moves to full price, by waiting longer in a strong season."""
        end = np.maximum(start + shelf.settled_after, cleared_at)
        faded = np.clip(start + fading_length(shelf.rate), cleared_at, end)
        already = shelf.sales(wait)
        moved = self.demand.survival(end) * (shelf.size - already)
        for low, high in ((cleared_at, faded), (faded, end)):
            points, weights = self.demand.nodes(low, high)
            extra = shelf.sales(shelf.latest_wait(points - start)) - already
            moved = moved + total(weights * np.maximum(extra, 0))
        return moved

    def money(self, stock: Array, units: Lines) -> Lines:
        return {
            "sales_revenue": self.price * (units["sold"] - units["sold_at_discount"]),
            "markdown_revenue": (self.price - self.utility_loss) * units["sold_at_discount"],
            "salvage_revenue": self.salvage * units["leftover"],
        }

    def service(self, stock: Array, units: Lines) -> Lines:
        return plain_service(self.demand, stock, {"sold": units["demand"] - units["lost"]})

    def grid(self) -> Array:
        """Profit bends where demand meets the broken stock, clears it, or sells it out."""
        shelf, marks = self.shelf(self.complete), self.demand.landmarks
        reach = stack(shelf.sales(marks), self.shelf(marks).sales(marks))
        lists = [marks + shelf.size, spread(0 * shelf.size, shelf.size, 8), thin(reach, 16)]
        if self.policy != "no_discount":
            lists.append(marks)
        if not self.demand.base.is_smooth:
            wait = self.earliest_wait(shelf)
            lists += [marks + shelf.size - shelf.sold_out_after, marks + shelf.sales(wait) - wait]
            if self.policy == "advertised_discount":
                lists.append((marks + shelf.size) * (1 - JUST_SHORT))
        return stack(*lists)

    def peaks(self, tier: Tier) -> Array:
        return self.search(tier, self.grid(), RUGGED)

    def best_wait(self, stock: Array, effort: Effort) -> tuple[Array, Array]:
        """The best wait of the timed policy, and the gross profit that it brings."""
        shelf = self.shelf(stock)

        def value(wait: Array) -> Array:
            return add_up(self.money(stock, self._units(stock, shelf, wait)))

        marks = lead(thin(self.demand.landmarks, 64), stock) - (stock - shelf.size)
        first = np.minimum(self.earliest_wait(shelf), shelf.settled_after)
        last = np.clip(marks.max(axis=0), first, shelf.settled_after)
        if self.demand.base.is_smooth:
            grid = stack(marks[2:17:3], spread(first, last, 8))
        else:
            grid = stack(marks, shelf.latest_wait(marks), spread(first, last, 16))
        found = maximise(value, np.clip(grid, first, last), effort, width=self.width)
        never = value(shelf.sold_out_after)
        helps = self.discount_pays & (found.value > never + 1e-10 * np.abs(never))
        return np.where(helps, found.point, NEVER), np.where(helps, found.value, never)

    def outcomes(self, stock: Array) -> Outcomes:
        shelf = self.shelf(stock)
        start, wait = stock - shelf.size, self._wait(shelf)
        cuts = (start, stock, start + wait, stock + wait - shelf.sales(wait))
        return Outcomes.of(
            lambda units: replace(self, demand=Demand.known(units)).value(stock),
            self.demand,
            *cuts,
            start + shelf.sold_out_after,
        )

    def high_demand(self) -> Array:
        return self.demand.quantile(np.full_like(self.price, 0.995)) + self.complete - 1


@dataclass(frozen=True)
class _Timed:
    """Profit when the wait is chosen afresh for each stock level."""

    season: BrokenAssortment

    is_money = True
    width = 32

    def value(self, stock: Array, cost: Array) -> Array:
        effort = effort_for(self.season.demand.base, smooth=ROUGH)
        return self.season.best_wait(stock, effort)[1] - cost

    def peaks(self, tier: Tier) -> Array:
        effort, grid = effort_for(self.season.demand.base), self.season.grid()
        return tier.search(lambda at: self.value(at, tier.cost(at)), grid, effort, self.width)


def solve(season: BrokenAssortment, terms: Terms) -> Answer:
    is_timed = season.policy == "timed_discount"
    quantity = best_order(_Timed(season) if is_timed else season, terms)
    stock = terms.on_hand + quantity
    if is_timed:
        season = replace(season, wait=season.best_wait(stock, RUGGED)[0])
    answer = Answer(season, terms, quantity, False, lambda: _comparisons(season, terms))
    answer.decision["discount_at_stock"] = _or_never(season.discount_at_stock(stock))
    answer.chose_more_than_quantity = is_timed
    return answer


def _or_never(levels: Array) -> list[float | None]:
    return [level if level == level else None for level in levels.tolist()]


def _comparisons(season: BrokenAssortment, terms: Terms) -> list[Comparison]:
    terms, found = replace(terms, quantity=None), []
    for policy in POLICIES:
        if policy != season.policy:
            other = solve(replace(season, policy=policy), terms)
            applies = season.discount_pays if policy in POLICIES[1:3] else None
            found.append(other.as_rule(policy, applies))
    quantity = Classic(season.demand, season.price, season.salvage).best_quantity(terms)
    profit = replace(season, policy="no_discount").profit(quantity, terms)
    decision = {"quantity": quantity, "discount_at_stock": None}
    return [*found, Comparison("classic_order", decision, profit)]
