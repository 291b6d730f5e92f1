"""One order that meets one total of demand: the newsvendor."""

from dataclasses import dataclass

import numpy as np

from newsvendor.models.shared.season import Lines
from newsvendor.numeric import divide
from newsvendor.planning.orders.budget import Allotted, Worths
from newsvendor.planning.orders.orders import Decision, Orders, Projection, shares_of


@dataclass(frozen=True)
class Seasons(Decision):
    def worths(self) -> list[Worths]:
        forecast = self.forecast
        return list(
            self.buyer.worths(forecast.items, forecast.outlook.total, forecast.window.count)
        )

    def figures(self, allotted: Allotted | None) -> Lines:
        forecast, shares = self.forecast, shares_of(allotted, self.forecast.items)
        return self.buyer.decide(forecast.outlook.total, forecast.window.count, shares)

    def earned(self, allotted: Allotted | None) -> Lines:
        figures = self.figures(allotted)
        return {name: figures[name] for name in ("earned", "quantity")}

    def orders(self, allotted: Allotted | None) -> Orders:
        return self.with_figures(self.figures(allotted))

    def with_figures(self, figures: Lines) -> Orders:
        notices = self.buyer.notices(figures, self.forecast.items)
        projection = self._projection(figures)
        return Orders(self.forecast, figures, self.buyer.is_changed, notices, projection=projection)

    def _projection(self, figures: Lines) -> Projection | None:
        """The shelf empties as demand comes, down to what is expected to be left over."""
        if (explanation := self.forecast.outlook.explanation) is None:
            return None
        stock = self.buyer.terms.on_hand + figures["quantity"]
        demanded, in_all = np.cumsum(explanation.mean, axis=0), stock - figures["expected_leftover"]
        shares = divide(demanded, demanded[-1] + 0 * demanded)
        sold = np.minimum(figures["expected_demand"] * shares, in_all)
        sold[-1] = in_all
        dates = self.asked.timeline.dates_of(self.forecast.window)
        return Projection(dates, np.vstack([stock, stock - sold[:-1]]), stock - sold)
