"""Demand, from sales history."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import RouteResponse
from newsvendor_schemas.base import (
    Date,
    Id,
    NonNegative,
    Output,
    Request,
    listing,
    refuse,
)
from newsvendor_schemas.demand import Distribution
from newsvendor_schemas.forecasts import Country, ForecastHistory

# A driver may be a flag, so true and false are taken here. Null is a value that is not known.
_Value = Annotated[float, Field(ge=-limits.MAGNITUDE, le=limits.MAGNITUDE)] | None
Drivers = Annotated[
    dict[Id, Annotated[list[_Value], listing(limits.HISTORY_LENGTH)]],
    Field(max_length=limits.DRIVERS),
]


class Candidate(Output):
    """One family that was tried."""

    family: str
    """Its name."""
    log_likelihood: float
    """How likely it makes the history, as a natural logarithm. Higher is better."""
    aic: float
    """Akaike's criterion, which charges for each parameter. Lower is better."""


class FitQuality(Output):
    """How well the result fits the history."""

    periods: int
    """How many periods were used."""
    sold_out_periods: int
    """How many of them sold out."""
    closed_periods: int
    """How many periods were left out as closed."""
    largest_gap: float | None = None
    """Without dates: the largest gap between fitted and observed probability, from 0 to 1."""
    mean_absolute_error: float | None = None
    """With dates: the mean miss of past one-period forecasts, in units."""


class FitResponse(RouteResponse):
    """A demand to paste into any request."""

    demand: Distribution
    """Demand over one period, or over for_dates together, in units."""
    mean: float
    """Its mean, in units."""
    sd: float
    """Its standard deviation, in units."""
    method: Literal["maximum_likelihood", "observed_frequencies", "exponential_smoothing"]
    """How it was estimated."""
    forecaster: str | None = None
    """With dates: the forecaster's name. Later releases may add others."""
    reason: str
    """Why this distribution was chosen, in a sentence."""
    quality: FitQuality
    """How well it fits."""
    candidates: list[Candidate]
    """Without dates: the families that were tried, best first."""
    for_dates: list[date] | None = None
    """With dates: the periods that the demand covers."""
    history: ForecastHistory | None = None
    """With dates, if included: recent sales, the forecast by period, and each effect."""


class FitRequest(Request[FitResponse]):
    """One item's sales, a period at a time."""

    path = "demand/fit"

    sales: Annotated[list[NonNegative], listing(limits.HISTORY_LENGTH)]
    """Sales in each period, in units."""
    sold_out: Annotated[list[bool], listing(limits.HISTORY_LENGTH)] | None = None
    """For each period, whether it sold out, so that demand was at least the sales."""
    closed: Annotated[list[bool], listing(limits.HISTORY_LENGTH)] | None = None
    """For each period, whether the shop was closed. Left out with dates, it is inferred."""
    dates: Annotated[list[Date], listing(limits.HISTORY_LENGTH)] | None = None
    """The date of each period. With them, the level, the weekday and the season count."""
    for_dates: Annotated[list[Date], listing(limits.HORIZON_PERIODS)] | None = None
    """The periods that the order must cover. Left out, the next open one."""
    country: Country | None = None
    """A country, or one with its region such as DE-BW, whose public holidays count."""
    drivers: Drivers | None = None
    """What was known in advance of each period, by name: promotion, price, holiday or another."""
    future: Drivers | None = None
    """The drivers' planned values, one for each of for_dates."""
    include: Annotated[tuple[Literal["history"], ...], listing(1, 0)] = ()
    """With dates, history adds the forecast's reasons."""
    family: Literal[
        "auto",
        "normal",
        "lognormal",
        "gamma",
        "negative_binomial",
        "poisson",
        "exponential",
        "uniform",
        "triangular",
        "empirical",
        "quantiles",
    ] = "auto"
    """The distribution to return, or auto to choose."""

    @model_validator(mode="after")
    def _check_lists(self) -> Self:
        for name in ("sold_out", "closed", "dates"):
            if len(getattr(self, name) or self.sales) != len(self.sales):
                refuse(name, f"Give one entry for each of the {len(self.sales)} sales.")
        if self.for_dates and not self.dates:
            refuse("dates", "for_dates needs the date of each sale.")
        if self.for_dates and len(set(self.for_dates)) < len(self.for_dates):
            refuse("for_dates", "Name each date once.")
        if self.closed and all(self.closed):
            refuse("closed", "Every period is closed, so there is nothing to learn from.")
        return self

    @model_validator(mode="after")
    def _check_drivers(self) -> Self:
        if (self.drivers or self.country or self.include) and not self.dates:
            refuse("dates", "drivers, country and include need the date of each sale.")
        counts = {
            "drivers": (len(self.sales), "sales"),
            "future": (len(self.for_dates or ()), "for_dates"),
        }
        for field, (count, others) in counts.items():
            for name, values in (getattr(self, field) or {}).items():
                if name not in (self.drivers or {}):
                    refuse(f"future.{name}", "Give its past values too, in drivers.")
                if len(values) != count:
                    refuse(f"{field}.{name}", f"Give one entry for each of the {count} {others}.")
                if name == "price" and any(value is not None and value <= 0 for value in values):
                    refuse(f"{field}.price", "Each must be above 0, or null.")
        return self
