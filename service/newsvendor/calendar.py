"""From dates to evenly spaced periods. The bulk of the dates decides, and strays give way."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from newsvendor.numeric import Array, Index, Mask

Dates = NDArray[np.datetime64]

# Older history has no weight left in any forecast.
MOST_PERIODS = 1100
WEEK = 7
DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
YEAR_DAYS, MONTH_DAYS = 365.25, 30.44
# February, less a long weekend.
_SHORTEST_WORKING_MONTH = 25

# Dates are weekly or monthly when this share of them, and of the rows, keeps to one day.
_BULK, _NEARLY_ALL_ROWS, _FEWEST_FOR_A_BULK = 0.8, 0.95, 4
# A date is a stray beyond this many mean gaps and days, and clear of the longest gap.
_FAR_GAPS, _FAR_DAYS, _CLEAR_OF_LONGEST = 10, 21, 1.5
# A nearer one needs a second sign: few rows, or a hole in the history a year before.
_NEAR_GAPS, _FEW_ROWS = 3, 0.25
_MOST_STRAYS, _MOST_STRAY_SHARE = 3, 0.1


def _no_dates() -> Dates:
    return np.array([], "datetime64[D]")


@dataclass(frozen=True)
class Calendar:
    """Periods of `step` days or months. Period 0 starts on `first`.

    `strays` are dates far from the rest, and `off_days` those that lie between periods. Of
    those, the `early` count for the period after their own. The `short` periods are incomplete.
    """

    first: np.datetime64
    step: int
    is_monthly: bool
    length: int = 0
    strays: Dates = field(default_factory=_no_dates)
    off_days: Dates = field(default_factory=_no_dates)
    early: Dates = field(default_factory=_no_dates)
    short: tuple[int, ...] = ()

    @classmethod
    def of(cls, dates: Dates, rows: Array | None = None) -> "Calendar":
        """`rows` says how many rows each date stands for."""
        days, place = np.unique(dates, return_inverse=True)
        counts = np.bincount(place, rows).astype(float)
        is_stray = _strays(days, counts)
        strays, days, counts = days[is_stray], days[~is_stray], counts[~is_stray]
        grid = _monthly(days, counts) or _weekly(days, counts) or cls(days[0], 1, False)
        periods = grid._counts_for(days)
        start = int(periods[periods > periods.max() - MOST_PERIODS].min())
        return replace(
            grid,
            first=grid.date(np.array([start]))[0],
            length=int(periods.max()) - start + 1,
            strays=strays,
            short=tuple(period - start for period in grid.short if period >= start),
        )

    @property
    def name(self) -> str:
        unit, count = "month", self.step
        if not self.is_monthly:
            unit, count = ("day", 1) if self.step == 1 else ("week", self.step // WEEK)
        return unit if count == 1 else f"{count} {unit}s"

    @property
    def cycle(self) -> int:
        return WEEK if self.name == "day" else 1

    @property
    def period_days(self) -> float:
        return self.step * (MONTH_DAYS if self.is_monthly else 1)

    @property
    def year(self) -> float:
        """How many periods make a year."""
        return 12 / self.step if self.is_monthly else YEAR_DAYS / self.step

    def _elapsed(self, dates: Dates) -> Index:
        unit = "datetime64[M]" if self.is_monthly else "datetime64[D]"
        return np.asarray((dates.astype(unit) - self.first.astype(unit)).astype(np.intp))

    def period(self, dates: Dates) -> Index:
        return self._elapsed(dates) // self.step

    def place(self, dates: Dates) -> Index:
        """The period that each sale counts for; negative for a stray, or one outside them all."""
        is_left_out = np.isin(dates, self.strays) | self.is_too_new(dates)
        return np.where(is_left_out, -1, self._counts_for(dates))

    def _counts_for(self, dates: Dates) -> Index:
        return np.asarray(self.period(dates) + np.isin(dates, self.early))

    def is_too_old(self, dates: Dates) -> Mask:
        return np.asarray((self._counts_for(dates) < 0) & ~np.isin(dates, self.strays))

    def is_too_new(self, dates: Dates) -> Mask:
        return np.asarray((self._counts_for(dates) >= self.length) & ~np.isin(dates, self.strays))

    def without_last(self) -> "Calendar":
        short = tuple(period for period in self.short if period < self.length - 1)
        return replace(self, length=self.length - 1, short=short)

    def ahead(self, day: np.datetime64) -> int:
        """A day's period, where 0 is the one that follows the history."""
        return int(self.period(np.array([day]))[0]) - self.length

    def coming(self, ahead: int) -> np.datetime64:
        """The first day of such a period."""
        day: np.datetime64 = self.date(np.array([self.length + ahead]))[0]
        return day

    def starts_period(self, dates: Dates) -> Mask:
        return np.asarray(self._elapsed(dates) % self.step == 0)

    def date(self, periods: Index) -> Dates:
        if not self.is_monthly:
            return np.asarray(self.first + periods * self.step * DAY)
        months = self.first.astype("datetime64[M]") + periods * self.step * MONTH
        return np.asarray(months.astype("datetime64[D]"))


