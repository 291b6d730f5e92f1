"""Which periods say something about demand, and which of the coming ones will trade."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from newsvendor.drivers import HOLIDAY, PRICE, PROMOTION
from newsvendor.forecasting import occasions, season
from newsvendor.forecasting.closures import closed_periods, closed_weekdays
from newsvendor.forecasting.freaks import without_freaks
from newsvendor.forecasting.off_season import OffSeason
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.silence import Silence, after_the_last, before_launch, has_faded
from newsvendor.forecasting.smoothing import blurred, median_where, nearest_filled
from newsvendor.numeric import Array, Index, Mask, count_of, divide

SHORT_HISTORY = 14
# A price this far below the series' median explains a high sale.
_PRICE_CUT = 0.95
# So does a holiday within this many periods.
_NEAR_A_HOLIDAY = 2
# A sale is no freak when another year reached this share of it, on the same occasion.
_RECURS = 0.4
# Nor is it when this many items had one, beyond so many standard deviations of chance.
_FEWEST_FREAKS, _FREAKS_BY_CHANCE = 2, 4
# A store that was closed on this share of the holidays will be on one that it has not yet met.
_CLOSED_ON_HOLIDAYS = 0.8
# A silence that is less likely than this, beside an empty shelf, is a gap in supply. The shelf
# divides the odds of an end by this much.
_UNLIKELY_SILENCE, _EMPTY_SHELF = 0.02, 8
# A shelf that nobody has filled for this long says nothing. A successor multiplies those odds.
_LONGEST_STOCK_OUT_DAYS, _A_SUCCESSOR = 125, 20
_SEASON_MAY_SHIFT_DAYS, _SALES_BEFORE_A_GAP = 14, 3
# An item is new if its first sale came this long after the export's start, and that was no chance.
_LAUNCH_SEEN_DAYS = 7
# A launch explains high sales for this many days, and at least this many periods.
_LAUNCH_DAYS, _LAUNCH_PERIODS = 14, 4


@dataclass(frozen=True)
class History:
    """From period `known` on, no period informs an earlier one, so that a backtest cannot peek."""

    panel: Panel
    known: int
    pool: Pool = field(default_factory=Pool)

    @cached_property
    def could_sell(self) -> Mask:
        panel = self.panel
        return np.asarray(panel.is_recorded & ~(panel.sold_out & (panel.sales == 0)))

    @cached_property
    def off_season(self) -> OffSeason:
        panel, known = self.panel, self.known
        return OffSeason.of(
            panel.sales[:known], self.could_sell[:known], panel.calendar, panel.shape[0]
        )

    @cached_property
    def _is_launched(self) -> Mask:
        panel, known = self.panel, self.known
        unlaunched = np.zeros(panel.sales.shape, dtype=bool)
        # One day's sale, after days that were listed as empty, may be one buyer's.
        may_be_bulk = panel.is_stated[:known] & (panel.calendar.cycle > 1)
        unlaunched[:known] = before_launch(
            panel.sales[:known], self.could_sell[:known], may_be_bulk
        )
        # In a backtest, a first sale after the known periods is a launch.
        has_sold = np.cumsum(panel.sales > 0, axis=0) > 0
        unlaunched |= ~has_sold & ~has_sold[known - 1] & (known < panel.length)
        return np.asarray(panel.is_recorded & after_the_last(unlaunched))

    @cached_property
    def _is_off(self) -> Mask:
        """Past periods out of season. One that is not yet known counts if it sold."""
        panel = self.panel
        is_known = (np.arange(panel.length) < self.known)[:, None]
        return np.asarray(self.off_season.periods[: panel.length] & (is_known | (panel.sales == 0)))

    @cached_property
    def age(self) -> Index:
        """For past and coming periods, those since the item's launch in any store; -1 if unseen.

        An item that has seasons starts anew each year.
        """
        if self.panel.age is not None:
            return self.panel.age
        panel, items, year = self.panel, self.panel.by_item, round(self.panel.calendar.year)
        selling = items.sums(panel.sales) > 0
        first = selling.argmax(axis=0)
        has_waited = (items.sums(self._is_launched.astype(float)) > 0).argmax(axis=0) == first
        is_seen = has_waited & (first * panel.calendar.period_days >= _LAUNCH_SEEN_DAYS)
        age = np.arange(panel.shape[0])[:, None] - first[panel.item]
        age = np.where(self.off_season.is_in_doubt & (age > 0), age % year, age)
        return np.where(is_seen[panel.item] & ~self.off_season.has_returned, age.clip(-1), -1)

    @cached_property
    def silence(self) -> Silence:
        """An off season excuses it only once the series has come back from one."""
        is_off = (self.off_season.periods & self.off_season.has_returned).astype(float)
        margin = int(_SEASON_MAY_SHIFT_DAYS / self.panel.calendar.period_days)
        is_excused = (blurred(is_off, margin)[: self.panel.length] > 0) & (self.panel.sales == 0)
        counts = self.could_sell & self._is_launched & ~is_excused
        return Silence(self.panel.sales, counts, self.panel.calendar, self.known)

    @cached_property
    def is_unstocked(self) -> Mask:
        """Whether an empty shelf explains the last silence."""
        panel, cycle = self.panel, self.panel.calendar.cycle
        days = self.silence.length[-1] * panel.calendar.period_days
        is_telling = (self.silence.by_chance[-1] < _UNLIKELY_SILENCE) & (
            days <= _LONGEST_STOCK_OUT_DAYS
        )
        is_sudden = ~has_faded(panel.sales, self.silence.recorded, cycle)
        is_wanted = ~(self.is_between_seasons | panel.is_replaced)
        return np.asarray(is_telling & is_sudden & is_wanted & panel.is_out_of_stock)

    @cached_property
    def odds_of_an_end(self) -> Array:
        """Before each period and after them all, going by the series alone."""
        found = self.silence.odds_of_an_end.copy()
        found[-1] /= np.where(self.is_unstocked, _EMPTY_SHELF, 1)
        found[-1] *= np.where(self.panel.is_replaced, _A_SUCCESSOR, 1)
        return found

    @cached_property
    def breaks(self) -> Mask:
        """Zeros that look like gaps in supply. The last may also be an end."""
        panel, known = self.panel, self.known
        sales, counts = panel.sales[:known], (self.silence.recorded & ~self._is_off)[:known]
        found = np.zeros(panel.sales.shape, dtype=bool)
        if panel.infers_breaks:
            is_last = counts & after_the_last(sales > 0)
            found[:known] = closed_periods(sales, counts, panel.calendar.cycle)
            # After one or two sales, a silence is as likely to be its nature.
            found[:known] &= ~is_last | (count_of(sales > 0) >= _SALES_BEFORE_A_GAP)
            found[:known] |= is_last & self.is_unstocked
        return found

    @cached_property
    def is_open(self) -> Mask:
        return self._is_launched & ~self._is_off & ~self.breaks & ~self._around_the_season()

    def _around_the_season(self) -> Mask:
        """The zeros between an off season and a sale: the season began late or ended early."""
        length, known = self.panel.length, self.known
        is_off = self._is_off[:known]
        selling = (self.panel.sales[:known] > 0) & ~is_off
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
        return np.asarray(self._is_off[-1])

    @property
    def is_off_the_shelf(self) -> Mask:
        """Whether a style had no size to sell in the last week."""
        lately = self.is_open[-self.panel.calendar.cycle :]
        return np.asarray(self.panel.is_of_styles & ~lately.any(axis=0))

    @cached_property
    def is_since_the_last_sale(self) -> Mask:
        return self.panel.is_recorded & after_the_last(self.panel.sales > 0)

    def _closed_on(self, is_holiday: Mask) -> Mask:
        """The coming holidays on which a series has been closed before."""
        panel = self.panel
        is_launched = np.cumsum(self.is_open, axis=0) > 0
        is_known = panel.padded(is_launched & ~self._is_off) * is_holiday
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
    def trades(self) -> Mask:
        """The known periods that were open, and the later ones that are not closed."""
        later = self.panel.is_recorded[self.known :]
        return np.vstack([self.is_open[: self.known], later, ~self.will_close])

    def _has_cause(self) -> Mask:
        panel, length = self.panel, self.panel.length
        holidays = self.is_holiday.any(axis=1, keepdims=True).astype(float)
        near_holiday = blurred(holidays, _NEAR_A_HOLIDAY)[:length] > 0
        launch = max(_LAUNCH_DAYS / panel.calendar.period_days, _LAUNCH_PERIODS)
        found = near_holiday | ((self.age >= 0) & (self.age < launch))[:length]
        for name, values in panel.drivers.items():
            past = nearest_filled(values[:length])
            usual = median_where(past[: self.known], ~np.isnan(past[: self.known]))
            found |= past < _PRICE_CUT * usual if name == PRICE else (usual == 0) & (past > 0)
        return found

    def _events_among(self, is_freak: Mask) -> Index:
        """The periods in which many items had a freak at once. Only older ones tell of a season."""
        panel = self.panel
        items = np.sign(panel.by_item.sums(is_freak[: self.known].astype(float))).sum(axis=1)
        by_chance = items.mean() + _FREAKS_BY_CHANCE * np.sqrt(items.mean())
        is_old = np.arange(self.known) < self.known - panel.calendar.year / 2
        return np.flatnonzero(is_old & (items >= _FEWEST_FREAKS + by_chance))

    @cached_property
    def usual_sales(self) -> Array:
        """The sales with each freak put back to a usual size."""
        panel, sales = self.panel, self.panel.sales
        mended = without_freaks(
            sales, self.is_open, self._has_cause(), panel.calendar.cycle, self.known
        )
        events = self.pool.shared("events", lambda: self._events_among(mended < sales))
        mended[events] = sales[events]
        excess = panel.padded((sales * (mended < sales))[: self.known])
        settled, years = (panel.padded(one[: self.known]) for one in (sales, self.is_open))
        if panel.calendar.cycle > 1:
            met = [
                [occasions.in_other_years(one, layer) for one in (excess, settled, years)]
                for layer in panel.events.layers
            ]
        else:
            # A date can fall in either of two weeks.
            near = blurred(excess, 0 if panel.calendar.is_monthly else 1)
            met = [[season.in_other_years(one, panel.calendar) for one in (near, settled, years)]]
        reached = np.max(
            [np.maximum(freaks, divide(sold, count)) for freaks, sold, count in met], 0
        )
        reached = reached[: panel.length]
        return np.where(reached - mended >= _RECURS * (sales - mended), sales, mended)
