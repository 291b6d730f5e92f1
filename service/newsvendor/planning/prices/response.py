"""What each item's own sales say of its price elasticity, over all of its stores.

The forecast's effects are held back by priors and share out a price cut among several columns, so
no one of them is the elasticity. Here the item's price and other drivers are fitted again, with no
priors, beside the forecast's calendar, season, local level and treatment of sell-outs.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from newsvendor.drivers import HOLIDAY, PRICE, PROMOTION
from newsvendor.forecasting.design import Design
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.local_level import LocalLevel
from newsvendor.forecasting.smoothing import POWER, median_where
from newsvendor.numeric import Array, Mask, pick, total

_STEPS = 5
# A slower level than the forecast's leaves more of a lasting change of price to be measured.
_MEMORY = {7: 0.975, 1: 0.92}
# Only keeps the equations solvable. A real prior on a display would credit the rest to the price.
_VAGUE_SD = 300
# One step changes no period's effects by more than this, and none exceeds that, in logarithms.
_LONGEST_STEP, _WIDEST_EFFECT = 1.5, 7
# A price that is this many times the usual one, or that far below it, is a slip.
_WIDEST_PRICE = 4
# An item needs this many periods beyond one for each cause, to show how far it errs.
_ROOM_FOR_ERRORS = 8
_MOST_LEVERAGE = 0.8
_DECIMALS = 4
# Over less than this share of a year, a yearly wave can take any shape, and so that of the prices.
_SHORTEST_WAVE = 0.4
_LEAST_VARIANCE = 1e-6


@dataclass(frozen=True)
class PriceResponse:
    """For each series, on the last axis.

    `estimate` has its item's elasticity, and the log effect of a promotion apart from its price.
    What the sales cannot tell has a vast variance in `covariance`. The prices are NaN where the
    export gives none.
    """

    estimate: Array
    covariance: Array
    regular: Array
    lowest: Array
    highest: Array

    @classmethod
    def unknown(cls, count: int) -> "PriceResponse":
        vague = np.eye(2)[..., None] * np.full(count, _VAGUE_SD**2)
        return cls(np.zeros((2, count)), vague, *np.full((3, count), np.nan))

    @classmethod
    def of(cls, forecaster: Forecaster) -> "PriceResponse":
        history, panel = forecaster.history, forecaster.history.panel
        if PRICE not in panel.drivers:
            return cls.unknown(panel.shape[1])
        design = Design(history, forecaster.basis.pool)
        past = design.prices[: panel.length]
        cut = np.log(median_where(past, history.is_open & (past > 0)) / past)
        is_seen = history.is_open & (np.abs(cut) < np.log(_WIDEST_PRICE))
        estimate, covariance = _Regression(forecaster, np.where(is_seen, cut, 0), is_seen).solved()
        seen = np.where(is_seen, past, np.nan)
        # A median can lie between two prices, where nothing was ever charged.
        from_regular = np.where(is_seen, np.abs(past - design.regular_price), np.inf)
        return cls(
            estimate=estimate[panel.item].T,
            covariance=covariance[panel.item].T,
            regular=np.round(pick(seen, from_regular.argmin(axis=0)), _DECIMALS),
            lowest=np.fmin.reduce(seen),
            highest=np.fmax.reduce(seen),
        )


def _calendar_and_drivers(forecaster: Forecaster) -> tuple[Array, list[Array]]:
    """The log effect of all but the drivers, and the drivers' columns with the promotion first."""
    learnt, panel = forecaster.patterns, forecaster.history.panel
    names = sorted(panel.drivers.keys() - {PRICE, HOLIDAY}, key=lambda one: (one != PROMOTION, one))
    logs = np.log(forecaster.factors_in_life)
    for name in (PRICE, *names):
        logs -= np.log(learnt.effects.factors(name))
    columns = [one.values for name in names for one in learnt.effects.columns if one.effect == name]
    return logs[: panel.length], [one[: panel.length] for one in columns] or [np.zeros((1, 1))]


def _larger(first: Array, second: Array) -> Array:
    """For lists of covariances, the larger of the two in every direction."""
    root = np.linalg.cholesky(first)
    unroot = np.linalg.inv(root)
    sizes, directions = np.linalg.eigh(unroot @ second @ unroot.mT)
    axes = root @ directions
    return np.asarray(axes * np.maximum(sizes, 1)[:, None] @ axes.mT)


