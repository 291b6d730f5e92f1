"""What a forecast is made from."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from newsvendor.calendar import WEEK, Calendar
from newsvendor.forecasting.events import Events
from newsvendor.forecasting.pooling import KINDS, Grouping, Pool
from newsvendor.numeric import Array, Index, Mask


def rows_needed(length: int, coming: int) -> int:
    """The past periods, the coming ones, and a week more for eves and weekdays."""
    return length + coming + WEEK


@dataclass(frozen=True)
class Panel:
    """The sales of some series, and what is known in advance about them.

    `sales`, `is_recorded`, `sold_out` and `is_stated` have a row for each past period. `is_stated`
    marks those for which the caller gave a figure, be it zero. `closed` and `drivers` run on over
    the coming ones, with NaN where nothing is said: a past period that is not recorded was closed,
    unless `closed` says that it was not. `store` and `category` are numbered over
    the whole chain; `item` over this panel, which has every store of its items.
    """

    calendar: Calendar
    events: Events
    sales: Array
    is_recorded: Mask
    sold_out: Mask
    is_stated: Mask
    closed: Array
    drivers: dict[str, Array]
    item: Index
    store: Index
    category: Index
    store_count: int
    category_count: int
    infers_breaks: bool = True
    # What an item list says that each series costs now, or NaN.
    listed_price: Array | float = np.nan
    # Whether it says that none is on the shelf, and whether a successor has sold since it did.
    is_out_of_stock: Mask | bool = False
    is_replaced: Mask | bool = False
    # Effects that are not to be learnt, as factors over past and coming periods.
    given: dict[str, Array] = field(default_factory=dict)
    # Given where each item is a whole style, as `History.age` would have it.
    age: Index | None = None

    @property
    def is_of_styles(self) -> bool:
        return self.age is not None

    @property
    def length(self) -> int:
        return len(self.sales)

    @property
    def shape(self) -> tuple[int, ...]:
        """Of an array over past and coming periods."""
        return self.closed.shape

    @cached_property
    def is_whole(self) -> Mask:
        return np.asarray((self.sales == np.round(self.sales)).all(axis=0))

    def padded(self, values: Array | Mask) -> Array:
        """An array over past periods, with zeros for the rest."""
        return np.vstack([values, np.zeros((self.shape[0] - len(values), self.shape[1]))])

    def until(self, origin: int) -> "Panel":
        """As it stood before a past period, with later closures and drivers taken as planned."""
        closed = self.closed.copy()
        closed[origin : self.length] = ~self.is_recorded[origin:]
        past = {
            name: getattr(self, name)[:origin]
            for name in ("sales", "is_recorded", "sold_out", "is_stated")
        }
        return replace(self, closed=closed, is_out_of_stock=False, is_replaced=False, **past)

    @property
    def by_item(self) -> Grouping:
        return Grouping("item", self.item, int(self.item.max()) + 1, False)

    @cached_property
    def stores_of_its_item(self) -> Index:
        return np.asarray(np.bincount(self.item)[self.item])

    def kinds(self, pool: Pool) -> list[Grouping]:
        """The chain, and its categories if it has any."""
        return [one for one in self.groupings(pool) if one.name in KINDS]

    def groupings(self, pool: Pool) -> list[Grouping]:
        """From the widest to the series itself, without those that repeat another."""
        count = self.shape[1]
        every = [
            Grouping("chain", np.zeros(count, np.intp), 1, True),
            Grouping("category", self.category, self.category_count, True),
            Grouping("store", self.store, self.store_count, True),
            self.by_item,
            Grouping("series", np.arange(count), count, False),
        ]

        def distinct() -> list[bool]:
            sizes = [len(np.unique(one.member)) for one in every]
            return [True, *(1 < size < count for size in sizes[1:-1]), count > 1]

        return [
            one for one, kept in zip(every, pool.shared("levels", distinct), strict=True) if kept
        ]
