"""The ten distributions."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.base import (
    InnerShare,
    Input,
    NonNegative,
    Number,
    is_rising,
    listing,
    refuse,
)


class Normal(Input):
    """A bell curve. Suits fast sellers whose sd is well under half the mean."""

    distribution: Literal["normal"] = "normal"
    """The family's name."""
    mean: Number
    """Mean, in units."""
    sd: NonNegative
    """Standard deviation, in units. 0 is certain demand."""


class _NeverNegative(Input):
    distribution: str
    mean: NonNegative
    """Mean, in units."""
    sd: NonNegative
    """Standard deviation, in units. 0 is certain demand."""

    @model_validator(mode="after")
    def _check_spread(self) -> Self:
        if self.mean == 0 and self.sd > 0:
            refuse("sd", "Demand that averages 0 cannot vary. Raise mean or set sd to 0.")
        return self


class Lognormal(_NeverNegative):
    """Skewed, with a long upper tail. Mean and sd are of demand itself, not of its logarithm."""

    distribution: Literal["lognormal"] = "lognormal"
    """The family's name."""


class Gamma(_NeverNegative):
    """Skewed and never negative. A safe choice when the sd is large."""

    distribution: Literal["gamma"] = "gamma"
    """The family's name."""


class NegativeBinomial(_NeverNegative):
    """Whole units that vary more than a Poisson's: sd squared is at least the mean."""

    distribution: Literal["negative_binomial"] = "negative_binomial"
    """The family's name."""

    @model_validator(mode="after")
    def _check_dispersion(self) -> Self:
        if self.sd > 0 and self.sd**2 < self.mean * (1 - 1e-9):
            refuse(
                "sd",
                f"Must be at least the square root of the mean ({self.mean**0.5:.6g}). "
                "For steadier demand use poisson or normal.",
            )
        return self


class Poisson(Input):
    """Whole units bought by shoppers who act independently."""

    distribution: Literal["poisson"] = "poisson"
    """The family's name."""
    mean: NonNegative
    """Mean, in units."""


class Exponential(Input):
    """Very uncertain demand: the sd equals the mean."""

    distribution: Literal["exponential"] = "exponential"
    """The family's name."""
    mean: NonNegative
    """Mean, in units."""


class _Range(Input):
    distribution: str
    low: Number
    """The lowest possible value, in units."""
    high: Number
    """The highest possible value, in units."""

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.high < self.low:
            refuse("high", f"Must be at least low ({self.low:g}).")
        return self


class Uniform(_Range):
    """Every value in a range is equally likely."""

    distribution: Literal["uniform"] = "uniform"
    """The family's name."""


class Triangular(_Range):
    """A worst, likeliest and best case."""

    distribution: Literal["triangular"] = "triangular"
    """The family's name."""
    mode: Number
    """The likeliest value, in units."""

    @model_validator(mode="after")
    def _check_mode(self) -> Self:
        if not self.low <= self.mode <= self.high:
            refuse("mode", f"Must lie from low ({self.low:g}) to high ({self.high:g}).")
        return self


class Empirical(Input):
    """A sales history, a forecaster's samples or a probability table."""

    distribution: Literal["empirical"] = "empirical"
    """The family's name."""
    values: Annotated[list[Number], listing(limits.HISTORY_LENGTH)]
    """The possible values, in units, in any order."""
    weights: Annotated[list[NonNegative], listing(limits.HISTORY_LENGTH)] | None = None
    """The relative weight of each value, on any scale. Equal if left out."""

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.weights is not None:
            if len(self.weights) != len(self.values):
                refuse("weights", f"Give one weight for each of the {len(self.values)} values.")
            if not any(self.weights):
                refuse("weights", "At least one weight must be above 0.")
        return self


class Quantiles(Input):
    """A forecaster's quantiles, joined by straight lines that run on to levels 0 and 1."""

    distribution: Literal["quantiles"] = "quantiles"
    """The family's name."""
    levels: Annotated[list[InnerShare], listing(limits.QUANTILES, 2)]
    """Rising probabilities, between 0 and 1."""
    values: Annotated[list[Number], listing(limits.QUANTILES, 2)]
    """The quantile at each level, in units. They never fall."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if len(self.values) != len(self.levels):
            refuse("values", f"Give one value for each of the {len(self.levels)} levels.")
        if not is_rising(self.levels):
            refuse("levels", "Each level must be above the one before.")
        if self.values != sorted(self.values):
            refuse("values", "A quantile cannot be below the one before. Sort the values.")
        return self


Distribution = Annotated[
    Normal
    | Lognormal
    | Gamma
    | NegativeBinomial
    | Poisson
    | Exponential
    | Uniform
    | Triangular
    | Empirical
    | Quantiles,
    Field(discriminator="distribution"),
]