def _strays(days: Dates, counts: Array) -> Mask:
    """The few dates at either end that lie far from all others, as a mistyped year does."""
    most = min(max(int(_MOST_STRAY_SHARE * len(days)), 1), _MOST_STRAYS + len(days) // 100)
    found = np.zeros(len(days), dtype=bool)
    gaps = np.diff(days).astype(int)
    core = gaps[most : len(gaps) - most]
    if len(core) < _FEWEST_FOR_A_BULK:
        return found
    is_far = gaps > max(_FAR_GAPS * core.mean(), _FAR_DAYS)
    # A shop that shuts for winter has gaps nearly as long, but then reopens with many rows.
    has_few_rows = counts <= _FEW_ROWS * np.median(counts)
    is_clear = gaps > _CLEAR_OF_LONGEST * core.max()
    is_apart = gaps >= _NEAR_GAPS * core.max()
    for count in range(1, most + 1):
        if is_far[count - 1] and is_clear[count - 1]:
            found[:count] = True
        is_thin = has_few_rows[-count:].all()
        is_mistyped = is_thin or _fills_a_hole(days[-count:], days[:-count])
        if (is_far[-count] and (is_clear[-count] or is_thin)) or (
            is_apart[-count] and is_mistyped and gaps[-count] > WEEK
        ):
            found[-count:] = True
    return found


def _fills_a_hole(suspects: Dates, others: Dates) -> bool:
    """Whether each date, a year earlier, is missing from a history that is otherwise even."""
    months = suspects.astype("datetime64[M]")
    meant = (months - 12 * MONTH).astype("datetime64[D]") + (
        suspects - months.astype("datetime64[D]")
    )
    is_inside = (others[0] < meant) & (meant < others[-1])
    return bool((is_inside & ~np.isin(meant, others)).all())


def _bulk(marks: Index, counts: Array) -> Mask | None:
    """The dates that share the commonest mark, if they are so many that the rest are strays."""
    is_usual = np.asarray(marks == np.bincount(marks, counts).argmax())
    dates_share, rows_share = is_usual.mean(), counts[is_usual].sum() / counts.sum()
    is_bulk = min(dates_share, rows_share) >= _BULK or (
        rows_share >= _NEARLY_ALL_ROWS and dates_share >= 1 - _BULK
    )
    if is_usual.all() or (is_bulk and is_usual.sum() >= _FEWEST_FOR_A_BULK):
        return is_usual if is_usual.sum() > 1 else None
    return None


def _monthly(days: Dates, counts: Array) -> Calendar | None:
    months = days.astype("datetime64[M]")
    ends_month = (days + DAY).astype("datetime64[M]") > months
    day_of_month = (days - months.astype("datetime64[D]")).astype(np.intp) + 1
    is_usual = _bulk(np.where(ends_month, 0, day_of_month), counts)
    gaps = np.diff(days).astype(int)
    if is_usual is None and len(gaps) and gaps.min() >= _SHORTEST_WORKING_MONTH:
        # Such as the last working day of each month.
        is_even = np.ptp(day_of_month) < WEEK and len(np.unique(months)) == len(days)
        is_usual = np.ones(len(days), dtype=bool) if is_even else None
    if is_usual is None or (len(gaps) > 2 and (gaps == 4 * WEEK).all()):
        return None
    step = int(np.gcd.reduce(np.diff(months[is_usual]).astype(int)))
    grid = Calendar(days[is_usual][0], step, True)
    grid = replace(grid, first=grid.date(grid.period(days[:1]))[0])
    periods = grid.period(days)
    ends = {0, int(periods[-1])}
    return replace(
        grid, off_days=days[~is_usual], short=tuple(sorted(ends - set(periods[is_usual].tolist())))
    )


def _weekly(days: Dates, counts: Array) -> Calendar | None:
    is_usual = _bulk(days.astype(np.intp) % WEEK, counts)
    if is_usual is None:
        return None
    usual = days[is_usual]
    grid = Calendar(usual[0], int(np.gcd.reduce(np.diff(usual).astype(int))), False)
    grid = replace(grid, first=grid.date(grid.period(days[:1]))[0])
    periods, taken = grid.period(days), grid.period(usual)
    # A week that was reported early, or a last one that was cut short, has no row on its own date.
    is_whole_report = counts >= np.median(counts[is_usual]) / 2
    is_nearer_next = (days - grid.date(periods)).astype(int) > grid.step / 2
    is_last = days > usual[-1]
    is_early = ~is_usual & np.isin(periods, taken) & ~np.isin(periods + 1, taken)
    is_early &= is_whole_report & (is_nearer_next | is_last)
    ends = {0, int((periods + is_early).max())}
    return replace(
        grid,
        off_days=days[~is_usual],
        early=days[is_early],
        short=tuple(sorted(ends - set(taken.tolist()))),
    )
