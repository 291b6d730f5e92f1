"""What every series needs to know of the whole shop, and how many series fit into one panel."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace

from newsvendor.calendar import Calendar
from newsvendor.forecasting.panel import rows_needed
from newsvendor.numeric import Array
from newsvendor.planning.shop.stores import Drivers, Stores
from newsvendor.planning.shop.timeline import Timeline, Window

# Bounds the memory of one panel, and so the sample from which the chain's effects are learnt.
CELLS_A_PANEL = 200_000
# What a series costs apart from its periods, counted as periods.
_OVERHEAD = 60


@dataclass(frozen=True)
class Shop:
    """`sampled` has the styles that all learn from, with their number of series.

    An item with no variants is a style of its own.
    """

    timeline: Timeline
    stores: Stores
    drivers: Drivers
    categories: list[str]
    sampled: dict[str, int]

    @property
    def calendar(self) -> Calendar:
        return self.timeline.calendar

    def with_planned(self, values: dict[str, Array]) -> "Shop":
        future = replace(self.drivers.future, values=values)
        return replace(self, drivers=replace(self.drivers, future=future))

    def without_planned(self, *drivers: str) -> "Shop":
        planned = self.drivers.future.values
        return self.with_planned({name: planned[name] for name in planned if name not in drivers})

    def rows(self, window: Window) -> int:
        """Of a panel that is forecast over a window: its past and its coming periods."""
        return rows_needed(
            self.calendar.length, max(window.span.end + window.tail, self.timeline.usual.end)
        )

    def sample(self, window: Window) -> dict[str, int]:
        """As much of the sample as one panel holds over a window."""
        return _first(self.sampled, series_a_panel(self.rows(window)))


def series_a_panel(rows: int) -> int:
    return CELLS_A_PANEL // (rows + _OVERHEAD)


def sample_of(series_by_style: Mapping[str, int], timeline: Timeline) -> dict[str, int]:
    """The choice depends on the sales alone, and not on how they are cut up."""
    shuffled = sorted(series_by_style, key=lambda style: (zlib.crc32(style.encode()), style))
    room = series_a_panel(rows_needed(timeline.calendar.length, timeline.usual.end))
    return _first({style: series_by_style[style] for style in shuffled}, room)


def _first(series_by_style: dict[str, int], room: int) -> dict[str, int]:
    chosen: dict[str, int] = {}
    for style, count in series_by_style.items():
        room -= count
        if room < 0 and chosen:
            break
        chosen[style] = count
    return chosen
