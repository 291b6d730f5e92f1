"""Which variants do I list, and how many of each?"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import Comparison, Units
from newsvendor_schemas.assortment import (
    AssortmentRequest,
    AssortmentResponse,
    Product,
    RangeDecision,
)
from newsvendor_schemas.base import (
    Input,
    NonNegative,
    Number,
    Positive,
    Share,
    default_tag,
    listing,
    refuse,
)


class PoissonPopulation(Input):
    """Shoppers arrive at random and choose independently."""

    type: Literal["poisson"] = "poisson"
    """The population's name."""


class NormalPopulation(Input):
    """A product's demand is normal, with sd = sigma * mean^beta."""

    type: Literal["normal"] = "normal"
    """The population's name."""
    sigma: NonNegative = 1.0
    """The sd of a product whose mean demand is one, in units."""
    beta: Share = 0.5
    """How fast the sd grows with the mean, from 0 to 1."""


class TrendFollowingPopulation(Input):
    """Every shopper makes the same choice, and you do not know which."""

    type: Literal["trend_following"] = "trend_following"
    """The population's name."""


Population = Annotated[
    PoissonPopulation | NormalPopulation | TrendFollowingPopulation,
    Field(discriminator="type"),
    default_tag("type", "poisson"),
]


class LogitProduct(Product):
    """One variant, with its preference or its utility."""

    preference: NonNegative | None = None
    """How much shoppers like it, on the same scale as no_purchase_preference."""
    utility: Number | None = None
    """In place of preference, which is then exp(utility / utility_scale)."""

    @model_validator(mode="after")
    def _check_preference(self) -> Self:
        if (self.preference is None) == (self.utility is None):
            refuse("preference", "Give either preference or utility.")
        return self


class LogitResponse(AssortmentResponse):
    """The best range and what it earns."""

    decision: RangeDecision
    """What to do."""
    units: Units
    """Where the stock goes. Demand counts shoppers who chose a listed product."""
    comparisons: list[Comparison[RangeDecision]] | None = None
    """Listing everything, if included."""


class LogitRequest(AssortmentRequest[LogitResponse]):
    """A category of variants. Shoppers choose among those listed, and never try a second."""

    path = "assortment/logit"

    products: Annotated[list[LogitProduct], listing(limits.LOGIT_PRODUCTS)]
    """The variants that could be listed."""
    customers: NonNegative
    """How many shoppers consider the category in the season, each wanting one unit."""
    no_purchase_preference: NonNegative
    """How much shoppers like buying nothing here, on the same scale as the preferences."""
    utility_scale: Positive = 1.0
    """How much tastes differ, in the unit of utility."""
    population: Population = PoissonPopulation()
    """How shoppers' choices add up to demand."""
