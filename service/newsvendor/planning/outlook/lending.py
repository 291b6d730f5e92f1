"""What a series that has sold lends to one that has not: its forecast, or its life over again."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.drivers import PRICE
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.history import History
from newsvendor.forecasting.smoothing import POWER
from newsvendor.numeric import Array, Index, Mask, count_of, divide, pick, take, total
from newsvendor.planning.outlook.coming import Outlook
from newsvendor.planning.shop.items import OWN_LENDERS, Lender
from newsvendor.planning.shop.timeline import Timeline, Window

# How far a new item's level may be from the one that it borrows, as a share of it.
DOUBT = 0.5
# Launches within this part of a year of each other's anniversary are of one season.
_A_SEASON = 0.2


@dataclass(frozen=True)
class Lent:
    """A column for each series. `means` and `variances` have the total, then any periods' own.

    `later` has the hazard, reach, variance and lasting of `Later`. Each counts for its `weight`.
    """

    means: Array
    variances: Array
    later: Array
    weight: Array
    is_whole: Mask
    is_launch: Mask
    is_of_another_season: Mask

    @classmethod
    def as_forecast(cls, outlook: Outlook, on_sale: Array) -> "Lent":
        """Unless it has ended."""
        predictions = (
            one.if_on_sale.with_chance(np.minimum(divide(one.on_sale + 0 * on_sale, on_sale), 1))
            for one in (outlook.total, *outlook.each)
        )
        means, sds = np.stack([one.moments for one in predictions], axis=1)
        variances, later = sds**2, np.ones((4, len(on_sale)))
        if runs := outlook.runs:
            means, variances = np.vstack([means, runs.mean]), np.vstack([variances, runs.noise])
            own = runs.later
            later = np.array([own.hazard, own.reach, own.variance, own.lasting])
        weight, is_launch = on_sale * (means[0] > 0), np.zeros(len(on_sale), dtype=bool)
        return cls(means, variances, later, weight, outlook.total.is_whole, is_launch, is_launch)

    def scaled(self, factor: float) -> "Lent":
        return replace(self, means=self.means * factor, variances=self.variances * factor**2)

    def as_new(self, forecaster: Forecaster, window: Window, launch: int) -> "Lent":
        """A life starts again at the offset `launch`, and a series that has ended goes on."""
        history, lives = forecaster.history, forecaster.patterns.lives
        origin, year = history.panel.length, round(history.panel.calendar.year)
        has_a_life = lives.is_marked & (forecaster.past.follows[origin] > 1 / 2)
        has_ended = (forecaster.on_sale(origin) < 1 / 2) | history.is_off_the_shelf
        offsets = np.arange(window.first - window.lead_in, window.end + window.tail)
        curve = np.where(has_a_life, lives.curve, 1)
        life = curve[np.clip(offsets - launch, 0, len(curve) - 1)]
        life = life * ((offsets - launch)[:, None] <= _oldest(history))
        periods = _at_the_peak(forecaster, has_a_life, has_ended, offsets) * life
        noise = forecaster.patterns.dispersion * periods**POWER
        own = slice(window.lead_in, window.lead_in + window.count)
        means, variances = (
            np.vstack([total(one[own]), one])[: len(self.means)] for one in (periods, noise)
        )
        # The curve already counts the items that ended.
        reach, lasting = self.later[1], np.minimum(divide(life[-1], life.mean(axis=0)), 1)
        later = np.array([0 * reach, reach, DOUBT**2 + 0 * reach, lasting])
        lived = total(lives.factors[:origin] * history.is_open) / total(curve[:year])
        is_anew = has_a_life | has_ended
        years = (history.age[origin] + launch) / history.panel.calendar.year
        years_apart = np.abs(years - np.round(years))
        return Lent(
            np.where(is_anew, means, self.means),
            np.where(is_anew, variances, self.variances),
            np.where(is_anew, later, self.later),
            np.where(has_a_life, np.minimum(lived, 1), self.weight),
            self.is_whole,
            has_a_life,
            has_a_life & history.panel.is_of_styles & (years_apart > _A_SEASON),
        )


@dataclass(frozen=True)
class Lending:
    """What each series of a forecast has to lend."""

    forecaster: Forecaster
    outlook: Outlook
    window: Window
    timeline: Timeline

    @cached_property
    def _as_forecast(self) -> Lent:
        on_sale = self.forecaster.on_sale(self.timeline.calendar.length)
        return Lent.as_forecast(self.outlook, on_sale)

    @cached_property
    def _as_new(self) -> Lent:
        launch = max(self.window.end - self.timeline.periods, self.window.first)
        return self._as_forecast.as_new(self.forecaster, self.window, launch)

    def of(self, series: int, lender: Lender) -> Lent:
        lent = self._as_forecast if lender[0] in OWN_LENDERS else self._as_new
        return take(lent, np.array([series]))


def _oldest(history: History) -> Array:
    """The last age of a style that has had two seasons or more, such as one for Christmas."""
    panel, age = history.panel, history.age[: history.panel.length]
    has_a_season = panel.is_of_styles & (count_of(age == 0) > 1)
    return np.where(has_a_season, (age * (panel.sales > 0)).max(axis=0), np.inf)


def _at_the_peak(
    forecaster: Forecaster, has_a_life: Mask, has_ended: Mask, offsets: Index
) -> Array:
    """What some coming periods would sell, going by all of a series' sales until it ended."""
    history, past = forecaster.history, forecaster.in_hindsight
    origin = history.panel.length
    after_the_last_sale = (np.arange(1, origin + 1)[:, None] * (history.panel.sales > 0)).max(
        axis=0
    )
    until = np.where(has_ended, after_the_last_sale, origin)
    level = np.where(has_a_life, pick(past.at_the_peak, until), pick(past.overall, until))
    # A new item has no part in the markdowns of the one that lends.
    factors = past.factors / history.panel.given.get(PRICE, 1)
    return np.asarray(level * (factors * history.trades)[origin + offsets])