class _Regression:
    """Of sales on `causes`, of shape (causes, periods, series). The price cut is the first."""

    def __init__(self, forecaster: Forecaster, cut: Array, is_seen: Mask) -> None:
        history, panel = forecaster.history, forecaster.history.panel
        self.items = panel.by_item
        memory = _MEMORY[panel.calendar.cycle]
        self.local = LocalLevel(
            history.usual_sales, is_seen, panel.sold_out, panel.is_whole, memory
        )
        self.calendar, drivers = _calendar_and_drivers(forecaster)
        # The forecast has no season until it has seen a year, and then only a cautious one.
        angle = 2 * np.pi * np.arange(panel.length)[:, None] / panel.calendar.year
        waves = (np.sin(angle), np.cos(angle)) * (
            panel.length >= _SHORTEST_WAVE * panel.calendar.year
        )
        seasons = self.calendar, *waves
        self.causes = np.stack(np.broadcast_arrays(cut, *drivers, *seasons))
        self.vague = np.eye(len(self.causes)) / _VAGUE_SD**2

    def _effect(self, coefficients: Array, causes: Array) -> Array:
        return np.asarray(np.einsum("sk,kts->ts", coefficients[self.items.member], causes))

    def solved(self) -> tuple[Array, Array]:
        """For each item, the first two coefficients and their covariance, by Newton's method."""
        local, items = self.local, self.items
        found = np.zeros((items.count, len(self.causes)))
        for _ in range(_STEPS):
            logs = self.calendar + self._effect(found, self.causes)
            factors = np.exp(np.clip(logs, -_WIDEST_EFFECT, _WIDEST_EFFECT))
            mean, dispersion = local.fill(factors)
            scale = np.sqrt(local.is_open * np.sqrt(mean) / dispersion * (local.largest > 0))
            unforeseen = local.unforeseen(self.causes, factors)
            causes, errors = unforeseen * scale, local.errors(mean) * scale
            # A sell-out tells only as much as it narrows down the demand.
            told = np.clip(1 - local.doubt / (dispersion * mean**POWER), 0, 1)
            curvature = items.add_up((causes * told).transpose(2, 0, 1) @ causes.T)
            inverse = np.asarray(np.linalg.inv(curvature + self.vague), float)
            slope = items.add_up(np.einsum("kts,ts->sk", causes, errors)) - found @ self.vague
            step = np.einsum("ikl,il->ik", inverse, slope)
            found += step * self._damping(self._effect(step, unforeseen))[:, None]
        covariance = self._covariance(inverse, causes, errors - self._effect(step, causes), told)
        is_known = total(np.sign(items.sums(local.is_open))) >= len(causes) + _ROOM_FOR_ERRORS
        unknown = np.eye(2) * _VAGUE_SD**2
        return found[:, :2] * is_known[:, None], np.where(
            is_known[:, None, None], covariance, unknown
        )

    def _damping(self, change: Array) -> Array:
        longest = np.zeros(self.items.count)
        np.maximum.at(longest, self.items.member, np.abs(change * self.local.is_open).max(axis=0))
        return np.asarray(1 / np.maximum(longest / _LONGEST_STEP, 1))

    def _covariance(self, inverse: Array, causes: Array, errors: Array, told: Array) -> Array:
        """An item's stores, and neighbouring periods, err together.

        One measure shifts the errors against the causes by every number of periods, and sees what
        chance gives. The other keeps them in place, since promotions are the noisiest periods.
        """
        items, length = self.items, len(errors)
        influence = inverse[items.member] @ causes.transpose(2, 0, 1)
        leverage = items.add_up(np.einsum("skt,kts->st", influence, causes * told))
        # The fit bends towards a period with an unusual price, and hides some of its error.
        errors = errors.T / (1 - np.minimum(leverage, _MOST_LEVERAGE))[items.member]
        in_place = items.add_up(influence[:, :2] * errors[:, None])
        open_share = np.maximum(self.local.is_open.mean(axis=0), 1 / length)
        spectrum = fft.rfft(errors / np.sqrt(open_share * length)[:, None])[:, None]
        shifted = items.add_up(fft.irfft(fft.rfft(influence[:, :2]).conj() * spectrum, length))
        untold = (inverse @ self.vague @ inverse)[:, :2, :2] + _LEAST_VARIANCE * np.eye(2)
        return _larger(shifted @ shifted.mT + untold, in_place @ in_place.mT + untold)
