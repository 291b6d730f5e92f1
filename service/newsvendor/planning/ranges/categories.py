"""The items of each category in each store, and how their shoppers behave."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from newsvendor.numeric import gathered
from newsvendor.planning.economics import Economics
from newsvendor.planning.forecasts import Forecasts
from newsvendor.planning.panels import Series
from newsvendor.planning.ranges import switching
from newsvendor.planning.ranges.past import Past, correlation
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json
from newsvendor_schemas.ranges import RangeOptions

# Of shoppers who met an empty shelf, 45% bought another product there (Gruen et al., 2002).
_USUALLY_LOST, _USUAL_SD = 0.55, 0.3


@dataclass(frozen=True)
class Candidate:
    """A series that could be listed: the one at `place` of the plan's `panel`."""

    panel: int
    place: int
    series: Series
    economics: Economics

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
    """`own_shares` has, by series, the share of its forecast that is not switchers."""

    name: str | None
    stores: list[list[Candidate]]
    shoppers: Shoppers
    own_shares: dict[tuple[str, str], float]
    warnings: list[Json]


def candidates(panels: Sequence[Forecasts]) -> list[list[list[Candidate]]]:
    """By category and store. An item needs a price, a cost and some demand."""
    found: dict[str, dict[str, list[Candidate]]] = defaultdict(lambda: defaultdict(list))
    for number, panel in enumerate(panels):
        for place, (series, money) in enumerate(
            zip(panel.series, panel.as_one_season, strict=True)
        ):
            if money.has_money and not money.error and panel.prediction.moments[0, place] > 0:
                one = Candidate(number, place, series, money)
                found[series.category or ""][series.store].append(one)
    return [
        [sorted(stores[store], key=lambda one: one.series.item) for store in sorted(stores)]
        for _, stores in sorted(found.items())
    ]


def _lost(estimate: switching.Switching | None, is_named: bool) -> float:
    """Items that nobody has put in a category may have nothing in common."""
    if estimate is None:
        return _USUALLY_LOST if is_named else 1.0
    trust = _USUAL_SD**2 / (_USUAL_SD**2 + estimate.error**2)
    return trust * (1 - estimate.share) + (1 - trust) * _USUALLY_LOST


def category_of(
    stores: list[list[Candidate]], pasts: Sequence[Past], cycle: int, options: RangeOptions
) -> Category:
    """`pasts` are those of the first panels. The others are of new items."""
    name = min(one.economics.figures.category or "" for store in stores for one in store) or None
    sold = [own for store in stores if (own := [one for one in store if one.panel < len(pasts)])]
    joined = [gathered(pasts, (one.address for one in own)) for own in sold]
    estimate = switching.estimate(joined, cycle)
    own_shares: dict[tuple[str, str], float] = {}
    for own, shares in zip(sold, estimate.own_shares, strict=True) if estimate else ():
        own_shares |= dict(zip((one.series.key for one in own), shares.tolist(), strict=True))
    sold_out, unlisted = options.lost_if_sold_out, options.lost_if_unlisted
    is_assumed = estimate is None and sold_out is None
    sold_out = _lost(estimate, name is not None) if sold_out is None else sold_out
    shoppers = Shoppers(
        correlation=correlation(joined),
        lost_if_unlisted=sold_out if unlisted is None else unlisted,
        lost_if_sold_out=sold_out,
        estimated_switching=estimate.share if estimate else None,
        switching_standard_error=estimate.error if estimate else None,
    )
    warnings = {
        "switching_assumed": (
            is_assumed and name is not None,
            f"Past sell-outs do not show how many shoppers switch, so {_USUALLY_LOST:.0%} are "
            "taken to leave. Set lost_if_sold_out and lost_if_unlisted if you know better.",
        ),
        "no_category": (
            name is None,
            "Items with no category are taken as one. Their shoppers switch only as far as "
            "sell-outs or the options say. Add a column category to the item list.",
        ),
    }
    return Category(name, stores, shoppers, own_shares, outputs.warnings_if(warnings))
