"""Orders from forecasts, and what they would have earned beside simple rules."""

from dataclasses import dataclass, replace

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.forecasting.forecast import Horizon, Prediction
from newsvendor.forecasting.history import SHORT_HISTORY, History
from newsvendor.models.classic import Classic
from newsvendor.models.season import Answer, Lines
from newsvendor.numeric import Array, Index, divide, pick, take, total
from newsvendor.ordering.best import nearest_order
from newsvendor.ordering.terms import Terms

RULES = ("plan", "last_time", "mean_of_last_4", "quantile_of_last_12", "perfect_foresight")


@dataclass(frozen=True)
class Buyer:
    """The economics of each series. The season's own demand is not used."""

    history: History
    season: Classic
    terms: Terms

    def decide(self, prediction: Prediction) -> Lines:
        found: Lines = {}
        for series, demand in self.history.demands(prediction):
            season, terms = (
                replace(take(self.season, series), demand=demand),
                take(self.terms, series),
            )
            answer = Answer(season, terms, season.best_quantity(terms), True, list)
            figures = {
                "quantity": answer.quantity,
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

    def replay(self, horizon: Horizon, rounds: int) -> tuple[Array, Array]:
        """Each rule's profit over the last `rounds` orders, and how many orders were replayed.

        Every order starts from an empty shelf and sees only the sales before it.
        """
        history, offsets = self.history, horizon.offsets
        buyer = replace(self, terms=replace(self.terms, on_hand=0 * self.terms.on_hand))
        profits, count = np.zeros((len(RULES), len(history.open_count))), 0 * history.open_count
        origins = range(len(history.sales) - horizon.span, SHORT_HISTORY - 1, -len(offsets))
        origins = origins[:rounds]
        if origins and history.sold_out.any():
            horizon = Horizon(history.panel_from(origins[-1]), offsets)
        for origin in origins:
            is_open = history.is_open[origin + offsets]
            counts = is_open.any(axis=0) & (history.is_open[:origin].sum(axis=0) >= SHORT_HISTORY)
            sold = total(history.sales[origin + offsets] * is_open)
            actual = replace(self.season, demand=Demand.known(sold))
            orders = [
                buyer.decide(history.predict(horizon, origin, is_open))["quantity"],
                *(
                    nearest_order(stock, buyer.terms)
                    for stock in self._simple_stocks(origin, offsets)
                ),
                actual.best_quantity(buyer.terms),
            ]
            profits += np.where(counts, actual.profit(np.stack(orders), buyer.terms), 0)
            count += counts
        return profits, count

    def _simple_stocks(self, origin: int, offsets: Index) -> list[Array]:
        """What three rules of thumb would stock, from the same weekdays of earlier weeks."""
        history, cycle = self.history, self.history.cycle
        totals = np.zeros((12, len(history.open_count)))
        depth, columns = np.full(totals.shape[1], 12), np.arange(totals.shape[1])
        for offset in offsets.tolist():
            past = np.arange(origin + offset % cycle - cycle, -1, -cycle)[:30]
            is_open, counts = history.is_open[past], history.is_open[origin + offset]
            known = np.maximum(is_open.sum(axis=0), 1)
            # Later weeks of a long order take earlier weeks of history, as a buyer's block would.
            place = (np.arange(12)[:, None] + offset // cycle) % np.minimum(known, 12)
            rows = np.argsort(~is_open, axis=0, kind="stable")[place, columns]
            totals += (history.sales[past] * is_open)[rows, columns] * counts
            depth = np.where(counts, np.minimum(depth, known), depth)
        is_known = np.arange(12)[:, None] < depth
        ranked = np.sort(np.where(is_known, totals, np.inf), axis=0)
        position = self.season.critical_ratio(self.terms.unit_costs[0])[0] * (depth - 1)
        low, high = (
            pick(ranked, rounded(position).astype(np.intp)) for rounded in (np.floor, np.ceil)
        )
        recent = divide(total((totals * is_known)[:4]), np.minimum(depth, 4.0))
        return [totals[0], recent, low + position % 1 * (high - low)]
