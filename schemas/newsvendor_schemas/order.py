"""Order terms, and the fields that every single-item request has."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.base import (
    Input,
    NonNegative,
    PackSize,
    Request,
    Response,
    is_rising,
    listing,
    refuse,
)


class PriceBreak(Input):
    """A unit cost for larger orders."""

    from_quantity: NonNegative
    """The order size from which this cost applies, in units."""
    cost: NonNegative
    """Purchase cost, in money per unit."""


class OrderTerms(Input):
    """The supplier's terms, and stock already owned. Ordering nothing is always allowed."""

    on_hand: NonNegative = 0.0
    """Stock already owned and paid for, in units."""
    pack_size: PackSize | None = None
    """Order a multiple of this many units; 1 gives whole units. Left out, any real number."""
    min_quantity: NonNegative = 0.0
    """The smallest order that may be placed, in units."""
    max_quantity: NonNegative | None = None
    """The largest order that may be placed, in units."""
    fixed_cost: NonNegative = 0.0
    """Paid once if anything is ordered, in money."""
    price_breaks: Annotated[list[PriceBreak], listing(limits.PRICE_BREAKS, 0)] | None = None
    """Unit costs by rising order size. Below the first, the request's cost applies."""
    price_break_kind: Literal["all_units", "incremental"] = "all_units"
    """Whether a break reprices the whole order, or only the units beyond it."""
    quantity: NonNegative | None = None
    """Do not optimise: report what an order of this many units earns."""

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        if self.max_quantity is not None and self.max_quantity < self.min_quantity:
            refuse("max_quantity", f"Must be at least min_quantity ({self.min_quantity:g}).")
        if self.price_breaks and not is_rising(step.from_quantity for step in self.price_breaks):
            refuse("price_breaks", "Each from_quantity must be above the one before.")
        return self


class ModelRequest(Request[Response]):
    """What every model takes."""

    include: Annotated[tuple[Literal["risk", "curve", "comparisons"], ...], listing(10, 0)] = ()
    """Extras to add: the spread of profit, a curve to plot, and what simpler rules earn."""


class ItemRequest(ModelRequest[Response]):
    """What every single-item model takes."""

    cost: NonNegative
    """What you pay the supplier, in money per unit."""
    order: OrderTerms | None = None
    """Packs, bounds, price breaks and stock on hand."""
