"""Orders and profits at other prices. A list of prices is a ladder, with the opening one first."""

from dataclasses import dataclass, replace

import numpy as np

from newsvendor.demand.curves import IsoelasticCurve
from newsvendor.demand.cut import Demand
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.classic.season import Classic
from newsvendor.models.markdowns.ladder import Ladder
from newsvendor.models.reorder import paths
from newsvendor.numeric import Array, Index, divide, gather, rank, stack
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.prices.offers import Offers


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

    def needs(self, prediction: Prediction) -> Array:
        """A ladder earns as a newsvendor would who met each step's demand for its share of time."""
        ladder = stack(self.prices, self.season.salvage[None])
        reached = divide(ladder[0] - ladder[1:], ladder[0] - ladder[-1], 1.0)
        levels = (paths.ranks(1, 1)[0][:, None] + 0.5) / paths.PATHS
        price = gather(self.prices, rank(reached, levels + 0 * self.elasticity))
        growth = (price / self.prices[0]) ** -self.elasticity
        demand = np.sort(paths.slices_of(prediction.demands()) * growth, axis=0)
        return np.asarray(demand - self.terms.on_hand)


def selling_at(
    buyer: Buyer,
    offers: Offers,
    prices: Array,
    elasticity: Array,
    places: Index | slice = slice(None),
) -> Buyer:
    """The buyer has the series at `places`. Those whose price cannot move keep their own."""
    can_move, elasticity = offers.can_move[places], elasticity[places]
    prices = np.where(can_move, prices[:, places], buyer.season.price)
    season, markdowns = replace(buyer.season, price=prices[0]), offers.options.markdowns
    if markdowns is None or len(prices) == 1:
        return replace(buyer, season=season)
    elasticity = np.where(can_move, elasticity, 0)
    parts = buyer.economics, season, buyer.terms, buyer.service_level, buyer.changes
    return _LadderBuyer(*parts, prices, elasticity, markdowns.cost_each)


def effect_of(offers: Offers, prices: Array) -> tuple[Array, Array]:
    """The factor on demand at the opening price, and the doubt that the elasticity leaves in it."""
    distance = np.abs(np.log(prices / offers.current)).mean(axis=0)
    return offers.growth(offers.current, prices[0]), np.where(
        offers.can_move, offers.error * distance, 0
    )
