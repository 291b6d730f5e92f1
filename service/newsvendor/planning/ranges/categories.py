"""The items of each category in each store, and how their shoppers behave."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from newsvendor.numeric import Array, gathered
from newsvendor.planning.outlook.sections import Section
from newsvendor.planning.ranges import switching
from newsvendor.planning.ranges.past import Past, correlation
from newsvendor.planning.shop.economics import Economics
from newsvendor.planning.shop.items import Item, Series
from newsvendor_schemas.ranges import RangeOptions

# Of shoppers who met an empty shelf, 45% bought another product there (Gruen et al., 2002).
USUALLY_LOST, _USUAL_SD = 0.55, 0.3


@dataclass(frozen=True)
class Candidate:
    """A series that could be listed: the one at `place` of the plan's `panel`."""

    panel: int
    place: int
    item: Item

    @property
    def series(self) -> Series:
        return self.item.series

    @cached_property
    def economics(self) -> Economics:
        return self.item.as_one_season

    @property
    def address(self) -> tuple[int, int]:
        return self.panel, self.place


@dataclass(frozen=True)
class Shoppers:
    correlation: float
    lost_if_unlisted: float
    lost_if_sold_out: float
    estimated_switching: float | None
    switching_standard_error: float | None


@dataclass(frozen=True)
class Category:
    """`estimate` is what past sell-outs show."""

    stores: list[list[Candidate]]
    estimate: switching.Switching | None = None

    @property
    def name(self) -> str | None:
        spellings = (one.series.described.category for store in self.stores for one in store)
        return min(filter(None, spellings), default=None)

    def _sold(self, pasts: Sequence[Past]) -> list[list[Candidate]]:
        """`pasts` are those of the first panels. The last may be of new items, which have none."""
        found = ([one for one in store if one.panel < len(pasts)] for store in self.stores)
        return list(filter(None, found))

    def _pasts(self, pasts: Sequence[Past]) -> list[Past]:
        return [gathered(pasts, (one.address for one in store)) for store in self._sold(pasts)]

    def with_estimate(self, pasts: Sequence[Past], cycle: int) -> "Category":
        return replace(self, estimate=switching.estimate(self._pasts(pasts), cycle))

    def switchers(self, pasts: Sequence[Past]) -> dict[tuple[str, str], Array]:
        """By series, what it sold in its last periods to the shoppers of sold-out items."""
        if self.estimate is None or not self.estimate.share:
            return {}
        stores = zip(self._sold(pasts), self.estimate.switchers, strict=True)
        return {
            one.series.key: units[:, at] for store, units in stores for at, one in enumerate(store)
        }

    def _lost(self) -> float:
        """Items that nobody has put in a category may have nothing in common."""
        if self.estimate is None:
            return USUALLY_LOST if self.name else 1.0
        trust = _USUAL_SD**2 / (_USUAL_SD**2 + self.estimate.error**2)
        return trust * (1 - self.estimate.share) + (1 - trust) * USUALLY_LOST

    def shoppers(self, pasts: Sequence[Past], options: RangeOptions) -> Shoppers:
        sold_out, unlisted = options.lost_if_sold_out, options.lost_if_unlisted
        sold_out = self._lost() if sold_out is None else sold_out
        return Shoppers(
            correlation=correlation(self._pasts(pasts)),
            lost_if_unlisted=sold_out if unlisted is None else unlisted,
            lost_if_sold_out=sold_out,
            estimated_switching=self.estimate.share if self.estimate else None,
            switching_standard_error=self.estimate.error if self.estimate else None,
        )


def categories_of(panels: Sequence[Section]) -> list[Category]:
    """To be a candidate, an item needs a price, a cost and some demand."""
    found: dict[str, dict[str, list[Candidate]]] = defaultdict(lambda: defaultdict(list))
    for number, panel in enumerate(panels):
        for place, item in enumerate(panel.items):
            series, money = item.series, item.economics
            if money.has_money and not item.error and panel.prediction.moments[0, place] > 0:
                one = Candidate(number, place, item)
                found[series.category or ""][series.store].append(one)
    return [
        Category(
            [sorted(stores[store], key=lambda one: one.series.item) for store in sorted(stores)]
        )
        for _, stores in sorted(found.items())
    ]
