"""New prices for one panel, kept only where they clearly gain, and the orders at them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Mask
from newsvendor.planning.orders.decide import buyer_of, orders_of
from newsvendor.planning.orders.orders import Asked, Orders
from newsvendor.planning.outlook.sections import Section
from newsvendor.planning.prices.ladders import best_ladders
from newsvendor.planning.prices.offers import KEPT, Offers
from newsvendor.planning.prices.search import Search
from newsvendor.planning.prices.seller import effect_of, selling_at
from newsvendor.planning.shop.items import Key

# A smaller gain, as a share of the profit, is within the rounding of the forecast.
_SMALLEST_GAIN = 0.005
# An item leans on others if its own sales leave this many times the error that all together do.
_BORROWED = 2


@dataclass(frozen=True)
class Repricing:
    """`prices` is a ladder for each series, and `downside` is that of `Search`."""

    offers: Offers
    prices: Array
    downside: Array
    reasons: list[Notice]

    @classmethod
    def best(cls, offers: Offers, asked: Asked) -> "Repricing":
        search, reasons = Search(offers), list(offers.obstacles)
        if offers.options.markdowns is None:
            prices, (low, high) = search.best_price()[None], offers.bounds
            message = "No price with that ending lies within max_price_change and those seen."
            reasons.append(Notice(KEPT, message, low > high))
        else:
            prices, refusals = best_ladders(offers)
            for message in sorted(set(refusals.values())):
                groups = [group for group, own in refusals.items() if own == message]
                reasons.append(Notice(KEPT, message, np.isin(offers.groups.member, groups)))
        hoped = cls(offers, prices, search.downside(prices), reasons)
        return hoped._where_it_gains(asked)

    def _where_it_gains(self, asked: Asked) -> "Repricing":
        offers = self.offers
        before, after = (
            offers.total(self.profits(orders))
            for orders in (self.orders_before(asked), self.orders(asked))
        )
        is_small = after - before <= _SMALLEST_GAIN * np.abs(before)
        is_unsure = after - before <= offers.total(self.downside)
        reasons = [
            *self.reasons,
            Notice(KEPT, "No allowed price earns noticeably more.", is_small),
            Notice(
                KEPT, "Another price may earn more, but the elasticity is too unsure.", is_unsure
            ),
        ]
        is_kept = np.any([one.applies for one in reasons], axis=0)
        prices = np.where(is_kept, offers.current, self.prices)
        return Repricing(offers, prices, np.where(is_kept, 0, self.downside), reasons)

    @property
    def _is_new(self) -> Mask:
        return np.asarray(self.offers.can_move & (self.prices != self.offers.current).any(axis=0))

    def _notices(self) -> list[Notice]:
        offers, prices, (low, high) = self.offers, self.prices, self.offers.bounds
        own_error = np.sqrt(offers.response.covariance[0, 0])
        return [
            *self.reasons,
            Notice(
                "elasticity_borrowed",
                "Its own price seldom moved, so its elasticity comes mostly from other items.",
                own_error > _BORROWED * offers.error,
            ),
            Notice(
                "price_at_bound",
                "max_price_change, or the range of past prices, holds the price back.",
                self._is_new & (low < high) & ((prices[0] <= low) | (prices[0] >= high)),
            ),
            Notice(
                "markdown_below_prices_seen",
                "A markdown is below every price in the export, where demand is only a guess.",
                (prices[-1] < prices[0]) & (prices[-1] < offers.seen[0]),
            ),
        ]

    @cached_property
    def section(self) -> Section:
        """At the opening prices."""
        found = self.offers.section.scaled(*effect_of(self.offers, self.prices), "new_price")
        return found.warned(self._notices())

    @cached_property
    def places(self) -> dict[Key, int]:
        return {item.series.key: place for place, item in enumerate(self.offers.section.items)}

    def orders(self, asked: Asked) -> list[Orders]:
        found = []
        for places, forecast in self.section.forecasts():
            buyer = buyer_of(forecast, asked)
            buyer = selling_at(buyer, self.offers, self.prices, self.offers.elasticity, places)
            found += orders_of(forecast, buyer, asked)
        return found

    def orders_before(self, asked: Asked) -> list[Orders]:
        """At the current prices."""
        forecasts = (forecast for _, forecast in self.offers.section.forecasts())
        return [own for one in forecasts for own in orders_of(one, buyer_of(one, asked), asked)]

    def profits(self, orders: list[Orders]) -> Array:
        found = np.zeros(len(self.places))
        for one in orders:
            places = [self.places[item.series.key] for item in one.items]
            found[places] = one.figures["expected_profit"]
        return found
