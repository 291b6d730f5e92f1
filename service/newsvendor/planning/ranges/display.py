"""One range, by the substitution model: which items to list, and what each order then does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.catalog.substitution import market_of
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Lines, add_up
from newsvendor.models.substitution.market import Market
from newsvendor.models.substitution.search import Planner
from newsvendor.numeric import Array, Mask, divide
from newsvendor.ordering.best import nearest_order
from newsvendor.planning.orders.buyer import Buyer, without_bounds
from newsvendor.planning.ranges.categories import Candidate, Shoppers
from newsvendor.solving import assortment
from newsvendor.solving.entry import Json
from newsvendor.solving.forecasts import demand_of
from newsvendor.solving.parsing import validate
from newsvendor_schemas.substitution import SubstitutionRequest

# The model has no max_quantity, so a leftover must lose at least this share of the price.
_SMALLEST_LOSS = 1e-3


def _product(one: Candidate, prediction: Prediction, at: int) -> Json:
    money, item = one.economics, one.economics.figures
    found = {
        "id": one.series.item,
        "demand": demand_of(prediction, at),
        "price": money.price,
        "cost": money.cost,
        "salvage": min(
            item.salvage, money.cost - _SMALLEST_LOSS * max(money.price, money.cost, 1e-6)
        ),
        "listing_cost": item.listing_cost + item.fixed_cost,
    }
    pack_size = item.pack_size or int(prediction.is_whole[at])
    return found | ({"pack_size": pack_size} if pack_size else {})


@dataclass(frozen=True)
class Stocked:
    """A range and its orders. `profit` counts stock on hand at its cost."""

    listed: Mask
    figures: Lines
    profit: float


@dataclass(frozen=True)
class Display:
    """`prediction` has the candidates' own demands."""

    candidates: Sequence[Candidate]
    prediction: Prediction
    shoppers: Shoppers
    max_products: int | None
    service_level: float | None

    @cached_property
    def request(self) -> Json:
        names = ("correlation", "lost_if_unlisted", "lost_if_sold_out")
        products = [_product(one, self.prediction, at) for at, one in enumerate(self.candidates)]
        found = {name: getattr(self.shoppers, name) for name in names} | {"products": products}
        return found | ({} if self.max_products is None else {"max_products": self.max_products})

    @cached_property
    def valid_request(self) -> SubstitutionRequest:
        return validate(SubstitutionRequest, self.request)

    @cached_property
    def _buyer(self) -> Buyer:
        economics = [one.economics for one in self.candidates]
        return Buyer.of(economics, self.prediction.is_whole, self.service_level)

    def decide(self) -> tuple[Stocked, Stocked]:
        """The best range, and that of everything."""
        market = market_of(self.valid_request)
        planner = Planner(market, assortment.rules_of(self.valid_request))
        listed, stock, _ = planner.decide("joint")
        best = self._ordered(market, listed, stock)
        if listed.all():
            return best, best
        everything = self._ordered(market, *planner.decide("none")[:2])
        has_room = self.max_products is None or self.max_products >= len(listed)
        # The order terms, which the search does not know, can turn its lead into a loss.
        return everything if has_room and everything.profit > best.profit else best, everything

    def _ordered(self, market: Market, listed: Mask, stock: Array) -> Stocked:
        """With the orders that come nearest to the model's stock, and meet the service level."""
        buyer, terms, floor = self._buyer, self._buyer.terms, np.empty(len(listed))
        for series, demand in self.prediction.scaled(market.growth(listed)).demands():
            floor[series] = buyer.least_stock(demand)
        (reaching,) = terms.tiers(floor)
        least = reaching.least * (floor > terms.on_hand)
        wanted = np.maximum(stock, floor)
        orders = (
            np.maximum(nearest_order(wanted, one), least) * listed
            for one in (terms, without_bounds(terms) or terms)
        )
        return self._scored(market, listed, *orders)

    def with_orders(self, stocked: Stocked, quantity: Array) -> Stocked:
        if np.array_equal(quantity, stocked.figures["quantity"]):
            return stocked
        unbounded = stocked.figures["unbounded_quantity"]
        return self._scored(market_of(self.valid_request), stocked.listed, quantity, unbounded)

    def _scored(self, market: Market, listed: Mask, quantity: Array, unbounded: Array) -> Stocked:
        season, terms = self._buyer.season, self._buyer.terms
        chosen = market.report(listed, (terms.on_hand + quantity) * listed, True).chosen
        products = replace(chosen.products, salvage=season.salvage)
        unpaid = terms.fixed_cost * (listed & (quantity == 0))
        profits = add_up(replace(chosen, products=products).money) + unpaid
        mean, sd = self.prediction.moments
        figures = {
            "quantity": quantity,
            "unbounded_quantity": unbounded,
            # As in every plan, stock on hand is already paid for.
            "expected_profit": profits
            + terms.on_hand * np.where(listed, products.cost, season.salvage),
            "expected_demand": chosen.demand,
            "demand_sd": sd * chosen.demand / mean,
            "expected_sales": chosen.sold,
            "expected_leftover": terms.on_hand + quantity - chosen.sold,
            "in_stock_probability": chosen.in_stock * listed,
            "fill_rate": np.minimum(divide(chosen.sold, chosen.demand), 1),
        }
        return Stocked(listed, figures, float(profits.sum()))
