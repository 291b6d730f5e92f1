"""Which family describes a history with no dates."""

from dataclasses import dataclass

from newsvendor.fitting.likelihood import Fit, Sample

_FEW_EQUAL_COUNTS = 5
# A slow seller's tail is out of sight when this share of its periods sold out.
_SLOW_SALES, _OFTEN_SOLD_OUT = 3, 0.15
# Beyond the largest sale, a believable demand averages at most this many times that sale more.
_BELIEVABLE_EXCESS = 1.5
# How much lower a negative binomial's AIC must be to beat the Poisson where the tail is unseen.
_CLEAR_LEAD = 4
# Kolmogorov's 1% point is near this over the root of the count, when the fit is from the same data.
_KOLMOGOROV, _FEWEST_TO_TEST = 1.1, 20


@dataclass(frozen=True)
class Choice:
    """`is_blind` says that sell-outs hide the tail, so that `best` is a cautious choice."""

    best: Fit
    fits: list[Fit]
    is_blind: bool
    is_poor: bool


def _invents_a_tail(sample: Sample, fit: Fit) -> bool:
    """Whether a fit explains the sell-outs by demands far beyond any sale."""
    top = sample.sales.max(keepdims=True)
    beyond, chance = (
        fit.demand.split(top)[2][0],
        fit.demand.survival(top - 0.5 * sample.is_whole)[0],
    )
    return bool(sample.sold_out.any() and beyond > _BELIEVABLE_EXCESS * top[0] * chance)


def _is_poor(sample: Sample, fit: Fit) -> bool:
    count = len(sample.sales)
    return count >= _FEWEST_TO_TEST and sample.distance(fit) > _KOLMOGOROV / count**0.5


def given(sample: Sample, family: str) -> Choice:
    fit = sample.fit(family)
    return Choice(fit, [fit], _invents_a_tail(sample, fit), _is_poor(sample, fit))


def choose(sample: Sample) -> Choice:
    """The lowest AIC among the families that do not invent a tail."""
    fits = sorted(map(sample.fit, sample.candidates()), key=lambda fit: fit.aic)
    by_family = {fit.family: fit for fit in fits}
    believable = [fit for fit in fits if not _invents_a_tail(sample, fit)]
    sales, sold_out = sample.sales, sample.sold_out
    # A few equal counts are weak evidence that demand is certain.
    if sample.is_whole and len(sales) < _FEW_EQUAL_COUNTS and sales.min() == sales.max():
        return Choice(by_family["poisson"], fits, False, False)
    is_cut_off = sold_out[sales == sales.max()].any() or fits[0] not in believable
    if (
        sample.is_whole
        and sales.mean() < _SLOW_SALES
        and is_cut_off
        and sold_out.mean() >= _OFTEN_SOLD_OUT
    ):
        plain, wide = by_family["poisson"], by_family["negative_binomial"]
        is_wide = wide in believable and wide.aic < plain.aic - _CLEAR_LEAD
        return Choice(wide if is_wide else plain, fits, True, False)
    best = believable[0] if believable else by_family["poisson" if sample.is_whole else "normal"]
    return Choice(best, fits, best is not fits[0], _is_poor(sample, best))
