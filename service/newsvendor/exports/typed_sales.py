"""Sales that came as records. Each is what it says, so no row is taken for a total or a copy."""

from collections.abc import Sequence
from functools import partial
from operator import eq
from typing import get_args

import numpy as np

from newsvendor.errors import InvalidRequestError
from newsvendor.exports import ids, labels, not_sales
from newsvendor.exports.doubts import counted
from newsvendor.exports.labels import Labels
from newsvendor.exports.rows import Rows
from newsvendor.exports.sales_reader import Cells, SalesReader
from newsvendor.numeric import Array, Mask
from newsvendor.tables.sheet import combinations
from newsvendor_schemas.reading import RowKind

# The one way of reading that holds for records.
_AS_IT_STANDS = {
    "sales_sign": "positive",
    "repeated_rows": "count",
    "shared_codes": "merge",
    "baskets": "whole",
    "blank_items": "none",
    "day_starts": 0,
}


class TypedSalesReader(SalesReader):
    def _choose_columns(self) -> None:
        """The chooser has taken each by its name."""
        for name, plain in _AS_IT_STANDS.items():
            if getattr(self.reading, name) not in (None, plain):
                message = "Records count as they stand, so leave this out."
                raise InvalidRequestError.at(f"reading.{name}", message)

    def _plain_rows(self) -> Rows:
        return Rows(self.chooser.sheet, self.chooser.understanding)

    def _items(self) -> Labels:
        item, variants = self.named["item"], self.chooser.groups.get("variant", [])
        spellings, keys = labels.spellings(item, self.named.get("name"), variants)
        places: dict[str, int] = {}
        own = [places.setdefault(one.id, len(places)) if one.id else -1 for one in spellings]
        found = Labels(list(places), np.array(own, np.intp)[keys])
        # The commonest spelling of each item is the last to be written.
        for place in np.argsort(np.bincount(keys), kind="stable").tolist():
            if (one := spellings[place]).id:
                found.spellings[one.id] = one
                found.names |= {one.id: one.with_variant(one.name)} if one.name else {}
        return found

    def _units(self) -> Array:
        rows = self.rows
        units = rows.counts(self.numbers, self.series[0].column, np.nan)
        if unknown := int((np.isnan(units) & ~rows.is_ragged).sum()):
            told = f"The periods of {counted(unknown, 'record')} with null units do not count."
            rows.understanding.assumptions.append(told)
        # Dropping a bad record would make its period one that sold less.
        return np.where(rows.is_ragged, np.nan, units)

    def _stores(self) -> Labels:
        """Where records name stores, one that names none cannot be placed."""
        column = self.named.get("store")
        if column is None or not column.is_filled.any():
            return Labels([""], np.zeros(len(self.rows.sheet), np.intp))
        for position in np.flatnonzero(~column.is_filled & ~self.rows.is_ragged).tolist():
            self.rows.fault(position, "store: Other records name one, so this must too.")
        names = list(map(ids.written, column.column.cells))
        return labels.merged(names, column.column.codes.astype(np.intp), self.listing.stores)

    def _sifted(
        self, found: Cells, stores: Labels, undone: Sequence[tuple[str, Mask]]
    ) -> tuple[Array, Mask]:
        rows = self.rows
        if line := self.named.get("line"):
            days = np.unique(found.date, return_inverse=True)[1]
            facts = days, found.items.codes + 1, stores.codes + 1, line.column.codes
            latest, _ = combinations([one[::-1].astype(np.int32) for one in facts])
            is_last = np.zeros(len(days), dtype=bool)
            is_last[len(days) - 1 - latest] = True
            rows.leave_out("repeated", line.is_filled & ~is_last & ~rows.is_ragged)
        if status := self.named.get("status"):
            for kind in get_args(RowKind)[1:]:
                rows.leave_out(kind, status.where(partial(eq, kind)) & ~rows.is_ragged)
        not_sales.leave_out_refunds(rows, found.units, [], None)
        return found.units, np.zeros(1, dtype=bool)
