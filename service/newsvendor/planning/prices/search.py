"""The best price or ladder for each group of series, and what it gains."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.models.shared.season import Lines
from newsvendor.numeric import Array, pick, spread, stack
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.prices.offers import Offers
from newsvendor.planning.prices.seller import effect_of, selling_at
from newsvendor.search.maximise import top_of_parabola

_TRIALS = 5
# How many standard errors an elasticity is off, in the harmful direction, one time in ten.
_UNLUCKY = float(special.ndtri(0.9))


@dataclass(frozen=True)
class Search:
    offers: Offers

    @cached_property
    def _buyer(self) -> Buyer:
        section, level = self.offers.section, self.offers.options.service_level
        economics = [one.as_one_season for one in section.items]
        return Buyer.of(economics, section.prediction.is_whole, level)

    def _figures(self, prices: Array) -> Lines:
        offers = self.offers
        prediction = offers.section.prediction.scaled(*effect_of(offers, prices))
        return selling_at(self._buyer, offers, prices, offers.elasticity).decide(prediction)

    def _total(self, price: Array) -> Array:
        return self.offers.total(self._figures(price[None])["expected_profit"])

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

    def downside(self, prices: Array) -> Array:
        """What each profit loses if the elasticity is unluckily off, with the same order."""
        offers, planned = self.offers, self._figures(prices)
        profits = []
        for off in (-_UNLUCKY, _UNLUCKY):
            elasticity = offers.elasticity + off * offers.error
            factor = np.where(offers.can_move, (prices[0] / offers.current) ** -elasticity, 1)
            buyer = selling_at(self._buyer, offers, prices, elasticity).ordering(
                planned["quantity"]
            )
            profits.append(
                buyer.decide(offers.section.prediction.scaled(factor))["expected_profit"]
            )
        worse = np.where(offers.total(profits[0]) < offers.total(profits[1]), *profits)
        return np.maximum(planned["expected_profit"] - worse, 0)
