"""One stock for a store and a web shop, with returns and a drop-shipper (Ma, 2016, chapter 4).

With net demands n₁ and n₂, every flow is linear in two shortfalls: that of both channels together,
A = (n₁ + n₂ - Q)⁺, and that of the store, W = (n₁ - Q - β₂·X₂)⁺, without the β₂ term in Model 1.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from newsvendor.demand.atoms import for_search
from newsvendor.demand.cut import Demand
from newsvendor.demand.pairs import Pair, Term
from newsvendor.models.shared.risk import Outcomes, slices
from newsvendor.models.shared.season import Answer, Comparison, Lines, Season, add_up, effort_for
from newsvendor.numeric import Array, Mask, divide, stack
from newsvendor.ordering.best import best_order
from newsvendor.ordering.terms import Terms, Tier


@dataclass(frozen=True)
class DropShipping(Season):
    store: Demand
    online: Demand
    store_price: Array
    online_price: Array
    salvage: Array
    shortage_penalty: Array
    switch_share: Array
    return_cost: Array
    store_return_rate: Array
    drop_ship_return_rate: Array
    online_return_rate: Array
    drop_ship_cost: Array | None
    online_returns_serve_store: bool

    @property
    def width(self) -> int:
        return self._both.width

    @cached_property
    def _net_store(self) -> Term:
        return Term(self.store, 1 - self.store_return_rate)

    @cached_property
    def _both(self) -> Pair:
        return Pair.of(self._net_store, Term(self.online, 1 - self.online_return_rate))

    @cached_property
    def _store_alone(self) -> Pair:
        if self.drop_ship_cost is None or not self.online_returns_serve_store:
            helped = Term(Demand.known(0 * self.salvage), 1 + 0 * self.salvage, -1)
        else:
            helped = Term(self.online, np.maximum(self.drop_ship_return_rate, 1e-30), -1)
        return Pair.of(self._net_store, helped)

    def units(self, stock: Array) -> Lines:
        flows = self._flows(stock, self._both.excess(stock), self._store_alone.excess(stock))
        return {name: np.maximum(flow, 0) for name, flow in flows.items()}

    def _flows(self, stock: Array, both_short: Array, store_short: Array) -> Lines:
        store_kept, online_kept = 1 - self.store_return_rate, 1 - self.online_return_rate
        store_sold = store_kept * self.store.mean - store_short
        unserved, online_short = store_short / store_kept, both_short - store_short
        if self.drop_ship_cost is None:
            switched, shipped, online_lost = 0 * unserved, 0 * unserved, online_short / online_kept
        else:
            switched, online_lost = self.switch_share * unserved, 0 * unserved
            shipped = online_short + switched * online_kept
            shipped = shipped / (online_kept + self.drop_ship_return_rate)
        net_online = online_kept * self.online.mean
        online_sold = net_online - online_short + shipped
        from_store = self.online.mean + switched - online_lost - shipped
        returned = self.store_return_rate * store_sold / store_kept
        returned += self.drop_ship_return_rate * shipped + self.online_return_rate * from_store
        return {
            "demand": self.store.mean + self.online.mean,
            "sold": store_sold + online_sold,
            "leftover": stock + shipped - store_sold - online_sold,
            "lost": unserved - switched + online_lost,
            "sold_in_store": store_sold,
            "sold_online": online_sold,
            "drop_shipped": shipped,
            "returned": returned,
            "lost_in_store": unserved - switched,
        }

    def money(self, stock: Array, units: Lines) -> Lines:
        shipping = 0.0 if self.drop_ship_cost is None else self.drop_ship_cost
        in_store = self.store_price * units["sold_in_store"]
        return {
            "sales_revenue": in_store + self.online_price * units["sold_online"],
            "salvage_revenue": self.salvage * units["leftover"],
            "drop_ship_cost": -shipping * units["drop_shipped"],
            "return_cost": -self.return_cost * units["returned"],
            "shortage_penalty": -self.shortage_penalty * units["lost_in_store"],
        }

    def is_concave(self) -> Mask:
        """Both shortfalls are convex in the stock, so profit is concave if neither earns money."""
        zero, one = 0 * self.salvage, 1 + 0 * self.salvage
        none, both, store = (
            add_up(self.money(zero, self._flows(zero, *short)))
            for short in ((zero, zero), (one, zero), (zero, one))
        )
        return np.asarray((both <= none) & ((store <= none) | (self.store.mean == 0)))

    def service(self, stock: Array, units: Lines) -> Lines:
        return {
            "in_stock_probability": self._both.cdf(stock),
            "fill_rate": np.clip(1 - divide(units["lost"], units["demand"]), 0, 1),
        }

    def peaks(self, tier: Tier) -> Array:
        season = self._for_search
        grid = stack(season._both.landmarks(), season._store_alone.landmarks())
        return season.search(tier, grid, effort_for(self.store.base, self.online.base))

    @cached_property
    def _for_search(self) -> "DropShipping":
        store, online = (
            replace(one, base=for_search(one.base)) for one in (self.store, self.online)
        )
        return replace(self, store=store, online=online)

    def outcomes(self, stock: Array) -> Outcomes:
        def profit(store: Array, online: Array) -> Array:
            known = map(Demand.known, np.broadcast_arrays(store, online))
            return replace(self, store=next(known), online=next(known)).value(stock)

        store_cut, online_cut = (
            stock / (1 - rate) for rate in (self.store_return_rate, self.online_return_rate)
        )
        if self.store.sd[0] == 0:
            return Outcomes.of(partial(profit, self.store.mean), self.online, online_cut)
        return Outcomes.of_two(
            profit, slices(self.store, [store_cut]), slices(self.online, [online_cut])
        )

    def high_demand(self) -> Array:
        level = np.full_like(self.salvage, 0.99)
        terms = (self._both.outer, self._both.inner)
        return np.asarray(sum(term.weight * term.demand.quantile(level) for term in terms))


def solve(season: DropShipping, terms: Terms) -> Answer:
    def comparisons() -> list[Comparison]:
        free, zero = replace(terms, quantity=None), 0 * season.salvage
        careless = replace(
            season, store_return_rate=zero, drop_ship_return_rate=zero, online_return_rate=zero
        )
        quantity = best_order(careless, free)
        found = [
            Comparison("ignoring_returns", {"quantity": quantity}, season.profit(quantity, terms))
        ]
        if season.drop_ship_cost is not None:
            found.append(
                solve(replace(season, drop_ship_cost=None), free).as_rule("no_drop_shipper")
            )
        return found

    return Answer(season, terms, best_order(season, terms), season.is_concave(), comparisons)
