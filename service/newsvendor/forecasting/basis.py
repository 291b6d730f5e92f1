"""All that a history shows, whichever of the coming periods are forecast from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.forecasting import patterns
from newsvendor.forecasting.history import History
from newsvendor.forecasting.patterns import Patterns
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.scatter import Scatter
from newsvendor.forecasting.smoothers import Smoothers
from newsvendor.forecasting.standing import Signs, Standing
from newsvendor.numeric import Index


@dataclass(frozen=True, eq=False)
class Basis:
    """A season is learnt if it reaches the periods that lie `offsets` after an origin.

    Forecasts start from the origins from `known` on. Most series need no others: only the sample
    learns from the earlier ones, and a variance looks back at their errors.
    """

    history: History
    offsets: Index
    pool: Pool

    @cached_property
    def patterns(self) -> Patterns:
        history, first, last = self.history, self.offsets[0], self.offsets[-1]
        coming = np.arange(history.known + first, history.panel.length + last + 1)
        return patterns.learn(history, coming, self.pool)

    @cached_property
    def past(self) -> Smoothers:
        """As it was then seen."""
        learnt = self.patterns
        factors = learnt.effects.factors() * np.exp(learnt.season.other_years + learnt.occasions)
        return Smoothers(self.history, learnt, factors)

    @cached_property
    def in_hindsight(self) -> Smoothers:
        """The same, with the season that only a period's own year shows."""
        own_year = self.patterns.season.own_year
        if not own_year.any():
            return self.past
        return replace(self.past, factors=self.past.factors * np.exp(own_year))

    @cached_property
    def at_every_origin(self) -> Standing:
        return Standing(Signs(self.past, self.pool), self.past.origins)

    @cached_property
    def now(self) -> Standing:
        """At the origins from `known` on."""
        origins = slice(self.history.known, self.history.panel.length + 1)
        return replace(self.at_every_origin, origins=origins)

    @cached_property
    def now_in_hindsight(self) -> Standing:
        if self.in_hindsight is self.past:
            return self.now
        return replace(self.now, signs=Signs(self.in_hindsight, self.pool))

    @cached_property
    def scatter(self) -> Scatter:
        return Scatter(self.past, self.pool)
