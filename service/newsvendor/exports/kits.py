"""Kits are made up in the shop, so what sells or stands there as a kit counts as its components."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from newsvendor.errors import InvalidRequestError
from newsvendor.exports.ids import KnownIds
from newsvendor.exports.records import Sales

Components = tuple[tuple[str, float], ...]

_DEEPEST = 5


def plain_components(kit: str, kits: Mapping[str, Components], known: KnownIds) -> Components:
    """By their listed ids. A kit within a kit is taken apart too."""
    pending, found = {kit: 1.0}, defaultdict[str, float](float)
    for _ in range(_DEEPEST):
        inner = defaultdict[str, float](float)
        for outer, times in pending.items():
            for label, count in kits[outer]:
                if (item := known.find_by_alias(label)) is None or count <= 0:
                    cause = f"{label[:80]} must be an item of the list, with a count above 0."
                    raise InvalidRequestError.at("components", cause)
                (inner if item in kits else found)[item] += times * count
        if not (pending := inner):
            return tuple(found.items())
    raise InvalidRequestError.at("components", "A kit may not contain itself.")


def with_components(sales: Sales, kits: Mapping[str, Components]) -> Sales:
    """A kit keeps its own records. Its price and its marks say nothing of a component's."""
    sold = [(place, kits[item]) for place, item in enumerate(sales.items) if item in kits]
    if not sold:
        return sales
    places = {item: place for place, item in enumerate(sales.items)}
    is_a_sale = np.nan_to_num(sales.units) != 0
    sources, items, counts = [np.arange(len(sales.item))], [sales.item], [np.ones(len(sales.item))]
    for place, components in sold:
        rows = np.flatnonzero((sales.item == place) & is_a_sale)
        for item, count in components:
            sources.append(rows)
            items.append(np.full(len(rows), places.setdefault(item, len(places))))
            counts.append(np.full(len(rows), count))
    found = sales.select(np.concatenate(sources))
    is_own = np.arange(len(found.item)) < len(sales.item)
    return replace(
        found,
        items=list(places),
        item=np.concatenate(items),
        units=found.units * np.concatenate(counts),
        sold_out=found.sold_out & is_own,
        price=np.where(is_own, found.price, np.nan),
        drivers={name: np.where(is_own, one, np.nan) for name, one in found.drivers.items()},
    )
