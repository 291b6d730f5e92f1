"""One range, by the substitution model: for seasons whose shoppers switch at a sell-out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from newsvendor.catalog.substitution import market_of
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Lines
from newsvendor.models.substitution.market import Market
from newsvendor.models.substitution.search import Planner
from newsvendor.numeric import Array, Mask, divide
from newsvendor.ordering.best import nearest_order
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.choosing import STAGES
from newsvendor.planning.ranges import topping_up
from newsvendor.planning.ranges.categories import Candidate, Shoppers
from newsvendor.solving import assortment
from newsvendor.solving.entry import Json
from newsvendor.solving.forecasts import demand_of
from newsvendor.solving.inputs import column
from newsvendor.solving.parsing import validate
from newsvendor_schemas.substitution import SubstitutionRequest

# The model has no max_quantity, so a leftover must lose at least this share of the price.
_SMALLEST_LOSS = 1e-3
# Switchers raise what a service level takes. Each round adds this share of an sd, or a pack.
_MOST_ROUNDS, _SDS_A_ROUND = 12, 0.12
# In an overstocked range, so many of the largest orders are each tried without their item.
_DROPS = 5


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
    """A range and its orders. The figures are before listing costs, and `profit` after them."""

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
    max_cover: float | None
    periods: int

    @cached_property
    def request(self) -> Json:
        names = ("correlation", "lost_if_unlisted", "lost_if_sold_out")
        products = [_product(one, self.prediction, at) for at, one in enumerate(self.candidates)]
        found = {name: getattr(self.shoppers, name) for name in names} | {"products": products}
        return found | ({} if self.max_products is None else {"max_products": self.max_products})

    @cached_property
    def valid_request(self) -> SubstitutionRequest:
        return validate(SubstitutionRequest, self.request)

    @property
    def counts_sell_outs(self) -> bool:
        """Other goods are seldom let run out, or have no one total for the model to work on."""
        is_one_total = all(one.item.supply.window.form == "total" for one in self.candidates)
        is_owed = any(one.item.supply.owed for one in self.candidates)
        return (
            is_one_total
            and not is_owed
            and self.shoppers.lost_if_sold_out < 1 < len(self.candidates)
        )

    @cached_property
    def _buyer(self) -> Buyer:
        economics = [one.economics.changed(shortage_penalty=0.0) for one in self.candidates]
        return Buyer.of(economics, self.prediction.is_whole, self.service_level, self.max_cover)

    def decide(self, by_own_orders: Mask) -> tuple[Stocked, Stocked]:
        """The best range, and that of everything.

        The model does not know the order terms or the service level. So its ranges are only
        tried, beside the one that was chosen `by_own_orders`.
        """
        market, everything = market_of(self.valid_request), np.ones(len(self.candidates), bool)
        planner = Planner(market, assortment.rules_of(self.valid_request))
        listed, stock, _ = planner.decide("joint")
        trials: list[tuple[Mask, Array | None]] = [(listed, stock), (everything, None)]
        if not by_own_orders.all():
            trials.append((by_own_orders, None))
        if not listed.all():
            trials.append(planner.decide("none")[:2])
        tried = [self._ordered(market, *one) for one in trials]
        most = len(everything) if self.max_products is None else self.max_products
        allowed = (one for one in tried if one.listed.sum() <= most)
        whole = (one for one in tried if one.listed.all())
        best = self._thinned(market, max(allowed, key=attrgetter("profit")))
        return best, max(whole, key=attrgetter("profit"))

    def _thinned(self, market: Market, best: Stocked) -> Stocked:
        """Dropping an item that has to be bought sends shoppers to stock that would be left."""
        on_hand = self._buyer.terms.on_hand
        if not (on_hand > market.own_mean).any():
            return best
        for place in np.argsort(best.figures["quantity"], kind="stable")[-_DROPS:]:
            if best.figures["quantity"][place]:
                fewer = best.listed & (np.arange(len(on_hand)) != place)
                best = max(best, self._ordered(market, fewer, None), key=attrgetter("profit"))
        return best

    def _ordered(self, market: Market, listed: Mask, stock: Array | None) -> Stocked:
        """With the orders nearest to the model's `stock`, or else each item's own best."""
        buyer, terms = self._buyer, self._buyer.terms
        reaching = self.prediction.scaled(market.growth(listed))
        own, most, floor = buyer.decide(reaching, self.periods), *np.empty((2, len(listed)))
        for one in buyer.totals(reaching, self.periods):
            most[one.series] = np.minimum(one.terms.max_quantity, one.limits.cover)
            floor[one.series] = one.limits.floor
        free, bounded = (replace(terms, max_quantity=one) for one in (np.inf + most, most))
        wanted = own["service_level"] if stock is None else nearest_order(stock, free)
        is_constrained = (terms.on_hand > 0) | (wanted > most)
        if (is_constrained & listed).any():
            start = nearest_order(terms.on_hand + wanted, bounded) * listed
            better = topping_up.improved(market, listed, start, buyer.season, bounded)
            wanted = np.where((wanted > most) & (better >= start), wanted, better)
        assert terms.pack_size is not None
        step = np.maximum(_SDS_A_ROUND * reaching.moments[1], terms.pack_size)
        for _ in range(_MOST_ROUNDS):
            (tier,) = free.at_first_cost.tiers(floor)
            wanted = np.maximum(wanted, tier.least * (floor > terms.on_hand)) * listed
            quantity = nearest_order(terms.on_hand + wanted, bounded)
            found = self._scored(market, listed, quantity, wanted, quantity)
            is_short = listed & (found.figures["in_stock_probability"] < buyer.service_level)
            if not (is_short & (quantity >= wanted)).any():
                break
            floor = np.where(is_short, terms.on_hand + wanted + step, floor)
        return found

    def with_orders(self, stocked: Stocked, quantity: Array) -> Stocked:
        """That a budget allows."""
        wanted, bounded = stocked.figures["free"], stocked.figures["max_cover"]
        return self._scored(
            market_of(self.valid_request), stocked.listed, quantity, wanted, bounded
        )

    def _gains(self, market: Market, listed: Mask, quantity: Array, profits: Array) -> Array:
        """Orders also take switchers from the stock of other items, and share that loss."""
        season, stock = self._buyer.season, self._buyer.terms.on_hand
        sold = market.report(listed, stock * listed, True).chosen.sold if stock.any() else stock
        gains = profits - season.price * sold - season.salvage * (stock - sold)
        taken = gains[quantity == 0].sum() * divide(quantity, quantity.sum() + 0 * quantity)
        return np.where(quantity > 0, gains + taken, 0)

    def _scored(
        self, market: Market, listed: Mask, quantity: Array, wanted: Array, bounded: Array
    ) -> Stocked:
        season, terms = self._buyer.season, self._buyer.terms
        stock = terms.on_hand + quantity
        chosen = market.report(listed, stock * listed, True).chosen
        # As in every plan, stock on hand is already paid for.
        profits = (
            season.price * chosen.sold
            + season.salvage * (stock - chosen.sold)
            - terms.cost(quantity)
        )
        within_terms = np.maximum(np.where(wanted > terms.max_quantity, bounded, wanted), bounded)
        stages = wanted, wanted, within_terms, bounded, quantity, quantity
        mean, sd = self.prediction.moments
        figures = {
            **dict(zip(STAGES, stages, strict=True)),
            "quantity": quantity,
            "expected_profit": profits,
            "order_gain": self._gains(market, listed, quantity, profits),
            "expected_demand": chosen.demand,
            "demand_sd": sd * chosen.demand / mean,
            "expected_sales": chosen.sold,
            "expected_leftover": stock - chosen.sold,
            "in_stock_probability": chosen.in_stock * listed,
            "fill_rate": np.minimum(divide(chosen.sold, chosen.demand), 1),
        }
        listing_cost = column(self.candidates, "economics.figures.listing_cost") @ listed
        return Stocked(listed, figures, float(profits.sum() - listing_cost))
