"""What the models over many products share."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from newsvendor_schemas.answers import ModelResponse, Risk, Service
from newsvendor_schemas.base import (
    Id,
    Input,
    NonNegative,
    NotBoolean,
    Number,
    Output,
    PackSize,
    Response,
    refuse,
)
from newsvendor_schemas.order import ModelRequest


def refuse_repeats(field: str, ids: Iterable[str | None]) -> None:
    seen: dict[str, int] = {}
    for place, name in enumerate(ids):
        if name is not None and seen.setdefault(name, place) != place:
            refuse(
                f"{field}.{place}.id", f"Duplicate id {name!r}: {field}.{seen[name]} has it too."
            )


class Product(Input):
    """One variant. Its own economics override the request's."""

    id: Id
    """Your name for the variant."""
    price: NonNegative | None = None
    """Its selling price, in money per unit."""
    cost: NonNegative | None = None
    """Its purchase cost, in money per unit."""
    salvage: Number | None = None
    """What its leftovers bring, in money per unit."""
    listing_cost: NonNegative | None = None
    """The cost of listing it, in money."""
    pack_size: PackSize | None = None
    """Order a multiple of this many units; 1 gives whole units."""
    listed: bool | None = None
    """Force it into the range, or out. Left out, the model decides."""
    quantity: NonNegative | None = None
    """Fix its order, in units. An order above 0 lists it."""

    @property
    def must_be_listed(self) -> bool:
        return bool(self.listed or self.quantity)

    @model_validator(mode="after")
    def _check_forced(self) -> Self:
        if self.listed is False and self.quantity:
            refuse("quantity", "A product with listed false cannot be ordered. Remove one of them.")
        return self


class AssortmentRequest(ModelRequest[Response]):
    """What both assortment models take."""

    products: Sequence[Product]
    price: NonNegative | None = None
    """The selling price of a product that gives none, in money per unit."""
    cost: NonNegative | None = None
    """The purchase cost of a product that gives none, in money per unit."""
    salvage: Number = 0.0
    """What a leftover brings, in money per unit."""
    listing_cost: NonNegative = 0.0
    """The cost of listing one product, in money."""
    max_products: Annotated[int, Field(ge=0, le=10**9), NotBoolean] | None = None
    """The most products to list."""

    @model_validator(mode="after")
    def _check_products(self) -> Self:
        refuse_repeats("products", (product.id for product in self.products))
        for name in ("price", "cost"):
            for place, product in enumerate(self.products if getattr(self, name) is None else ()):
                if getattr(product, name) is None:
                    refuse(
                        name, f"Give {name} here or on every product; products.{place} has none."
                    )
        forced = sum(product.must_be_listed for product in self.products)
        if self.max_products is not None and forced > self.max_products:
            refuse("max_products", f"{forced} products are forced into the range. Allow that many.")
        return self


class ProductDecision(Output):
    """What to do with one product, and what it is expected to do."""

    id: str | None
    """The product's id."""
    listed: bool
    """Whether it is in the range."""
    quantity: float
    """How many to order, in units."""
    expected_demand: float
    """The demand that reaches it, in units."""
    expected_sales: float
    """Its sales, in units."""
    expected_leftover: float
    """Its leftover, in units."""
    expected_profit: float
    """Its profit, in money."""


class RangeDecision(Output):
    """What to list and order."""

    products: list[ProductDecision]
    """Every product, in request order."""


class RangeBreakdown(Output):
    """Signed money lines that sum to expected_profit."""

    sales_revenue: float
    """Sales, in money."""
    salvage_revenue: float
    """Leftovers, in money."""
    purchase_cost: float
    """The goods ordered, in money."""
    listing_cost: float
    """Listing the products, in money."""


class SizePoint(Output):
    """The best range found of one size."""

    size: int
    """How many products it lists."""
    expected_profit: float
    """Its expected profit, in money."""


class AssortmentResponse(ModelResponse):
    """What both assortment models return."""

    breakdown: RangeBreakdown
    """Where the profit comes from."""
    service: Service
    """How well shoppers are served. The in-stock chance is a mean over products, by demand."""
    method: Literal["given", "most_preferred", "enumeration", "local_search"]
    """How the listed set was found. most_preferred is van Ryzin and Mahajan's Theorem 1."""
    risk: Risk | None = None
    """The spread of profit, if included."""
    curve: list[SizePoint] | None = None
    """Expected profit over the size of the range, if included."""
