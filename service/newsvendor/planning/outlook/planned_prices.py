"""Prices that are planned. They move the demand, so they must move the takings too."""

from dataclasses import dataclass

import numpy as np

from newsvendor.drivers import PRICE, SAME_PRICE
from newsvendor.forecasting.design import Design
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.numeric import Array, divide, total
from newsvendor.planning.shop.timeline import Window


@dataclass(frozen=True)
class PlannedPrices:
    """For each period that is forecast: the price, or NaN. `shares` of the demand weigh them."""

    planned: Array
    shares: Array
    regular: Array

    @classmethod
    def of(cls, forecaster: Forecaster, window: Window) -> "PlannedPrices | None":
        panel = forecaster.history.panel
        if PRICE not in panel.drivers:
            return None
        first, end = window.first - window.lead_in, window.end + window.tail
        planned = panel.drivers[PRICE][panel.length + first : panel.length + end]
        if np.isnan(planned).all():
            return None
        shares = np.pad(forecaster.shares(panel.length), ((window.lead_in, window.tail), (0, 0)))
        return cls(planned, shares, Design(forecaster.history, forecaster.basis.pool).regular_price)

    def changes(self, listed: Array) -> Array:
        """From the list's price, and in its terms, which may be without tax."""
        in_its_terms = self.planned * np.fmin(listed / self.regular, 1)
        is_other = np.abs(self.planned - listed) > SAME_PRICE * listed
        return np.where(is_other, in_its_terms - listed, 0)

    def mean_change(self, listed: Array) -> Array:
        return divide(total(self.changes(listed) * self.shares), total(self.shares))
