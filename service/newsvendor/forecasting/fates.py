"""What has become of each series: whether it has ended, and whether its seasons will hold."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from newsvendor.forecasting.history import History
from newsvendor.forecasting.off_season import OffSeason
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.silence import after_the_last, outlasting
from newsvendor.numeric import Array, Index, Mask, any_of, count_of, divide, total

# Until an export shows otherwise: the chance that a season or a style is followed by another, and
# that an off season which was seen once was only a gap, if it took half of the year.
_SEASON_COMES_BACK, _STYLE_COMES_BACK, _WAS_A_GAP = 0.9, 0.1, 0.25
# This many short lives at other times of year may be other seasons' goods. More are styles.
_OTHER_SEASONS, _MONTHS = 1, 12
# Such a belief weighs as this many series do: the stated one, and the chain's for a category.
_IMAGINED_SERIES = {"chain": 0.5, "category": 2.0}
# The odds of a gap fall by this factor for each further year in which it came again.
_GAP_AGAIN = 0.1
# A second season has had its chance this many days after the first one's anniversary.
_DAYS_TO_COME_BACK = 28
# An off season has been tried again when this share of a year of it has passed.
_TRIED_SHARE = 0.1


@dataclass(frozen=True)
class Fates:
    history: History
    pool: Pool

    def _share(self, name: str, happened: Mask, tried: Mask, stated: float) -> Array:
        """Among the series that were tried: by category, then the chain, then as stated."""
        found = np.full((1, len(tried)), stated)

        def learn(grouping: Grouping, wider: Array) -> Array:
            members, weight = grouping.sums(1 + 0 * wider), _IMAGINED_SERIES[grouping.name]
            prior = divide(grouping.sums(wider), members, float(wider.mean()))
            hits, tries = (
                grouping.sums(one[None].astype(float)) for one in (happened & tried, tried)
            )
            return (hits + weight * prior) / (tries + weight)

        for grouping in self.history.panel.kinds(self.pool):
            found = grouping.learn(self.pool, name, partial(learn, grouping, found))
        return np.asarray(found[0])

    @cached_property
    def _selling(self) -> Mask:
        return self.history.panel.sales[: self.history.known] > 0

    @cached_property
    def _anniversary(self) -> Index:
        return np.asarray(self._selling.argmax(axis=0) + round(self.history.panel.calendar.year))

    @cached_property
    def _comes_back(self) -> Array:
        history, off = self.history, self.history.off_season
        days_since = (history.known - self._anniversary) * history.panel.calendar.period_days
        is_tried = off.periods.any(axis=0) & (days_since >= _DAYS_TO_COME_BACK)
        as_a_season, as_a_style = (
            self._share(f"comes back {stated}", off.has_returned, is_tried, stated)
            for stated in (_SEASON_COMES_BACK, _STYLE_COMES_BACK)
        )
        return np.where(self._is_among_styles(), as_a_style, as_a_season)

    def _is_among_styles(self) -> Mask:
        """Whether the short-lived items of its kind began at other times of year too."""
        history, known = self.history, self.history.known
        panel, kind = history.panel, history.panel.kinds(self.pool)[-1]
        has_gone = history.off_season.is_in_doubt | (history.odds_of_an_end[known] > 1)
        month = (self._anniversary / panel.calendar.year % 1 * _MONTHS).astype(np.intp)
        apart = np.abs(np.arange(_MONTHS)[:, None] - month)
        began = (apart == 0) * (has_gone & (history.age[known - 1] >= 0)) / panel.stores_of_its_item
        counts = kind.learn(self.pool, "short lives", lambda: kind.sums(began))
        near = total(counts * (np.minimum(apart, _MONTHS - apart) <= 1))
        return np.asarray(total(counts) - near > np.maximum(near / 2, _OTHER_SEASONS))

    def odds_after_one_season(self, origin: int) -> Array:
        """Of an end, for a series that has sold nothing since. They rise once the next is late."""
        days = np.maximum(origin - self._anniversary, 0) * self.history.panel.calendar.period_days
        return np.asarray((1 - self._comes_back) / (self._comes_back * outlasting(days)))

    @cached_property
    def ended(self) -> Array:
        """For each known period, the chance in hindsight that the series had ended before it."""
        history, known = self.history, self.history.known
        odds = np.where(
            history.off_season.is_in_doubt,
            self.odds_after_one_season(known),
            history.odds_of_an_end[known],
        )
        is_after = after_the_last(self._selling) & self._selling.any(axis=0)
        return history.panel.padded(is_after * odds / (1 + odds))

    @cached_property
    def trades(self) -> Mask:
        """The periods with any demand to meet. What an item that has ended sold is a true zero."""
        panel = self.history.panel
        is_over = (self.ended > 1 / 2) & (panel.padded(panel.is_recorded) > 0)
        return np.asarray(self.history.trades | is_over)

    @cached_property
    def _off_seasons(self) -> Array:
        """How many each series has been through."""
        history, is_off = self.history, self.history.off_season.periods
        passed = is_off[: history.known] & history.could_sell[: history.known]
        return divide(count_of(passed), count_of(is_off[-round(history.panel.calendar.year) :]))

    @property
    def is_seen_once(self) -> Mask:
        """Whether a series has come back from just one off season."""
        return np.asarray(self.history.off_season.has_returned & (np.round(self._off_seasons) == 1))

    @cached_property
    def _odds_of_a_gap(self) -> Array:
        """That what looks like an off season is none. Those of a year ago show how often it is."""
        history, known = self.history, self.history.known
        panel, year = history.panel, round(history.panel.calendar.year)
        then, is_off = max(known - year, 0), history.off_season.periods
        earlier = OffSeason.of(panel.sales[:then], history.could_sell[:then], panel.calendar, known)
        again = (earlier.periods & history.could_sell[:known])[then:].sum(axis=0)
        is_tried = earlier.has_returned & (again >= _TRIED_SHARE * year)
        chance = self._share("was a gap", ~any_of(is_off), is_tried, _WAS_A_GAP)
        share = is_off[-year:].mean(axis=0)
        odds = chance / (1 - chance) * divide(1 - share, share) ** 2
        return np.asarray(odds * _GAP_AGAIN ** np.maximum(self._off_seasons - 1, 0))

    def out_of_season(self, origin: int, rows: Index) -> tuple[Mask, Array]:
        """Which of some coming periods are off season; and the chance of selling in them even so.

        A series that is selling in its off season has begun the next season early.
        """
        panel, is_off = self.history.panel, self.history.off_season.periods
        is_selling = (panel.sales[max(origin - panel.calendar.cycle, 0) : origin] > 0).any(axis=0)
        has_begun = is_selling & is_off[origin - 1] & (origin > self.history.known)
        is_this_stretch = np.logical_and.accumulate(is_off[origin:], axis=0)[rows - origin]
        odds = self._odds_of_a_gap * ~is_off[origin - 1]
        return is_off[rows] & ~(is_this_stretch & has_begun), odds / (1 + odds)
