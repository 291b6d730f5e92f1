"""Forecasts for listed items that have not sold yet: from an item like them, their category, their
style's other sizes, or the same item in other stores.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.forecasting.later import Later
from newsvendor.forecasting.shape import Prediction
from newsvendor.forecasting.styles.sizes import SHARE_VARIANCE
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, divide, total
from newsvendor.planning.outlook.coming import Forecast, Outlook, Pricing
from newsvendor.planning.outlook.lending import DOUBT, Lent
from newsvendor.planning.outlook.runs import Runs
from newsvendor.planning.outlook.sizes import SizeMix, SoldSizes
from newsvendor.planning.shop.items import EVERY_STORE, OWN_LENDERS, Item, Lender, Series
from newsvendor.planning.shop.timeline import NO_WINDOW, Timeline, Window
from newsvendor.planning.shop.unsold import why_unsold
from newsvendor.solving.inputs import table

_FEWEST_OF_A_SEASON, _CLEAR_SDS = 3, 2
_BORROWS = "It has no sales yet, so it borrows the forecast of {}, with a wide spread."
_LENDERS = {
    "like": "the item that it is like",
    "category": "its category",
    "style": "its style",
    "item": "the same item in the other stores",
    "any": "all past styles, for want of a category",
}


@dataclass(frozen=True)
class Example:
    """What one series lends. One that is a whole style has its `sizes`."""

    series: Series
    window: Window
    lender: Lender
    lent: Lent
    sizes: SoldSizes | None = None


def _by_time_of_year(examples: Sequence[Lent]) -> Array:
    """Launches of another season count less, as far as they clearly sold otherwise."""
    is_other = np.concatenate([one.is_of_another_season for one in examples])
    logs = np.log1p([one.means[0, 0] for one in examples])
    own, others = logs[~is_other], logs[is_other]
    if min(len(own), len(others)) < _FEWEST_OF_A_SEASON:
        return np.ones(len(logs))
    variance = (len(own) * own.var() + len(others) * others.var()) / (len(logs) - 2)
    by_chance = _CLEAR_SDS**2 * variance * (1 / len(own) + 1 / len(others))
    apart = max((own.mean() - others.mean()) ** 2 - by_chance, 0)
    return np.where(is_other & (apart > 0), variance / (variance + apart * len(others)), 1)


@dataclass(frozen=True)
class _Blend:
    """Of some examples. `noise` is their own variance, and `variances` adds the doubt."""

    means: Array
    noise: Array
    variances: Array
    later: Array
    on_sale: float
    is_whole: bool

    @classmethod
    def of(cls, examples: Sequence[Lent], kind: str) -> "_Blend | None":
        """Launches say most of a launch. Otherwise a category goes by what is on sale."""
        launches = [one for one in examples if one.is_launch[0]]
        examples = launches or examples
        weights = np.concatenate([one.weight for one in examples])
        on_sale = float(weights.mean()) if kind in OWN_LENDERS else 1.0
        if kind in ("category", "any") and not weights.any():
            return None
        weights = weights if weights.any() else weights + 1
        weights = weights * _by_time_of_year(examples)

        def mean_of(values: list[Array]) -> Array:
            return np.asarray(np.average(np.hstack(values), axis=1, weights=weights))

        mean, noise = (
            mean_of([one.means for one in examples]),
            mean_of([one.variances for one in examples]),
        )
        apart = mean_of([(one.means - mean[:, None]) ** 2 for one in examples])
        # Launches show their spread themselves, and the doubt falls with their number.
        doubt = DOUBT**2 / (max(weights.sum(), 1) if launches else 1)
        later, is_whole = (
            mean_of([one.later for one in examples]),
            all(one.is_whole[0] for one in examples),
        )
        return cls(mean, noise, noise + apart + doubt * mean**2, later, on_sale, is_whole)

    @classmethod
    def of_nothing(cls, window: Window) -> "_Blend":
        periods = (window.lead_in + window.count + window.tail) * (window.form != "total")
        nothing = np.zeros(1 + periods)
        return cls(nothing, nothing, nothing, np.ones(4), 1.0, True)


def _mixes(examples: Sequence[Example]) -> dict[tuple[Window, Lender | None], SizeMix]:
    found = defaultdict(list)
    for one in examples:
        if one.sizes:
            found[one.window, one.lender].append(one.sizes)
    return {key: SizeMix(alike) for key, alike in found.items()}


def _blends(
    examples: Sequence[Example], mixes: Mapping[tuple[Window, Lender | None], SizeMix]
) -> dict[tuple[Window, Lender | None, str], _Blend | None]:
    """By window, lender and store. A style lends as if it had the usual range of sizes."""
    found = defaultdict(list)
    for one in examples:
        lent = one.lent
        if one.sizes:
            lent = lent.scaled(mixes[one.window, one.lender].usual_weight / one.sizes.weights.sum())
        for store in (one.series.store, EVERY_STORE):
            found[one.window, one.lender, store].append(lent)
    return {key: _Blend.of(alike, key[1][0]) for key, alike in found.items()}


def _for_each_size(outlook: Outlook, items: Sequence[Item], mixes: Sequence[SizeMix]) -> Outlook:
    pairs = list(zip(mixes, items, strict=True))
    sisters = defaultdict(list)
    for item in items:
        sisters[item.series.style_key, item.series.store].append(item.series)
    shares = np.array(
        [mix.share(one, sisters[one.series.style_key, one.series.store]) for mix, one in pairs]
    )
    unknown = Notice(
        "size_unknown",
        "No past style had its size or its colour, so that is taken to be an average one.",
        np.array([not mix.knows(one.series) for mix, one in pairs]),
    )
    found = outlook.scaled(shares, np.full(len(shares), SHARE_VARIANCE**0.5), "size", True)
    pricing = Pricing(*table([mix.pricing(one) for mix, one in pairs]))
    return replace(found, notices=(*found.notices, unknown), pricing=pricing)


def forecast(
    unsold: Mapping[Window, Sequence[Item]], examples: Sequence[Example], timeline: Timeline
) -> Iterator[Forecast]:
    examples = sorted(examples, key=lambda one: one.series.key)
    mixes = _mixes(examples)
    blends, failed = _blends(examples, mixes), []
    for window, items in unsold.items():
        new, borrowed = [], []
        for item in items:
            of_all = blends.get((window, item.lender, EVERY_STORE))
            blend = blends.get((window, item.lender, item.series.store), of_all)
            if item.is_idle:
                blend = _Blend.of_nothing(window)
            if blend is None or window == NO_WINDOW:
                failed.append(item.failing(why_unsold(item.economics.figures.like)))
            else:
                new.append(item)
                borrowed.append(blend)
        if new:
            outlook = _outlook(new, borrowed, window)
            if window.by_style:
                outlook = _for_each_size(outlook, new, [mixes[window, one.lender] for one in new])
            yield Forecast(new, window, outlook)
    if failed:
        yield Forecast.of_nothing(failed, timeline.usual)


def _outlook(items: list[Item], blends: list[_Blend], window: Window) -> Outlook:
    means, noise, variances, later, (on_sale,) = (
        np.column_stack([getattr(one, name) for one in blends])
        for name in ("means", "noise", "variances", "later", "on_sale")
    )
    is_whole = np.array([one.is_whole for one in blends])
    whole = Prediction.plain(means[0], variances[0], is_whole)
    kinds = np.array([one.lender[0] if one.lender else "" for one in items])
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
        each = tuple(Prediction.plain(*one, is_whole).with_chance(on_sale) for one in periods)
        return Outlook(whole.with_chance(on_sale), each, notices=notices)
    near, tail = np.split(means[1:], [window.lead_in + window.count])
    if window.by_style:
        # A new style's stock waits for its season.
        near[: window.lead_in] *= np.isin(kinds, OWN_LENDERS)
    of_the_level = np.maximum(variances[0] - total(noise[1 + window.lead_in :][: window.count]), 0)
    shared = divide(of_the_level, means[0] ** 2)
    hazard, reach, variance, lasting = later
    beyond = Later(tail, hazard, reach, variance + shared, lasting)
    runs = Runs(whole, near, noise[1:], shared, on_sale, beyond, window.lead_in)
    return Outlook(whole.with_chance(on_sale), runs=runs, notices=notices)
