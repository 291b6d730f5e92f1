"""Real sales in long CSV files of date, item, store, units and drivers, and their plans."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas

from newsvendor.planning.plan import make_plan
from newsvendor.planning.shop.read import Files
from newsvendor_schemas.files import PlanOptions

SERIES = ["item", "store"]
_NOT_DRIVERS = {"date", *SERIES, "units", "sold_out", "true_demand", "closed"}


@dataclass(frozen=True)
class Panel:
    name: str
    rows: pandas.DataFrame

    @classmethod
    def all_in(cls, folder):
        for path in sorted(Path(folder).glob("*.csv*")):
            rows = pandas.read_csv(path, dtype={"item": str, "store": str})
            yield cls(path.name.split(".")[0], rows)

    @cached_property
    def drivers(self):
        return [name for name in self.rows if name not in _NOT_DRIVERS]

    def table(self, name):
        """A column with a row for each date and a column for each series; 0 if there is none."""
        values = self.rows.assign(figure=self.rows.get(name, 0))
        return values.pivot(index="date", columns=SERIES, values="figure").astype(float)

    @cached_property
    def sales(self):
        """NaN on closed days, and before a series' first sale."""
        units = self.table("units").mask(self.table("closed") > 0)
        return units.mask(units.fillna(0).cumsum() == 0)

    @cached_property
    def demand(self):
        """NaN where it is not known."""
        if "true_demand" in self.rows:
            return self.table("true_demand").where(self.sales.notna())
        return self.sales.mask(self.table("sold_out") > 0)

    @cached_property
    def cycle(self):
        return (
            7 if np.diff(self.sales.index.to_numpy("datetime64[D]")).min().item().days == 1 else 1
        )

    def planner(self, origin, gap=0, periods=1, **options):
        """A call that plans from the sales before `origin`, knowing the drivers to come."""
        dates, rows = self.sales.index, self.rows.drop(columns="true_demand", errors="ignore")
        covered = dates[origin + gap :][:periods]
        sales = rows[rows.date < dates[origin]].to_csv(index=False).encode()
        known = [name for name in (*self.drivers, "closed") if name in rows]
        future = rows.loc[rows.date.isin(covered), ["date", *SERIES, *known]]
        files = Files.of(sales, None, future.to_csv(index=False).encode() if known else None)
        asked = PlanOptions(start=covered[0], periods=periods, drivers=self.drivers, **options)
        return lambda: make_plan(files, asked)["results"]

    def by_series(self, results, figures):
        """In the order of the tables' columns, with 0 for a series that got no order."""
        index = pandas.MultiIndex.from_tuples([(one["item"], one["store"]) for one in results])
        return pandas.DataFrame(figures, index).reindex(self.sales.columns).fillna(0).to_numpy().T
