"""New prices for one section, kept only where they clearly gain, and the orders at them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.drivers import SAME_PRICE
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Mask, divide
from newsvendor.planning.orders.decide import orders_of
from newsvendor.planning.orders.orders import Orders
from newsvendor.planning.prices.ladders import best_ladders
from newsvendor.planning.prices.offers import KEPT, Offers
from newsvendor.planning.prices.search import Search
from newsvendor.solving.inputs import column

# A smaller gain, as a share of the margin on the demand, is within the rounding of the forecast.
_SMALLEST_GAIN = 0.005
# An item leans on others if its own sales leave this many times the error that all together do.
_BORROWED = 2


@dataclass(frozen=True)
class Repricing:
    """`prices` is a ladder for each series. `orders` hold for those whose price `is_new`."""

    offers: Offers
    prices: Array
    is_new: Mask
    gain: Array
    gain_low: Array
    notices: list[Notice]
    orders: list[Orders]

    @cached_property
    def prediction(self) -> Prediction:
        """Of the usual window, at the opening prices."""
        factor, doubt = self.offers.effect_of(self.prices)
        return self.offers.section.prediction.scaled(
            np.where(self.is_new, factor, 1), np.where(self.is_new, doubt, 0)
        )

    @classmethod
    def best(cls, search: Search, planned: Array) -> "Repricing":
        """`planned` has the profit with a price that is planned, which a new one must beat."""
        offers = search.offers
        hoped, reasons = _best_prices(search)
        gain, gain_low = search.gains(hoped)
        margin = np.abs(offers.current - column(offers.section.items, "economics.cost"))
        smallest = _SMALLEST_GAIN * offers.total(margin * offers.section.prediction.mean)
        # A price must be clearly better than the current one, and than one that is planned.
        least, least_low = offers.total(gain), offers.total(gain_low)
        if (is_planned := ~np.isnan(planned)).any():
            lead = np.where(is_planned, planned - search.profits_at_current_prices(), 0)
            gain, gain_low = gain - lead, gain_low - lead
            least, least_low = (
                one - np.maximum(offers.total(lead), 0) for one in (least, least_low)
            )
        reasons += [
            Notice(KEPT, "No allowed price earns noticeably more.", ~(least > smallest)),
            Notice(
                KEPT,
                "Another price may earn more, but the elasticity is too unsure.",
                least_low <= 0,
            ),
        ]
        is_new = ~np.any([one.applies for one in reasons], axis=0)
        prices = np.where(is_new, hoped, offers.current)
        gain, gain_low = (np.where(is_new, _shared(offers, one), 0) for one in (gain, gain_low))
        orders = orders_of(search.decisions(prices), search.allotted) if is_new.any() else []
        stands = Notice(
            "planned_price_stands",
            "The order and its figures are for the price that is planned in future.",
            is_planned & ~is_new,
        )
        notices = [*reasons, stands, *_notices(offers, prices, is_new)]
        return cls(offers, prices, is_new, gain, gain_low, notices, orders)


def _best_prices(search: Search) -> tuple[Array, list[Notice]]:
    """Also why some series have none."""
    offers = search.offers
    if offers.options.markdowns is None:
        message = "No price with that ending lies within max_price_change and those seen."
        has_none = Notice(KEPT, message, offers.bounds[0] > offers.bounds[1])
        return search.best_price()[None], [*offers.obstacles, has_none]
    prices, refusals = best_ladders(offers)
    reasons = list(offers.obstacles)
    for message in sorted(set(refusals.values())):
        groups = [group for group, own in refusals.items() if own == message]
        reasons.append(Notice(KEPT, message, np.isin(offers.groups.member, groups)))
    return prices, reasons


def _shared(offers: Offers, gain: Array) -> Array:
    """Stores share a price, so what one of them loses by it comes off what the others gain."""
    won = np.maximum(gain, 0)
    return won * divide(offers.total(gain), offers.total(won))


def _notices(offers: Offers, prices: Array, is_new: Mask) -> list[Notice]:
    (low, high), own_error = offers.bounds, np.sqrt(offers.response.covariance[0, 0])
    return [
        Notice(
            "elasticity_borrowed",
            "Its own price seldom moved, so its elasticity comes mostly from other items.",
            own_error > _BORROWED * offers.error,
        ),
        Notice(
            "price_at_bound",
            "max_price_change, or the range of past prices, holds the price back.",
            is_new & (low < high) & ((prices[0] <= low) | (prices[0] >= high)),
        ),
        Notice(
            "markdown_below_prices_seen",
            "A markdown is below every price in the export, where demand is only a guess.",
            (prices[-1] < prices[0]) & (prices[-1] < offers.seen[0]),
        ),
        Notice(
            "price_differs",
            "The item list's price differs from the export's, as it does with tax. They are taken "
            "to be one price, and to move by the same share. Give a new price in future.",
            np.abs(offers.label_over_charged - 1) > SAME_PRICE,
        ),
    ]
