"""What the forecast made of some series' recent sales, kept to compare them with each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.numeric import Array, Mask

_MOST_PERIODS = 730
# No error counts for more than this many sds.
_WIDEST_ERROR = 3
# At 1, the model has every item run out at once.
_HIGHEST_CORRELATION = 0.95


@dataclass(frozen=True)
class Past:
    """A row for each period. `factors` are all effects, and `errors` those of `Forecaster`."""

    sales: Array
    is_open: Mask
    sold_out: Mask
    is_whole: Mask
    factors: Array
    errors: Array

    @classmethod
    def of(cls, forecaster: Forecaster) -> "Past":
        history, panel = forecaster.history, forecaster.history.panel
        rows = slice(max(panel.length - _MOST_PERIODS, 0), panel.length)
        return cls(
            sales=history.usual_sales[rows],
            is_open=history.is_open[rows],
            sold_out=(panel.sold_out & history.is_open)[rows],
            is_whole=panel.is_whole,
            factors=forecaster.factors_in_life[rows],
            errors=forecaster.totals.past_errors()[rows],
        )


def correlation(stores: Sequence[Past]) -> float:
    """The mean correlation of the errors of two items in one store."""
    products = squares = 0.0
    for past in stores:
        others = np.isfinite(past.errors).sum(axis=1) - 1
        errors = np.nan_to_num(np.clip(past.errors, -_WIDEST_ERROR, _WIDEST_ERROR))
        own = (errors**2).sum(axis=1)
        products += (errors.sum(axis=1) ** 2 - own).sum()
        squares += own @ others
    return float(np.clip(products / squares, 0, _HIGHEST_CORRELATION)) if squares > 0 else 0.0
