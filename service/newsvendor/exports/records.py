"""Sales as records of date, item and store; and their totals for each store and date."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from newsvendor.calendar import Dates
from newsvendor.exports.descriptions import Description, joined
from newsvendor.exports.ids import KnownIds, folded
from newsvendor.numeric import Array, Index, Mask, first_places, grouped

NO_TIME = -1
# Places in a list of labels. For records they are small, since there are millions.
Codes = NDArray[np.signedinteger[Any]]
_PER_RECORD = ("item", "store", "date", "units", "sold_out", "row", "minute", "price")


def _is_constant(values: NDArray[Any]) -> bool:
    """A figure that no record gives is held once, and only broadcast to them all."""
    return values.size > 0 and not any(values.strides)


def picked(values: NDArray[Any], rows: Index) -> NDArray[Any]:
    """Counting along all axes."""
    return np.broadcast_to(values.flat[0], len(rows)) if _is_constant(values) else values.take(rows)


def _concatenated(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    given = [one for one in parts if len(one)]
    if all(map(_is_constant, given)) and len({one[0].tobytes() for one in given}) == 1:
        return np.broadcast_to(given[0][0], sum(map(len, given)))
    return given[0] if len(given) == 1 else np.concatenate(parts)


def _recoded(
    parts: Sequence[tuple[list[str], Codes]], known: KnownIds, are_exact: bool = False
) -> tuple[list[str], Codes]:
    """One list of labels for parts that each have their own."""
    places: dict[tuple[bool, str], int] = {}
    labels: dict[tuple[bool, str], str] = {}
    codes = []
    for own_labels, own_codes in parts:
        # An unlisted Ab folds to the listed ab, and is still another item.
        keys = [
            (True, one) if are_exact else (one in known.exact, known.key(one)) for one in own_labels
        ]
        labels = dict(zip(keys, own_labels, strict=True)) | labels
        own = [places.setdefault(key, len(places)) for key in keys]
        codes.append(np.array(own, np.int32).take(own_codes))
    return [labels[key] for key in places], np.concatenate(codes)


def _joined_drivers(parts: Sequence["Sales | StoreDays"], *leading: int) -> dict[str, Array]:
    """With NaN for the records of a part that lacks a driver."""
    names = dict.fromkeys(name for part in parts for name in part.drivers)
    return {
        name: np.concatenate(
            [part.drivers.get(name, np.full((*leading, len(part.date)), np.nan)) for part in parts],
            axis=-1,
        )
        for name in names
    }


@dataclass(frozen=True)
class StoreDays:
    """One record for each store and date. `minute` is the time of the day's last sale.

    `units` is NaN where no record has a figure. Each of the `drivers` has a row for its lowest
    value among the items, and one for its highest.
    """

    stores: list[str]
    store: Codes
    date: Dates
    units: Array
    records: Array
    sold_out: Mask
    minute: NDArray[np.int16]
    lists_zeros: bool
    drivers: dict[str, Array]

    def added_up(self) -> "StoreDays":
        keys = self.date.astype(np.intp) * len(self.stores) + self.store
        _, group = grouped(keys)
        first = first_places(group)
        units, records, sold_out = (
            np.bincount(group, one).astype(float)
            for one in (np.nan_to_num(self.units), self.records, self.sold_out)
        )
        units[np.bincount(group, ~np.isnan(self.units)) == 0] = np.nan
        minute = np.full(len(first), NO_TIME, np.int16)
        np.maximum.at(minute, group, self.minute)
        drivers = {name: np.full((2, len(first)), np.nan) for name in self.drivers}
        for name, (lowest, highest) in drivers.items():
            np.fmin.at(lowest, group, self.drivers[name][0])
            np.fmax.at(highest, group, self.drivers[name][1])
        # Sorted, so that their order does not depend on how the files were cut up.
        stores, store = np.unique(np.array(self.stores, dtype=object), return_inverse=True)
        places = stores.tolist(), store[self.store[first]], self.date[first]
        return StoreDays(*places, units, records, sold_out > 0, minute, self.lists_zeros, drivers)

    @classmethod
    def join(cls, parts: Sequence["StoreDays"], stores: KnownIds) -> "StoreDays":
        labels, store = _recoded([(part.stores, part.store) for part in parts], stores)
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts])
            for name in ("date", "units", "records", "sold_out", "minute")
        }
        lists_zeros = any(part.lists_zeros for part in parts)
        return cls(
            labels, store, lists_zeros=lists_zeros, drivers=_joined_drivers(parts, 2), **arrays
        ).added_up()


def united(parts: Iterable[dict[str, set[str]]]) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for part in parts:
        for key, members in part.items():
            found.setdefault(key, set()).update(members)
    return found


@dataclass(frozen=True)
class Overview:
    """What a plan needs to know of all the sales at once.

    `stores_by_item` is all in folded labels. `items_by_label` leads from a folded id or name to
    the items that have it. `descriptions` are by folded id.
    """

    totals: StoreDays
    stores_by_item: dict[str, set[str]]
    items_by_label: dict[str, set[str]]
    descriptions: dict[str, Description]

    @property
    def series_count(self) -> int:
        return sum(map(len, self.stores_by_item.values()))

    @classmethod
    def join(cls, parts: Sequence["Overview"], stores: KnownIds) -> "Overview":
        return cls(
            StoreDays.join([part.totals for part in parts], stores),
            united(part.stores_by_item for part in parts),
            united(part.items_by_label for part in parts),
            joined(part.descriptions for part in reversed(parts)),
        )


@dataclass(frozen=True)
class Sales:
    """`item` and `store` index the two lists. `units` is NaN for a closed or unreadable record.

    `row` is the position of its row, and `price` that of one unit, or NaN. `lists_zeros` says
    whether a period with no sales has a record. `names` and `shown` are those of `Labels`.
    """

    items: list[str]
    stores: list[str]
    item: Codes
    store: Codes
    date: Dates
    units: Array
    sold_out: Mask
    row: NDArray[np.int32]
    minute: NDArray[np.int16]
    price: Array
    lists_zeros: bool
    names: dict[str, str] = field(default_factory=dict)
    shown: dict[str, str] = field(default_factory=dict)
    descriptions: dict[str, Description] = field(default_factory=dict)
    drivers: dict[str, Array] = field(default_factory=dict)
    has_exact_ids: bool = False

    @property
    def series(self) -> Index:
        """A code for each record's item and store."""
        return np.asarray(self.item * np.intp(len(self.stores)) + self.store)

    def key(self, series: int) -> tuple[str, str]:
        item, store = divmod(series, len(self.stores))
        return self.items[item], self.stores[store]

    def select(self, rows: Index | Mask) -> "Sales":
        if rows.dtype == bool and rows.all():
            return self
        places: Any = np.flatnonzero(rows) if rows.dtype == bool else rows
        drivers = {name: picked(values, places) for name, values in self.drivers.items()}
        arrays: dict[str, Any] = {name: picked(getattr(self, name), places) for name in _PER_RECORD}
        return replace(self, drivers=drivers, **arrays)

    def of_items(self, wanted: Mask) -> "Sales":
        """The records of some items, with only those items' labels and no descriptions."""
        part = self.select(wanted.take(self.item))
        items = [self.items[place] for place in np.flatnonzero(wanted).tolist()]
        names, shown = (
            {item: texts[item] for item in items if item in texts}
            for texts in (self.names, self.shown)
        )
        codes = (np.cumsum(wanted, dtype=np.int32) - 1).take(part.item)
        return replace(part, items=items, item=codes, names=names, shown=shown, descriptions={})

    def overview(self) -> Overview:
        totals = StoreDays(
            self.stores,
            self.store,
            self.date,
            self.units,
            np.broadcast_to(1.0, len(self.date)),
            self.sold_out,
            self.minute,
            self.lists_zeros,
            {
                name: np.broadcast_to(values, (2, len(values)))
                for name, values in self.drivers.items()
            },
        )
        items, stores = list(map(folded, self.items)), list(map(folded, self.stores))
        stores_by_item: dict[str, set[str]] = {}
        for code in grouped(self.series)[0].tolist():
            stores_by_item.setdefault(items[code // len(stores)], set()).add(
                stores[code % len(stores)]
            )
        labelled = (
            *zip(self.items, self.items, strict=True),
            *self.names.items(),
            *self.shown.items(),
        )
        by_label = united({folded(label): {item}} for item, label in labelled)
        return Overview(totals.added_up(), stores_by_item, by_label, joined([self.descriptions]))

    @classmethod
    def join(cls, parts: Sequence["Sales"], items: KnownIds, stores: KnownIds) -> "Sales":
        arrays: dict[str, Any] = {
            name: _concatenated([getattr(part, name) for part in parts]) for name in _PER_RECORD[2:]
        }
        item_labels, arrays["item"] = _recoded(
            [(one.items, one.item) for one in parts], items, all(one.has_exact_ids for one in parts)
        )
        store_labels, arrays["store"] = _recoded([(one.stores, one.store) for one in parts], stores)
        return cls(
            item_labels,
            store_labels,
            **arrays,
            drivers=_joined_drivers(parts),
            lists_zeros=any(part.lists_zeros for part in parts),
            names={item: name for part in parts for item, name in part.names.items()},
            shown={item: label for part in parts for item, label in part.shown.items()},
        )
