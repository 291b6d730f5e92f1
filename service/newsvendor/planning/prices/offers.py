"""Which series share a price, what it is now, and how far it may move."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.drivers import MOST_TAX
from newsvendor.forecasting.pooling import Grouping
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Mask
from newsvendor.planning.outlook.sections import Section
from newsvendor.planning.prices.response import PriceResponse
from newsvendor.planning.prices.steps import Steps
from newsvendor.planning.shop.economics import Economics, economics_of
from newsvendor.planning.shop.items import Item
from newsvendor_schemas.prices import PricesOptions

# A new price lies at most this share beyond those that were seen.
_BEYOND_THE_SEEN = 0.05
# An elasticity is acted on if its standard error is below this, and it is that many above zero.
_WEAK_ERROR, _CLEAR_OF_ZERO = 1.0, 1.645
KEPT = "price_kept"


def _sharing(items: list[Item], prices: Array) -> Grouping:
    """With no listed price, the stores that now charge the same for an item go on doing so.

    So do the sizes of a style.
    """
    numbers: dict[object, int] = {}
    member = []
    for one, price in zip(items, prices.tolist(), strict=True):
        row = one.economics.listed.row
        key = one.series.item, (row, None if one.economics.figures.price else f"{price:.6g}")
        of_a_size = one.is_a_size and (one.series.style_key, f"{price:.6g}")
        member.append(numbers.setdefault(of_a_size or key, len(numbers)))
    return Grouping("offer", np.array(member), len(numbers), False)


def _over(groups: Grouping, reduce: np.ufunc, values: Array) -> Array:
    """For each series, the lowest or highest in its group."""
    found = np.full(groups.count, np.nan)
    reduce.at(found, groups.member, values)
    return found[groups.member]


@dataclass(frozen=True)
class Offers:
    """The series of one panel at their `current` price, which is NaN where it is unknown.

    Every array has an entry for each series. `elasticity` is NaN where the sales do not tell.
    """

    section: Section
    groups: Grouping
    current: Array
    response: PriceResponse
    elasticity: Array
    error: Array
    options: PricesOptions

    @classmethod
    def of(
        cls, section: Section, response: PriceResponse, pooled: Array, options: PricesOptions
    ) -> "Offers":
        """`pooled` has the elasticities, and their errors."""
        economics = (one.economics for one in section.items)
        current = np.array(list(map(_current_price, economics, response.regular)))
        groups = _sharing(section.items, current)
        labels = current * _with_tax(section)
        items = [
            one
            if one.error or np.isnan(label)
            else replace(one, economics=economics_of(one.economics.listed, label, options))
            for one, label in zip(section.items, labels.tolist(), strict=True)
        ]
        section = section.with_items(items)
        return cls(section, groups, current, response, pooled[0], pooled[1], options)

    def total(self, values: Array) -> Array:
        """For each series, the sum over those with an order that share its price."""
        return self.groups.add_up(np.where(self.has_money, values, 0))[self.groups.member]

    @cached_property
    def has_money(self) -> Mask:
        return np.array([one.economics.has_money and not one.error for one in self.section.items])

    @cached_property
    def listed_over_charged(self) -> Array:
        """The current price over the export's regular one, which may be with tax."""
        return np.where(self.response.regular > 0, self.current / self.response.regular, 1.0)

    @property
    def label_over_charged(self) -> Array:
        return np.where(self.response.regular > 0, self.listed_over_charged * self.with_tax, 1.0)

    @cached_property
    def seen(self) -> tuple[Array, Array]:
        """The lowest and the highest past price, in the list's terms; or else the current one."""
        lowest = _over(self.groups, np.fmin, self.response.lowest * self.listed_over_charged)
        highest = _over(self.groups, np.fmax, self.response.highest * self.listed_over_charged)
        has_none = np.isnan(lowest)
        return np.where(has_none, self.current, lowest), np.where(has_none, self.current, highest)

    @cached_property
    def with_tax(self) -> Array:
        return _with_tax(self.section)

    @cached_property
    def steps(self) -> Steps:
        return Steps.near(self.current, self.options.price_ending, self.with_tax)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The lowest and the highest new price. They cross where there is none."""
        (lowest, highest), change = self.seen, self.options.max_price_change
        low = np.maximum(
            self.current * (1 - change), np.minimum(lowest * (1 - _BEYOND_THE_SEEN), self.current)
        )
        high = np.minimum(
            self.current * (1 + change), np.maximum(highest * (1 + _BEYOND_THE_SEEN), self.current)
        )
        return self.steps.up(low), self.steps.down(high)

    @cached_property
    def obstacles(self) -> list[Notice]:
        """Why no other price can be judged, the first reason first."""
        apart = _over(self.groups, np.fmax, np.abs(np.log(self.label_over_charged)))
        reasons = {
            "It needs a price and a cost, or margin.": ~(self.has_money & (self.current > 0)),
            "The export shows no change of price apart from promotions.": np.isnan(self.elasticity),
            "Its prices and its neighbours' moved too little to measure their effect.": self.error
            > _WEAK_ERROR,
            "Its sales did not clearly fall as its price rose.": self.elasticity
            < _CLEAR_OF_ZERO * self.error,
            "Its price is far from all in the export. Check both for tax and units.": apart
            > np.log(MOST_TAX),
            "It is not expected to sell.": self.total(self.section.prediction.mean) == 0,
        }
        return [Notice(KEPT, reason, applies) for reason, applies in reasons.items()]

    @cached_property
    def can_move(self) -> Mask:
        return np.asarray(~np.any([one.applies for one in self.obstacles], axis=0))

    def effect_of(self, prices: Array, off: float = 0.0) -> tuple[Array, Array]:
        """The factor on demand at a ladder's opening price, and the doubt in that factor.

        With the elasticity taken to be `off` by so many errors, there is no doubt left.
        """
        ratios = prices / self.current
        doubt = self.error * np.abs(np.log(ratios)).mean(axis=0) * (off == 0)
        return ratios[0] ** -(self.elasticity + off * self.error), doubt


def _with_tax(section: Section) -> Array:
    """The factor from what the shop keeps of a price to that on the label."""
    return np.array([1 + one.economics.figures.tax_rate for one in section.items])


def _current_price(economics: Economics, regular: float) -> float:
    listed = economics.figures
    known = listed.price, regular / (1 + listed.tax_rate), economics.price * economics.has_money
    return float(next((price for price in known if price and price > 0), np.nan))
