"""Kits are made up in the shop, so what sells or stands there as a kit counts as its components."""

import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from newsvendor.errors import InvalidRequestError
from newsvendor.exports.ids import KnownIds
from newsvendor.exports.records import Sales
from newsvendor.tables import cells
from newsvendor_schemas import limits

Components = tuple[tuple[str, float], ...]

_DEEPEST, _LONGEST_CELL = 5, 5000
_BETWEEN = re.compile(r"[,;|\n]| \+ ")
_COUNT = r"(?P<count>\d{1,6}(\.\d+)?)"
_FORMS = (
    re.compile(rf"{_COUNT} ?[x×*] ?(?P<name>.+)"),
    re.compile(rf"(?P<name>.+?)( [x×]| ?[:=*(]) ?{_COUNT}\)?"),
)


def components_in(cell: Any) -> Components:
    """Such as `3 x SOAP; BOX` or `SOAP:3, BOX:1`. A record's are taken apart already."""
    if isinstance(cell, tuple):
        return cell
    parts = _BETWEEN.split((cells.text(cell) or "")[:_LONGEST_CELL])
    found = []
    for part in filter(None, (one.strip()[: limits.ID_LENGTH] for one in parts)):
        counted = next(filter(None, (form.fullmatch(part) for form in _FORMS)), None)
        found.append((counted["name"], float(counted["count"])) if counted else (part, 1.0))
    return tuple(found)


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


def usable(kits: Mapping[str, Components], known: KnownIds) -> dict[str, Components]:
    """A kit whose row has a bad figure still uses up its components."""
    found = {}
    for kit in kits:
        with suppress(InvalidRequestError):
            found[kit] = plain_components(kit, kits, known)
    return found


def with_components(sales: Sales, kits: Mapping[str, Components]) -> Sales:
    """A kit keeps its own records. Its price and its marks say nothing of a component's."""
    sold = [(place, kits[item]) for place, item in enumerate(sales.items) if item in kits]
    if not sold:
        return sales
    places = {item: place for place, item in enumerate(sales.items)}
    # What is not known of a kit is not known of its components either.
    is_a_sale = sales.units != 0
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
