"""Effects, the season and the demand behind sell-outs, each learnt given the others."""

from dataclasses import dataclass

import numpy as np

from newsvendor.forecasting import lives, occasions, season, tide
from newsvendor.forecasting.censoring import fill_in
from newsvendor.forecasting.design import Design
from newsvendor.forecasting.effects import Effects
from newsvendor.forecasting.fates import Fates
from newsvendor.forecasting.history import History
from newsvendor.forecasting.lives import Lives
from newsvendor.forecasting.local_level import LocalLevel
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.season import NEARLY_A_YEAR, Season
from newsvendor.forecasting.smoothing import POWER, median_where, remembered
from newsvendor.numeric import Array, Index, Mask, divide, total

_ROUNDS, _ROUND_FOR_THE_SEASON = 5, 3
# In a series that sells in this share of its periods, the mean squared step is about this many
# times the median one.
_DENSE, _MEAN_OVER_MEDIAN = 0.8, 3
# However steady its steps, a series keeps this share of its dispersion.
_LEAST_NOISE = 0.01


@dataclass(frozen=True)
class Patterns:
    """Arrays run over past and coming periods. `doubt` is the variance of a filled-in demand.

    `occasions` are log factors from other years, and `spikes` those that a period's own bears out.
    """

    demand: Array
    doubt: Array
    effects: Effects
    season: Season
    occasions: Array
    spikes: Array
    dispersion: Array
    lives: Lives
    fates: Fates


class _Learner:
    """Holds the known periods only."""

    def __init__(self, history: History, pool: Pool) -> None:
        self.history, self.pool, self.groupings = history, pool, history.panel.groupings(pool)
        self.local, self.fates = LocalLevel.of(history), Fates(history, pool)
        self.demand, self.is_open = self.local.demand, self.local.is_open

    def precision(self, dispersion: Array) -> Array:
        """What turns a series' units into counts whose variance is their mean."""
        mean = divide(total(self.demand), total(self.is_open))
        return divide(1 + 0 * mean, dispersion * np.sqrt(mean))

    def noise_apart_from_season(self, factors: Array, dispersion: Array) -> Array:
        """A dispersion from the usual step between periods, which a sharp peak does not widen."""
        level, is_open = self.demand / factors, self.is_open > 0
        squares = divide(np.diff(level, axis=0) ** 2 / 2, ((level[1:] + level[:-1]) / 2) ** POWER)
        usual = median_where(squares, is_open[1:] & is_open[:-1]) if len(level) > 2 else dispersion
        is_dense = total((level > 0) * self.is_open) > _DENSE * total(self.is_open)
        noise = np.fmax(_MEAN_OVER_MEDIAN * usual, _LEAST_NOISE * dispersion)
        return np.where(is_dense, np.fmin(noise, dispersion), dispersion)

    def occasions(self, mean: Array, dispersion: Array, in_hindsight: bool) -> Array:
        panel, precision = self.history.panel, self.precision(dispersion) * self.is_open
        got, due = self.demand * precision, mean * precision
        pool = self.pool.within(in_hindsight)
        return occasions.learn(got, due, self.groupings, panel.events, pool, in_hindsight)

    def lives(self, factors: Array) -> tuple[Lives, Mask]:
        """Also which series stay, and so follow no curve."""
        history, pool = self.history, self.pool.within("lives")
        exposure = (factors * self.fates.trades)[: history.known]
        has_lasted = tide.has_lasted(history, self.demand, exposure)
        is_old = (history.age[history.known - 1] < 0) & (
            self.fates.ended[history.known - 1] < 1 / 2
        )
        exposure *= tide.learn(history, self.demand, exposure, is_old | has_lasted, pool)
        return lives.learn(history, self.demand, exposure, has_lasted, pool)

    def season(self, factors: Array, dispersion: Array, coming: Index) -> Season:
        panel, known = self.history.panel, self.history.known
        precision = self.precision(self.noise_apart_from_season(factors[:known], dispersion))
        sold, exposure = panel.padded(self.demand), panel.padded(self.is_open) * factors
        pool = self.pool.within("season")
        return season.learn(
            sold,
            exposure,
            precision,
            self.groupings,
            panel.by_item,
            panel.calendar,
            known,
            coming,
            pool,
        )


def learn(history: History, coming: Index, pool: Pool) -> Patterns:
    panel, known, calendar = history.panel, history.known, history.panel.calendar
    learner, nothing = _Learner(history, pool), np.zeros(panel.shape)
    local = learner.local
    columns = Design(history, pool.within("design")).columns()
    effects = Effects(columns, learner.groupings, panel.shape, known, panel.given)
    yearly, special, spikes = Season(nothing, nothing), nothing, nothing
    recency = 0.5 ** (np.arange(known)[::-1, None] / calendar.year)
    spans_a_year = coming[-1] >= NEARLY_A_YEAR * calendar.year

    factors, seasons = effects.factors(), np.ones(1)
    for turn in range(_ROUNDS):
        mean, dispersion = local.fill(factors[:known])
        if turn == _ROUND_FOR_THE_SEASON:
            aging, stayers = learner.lives(factors)
        if turn == _ROUND_FOR_THE_SEASON and spans_a_year:
            # Single days are taken out first, or the season would spread them over their week.
            spikes = learner.occasions(mean, dispersion, in_hindsight=True)
            life = np.where(stayers, 1, aging.factors)
            yearly = learner.season(factors * np.exp(spikes) * life, dispersion, coming)
            seasons = np.exp(yearly.other_years + yearly.own_year)
            mean, dispersion = local.expect((factors * seasons)[:known])
        errors = local.errors(mean)
        weights = local.is_open * recency * np.sqrt(mean) / dispersion
        effects.improve(errors, weights, pool.within("effects", turn))
        if turn == _ROUNDS - 1:
            effects.limit(history.is_open[:known], pool)
        factors = effects.factors() * seasons
    mean, dispersion = local.fill(factors[:known])
    if spans_a_year:
        # The level around a special day must not be raised by that day.
        lifts = np.exp(spikes[:known])
        mean = local.expect(factors[:known] * lifts)[0] / lifts
        special = learner.occasions(mean, dispersion, in_hindsight=False)
        weekday, is_open = effects.factors("weekday"), panel.padded(local.is_open)
        special = occasions.beside_the_weekday(special, weekday, is_open, panel.events)
    demand, doubt = panel.padded(history.usual_sales * history.is_open), nothing.copy()
    demand[:known], doubt[:known] = local.demand, local.doubt
    if known < panel.length:
        _fill_later(history, local, demand, doubt, factors * np.exp(special), dispersion)
    return Patterns(
        demand, doubt, effects, yearly, special, spikes, dispersion, aging, learner.fates
    )


def _fill_later(
    history: History,
    local: LocalLevel,
    demand: Array,
    doubt: Array,
    factors: Array,
    dispersion: Array,
) -> None:
    """In a backtest, sell-outs after the known periods are filled in from the past alone."""
    panel, known = history.panel, history.known
    period, series = (panel.sold_out & history.is_open)[known:].nonzero()
    cells, sales = (period + known, series), history.usual_sales[period + known, series]
    exposure = remembered(factors * panel.padded(history.is_open), local.memory)
    for _ in range(_ROUNDS if len(series) else 0):
        mean = (factors * divide(remembered(demand, local.memory), exposure))[cells]
        demand[cells], doubt[cells] = fill_in(
            sales,
            mean,
            dispersion[series] * mean**POWER,
            panel.is_whole[series],
            local.shows_spread[series],
            np.maximum(local.largest[series], sales),
        )
