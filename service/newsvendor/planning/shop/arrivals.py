"""Which of an item's open orders can be counted on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from newsvendor.exports.open_orders import Line
from newsvendor.planning.shop.timeline import Day, days_between

# An order this many days late is worth a call. After the second, it is taken never to come.
_LATE, _GIVEN_UP = 14, 60


def days_late(line: Line, today: Day) -> int:
    return 0 if line.date is None else days_between(line.date, today)


def is_expected(line: Line, today: Day) -> bool:
    return line.quantity > 0 and days_late(line, today) <= _GIVEN_UP


@dataclass(frozen=True)
class Arrivals:
    """Of one item in one store. None stands for a line that could not be used."""

    lines: Sequence[Line | None]
    today: Day

    @property
    def expected(self) -> list[Line]:
        return [one for one in self.lines if one and is_expected(one, self.today)]

    @property
    def dated(self) -> list[tuple[Day, float]]:
        return [(one.date, one.quantity) for one in self.expected if one.date is not None]

    @property
    def undated(self) -> float:
        return sum(one.quantity for one in self.expected if one.date is None)

    @property
    def planned_today(self) -> float:
        """By an earlier run of today's plan."""
        own = (one for one in self.expected if one.is_on_time and one.placed == self.today)
        return sum(one.quantity for one in own)

    def beyond_them(self, on_order: float) -> float:
        """Of an item list's units on order. They hold what was sent before today."""
        if not all(one and one.is_sent for one in self.lines):
            return 0.0
        earlier = (one for one in self.expected if one.placed is None or one.placed < self.today)
        return max(on_order - sum(one.quantity for one in earlier), 0.0)

    @property
    def remarks(self) -> Iterator[tuple[str, str]]:
        if self.planned_today:
            yield "already_ordered", "open_orders has today's order for it."
        if None in self.lines:
            yield "open_order_left_out", "A row of open_orders for it could not be used."
        for one in self.lines:
            if one and one.quantity and days_late(one, self.today) > _LATE:
                is_counted = is_expected(one, self.today)
                outcome = "counts as coming today" if is_counted else "is taken never to come"
                yield (
                    "open_order_overdue",
                    f"An open order of {one.quantity:,.10g} was due on {one.date}, and {outcome}. "
                    "Give it a new date or a status.",
                )
