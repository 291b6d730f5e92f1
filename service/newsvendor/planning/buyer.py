"""From forecasts to orders."""

from dataclasses import dataclass, replace

import numpy as np

from newsvendor.forecasting.forecast import Prediction
from newsvendor.forecasting.history import History
from newsvendor.models.classic.season import Classic
from newsvendor.models.shared.season import Answer, Lines
from newsvendor.numeric import Array, take
from newsvendor.ordering.best import nearest_order
from newsvendor.ordering.terms import Terms

# Far beyond any demand, yet finite, for goods that never lose money.
_NO_BOUND = 1e15


@dataclass(frozen=True)
class Buyer:
    """The economics of each series. The season's own demand is not used."""

    history: History
    season: Classic
    terms: Terms
    service_level: float

    def _quantity(self, season: Classic, terms: Terms) -> Array:
        """The best order that meets the service level, or failing that the largest allowed."""
        if not self.service_level:
            return season.best_quantity(terms)
        floor = season.demand.quantile(np.full_like(season.price, self.service_level))
        found = season.best_quantity(terms, floor)
        return np.where(np.isnan(found), nearest_order(floor, terms), found)

    def decide(self, prediction: Prediction) -> Lines:
        found: Lines = {}
        for series, demand in self.history.demands(prediction):
            season = replace(take(self.season, series), demand=demand)
            terms = take(self.terms, series)
            answer = Answer(season, terms, self._quantity(season, terms), True, list)
            unbounded = answer.quantity
            if (is_bounded := np.isfinite(terms.max_quantity)).any():
                lifted = replace(terms, max_quantity=np.where(is_bounded, _NO_BOUND, np.inf))
                unbounded = self._quantity(season, lifted)
            figures = {
                "quantity": answer.quantity,
                "unbounded_quantity": unbounded,
                "expected_profit": answer.expected_profit,
                "expected_demand": demand.mean,
                "demand_sd": demand.sd,
                "expected_sales": answer.units["sold"],
                "expected_leftover": answer.units["leftover"],
                **season.service(answer.stock, answer.units),
            }
            for name, values in figures.items():
                found.setdefault(name, np.empty(len(prediction.mean)))[series] = values
        return found
