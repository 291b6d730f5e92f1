"""The stock that a complete assortment needs, from stock snapshots."""

from typing import Annotated

from newsvendor_schemas import limits
from newsvendor_schemas.answers import RouteResponse
from newsvendor_schemas.base import Id, Input, Number, Output, Request, listing


class Snapshot(Input):
    """The stock of every variant at one moment."""

    period: Id = "all"
    """The season, or the store and season, that it belongs to."""
    stock: Annotated[dict[Id, Number], listing(limits.LOGIT_PRODUCTS)]
    """Units in stock, by variant. One that the period has elsewhere, but not here, has none."""


class PeriodLevel(Output):
    """One period's evidence."""

    period: str
    """The period."""
    variants: int
    """How many variants it had."""
    lowest_complete_stock: float | None
    """The least total stock that still had every variant, in units. Null if none did."""


class CompleteAssortmentResponse(RouteResponse):
    """Khouja's estimate."""

    complete_assortment: float
    """The mean over periods of the least complete stock, in units, for broken-assortment."""
    periods: list[PeriodLevel]
    """Each period's evidence."""


class CompleteAssortmentRequest(Request[CompleteAssortmentResponse]):
    """Snapshots of one style's stock as it sold down."""

    path = "demand/complete-assortment"

    snapshots: Annotated[list[Snapshot], listing(limits.HISTORY_LENGTH)]
    """The snapshots, in any order."""
