"""From a mean and a variance to a distribution: a count or a gamma, bent to fit past errors."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.demand.atoms import Empirical
from newsvendor.demand.bounded import Piecewise
from newsvendor.demand.cut import Demand
from newsvendor.numeric import GOLDEN, Array, Index, Mask, divide, gather, rank

LEVELS = np.array([0.001, 0.01, 0.025, *np.arange(1, 20).round() / 20, 0.975, 0.99, 0.999])
SCORES = special.ndtri(LEVELS)
# Demands that stay under this many whole units get a probability for each.
TABLE_SIZE = 64
# A demand stays within this many sds of its mean, and as many of its lumps beyond.
_REACH = 4
_ERRORS_A_BIN, _MOST_BINS = 1200, 16
# The plain shape weighs as this many errors do at the median, and as more in the tails.
_PLAIN_ERRORS, _TAIL_POWER = 60, 0.7
_WIDEST_SCORE = 5.0
# Beyond this score, a chance is 0 or 1 to the last bit.
_CERTAIN_SCORE = 40
_NEGLIGIBLE = 1e-6


def _is_small(mean: Array, variance: Array, is_whole: Mask) -> Mask:
    lump = divide(variance, mean)
    return np.asarray(is_whole & (mean + _REACH * (np.sqrt(variance) + lump) < TABLE_SIZE))


def _gamma_shape(mean: Array, variance: Array) -> Array:
    return np.clip(divide(mean * mean, variance, 1e8), 1e-4, 1e8)


def plain_cdf(units: Array, mean: Array, variance: Array, is_whole: Mask) -> Array:
    """P(demand ≤ units), before any bending."""
    units, mean, variance, is_whole = np.broadcast_arrays(units, mean + 1e-100, variance, is_whole)
    # Below one unit a period, whole sales cannot be much steadier than a Poisson's.
    is_count = _is_small(mean, variance, is_whole) & ((variance > mean) | (mean < 1))
    found, count, rest = np.zeros(units.shape), is_count & (units >= 0), ~is_count & (units >= 0)
    excess = np.maximum(variance[count] - mean[count], 1e-6 * mean[count])
    size = mean[count] ** 2 / excess
    found[count] = special.betainc(size, np.floor(units[count]) + 1, size / (size + mean[count]))
    shape = _gamma_shape(mean[rest], variance[rest])
    found[rest] = special.gammainc(shape, (units[rest] + 0.5 * is_whole[rest]) * shape / mean[rest])
    return found


def _noise(mean: Array, variance: Array) -> Array:
    return -np.log(_gamma_shape(mean, variance))


def _mapped(scores: Array, knots: Array, images: Array) -> Array:
    """By straight lines between the knots, and a plain shift beyond them."""
    scores = np.clip(scores, -_CERTAIN_SCORE, _CERTAIN_SCORE)
    place = np.clip(rank(knots, scores) - 1, 0, len(knots) - 2)
    start, end = gather(knots, place), gather(knots, place + 1)
    low, high = gather(images, place), gather(images, place + 1)
    inside = np.clip(scores, start, end)
    return np.asarray(low + (inside - start) / (end - start) * (high - low) + scores - inside)


@dataclass(frozen=True)
class Bend:
    """For forecasts of several degrees of `noise`, the plain scores that reach each of LEVELS."""

    noise: Array
    scores: Array

    @classmethod
    def learn(
        cls,
        sales: Array,
        sold_out: Mask,
        mean: Array,
        variance: Array,
        is_whole: Mask,
        overlap: float,
    ) -> "Bend":
        """`overlap` is how many neighbouring errors say no more than one does."""
        if not len(sales):
            return cls(np.zeros(1), SCORES[None])
        high = np.where(sold_out, 1.0, plain_cdf(sales, mean, variance, is_whole))
        low = plain_cdf(
            np.where(is_whole | (sales == 0), sales - 1, sales), mean, variance, is_whole
        )
        # An outcome covers a range of levels, and is spread evenly over it.
        ranks = low + (np.arange(len(low)) * GOLDEN + 0.5) % 1 * (high - low)
        scores = np.clip(special.ndtri(ranks), -_WIDEST_SCORE, _WIDEST_SCORE)
        noise = _noise(mean, variance)
        count = int(np.clip(len(sales) / overlap**0.5 // _ERRORS_A_BIN, 1, _MOST_BINS))
        bins = np.array_split(np.argsort(noise, kind="stable"), count)
        plain_weight = _PLAIN_ERRORS / (4 * LEVELS * (1 - LEVELS)) ** _TAIL_POWER
        trust = 1 / (1 + plain_weight * overlap * count / len(sales))
        bent = np.array(
            [SCORES + trust * (np.quantile(scores[rows], LEVELS) - SCORES) for rows in bins]
        )
        rising = np.maximum.accumulate(bent, axis=1) + 1e-6 * SCORES
        return cls(np.array([np.median(noise[rows]) for rows in bins]), rising)

    def scores_for(self, mean: Array, variance: Array) -> Array:
        noise = _noise(mean, variance)
        return np.array([np.interp(noise, self.noise, column) for column in self.scores.T])


@dataclass(frozen=True)
class Prediction:
    """One forecast for each series. `scores` has a row for each of LEVELS; `most` caps the tail.

    There is no demand at all unless the series is `on_sale`, a chance that the moments include.
    """

    mean: Array
    variance: Array
    scores: Array
    most: Array
    is_whole: Mask
    on_sale: Array | float = 1.0

    @classmethod
    def plain(cls, mean: Array, variance: Array, is_whole: Mask) -> "Prediction":
        return cls(mean, variance, SCORES[:, None] + 0 * mean, np.inf + 0 * mean, is_whole)

    @cached_property
    def if_on_sale(self) -> "Prediction":
        chance = self.on_sale + 0 * self.mean
        mean = divide(self.mean, chance)
        variance = np.maximum(divide(self.variance, chance) - (1 - chance) * mean**2, 0)
        return replace(self, mean=mean, variance=variance, on_sale=1.0)

    def with_chance(self, chance: Array | float) -> "Prediction":
        """With a further reason why there may be no demand."""
        variance = chance * (self.variance + (1 - chance) * self.mean**2)
        most = np.where(chance * self.mean > 0, self.most, 0)
        mean, on_sale = chance * self.mean, chance * self.on_sale
        return Prediction(mean, variance, self.scores, most, self.is_whole, on_sale)

    def scaled(self, factor: Array, doubt: Array | float = 0.0) -> "Prediction":
        """For `factor` times as many shoppers, where that factor has a relative sd of `doubt`."""
        own = self.if_on_sale
        mean, counting = own.mean * factor, np.minimum(own.variance, own.mean) * self.is_whole
        variance = own.variance * factor**2 + counting * (factor - factor**2) + (doubt * mean) ** 2
        most = np.where(mean > 0, self.most, 0) * factor * (1 + doubt)
        most = np.where(self.is_whole, np.ceil(most), most)
        return Prediction(mean, variance, self.scores, most, self.is_whole).with_chance(
            self.on_sale
        )

    def with_some_from(self, series: Index, other: "Prediction") -> "Prediction":
        found = replace(self, on_sale=self.on_sale + 0 * self.mean)
        arrays = {field.name: getattr(found, field.name).copy() for field in fields(found)}
        for name, values in arrays.items():
            values[..., series] = getattr(other, name)
        return Prediction(**arrays)

    @cached_property
    def is_table(self) -> Mask:
        return _is_small(self.if_on_sale.mean, self.if_on_sale.variance, self.is_whole)

    @cached_property
    def quantiles(self) -> Array:
        """At LEVELS, for the series that have no table."""
        own, ended = self.if_on_sale, 1 - self.on_sale + 0 * self.mean
        levels = np.maximum(divide(LEVELS[:, None] - ended, 1 - ended), 0)
        scores = _mapped(special.ndtri(levels), SCORES[:, None] + 0 * levels, self.scores)
        shape = _gamma_shape(own.mean, own.variance)
        found = special.gammaincinv(shape, special.ndtr(scores)) * own.mean / shape
        found = np.maximum.accumulate(np.minimum(found, self.most) * (levels > 0), axis=0)
        return np.where(self.is_whole, np.round(found), found)

    @cached_property
    def table(self) -> Array:
        """The chance of each number of units from 0, for the series that have a table."""
        found, series = np.zeros((TABLE_SIZE, len(self.mean))), np.flatnonzero(self.is_table)
        units, bent = np.arange(TABLE_SIZE, dtype=float)[:, None], self.scores[:, series]
        own, ended = self.if_on_sale, (1 - self.on_sale + 0 * self.mean)[series]
        cdf = plain_cdf(units, own.mean[series], own.variance[series], np.array(True))
        scores = _mapped(special.ndtri(cdf), bent, SCORES[:, None] + 0 * bent)
        cdf = ended + (1 - ended) * np.maximum.accumulate(special.ndtr(scores), axis=0)
        is_last = (cdf > 1 - _NEGLIGIBLE) | (units >= np.minimum(self.most[series], TABLE_SIZE - 1))
        cdf = np.where(is_last, 1, cdf * (cdf >= _NEGLIGIBLE))
        found[:, series] = np.diff(cdf, axis=0, prepend=0)
        return found

    def demands(self) -> list[tuple[Index, Demand]]:
        """The forecasts as demands, for the two kinds of series."""
        found, tables, others = [], np.flatnonzero(self.is_table), np.flatnonzero(~self.is_table)
        if len(tables):
            chances = self.table[:, tables]
            units = np.arange(TABLE_SIZE, dtype=float)[:, None] + 0 * chances
            found.append((tables, Demand(Empirical(units, chances))))
        if len(others):
            quantiles = self.quantiles[:, others]
            found.append(
                (others, Demand(Piecewise.through(LEVELS[:, None] + 0 * quantiles, quantiles)))
            )
        return found

    @cached_property
    def moments(self) -> Array:
        """The mean and the sd of the distributions as they are after bending."""
        found = np.empty((2, len(self.mean)))
        for series, demand in self.demands():
            found[:, series] = demand.mean, demand.sd
        return found

    def quantile(self, level: float) -> Array:
        found = np.empty(len(self.mean))
        for series, demand in self.demands():
            found[series] = demand.quantile(np.full(len(series), level))
        return found
