"""Which periods say something about demand, and which of the coming ones will trade."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from newsvendor.drivers import HOLIDAY, PRICE, PROMOTION
from newsvendor.forecasting import occasions, season
from newsvendor.forecasting.closures import closed_periods, closed_weekdays
from newsvendor.forecasting.freaks import without_freaks
from newsvendor.forecasting.off_season import off_season
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.silence import Silence, before_launch
from newsvendor.forecasting.smoothing import blurred, median_where, nearest_filled
from newsvendor.numeric import Array, Index, Mask, divide

SHORT_HISTORY = 14
# A price this far below the series' median explains a high sale.
_PRICE_CUT = 0.95
# So does a holiday within this many periods.
_NEAR_A_HOLIDAY = 2
# A sale is no freak when another year reached this share of it, on the same occasion.
_RECURS = 0.4
# A store that was closed on this share of the holidays will be on one that it has not yet met.
_CLOSED_ON_HOLIDAYS = 0.8
_MOST_OF_A_SEASON = 0.75


@dataclass(frozen=True)
class History:
    """From period `known` on, no period informs an earlier one, so that a backtest cannot peek."""

    panel: Panel
    known: int

    @cached_property
    def _could_sell(self) -> Mask:
        panel = self.panel
        return np.asarray(panel.is_recorded & ~(panel.sold_out & (panel.sales == 0)))

    @cached_property
    def _off_season(self) -> Mask:
        panel, known = self.panel, self.known
        return off_season(
            panel.sales[:known], self._could_sell[:known], panel.calendar, panel.shape[0]
        )

    @cached_property
    def _on_sale(self) -> Mask:
        """Recorded periods since the launch, and in season."""
        panel, known = self.panel, self.known
        unlaunched = np.zeros(panel.sales.shape, dtype=bool)
        unlaunched[:known] = before_launch(
            panel.sales[:known], self._could_sell[:known], panel.is_stated[:known]
        )
        launched = ~np.logical_or.accumulate(unlaunched[::-1], axis=0)[::-1]
        is_off = self._off_season[: panel.length] & (panel.sales == 0)
        return np.asarray(panel.is_recorded & launched & ~is_off)

    def silence(self, origin: int) -> Silence:
        panel, counts = self.panel, self._could_sell & self._on_sale
        return Silence(
            panel.sales[:origin], counts[:origin], panel.calendar.cycle, panel.mean_break
        )

    def has_ended(self, origin: int, offsets: Index) -> Mask:
        """An item that is between two seasons has ended only if it missed most of one."""
        silence, rows = self.silence(origin), np.arange(self.panel.shape[0])[:, None]
        last_sale = (rows[:origin] * (self.panel.sales[:origin] > 0)).max(axis=0)
        crosses = (self._off_season & (rows > last_sale) & (rows <= origin + offsets[-1])).any(
            axis=0
        )
        season_length = self.panel.calendar.year * (~self._off_season).mean(axis=0)
        return np.asarray(
            silence.has_ended & (~crosses | (silence.length > _MOST_OF_A_SEASON * season_length))
        )

    @cached_property
    def breaks(self) -> Mask:
        """Zeros that look like passing gaps in supply."""
        panel, known, silence = self.panel, self.known, self.silence(self.known)
        found = np.zeros(panel.sales.shape, dtype=bool)
        if panel.infers_breaks:
            is_over = silence.periods & silence.is_too_long_for_a_break
            found[:known] = closed_periods(
                silence.sales, silence.recorded & ~is_over, panel.calendar.cycle
            )
        return found

    @cached_property
    def is_open(self) -> Mask:
        return self._on_sale & ~self.breaks & ~self._around_the_season()

    def _around_the_season(self) -> Mask:
        """The zeros between an off season and a sale: the season began late or ended early."""
        length, known = self.panel.length, self.known
        is_off, selling = self._off_season[:known], self.panel.sales[:known] > 0
        found = np.zeros((length, self.panel.shape[1]), dtype=bool)
        for step in (1, -1) if is_off.any() else ():
            rows = np.arange(1, known + 1)[:, None]
            last_off, last_sale = (
                np.maximum.accumulate(rows * one[::step]) for one in (is_off, selling)
            )
            found[:known] |= (last_off > last_sale)[::step]
        return found

    @cached_property
    def is_holiday(self) -> Mask:
        flagged = np.nan_to_num(self.panel.drivers.get(HOLIDAY, np.zeros((1, 1)))) != 0
        return np.asarray(flagged | self.panel.events.is_holiday[:, None])

    @cached_property
    def is_promoted(self) -> Mask:
        return np.asarray(
            np.nan_to_num(self.panel.drivers.get(PROMOTION, np.zeros((self.panel.shape[0], 1)))) > 0
        )

    @property
    def is_between_seasons(self) -> Mask:
        return np.asarray(self._off_season[self.panel.length - 1] & (self.panel.sales[-1] == 0))

    def _closed_on(self, is_holiday: Mask) -> Mask:
        """The coming holidays on which a series has been closed before."""
        panel = self.panel
        is_launched = np.cumsum(self.is_open, axis=0) > 0
        is_known = panel.padded(is_launched & ~self._off_season[: panel.length]) * is_holiday
        was_open = panel.padded(self.is_open) * is_holiday
        met, opened = (occasions.in_other_years(one, panel.events) for one in (is_known, was_open))
        as_a_rule = (is_known.sum(axis=0) > 1) & (
            was_open.sum(axis=0) <= (1 - _CLOSED_ON_HOLIDAYS) * is_known.sum(axis=0)
        )
        return np.asarray(is_holiday & np.where(met > 0, opened == 0, as_a_rule))[panel.length :]

    @cached_property
    def will_close(self) -> Mask:
        """For each coming period: as the caller says, or else as on past weekdays and holidays."""
        panel, cycle = self.panel, self.panel.calendar.cycle
        stated = panel.closed[panel.length :]
        usually = closed_weekdays(self.is_open, cycle)[np.arange(len(stated)) % cycle]
        if cycle > 1 and self.is_holiday.any():
            usually |= self._closed_on(self.is_holiday)
        return np.where(np.isnan(stated), usually, stated > 0)

    @property
    def may_close(self) -> Mask:
        """The same, with the closures that holidays are expected to bring."""
        panel = self.panel
        if not panel.events.is_expected.any():
            return self.will_close
        expected = self._closed_on(self.is_holiday | panel.events.is_expected[:, None])
        return np.asarray(self.will_close | (expected & np.isnan(panel.closed[panel.length :])))

    @cached_property
    def is_out_of_season(self) -> Mask:
        """For each coming period. An item that is selling now has begun its season early."""
        panel, is_off = self.panel, self._off_season[self.panel.length :]
        is_selling = (panel.sales[-panel.calendar.cycle :] > 0).any(axis=0)
        is_this_stretch = np.logical_and.accumulate(is_off, axis=0)
        has_begun = is_selling & self._off_season[panel.length - 1]
        return np.asarray(is_off & ~(is_this_stretch & has_begun))

    @cached_property
    def trades(self) -> Mask:
        """For past and coming periods, whether there is any demand to meet."""
        return np.vstack([self.is_open, ~self.will_close & ~self.is_out_of_season])

    def _has_cause(self) -> Mask:
        panel, length = self.panel, self.panel.length
        holidays = self.is_holiday.any(axis=1, keepdims=True).astype(float)
        near_holiday = blurred(holidays, _NEAR_A_HOLIDAY)[:length] > 0
        found = np.zeros(panel.sales.shape, dtype=bool) | near_holiday
        for name, values in panel.drivers.items():
            past = nearest_filled(values[:length])
            usual = median_where(past[: self.known], ~np.isnan(past[: self.known]))
            found |= past < _PRICE_CUT * usual if name == PRICE else (usual == 0) & (past > 0)
        return found

    @cached_property
    def usual_sales(self) -> Array:
        """The sales with each freak put back to a usual size."""
        panel, sales = self.panel, self.panel.sales
        mended = without_freaks(
            sales, self.is_open, self._has_cause(), panel.calendar.cycle, self.known
        )
        excess = panel.padded((sales * (mended < sales))[: self.known])
        if panel.calendar.cycle > 1:
            in_other_years = occasions.in_other_years(excess, panel.events)
            settled = occasions.in_other_years(panel.padded(sales[: self.known]), panel.events)
            years = occasions.in_other_years(panel.padded(self.is_open[: self.known]), panel.events)
        else:
            # A date can fall in either of two weeks.
            near = blurred(excess, 0 if panel.calendar.is_monthly else 1)
            in_other_years = season.in_other_years(near, panel.calendar)
            settled = season.in_other_years(panel.padded(sales[: self.known]), panel.calendar)
            years = season.in_other_years(panel.padded(self.is_open[: self.known]), panel.calendar)
        reached = np.maximum(in_other_years, divide(settled, years))[: panel.length]
        return np.where(reached - mended >= _RECURS * (sales - mended), sales, mended)
