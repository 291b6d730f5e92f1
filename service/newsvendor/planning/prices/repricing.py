"""New prices for one panel, kept only where they clearly gain, and the orders at them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Mask
from newsvendor.planning.orders.decide import Orders, buyer_of, decide, orders_of
from newsvendor.planning.outlook.coming import Forecasts
from newsvendor.planning.prices.ladders import best_ladders
from newsvendor.planning.prices.offers import KEPT, Offers
from newsvendor.planning.prices.search import Search
from newsvendor.planning.prices.seller import effect_of, selling_at
from newsvendor.planning.shop.trade import Trade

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
    def best(cls, offers: Offers, trade: Trade) -> "Repricing":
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
        return hoped._where_it_gains(trade.without_budget())

    def _where_it_gains(self, trade: Trade) -> "Repricing":
        offers = self.offers
        before, after = (
            offers.total(np.array([one["expected_profit"] or 0.0 for one in orders.results]))
            for orders in (decide(offers.forecasts, trade), self.orders(trade))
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
    def forecasts(self) -> Forecasts:
        """At the opening prices."""
        found = self.offers.forecasts.scaled(*effect_of(self.offers, self.prices), "new_price")
        return found.warned(self._notices())

    def orders(self, trade: Trade) -> Orders:
        forecasts, offers = self.forecasts, self.offers
        buyer = selling_at(buyer_of(forecasts, trade), offers, self.prices, offers.elasticity)
        return orders_of(forecasts, buyer, buyer.decide(forecasts.prediction), trade)
