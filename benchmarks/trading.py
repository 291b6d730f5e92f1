"""Money earned by following reorders through real sales: python -m benchmarks.trading FOLDER.

The folder has the panels that docs/evidence.md names. None ships with this project.
"""

import sys
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import pandas
from benchmarks.measuring import header, row
from benchmarks.panels import SERIES, Panel

from newsvendor.planning.plan import make_plan
from newsvendor.planning.shop.read import Files
from newsvendor.tuning import tune_for_bulk_work
from newsvendor_schemas.files import PlanOptions

PRICE, COST, HOLDING_RATE, LEAD_TIME = 10, 6, 0.25, 2
_MOST_SERIES, _MOST_PERIODS, _LATELY = 300, 26, 13


@dataclass(frozen=True)
class Shop:
    sales: pandas.DataFrame

    @classmethod
    def of(cls, panel):
        units = panel.table("units").fillna(0)
        return cls(units.iloc[:, :: int(np.ceil(units.shape[1] / _MOST_SERIES))])

    @property
    def is_monthly(self):
        return np.diff(self.sales.index.to_numpy("datetime64[D]")).min().item().days > 7

    def trade(self, orders_of):
        """The shares of the margin earned and of the demand served, and the periods held."""
        units, year = self.sales.to_numpy(), 12 if self.is_monthly else 52
        first = len(units) - min(_MOST_PERIODS, len(units) // 2)
        # A row for the shelf, and one for each delivery to come.
        stock = np.outer([2, *[1] * LEAD_TIME], units[first - _LATELY : first].mean(axis=0).round())
        bought, served, held = stock.sum(), 0, 0
        for now in range(first, len(units)):
            stock = np.vstack([stock[0] + stock[1], stock[2:]])
            stock = np.vstack([stock, orders_of(now, stock)])
            sold = np.minimum(stock[0], units[now])
            stock[0] -= sold
            bought, served, held = (
                bought + stock[-1].sum(),
                served + sold.sum(),
                held + stock[0].sum(),
            )
        will_sell = np.minimum(stock.sum(axis=0), year * units[-_LATELY:].mean(axis=0)).sum()
        earned = PRICE * served - COST * (bought - will_sell + held * HOLDING_RATE / year)
        return np.array([earned / (PRICE - COST), served, held]) / units[first:].sum()

    def by_rule(self, length, cover, deviations, now, stock):
        recent = self.sales.to_numpy()[max(now - length, 0) : now]
        target = cover * recent.mean(axis=0) + deviations * recent.std(axis=0)
        return np.maximum(target - stock.sum(axis=0), 0).round()

    def by_plan(self, now, stock):
        past = self.sales.iloc[:now]
        sales = past.mask(past.cumsum() == 0).stack(SERIES).dropna().rename("units").reset_index()
        names, has_sold = self.sales.columns.to_frame(index=False), past.any().to_numpy()
        items = names.assign(price=PRICE, cost=COST, lead_time=LEAD_TIME, on_hand=stock[0])
        due = names.assign(quantity=stock[1], date=self._date_after(now))
        sales, items, due = (
            table.to_csv(index=False).encode()
            for table in (sales, items[has_sold], due[has_sold & (stock[1] > 0)])
        )
        plan = make_plan(Files.of(sales, items, None, due), PlanOptions(holding_rate=HOLDING_RATE))
        orders = {(one["item"], one["store"]): one["quantity"] or 0 for one in plan["results"]}
        return np.array([orders.get(key, 0) for key in self.sales.columns])

    def _date_after(self, now):
        step = pandas.DateOffset(**{"months" if self.is_monthly else "weeks": 1})
        return (pandas.Timestamp(self.sales.index[now]) + step).date()


if __name__ == "__main__":
    tune_for_bulk_work()
    header("Panel", "Margin earned", "Served", "Periods held", "The rule's", "Served", "Held")
    for panel in Panel.all_in(sys.argv[1]):
        if panel.cycle == 1:
            shop, settings = Shop.of(panel), product((4, 13, 26), (3, 4, 6, 9), (0, 1, 2, 4, 6))
            rival = max(tuple(shop.trade(partial(shop.by_rule, *one))) for one in settings)
            cells = [
                (f"{earned:.1%}", f"{served:.0%}", f"{held:.1f}")
                for earned, served, held in (shop.trade(shop.by_plan), rival)
            ]
            row(panel.name, *cells[0], *cells[1])
