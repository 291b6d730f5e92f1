"""Which variants and how many, when shoppers switch on finding one unlisted or sold out?"""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import Comparison, Units
from newsvendor_schemas.assortment import (
    AssortmentRequest,
    AssortmentResponse,
    Product,
    ProductDecision,
)
from newsvendor_schemas.base import Id, Input, Output, Share, listing, refuse
from newsvendor_schemas.demand import Distribution

# The policies that do not choose a range.
LISTS_EVERYTHING = ("independent", "substitution_only")


class SubstitutionProduct(Product):
    """One variant, with its share of the category or its own demand."""

    share: Share | None = None
    """Its share of category_demand, from 0 to 1."""
    demand: Distribution | None = None
    """In place of share: its own demand when everything is listed, in units."""
    lost_if_unlisted: Share | None = None
    """The share of its shoppers who leave if it is not listed, from 0 to 1."""
    lost_if_sold_out: Share | None = None
    """The share of its shoppers who leave if it is sold out, from 0 to 1."""


class Switch(Input):
    """Where some of a missing product's shoppers go. In Python, `from` is spelled `from_`."""

    model_config = ConfigDict(validate_by_name=True)

    from_: Id = Field(alias="from")
    """The id of the product that is sold out, or unlisted."""
    to: Id
    """The id of the product that they try instead."""
    share: Share
    """The share of the unserved shoppers who do so, from 0 to 1."""


class SubstitutionProductDecision(ProductDecision):
    """What to do with one product, and where its demand comes from."""

    own_demand: float
    """Shoppers whose first choice it is, listed or not, in units."""
    transferred_demand: float
    """Shoppers who come from unlisted products, in units."""
    substituted_demand: float
    """Shoppers who come from sold-out products, in units."""


class SubstitutionDecision(Output):
    """What to list and order."""

    products: list[SubstitutionProductDecision]
    """Every product, in request order."""


class SubstitutionUnits(Units):
    """Expected flows. Demand is the whole category's, and equals sold plus lost."""

    lost_unlisted: float
    """Lost because the first choice was not listed, in units."""
    lost_sold_out: float
    """Lost because products were sold out, in units."""


class SubstitutionComparison(Comparison[SubstitutionDecision]):
    """Another policy's decision, scored with shoppers who do substitute."""

    planned_profit: float
    """What that policy reports under its own assumptions, in money."""


class SubstitutionResponse(AssortmentResponse):
    """The best range and what it earns."""

    decision: SubstitutionDecision
    """What to do."""
    standard_error: float
    """The sampling error of expected_profit, in money. 0 where it is exact."""
    units: SubstitutionUnits
    """Where the stock and the shoppers go."""
    comparisons: list[SubstitutionComparison] | None = None
    """The other four policies, if included."""


class SubstitutionRequest(AssortmentRequest[SubstitutionResponse]):
    """A category of variants whose shoppers try one other when theirs is missing."""

    path = "assortment/substitution"

    products: Annotated[list[SubstitutionProduct], listing(limits.SUBSTITUTION_PRODUCTS)]
    """The variants that could be listed."""
    correlation: Share
    """How closely products' demands move together, from 0 to 1. Near 1, all run out at once."""
    category_demand: Distribution | None = None
    """Demand for the whole category, in units. Needed with shares."""
    lost_if_unlisted: Share | None = None
    """The share of shoppers who leave if their product is not listed, from 0 to 1. Default 1."""
    lost_if_sold_out: Share | None = None
    """The share of shoppers who leave if their product is sold out, from 0 to 1. Default 1."""
    substitution: Annotated[list[Switch], listing(limits.SUBSTITUTION_PRODUCTS**2, 0)] | None = None
    """Who switches to what at a stock-out. It replaces lost_if_sold_out."""
    transfer: Annotated[list[Switch], listing(limits.SUBSTITUTION_PRODUCTS**2, 0)] | None = None
    """Who moves to what when their product is unlisted. It replaces lost_if_unlisted."""
    policy: Literal["independent", "transfer_only", "substitution_only", "sequential", "joint"] = (
        "joint"
    )
    """Whether to choose the range, and whether to count substitution. joint does both."""

    @model_validator(mode="after")
    def _check_demand(self) -> Self:
        wanted, unwanted = ("share", "demand") if self.category_demand else ("demand", "share")
        for place, product in enumerate(self.products):
            if getattr(product, wanted) is None or getattr(product, unwanted) is not None:
                refuse(
                    f"products.{place}.{wanted}"
                    if self.category_demand or not product.share
                    else "category_demand",
                    "Give every product a share, with category_demand; or each its own demand.",
                )
        shares = sum(product.share or 0 for product in self.products)
        if self.category_demand and abs(shares - 1) > 0.03 + 1e-9:
            refuse("products", f"The shares sum to {shares:.6g}. They must sum to 1.")
        candidates = sum(product.listed is not False for product in self.products)
        lists_all = self.policy in LISTS_EVERYTHING
        if lists_all and self.max_products is not None and self.max_products < candidates:
            refuse("max_products", f"The {self.policy} policy lists all {candidates} products.")
        return self

    @model_validator(mode="after")
    def _check_switches(self) -> Self:
        self._check_matrix("substitution", self.substitution)
        self._check_matrix("transfer", self.transfer)
        return self

    def _check_matrix(self, matrix: str, switches: list[Switch] | None) -> None:
        ids, pairs = {product.id for product in self.products}, set()
        leaving: dict[str, float] = {}
        for place, switch in enumerate(switches or ()):
            field = f"{matrix}.{place}"
            for end, name in (("from", switch.from_), ("to", switch.to)):
                if name not in ids:
                    refuse(f"{field}.{end}", f"No product has the id {name!r}.")
            if switch.from_ == switch.to or (switch.from_, switch.to) in pairs:
                refuse(f"{field}.to", "Name each pair of different products once.")
            pairs.add((switch.from_, switch.to))
            leaving[switch.from_] = leaving.get(switch.from_, 0) + switch.share
            if leaving[switch.from_] > 1 + 1e-9:
                refuse(f"{field}.share", f"The shares that leave {switch.from_!r} sum to over 1.")
