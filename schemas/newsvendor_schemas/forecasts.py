"""What lies behind a forecast."""

from datetime import date
from typing import Annotated

from pydantic import Field

from newsvendor_schemas.base import Output

Country = Annotated[str, Field(max_length=40)]


class RecentSales(Output):
    """The last periods of the history. Each list has an entry for each date."""

    dates: list[date]
    """The start of each period."""
    units: list[float]
    """What sold, in units."""
    sold_out: list[bool]
    """Whether it sold out."""
    counted: list[bool]
    """Whether the period was used: not if it was closed, incomplete, or before the launch."""
    promotion: list[bool]
    """Whether it was on promotion."""
    holiday: list[bool]
    """Whether it was a holiday."""


class ForecastPath(Output):
    """The forecast by period. Each list has an entry for each date."""

    dates: list[date]
    """The start of each period."""
    mean: list[float]
    """Expected demand, in units."""
    low: list[float]
    """Its 10th percentile, in units."""
    high: list[float]
    """Its 90th percentile, in units."""


class Effect(Output):
    """One cause of more or less demand than usual."""

    name: str
    """Such as weekday, season, holiday, promotion, price, or the name of a driver."""
    factor: float
    """What it multiplies the demand by: 1.25 is a quarter more."""


class ForecastHistory(Output):
    """A forecast with its reasons, ready to plot."""

    sales: RecentSales
    """The recent sales."""
    forecast: ForecastPath
    """The forecast by period, with a band."""
    usual_level: float
    """Demand in one open period with no effect on it, in units."""
    effects: list[Effect]
    """With the usual level and the number of open periods, these multiply to the mean."""


class StockPath(Output):
    """The stock to expect with the order placed. Each list has an entry for each date."""

    dates: list[date]
    """The start of each period."""
    opening: list[float]
    """On the shelf after the period's deliveries, in units."""
    closing: list[float]
    """Still for sale at its end, in units."""
