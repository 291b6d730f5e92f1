"""Prices that are planned. They move the demand, so they must move the takings too."""

from dataclasses import dataclass

import numpy as np

from newsvendor.drivers import PRICE
from newsvendor.forecasting.design import Design
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.numeric import Array, divide, total

# Prices within this share of each other are the same one.
SAME_PRICE = 0.01


@dataclass(frozen=True)
class PlannedPrices:
    """For each period that an order covers: the price or NaN, and its share of the demand."""

    planned: Array
    shares: Array
    regular: Array

    @classmethod
    def of(cls, forecaster: Forecaster, periods: int) -> "PlannedPrices | None":
        panel = forecaster.history.panel
        if PRICE not in panel.drivers:
            return None
        planned = panel.drivers[PRICE][panel.length + forecaster.offsets[-periods:]]
        if np.isnan(planned).all():
            return None
        regular = Design(forecaster.history, forecaster.pool).regular_price
        return cls(planned, forecaster.shares(panel.length)[-periods:], regular)

    def beside(self, listed: Array, count: int) -> Array:
        """In the list's terms, which may be without tax. A `count` of 1 gives their mean."""
        in_its_terms = self.planned * np.fmin(listed / self.regular, 1)
        is_other = np.abs(self.planned - listed) > SAME_PRICE * listed
        changes = np.where(is_other, in_its_terms - listed, 0)
        if count == 1:
            changes = divide(total(changes * self.shares), total(self.shares))[None]
        return np.asarray(listed + changes)
