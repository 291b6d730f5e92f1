"""Price and quantity when a bigger leftover clears for less (Biswas and Avittathur, 2014).

Gross profit is p·min(X, Q) + R(I), with leftover I = (Q - X)⁺.
"""

from dataclasses import dataclass, replace

import numpy as np

from newsvendor.demand.atoms import coarsen, for_search
from newsvendor.demand.cut import Demand
from newsvendor.demand.smooth import Normal
from newsvendor.models.classic.season import Classic
from newsvendor.models.shared.price_choice import (
    PriceChoice,
    PricedSeason,
    Prices,
    just_past,
    riskless_price,
)
from newsvendor.models.shared.risk import Outcomes
from newsvendor.models.shared.season import Answer, Comparison, Lines, effort_for, plain_service
from newsvendor.numeric import ROUNDING, Array, Mask, divide, lead, stack, thin, total
from newsvendor.ordering.terms import Terms, Tier
from newsvendor.search.maximise import ROUGH, RUGGED, Effort, maximise
from newsvendor.search.roots import first_true


@dataclass(frozen=True)
class FixedClearance:
    value: Array

    def revenue(self, demand: Demand, stock: Array, cleared: Array) -> Array:
        return self.value * cleared

    def marginal(self, leftover: Array) -> Array:
        return self.value


@dataclass(frozen=True)
class LinearClearance:
    intercept: Array
    slope: Array

    @property
    def capacity(self) -> Array:
        """Beyond this many units, clearing more would lower the revenue."""
        return self.intercept / (2 * self.slope)

    def revenue(self, demand: Demand, stock: Array, cleared: Array) -> Array:
        most = np.minimum(stock, self.capacity)
        squares = demand.squared_gap(stock - most, stock) + most * most * demand.cdf(stock - most)
        return np.asarray(self.intercept * cleared - self.slope * squares)

    def marginal(self, leftover: Array) -> Array:
        return np.maximum(self.intercept - 2 * self.slope * leftover, 0)

    def pays_up_to(self, cost: Array) -> Array:
        return np.maximum(self.intercept - cost, 0) / (2 * self.slope)


@dataclass(frozen=True)
class IsoelasticClearance:
    scale: Array
    exponent: Array

    def revenue(self, demand: Demand, stock: Array, cleared: Array) -> Array:
        points, weights = demand.nodes(0 * stock, stock)
        power = 1 - self.exponent
        unsold = demand.cdf(0 * stock) * stock**power
        return self.scale * (total(weights * (stock - points) ** power) + unsold)

    def marginal(self, leftover: Array) -> Array:
        return self.scale * (1 - self.exponent) * np.maximum(leftover, 1e-30) ** -self.exponent

    def pays_up_to(self, cost: Array) -> Array:
        ratio = divide(self.scale * (1 - self.exponent), cost, np.inf)
        return np.minimum(ratio ** (1 / self.exponent), 1e100)


Clearance = FixedClearance | LinearClearance | IsoelasticClearance


