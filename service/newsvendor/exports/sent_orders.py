"""The orders that a buyer has sent, beside a file of open orders that may have them too."""

from dataclasses import replace

import numpy as np

from newsvendor.calendar import DAY
from newsvendor.exports.ids import Key
from newsvendor.exports.open_orders import Line, OpenOrders


def _may_be(sent: Line, listed: Line, today: np.datetime64) -> bool:
    """A system gives an order a number of its own, and a delivery may have come in part."""
    if sent.placed is None:
        return True
    if listed.placed is not None:
        return bool(listed.placed >= sent.placed)
    if listed.date is not None and listed.date < sent.placed:
        return False
    # The file may well be older than an order of today.
    is_the_same = (listed.quantity, listed.date) == (sent.quantity, sent.date)
    return bool(sent.placed < today) or is_the_same


def _distance(sent: Line, listed: Line) -> tuple[bool, float]:
    if sent.date is None or listed.date is None:
        return sent.quantity != listed.quantity, 0.0
    return sent.quantity != listed.quantity, abs(float((sent.date - listed.date) / DAY))


def _unlisted(sent: list[Line], listed: list[Line], today: np.datetime64) -> list[Line]:
    """Each listed line stands for one sent line at most, and the likest are paired first."""
    pairs = sorted(
        (_distance(ours, theirs), place, other)
        for place, ours in enumerate(sent)
        for other, theirs in enumerate(listed)
        if _may_be(ours, theirs, today)
    )
    paired: dict[int, int] = {}
    for _, place, other in pairs:
        if place not in paired and other not in paired.values():
            paired[place] = other
    return [one for place, one in enumerate(sent) if place not in paired]


def beside(file: OpenOrders, sent: OpenOrders, today: np.datetime64) -> OpenOrders:
    """Where both have an order, the file's line stands, even if that is received or cancelled."""
    lines: dict[Key, list[Line | None]] = dict(file.lines)
    merged = set()
    for (item, store), own in sent.lines.items():
        usable = [one for one in own if one]
        unnumbered = [one for one in usable if (item, one.reference) not in file.references]
        listed = file.lines.get((item, store), []) + file.lines.get((item, ""), []) * bool(store)
        others = [one for one in listed if one and (item, one.reference) not in sent.references]
        kept = _unlisted(unnumbered, others, today)
        if len(kept) < len(unnumbered):
            merged.add(unnumbered[0].item)
        added = [*(one._replace(is_sent=True) for one in kept), *[None] * (None in own)]
        lines[item, store] = [*file.lines.get((item, store), []), *added]
    return replace(
        file,
        lines=lines,
        has_list=sent.has_list,
        unknown_items=file.unknown_items | sent.unknown_items,
        merged=frozenset(merged),
    )
