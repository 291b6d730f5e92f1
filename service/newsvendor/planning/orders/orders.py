"""What deciding is asked, and what it hands on."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from newsvendor.models.shared.season import Lines, Notice
from newsvendor.numeric import Array, Mask
from newsvendor.planning.orders.budget import Allotted, Worths
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.outlook.coming import Forecast
from newsvendor.planning.shop.items import Item
from newsvendor.planning.shop.timeline import Day, Timeline
from newsvendor_schemas.files import PlanOptions


@dataclass(frozen=True)
class Asked:
    """`changes` has a buyer's own quantities, by the shown item and its store."""

    timeline: Timeline
    service_level: float | None
    max_cover: float | None
    include: tuple[str, ...]
    changes: Mapping[tuple[str, str], float]

    @classmethod
    def of(cls, options: PlanOptions, timeline: Timeline) -> "Asked":
        changes = {(one.item, one.store or ""): one.quantity for one in options.changes or ()}
        return cls(timeline, options.service_level, options.max_cover, options.include, changes)

    def changes_of(self, items: Sequence[Item]) -> Array:
        """NaN where the plan's own quantity stands."""
        keys = ((one.series.shown, one.series.store) for one in items)
        return np.array([self.changes.get(key, np.nan) for key in keys])


def shares_of(allotted: Allotted | None, items: Sequence[Item], delivery: int = 0) -> Array:
    if allotted is None:
        return np.full(len(items), np.inf)
    return np.array([allotted.get((*one.series.key, delivery), 0.0) for one in items])


@dataclass(frozen=True)
class Projection:
    """The stock to expect, with a row for each of the `dates`."""

    dates: Sequence[Day]
    opening: Array
    closing: Array


@dataclass(frozen=True)
class Deliveries:
    """Of fresh goods, with a row for each of the `dates`. `stock` is there without them."""

    dates: Sequence[Day]
    quantities: Array
    stock: Array


@dataclass(frozen=True)
class Drawn:
    """The runs that some orders were decided on: each step's moments, and the open orders.

    `totals` has for each item the demand that its order covers: values with their chances, or
    quantiles with None.
    """

    means: Array
    variances: Array
    is_whole: Mask
    totals: list[tuple[Array, Array | None]]
    due: dict[int, Array]
    holding_cost: Array


@dataclass(frozen=True)
class Cover:
    """Why a reorder is what it is, and how long it lasts. `periods` is NaN for ever."""

    reasons: Lines
    periods: Array
    runs_out: list[Day | None]
    unsold: Array
    excess: Array


@dataclass(frozen=True)
class Orders:
    """For the items of one forecast. Those with a buyer's own quantity are `is_changed`."""

    forecast: Forecast
    figures: Lines
    is_changed: Mask
    notices: list[Notice]
    deliveries: Deliveries | None = None
    projection: Projection | None = None
    drawn: Drawn | None = None
    cover: Cover | None = None

    @property
    def items(self) -> list[Item]:
        return self.forecast.items


@dataclass(frozen=True)
class Decision(ABC):
    """Some items of one kind, whose worths are worked out once. A budget then chooses again."""

    forecast: Forecast
    buyer: Buyer
    asked: Asked

    @abstractmethod
    def worths(self) -> list[Worths]: ...

    @abstractmethod
    def orders(self, allotted: Allotted | None) -> Orders: ...

    @abstractmethod
    def earned(self, allotted: Allotted | None) -> Lines:
        """The order's `quantity`, and what is `earned` with it, to set beside another price's.

        Stock that is already owned is sunk. A price for lasting goods holds until the next
        delivery, and its earnings are for each `periods` of that time.
        """

    def in_a_usual_cycle(self) -> Array:
        """What `periods` earn, to set beside another item's. Lasting goods start with no stock."""
        return self.earned(None)["earned"]

    def kept(self) -> Self:
        """The same, without its runs of demand, to wait for a budget."""
        return self

    def for_prices(self) -> Self:
        """The same, ready to be given other prices and demands that are to be compared."""
        return self
