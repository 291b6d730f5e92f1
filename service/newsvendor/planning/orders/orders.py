"""What deciding is asked, and what it hands on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from newsvendor.models.shared.season import Lines, Notice
from newsvendor.numeric import Array, Mask
from newsvendor.planning.orders.budget import Allotted, Claim
from newsvendor.planning.outlook.coming import Forecast
from newsvendor.planning.shop.items import Item
from newsvendor.planning.shop.timeline import Day, Timeline
from newsvendor_schemas.files import PlanOptions


@dataclass(frozen=True)
class Asked:
    """`changes` has a buyer's own quantities, by the shown item and its store.

    A budget is first claimed, in a pass of its own, and then `allotted` if it binds.
    """

    timeline: Timeline
    service_level: float | None
    include: tuple[str, ...]
    changes: Mapping[tuple[str, str], float]
    is_claiming: bool = False
    allotted: Allotted | None = None

    @classmethod
    def of(cls, options: PlanOptions, timeline: Timeline) -> "Asked":
        changes = {(one.item, one.store or ""): one.quantity for one in options.changes or ()}
        return cls(timeline, options.service_level, options.include, changes)

    def claiming(self) -> "Asked":
        return replace(self, include=(), changes={}, is_claiming=True)

    def changes_of(self, items: Sequence[Item]) -> Array:
        """NaN where the plan's own quantity stands."""
        keys = ((one.series.shown, one.series.store) for one in items)
        return np.array([self.changes.get(key, np.nan) for key in keys])

    def shares_of(self, items: Sequence[Item], delivery: int = 0) -> Array | None:
        if self.allotted is None:
            return None
        return np.array([self.allotted.get((*one.series.key, delivery), 0.0) for one in items])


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
    variance_until_the_end: Array
    is_whole: Mask
    totals: list[tuple[Array, Array | None]]
    due: Array
    holding_cost: Array


@dataclass(frozen=True)
class Orders:
    """For the items of one forecast. Those with a buyer's own quantity are `is_changed`."""

    forecast: Forecast
    figures: Lines
    is_changed: Mask
    notices: list[Notice]
    claims: list[Claim] = field(default_factory=list)
    deliveries: Deliveries | None = None
    projection: Projection | None = None
    drawn: Drawn | None = None

    @property
    def items(self) -> list[Item]:
        return self.forecast.items
