"""Forecasts for listed items that have not sold yet, from an item like them or their category."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, divide, total
from newsvendor.planning.outlook.coming import Forecast, Outlook
from newsvendor.planning.outlook.runs import Runs
from newsvendor.planning.shop.items import Item, Lender, Series, why_unsold
from newsvendor.planning.shop.timeline import NO_WINDOW, Timeline, Window

# How far a new item's level may be from the one that it borrows, as a share of it.
_DOUBT = 0.5
_BORROWS = "It has no sales yet, so it borrows the forecast of {}, with a wide spread."
_LENDERS = {"like": "the item that it is like", "category": "its category"}


@dataclass(frozen=True)
class Example:
    """The forecast of a series that is on sale: its total first, and then any periods' own."""

    series: Series
    window: Window
    means: Array
    variances: Array
    is_whole: bool


def examples_of(found: Forecast, asked: set[Lender]) -> Iterator[Example]:
    if not asked:
        return
    outlook = found.outlook
    means, sds = np.stack([one.moments for one in (outlook.total, *outlook.each)], axis=1)
    variances = sds**2
    if outlook.runs:
        means = np.vstack([means, outlook.runs.mean * divide(means[0], outlook.total.mean, 1.0)])
        variances = np.vstack([variances, outlook.runs.noise])
    for at, item in enumerate(found.items):
        if item.is_informed and asked & item.series.lends_as:
            figures = means[:, at], variances[:, at], bool(outlook.total.is_whole[at])
            yield Example(item.series, found.window, *figures)


@dataclass(frozen=True)
class _Blend:
    """Of some examples. `noise` is their own variance, and `variances` adds the doubt."""

    means: Array
    noise: Array
    variances: Array
    is_whole: bool

    @classmethod
    def of(cls, examples: Sequence[Example]) -> "_Blend":
        means = np.array([one.means for one in examples])
        mean, noise = means.mean(axis=0), np.mean([one.variances for one in examples], axis=0)
        variances = noise + means.var(axis=0) + (_DOUBT * mean) ** 2
        return cls(mean, noise, variances, all(one.is_whole for one in examples))

    @classmethod
    def of_nothing(cls, window: Window) -> "_Blend":
        periods = (window.lead_in + window.count + window.tail) * (window.form != "total")
        nothing = np.zeros(1 + periods)
        return cls(nothing, nothing, nothing, True)


def _blends(examples: Sequence[Example]) -> dict[tuple[Window, Lender | None, str], _Blend]:
    """By window, lender and store. A category leaves out its items that are not on sale."""
    found = defaultdict(list)
    for one in sorted(examples, key=lambda one: one.series.key):
        for lender in one.series.lends_as:
            if lender[0] == "like" or one.means[0] > 0:
                found[one.window, lender, one.series.store].append(one)
    return {key: _Blend.of(alike) for key, alike in found.items()}


def forecast(
    unsold: Mapping[Window, Sequence[Item]], examples: Sequence[Example], timeline: Timeline
) -> Iterator[Forecast]:
    blends, failed = _blends(examples), []
    for window, items in unsold.items():
        new, borrowed = [], []
        for item in items:
            blend = blends.get((window, item.lender, item.series.store))
            if item.is_idle:
                blend = _Blend.of_nothing(window)
            if blend is None or window == NO_WINDOW:
                failed.append(item.failing(why_unsold(item.economics.figures.like)))
            else:
                new.append(item)
                borrowed.append(blend)
        if new:
            yield Forecast(new, window, _outlook(new, borrowed, window))
    if failed:
        yield Forecast.of_nothing(failed, timeline.usual)


def _outlook(items: list[Item], blends: list[_Blend], window: Window) -> Outlook:
    means, noise, variances = (
        np.column_stack([getattr(one, name) for one in blends])
        for name in ("means", "noise", "variances")
    )
    is_whole = np.array([one.is_whole for one in blends])
    whole = Prediction.plain(means[0], variances[0], is_whole)
    kinds = np.array([item.lender and item.lender[0] for item in items])
    notices = tuple(
        Notice("new_item", _BORROWS.format(lender), kinds == kind)
        for kind, lender in _LENDERS.items()
    )
    idle = np.array([item.is_idle for item in items])
    notices += (
        Notice("no_sales", "It has stock, but no sales, so demand is taken as zero.", idle),
    )
    if window.form != "runs":
        periods = zip(means[1:], variances[1:], strict=True)
        each = tuple(Prediction.plain(mean, variance, is_whole) for mean, variance in periods)
        return Outlook(whole, each, notices=notices)
    of_the_level = np.maximum(variances[0] - total(noise[1 + window.lead_in :][: window.count]), 0)
    shared = divide(of_the_level, means[0] ** 2)
    runs = Runs(whole, means[1:], noise[1:], shared, window.lead_in, window.tail)
    return Outlook(whole, runs=runs, notices=notices)
