"""From the forecasts of some series to their results, each by the model that suits it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Lines, Notice
from newsvendor.numeric import Mask
from newsvendor.planning import budget
from newsvendor.planning.buyer import Buyer
from newsvendor.planning.economics import Economics
from newsvendor.planning.panels import Series
from newsvendor.planning.reorders.outlook import Outlook
from newsvendor.planning.reorders.restocking import in_reach
from newsvendor.planning.reorders.results import Reorders
from newsvendor.planning.results import results_of
from newsvendor.planning.supply import Supply
from newsvendor.planning.trade import Trade
from newsvendor.solving import forecasts
from newsvendor.solving.entry import Json


@dataclass(frozen=True)
class Example:
    """The forecast of a series that is on sale."""

    series: Series
    mean: float
    variance: float
    is_whole: bool


@dataclass
class Orders:
    """`sold` has each series' item and store, and `examples` what new items may borrow from."""

    results: list[Json] = field(default_factory=list)
    sold: set[tuple[str, str]] = field(default_factory=set)
    examples: list[Example] = field(default_factory=list)
    claims: list[budget.Claim] = field(default_factory=list)

    def add(self, other: "Orders") -> None:
        self.results += other.results
        self.sold |= other.sold
        self.examples += other.examples
        self.claims += other.claims


class Decisions:
    """Every series is first a newsvendor. Those with a `Supply` are then decided as reorders."""

    def __init__(
        self, series: Sequence[Series], economics: Sequence[Economics], is_whole: Mask, trade: Trade
    ) -> None:
        self.series, self.trade = series, trade
        self.free = self.buyer = Buyer.of(economics, is_whole, trade.options.service_level)
        if trade.allotted is not None:
            shares = [trade.allotted.get((one.item, one.store), 0.0) for one in series]
            self.buyer = self.free.ordering(np.array(shares))
        self._reorders = Reorders(series, self.buyer, trade)
        self._found: dict[int, tuple[Json, budget.Claim | None]] = {}

    def reaches(self) -> list[tuple[int, dict[int, Supply]]]:
        """Each of the plan's horizons, with the series that are reordered on its forecast."""
        horizons = self.trade.horizons
        return list(zip(horizons, in_reach(self._reorders.supplies(), horizons), strict=True))

    def as_newsvendors(
        self, prediction: Prediction, figures: Lines, notices: list[Notice], extras: Json
    ) -> None:
        series, buyer, trade = self.series, self.buyer, self.trade
        if "demand" in trade.options.include:
            demands = [forecasts.demand_of(prediction, at) for at in range(len(series))]
            extras = extras | {"demand": demands}
        claims: Sequence[budget.Claim | None] = [None] * len(series)
        if trade.is_claiming:
            claims = budget.claims_of_newsvendors(series, buyer, prediction, figures["quantity"])
        results = results_of(series, buyer, figures, notices, extras, trade)
        self._found |= dict(enumerate(zip(results, claims, strict=True)))

    def as_reorders(
        self, supplies: dict[int, Supply], outlook: Outlook, notices: list[Notice], extras: Json
    ) -> None:
        self._found |= self._reorders.decide(supplies, outlook, notices, extras)

    def orders(self) -> Orders:
        found = self._found.values()
        claims = [claim for result, claim in found if claim and result["error"] is None]
        return Orders([result for result, _ in found], claims=claims)
