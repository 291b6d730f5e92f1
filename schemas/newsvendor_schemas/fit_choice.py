"""Logit preferences, from sales under the ranges that were on offer."""

from typing import Annotated, Self

from pydantic import model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import RouteResponse
from newsvendor_schemas.base import (
    Id,
    InnerShare,
    Input,
    NonNegative,
    Output,
    Request,
    listing,
    refuse,
)


class ChoicePeriod(Input):
    """One period, or one store, with one range on offer."""

    sales: Annotated[dict[Id, NonNegative], listing(limits.CHOICE_PRODUCTS)]
    """Units sold, by product id. Name every product that was on offer, with 0 if it sold none."""
    customers: NonNegative | None = None
    """How many shoppers considered the category, whether they bought or not."""

    @model_validator(mode="after")
    def _check_customers(self) -> Self:
        if self.customers is not None and self.customers < sum(self.sales.values()):
            refuse("customers", "Must be at least the period's total sales.")
        return self


class Preference(Output):
    """One product's preference."""

    id: str
    """The product's id."""
    preference: float
    """How much shoppers like it, relative to buying nothing."""


class FitChoiceResponse(RouteResponse):
    """Preferences. The first three fields paste into assortment/logit."""

    products: list[Preference]
    """Every product, in order of first mention."""
    no_purchase_preference: float
    """Always 1: the scale of the preferences."""
    customers: float
    """The mean number of shoppers in one period."""
    standard_errors: dict[str, float]
    """The standard error of each preference, by product id."""


class FitChoiceRequest(Request[FitChoiceResponse]):
    """Sales by product over several periods. Give customers in each, or purchase_share."""

    path = "demand/fit-choice"

    periods: Annotated[list[ChoicePeriod], listing(limits.CHOICE_PERIODS)]
    """The periods."""
    purchase_share: InnerShare | None = None
    """If shoppers were not counted: the share who buy when every product is on offer, 0 to 1."""

    @model_validator(mode="after")
    def _check_shoppers(self) -> Self:
        for place, period in enumerate(self.periods):
            if (period.customers is None) == (self.purchase_share is None):
                refuse(
                    f"periods.{place}.customers",
                    "Sales alone do not show who left without buying. "
                    "Give either customers in every period, or purchase_share.",
                )
        if not any(any(period.sales.values()) for period in self.periods):
            refuse("periods", "Nothing was sold, so there are no preferences to estimate.")
        return self