@dataclass(frozen=True)
class Priced(PricedSeason):
    demand: Demand
    price: Array
    clearance: Clearance

    @property
    def width(self) -> int:
        has_formula = isinstance(self.clearance, FixedClearance) or (
            isinstance(self.clearance, LinearClearance) and isinstance(self.demand.base, Normal)
        )
        return 4 if has_formula else self.demand.base.width

    def units(self, stock: Array) -> Lines:
        sold, leftover, lost = self.demand.split(stock)
        discarded = 0 * leftover
        if isinstance(self.clearance, LinearClearance):
            discarded = self.demand.split(np.maximum(stock - self.clearance.capacity, 0))[1]
        return {
            "demand": self.demand.mean,
            "sold": sold,
            "leftover": leftover,
            "lost": lost,
            "cleared": np.maximum(leftover - discarded, 0),
            "discarded": discarded,
        }

    def money(self, stock: Array, units: Lines) -> Lines:
        revenue = self.clearance.revenue(self.demand, stock, units["cleared"])
        return {"sales_revenue": self.price * units["sold"], "clearance_revenue": revenue}

    def service(self, stock: Array, units: Lines) -> Lines:
        return plain_service(self.demand, stock, units)

    def _grid(self, tier: Tier) -> Array:
        assert not isinstance(self.clearance, FixedClearance)
        marks, surplus = self.demand.landmarks, self.clearance.pays_up_to(tier.unit_cost)
        if self.demand.base.is_smooth:
            return stack(
                marks[::2], marks[[0, 5, 9, 13, -1]] + surplus, self.demand.corners, surplus[None]
            )
        # A dear first clearance unit puts a small peak after every possible demand.
        shares = np.linspace(0, 1, min(64 // len(marks), 3) + 3)[1:-1] ** 2
        between = marks[:-1] + lead(shares, marks) * np.diff(marks, axis=0)
        close = just_past(marks) if len(marks) <= 32 else marks[:0]
        return stack(marks, close, *between, thin(marks, 8) + surplus, surplus[None])

    def best_stock(self, tier: Tier) -> Array:
        if isinstance(self.clearance, FixedClearance):
            classic = Classic(self.demand, self.price, self.clearance.value)
            return tier.clip(np.minimum(classic.best_stock(tier.unit_cost), 1e100))
        effort = ROUGH if self.demand.base.is_smooth else Effort(4, 2, 3)
        grid = tier.clip(self._grid(tier))
        return maximise(
            lambda at: self.value(at, tier.cost(at)), grid, effort, width=self.width
        ).point

    def concave_best_stock(self, tier: Tier) -> Array:
        """Right unless a unit can clear for more than both its price and its cost."""
        clearance, demand = self.clearance, self.demand
        assert isinstance(clearance, LinearClearance)

        def slope(stock: Array) -> Array:
            selling = (self.price - clearance.intercept) * demand.marginal_sales(stock)
            clearing = clearance.intercept - 2 * clearance.slope * self.units(stock)["cleared"]
            return selling + clearing - tier.unit_cost * (1 + ROUNDING)

        rare = np.full_like(tier.unit_cost, ROUNDING)
        # With no clearance the peak is lower. Once the clearance is full, it adds nothing.
        least = np.minimum(
            Classic(demand, self.price, 0 * self.price).best_stock(tier.unit_cost), 1e100
        )
        most = np.minimum(
            least + clearance.capacity,
            demand.quantile(1 - rare, rare) + clearance.pays_up_to(tier.unit_cost),
        )
        return self.concave_peak(
            slope, tier.clip(np.minimum(least, most)), tier.clip(most), self.price, demand.base
        )

    def peaks(self, tier: Tier) -> Array:
        if isinstance(self.clearance, FixedClearance):
            return super().peaks(tier)
        return self.search(tier, self._grid(tier), RUGGED)

    def outcomes(self, stock: Array) -> Outcomes:
        full = stock - getattr(self.clearance, "capacity", np.inf)
        return Outcomes.of(
            lambda units: replace(self, demand=Demand.known(units)).value(stock),
            self.demand,
            stock,
            np.maximum(full, 0),
        )

    def high_demand(self) -> Array:
        return self.demand.quantile(np.full_like(self.price, 0.995))


@dataclass(frozen=True)
class Pricing(PriceChoice):
    clearance: Clearance

    @property
    def effort(self) -> Effort:
        return effort_for(self.curve.noise)

    @property
    def width(self) -> int:
        return self.at(self.prices.low).width

    def at(self, price: Array) -> Priced:
        return Priced(self.curve.at(price), price, self.clearance)

    def best_stock(self, prices: Array, tier: Tier) -> Array:
        if not isinstance(self.clearance, LinearClearance) or self.curve.noise.has_atoms:
            return super().best_stock(prices, tier)
        found = self.at(prices).concave_best_stock(tier)
        clears_dearer = np.maximum(prices, tier.unit_cost) < self.clearance.intercept
        if (rows := clears_dearer.any(axis=1)).any():
            searched = super().best_stock(prices[rows], tier)
            found[rows] = np.where(clears_dearer[rows], searched, found[rows])
        return found

    def leftover_value(self, stock: Array) -> Array:
        return self.clearance.marginal(stock / 2)

    def with_nodes(self, count: int) -> "Pricing":
        if isinstance(self.clearance, FixedClearance) or self.curve.noise.width <= count:
            return self
        noise = coarsen(self.curve.noise, count, reach=3)
        return replace(self, curve=replace(self.curve, noise=noise))


def solve(model: Pricing, terms: Terms) -> Answer:
    is_fixed = isinstance(model.clearance, FixedClearance)
    noise = model.curve.noise if is_fixed else for_search(model.curve.noise)
    quantity, price = replace(model, curve=replace(model.curve, noise=noise)).decide(terms)
    season = model.at(price)
    proven = is_fixed and model.prices.is_fixed
    answer = Answer(season, terms, quantity, proven, lambda: _comparisons(model, season, terms))
    answer.decision["price"] = price
    answer.chose_more_than_quantity = not model.prices.is_fixed
    idle = model.clearance.marginal(0 * price) if is_fixed else 0.0
    revenue = answer.breakdown["clearance_revenue"]
    answer.details["mean_clearance_price"] = divide(revenue, answer.units["cleared"], idle)
    return answer


def _comparisons(model: Pricing, season: Priced, terms: Terms) -> list[Comparison]:
    terms = replace(terms, quantity=None)
    riskless = Prices.only(riskless_price(model.curve, model.prices, terms.unit_costs[0]))

    def classic_order(salvage: Array) -> Array:
        return Classic(season.demand, season.price, salvage).best_quantity(terms)

    def is_enough(salvage: Array) -> Mask:
        stock = terms.on_hand + classic_order(salvage)
        units = season.units(stock)
        revenue = season.money(stock, units)["clearance_revenue"]
        return salvage >= divide(revenue, units["leftover"], season.clearance.marginal(0 * stock))

    if isinstance(season.clearance, FixedClearance):
        salvage = season.clearance.value
    else:
        highest = terms.unit_costs.min(axis=0) * (1 - 1e-9)
        salvage = first_true(is_enough, 0 * highest, highest, steps=50)
    quantity = classic_order(salvage)
    return [
        solve(replace(model, prices=riskless), terms).as_rule("riskless_price"),
        Comparison(
            "fixed_salvage",
            {"quantity": quantity, "price": season.price},
            season.profit(quantity, terms),
            details={"assumed_salvage": salvage},
        ),
    ]
