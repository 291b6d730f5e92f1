"""What other prices earn, by the plan's own orders, and the best price for each group of series."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.demand.curves import IsoelasticCurve
from newsvendor.demand.cut import Demand
from newsvendor.models.classic.season import Classic
from newsvendor.models.markdowns.ladder import Ladder
from newsvendor.models.shared.season import Lines
from newsvendor.numeric import Array, Index, pick, spread, stack
from newsvendor.planning.orders.budget import Allotted
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.decide import decisions_of, orders_of
from newsvendor.planning.orders.orders import Asked, Decision
from newsvendor.planning.prices.offers import Offers
from newsvendor.search.maximise import top_of_parabola
from newsvendor.solving.inputs import column

_TRIALS = 5
# How many standard errors an elasticity is off, in the harmful direction, one time in ten.
_UNLUCKY = float(special.ndtri(0.9))


@dataclass(frozen=True)
class _LadderBuyer(Buyer):
    """The forecast is of the demand at the opening price."""

    prices: Array
    elasticity: Array
    cost_each: float

    def _season(self, series: Index, demand: Demand) -> tuple[Classic | Ladder, Demand]:
        prices, elasticity = self.prices[:, series], self.elasticity[series]
        curve = IsoelasticCurve(demand.base, prices[0] ** elasticity, elasticity)
        season = Ladder(curve, prices, self.season.salvage[series], self.cost_each + 0 * elasticity)
        return season, curve.at(prices[-1])


@dataclass(frozen=True)
class Search:
    """Over the series whose price can move. A list of prices is a ladder, the opening one first.

    `allotted` is the most that each may order, at any price.
    """

    offers: Offers
    asked: Asked
    allotted: Allotted | None

    @cached_property
    def _at_current_prices(self) -> list[Decision]:
        forecasts = self.offers.section.forecasts(only=self.offers.can_move)
        return [own.for_prices() for one in forecasts for own in decisions_of(one, self.asked)]

    def _places(self, decision: Decision) -> Index:
        return self.offers.section.places_of(decision.forecast.items)

    def decisions(
        self, prices: Array, off: float = 0.0, orders: Array | None = None
    ) -> Iterator[Decision]:
        """See `Offers.effect_of`. The `orders` may be fixed."""
        offers, markdowns = self.offers, self.offers.options.markdowns
        elasticity = offers.elasticity + off * offers.error
        factor, doubt = offers.effect_of(prices, off)
        for decision in self._at_current_prices:
            places = self._places(decision)
            buyer = decision.buyer.selling_at(prices[0, places])
            # A lower price must not gain by making room under max_cover.
            buyer = replace(buyer, max_cover=buyer.max_cover / np.maximum(factor[places], 1))
            if orders is not None:
                buyer = replace(buyer, changes=orders[places])
            if markdowns is not None and len(prices) > 1:
                buyer = _LadderBuyer(
                    **{field.name: getattr(buyer, field.name) for field in fields(Buyer)},
                    prices=prices[:, places],
                    elasticity=elasticity[places],
                    cost_each=markdowns.cost_each,
                )
            forecast = decision.forecast.scaled(factor[places], doubt[places], "new_price", False)
            yield replace(decision, forecast=forecast, buyer=buyer)

    def earned(self, prices: Array, off: float = 0.0, orders: Array | None = None) -> Lines:
        """As `Decision.earned` gives it, and 0 for the other series."""
        found = {name: np.zeros(len(self.offers.current)) for name in ("earned", "quantity")}
        for decision in self.decisions(prices, off, orders):
            for name, values in decision.earned(self.allotted).items():
                found[name][self._places(decision)] = values
        return found

    def profits_at_current_prices(self) -> Array:
        found = np.zeros(len(self.offers.current))
        for one in orders_of(self._at_current_prices, self.allotted):
            found[self.offers.section.places_of(one.items)] = one.figures["expected_profit"]
        return found

    def _total(self, price: Array) -> Array:
        return self.offers.total(self.earned(price[None])["earned"])

    def best_price(self) -> Array:
        """The best of a few prices, and of those beside the top of a parabola through the best."""
        offers, (low, high) = self.offers, self.offers.bounds
        has_room = offers.can_move & (low <= high)
        trials = np.where(
            has_room, offers.steps.nearest(spread(low, high, _TRIALS)), offers.current
        )
        profits = np.array(list(map(self._total, trials)))
        middle = np.clip(profits.argmax(axis=0), 1, _TRIALS - 2)
        around = ([pick(one, middle + step) for step in (-1, 0, 1)] for one in (trials, profits))
        top = np.clip(top_of_parabola(*map(np.array, around)), low, high)
        closer = np.where(has_room, [offers.steps.down(top), offers.steps.up(top)], offers.current)
        profits = stack(profits, np.array(list(map(self._total, closer))))
        return pick(stack(trials, closer), profits.argmax(axis=0))

    def gains(self, prices: Array) -> tuple[Array, Array]:
        """Over the current prices; and with the same orders, if the elasticity is unluckily off."""
        total, planned = self.offers.total, self.earned(prices)
        current = self.earned(self.offers.current[None])
        before = current["earned"]
        lower, higher = (
            self.earned(prices, off, planned["quantity"])["earned"] for off in (-_UNLUCKY, _UNLUCKY)
        )
        worse = np.minimum(np.where(total(lower) < total(higher), lower, higher), planned["earned"])
        items = self.offers.section.items
        owned = column(items, "economics.figures.on_hand") + column(items, "supply.on_order")
        # With nothing to sell, any difference is that of later orders, which no limit holds.
        has_stock = owned + planned["quantity"] + current["quantity"] > 0
        return (planned["earned"] - before) * has_stock, (worse - before) * has_stock
