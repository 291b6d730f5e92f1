"""Sales as one record for each date, item and store."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from newsvendor.numeric import Array, Index, Mask


@dataclass(frozen=True)
class Sales:
    """`item` and `store` index the two lists. `units` is NaN for a closed or unreadable record."""

    items: list[str]
    stores: list[str]
    item: Index
    store: Index
    date: NDArray[np.datetime64]
    units: Array
    sold_out: Mask
    lists_zeros: bool
    bad_rows: list[tuple[int, str]] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)

    @property
    def series(self) -> Index:
        """A code for each record's item and store."""
        return self.item * len(self.stores) + self.store

    def names(self, series: int) -> tuple[str, str]:
        item, store = divmod(series, len(self.stores))
        return self.items[item], self.stores[store]

    def select(self, rows: Index | Mask) -> "Sales":
        names = ("item", "store", "date", "units", "sold_out")
        return replace(self, bad_rows=[], **{name: getattr(self, name)[rows] for name in names})

    def of_items(self, wanted: Mask) -> "Sales":
        """The records of some items, with only those items' names."""
        part = self.select(wanted[self.item])
        names = [self.items[place] for place in np.flatnonzero(wanted).tolist()]
        return replace(part, items=names, item=(np.cumsum(wanted) - 1)[part.item])

    def by_store(self) -> "Sales":
        """One record for each store and date, with the items added up."""
        keys = self.date.astype(np.intp) * len(self.stores) + self.store
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        units, sold_out = (
            np.bincount(group, np.nan_to_num(one)) for one in (self.units, self.sold_out)
        )
        totals = self.select(first)
        return replace(
            totals, items=[""], item=0 * first, units=units.astype(float), sold_out=sold_out > 0
        )

    @classmethod
    def join(cls, parts: Sequence["Sales"]) -> "Sales":
        def recode(labels: str, codes: str) -> tuple[list[str], Index]:
            merged: dict[str, int] = {}
            found = []
            for part in parts:
                own = [merged.setdefault(label, len(merged)) for label in getattr(part, labels)]
                found.append(np.array(own, np.intp)[getattr(part, codes)])
            return list(merged), np.concatenate(found)

        (items, item), (stores, store) = recode("items", "item"), recode("stores", "store")
        return cls(
            items,
            stores,
            item,
            store,
            np.concatenate([part.date for part in parts]),
            np.concatenate([part.units for part in parts]),
            np.concatenate([part.sold_out for part in parts]),
            any(part.lists_zeros for part in parts),
            ignored_columns=[name for part in parts for name in part.ignored_columns],
        )
