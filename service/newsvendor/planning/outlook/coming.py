"""The forecasts of some series, with all that is needed to decide their orders."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Mask
from newsvendor.planning.outlook.panels import Series
from newsvendor.planning.outlook.runs import Outlook
from newsvendor.planning.shop.economics import Economics
from newsvendor.planning.shop.supply import Supply
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving.entry import Json
from newsvendor.solving.forecasts import with_effect


@dataclass(frozen=True)
class Remarks:
    """What results say of their forecast. `extras` are columns, as `outputs.rows` takes them."""

    notices: list[Notice]
    extras: Json = field(default_factory=dict)

    def scaled(self, factor: Array, cause: str) -> "Remarks":
        if "history" not in self.extras:
            return self
        pairs = zip(self.extras["history"], factor.tolist(), strict=True)
        histories = [with_effect(history, cause, own) for history, own in pairs]
        return Remarks(self.notices, self.extras | {"history": histories})


@dataclass(frozen=True)
class Reach:
    """A forecast from now to one of the plan's horizons, and by place who is reordered on it."""

    supplies: dict[int, Supply]
    outlook: Outlook
    remarks: Remarks


@dataclass(frozen=True)
class Forecasts:
    """`prediction` is for the plan's own periods. An item's stores are never in two of these.

    `recent` has what lately sold in periods like each of the coming week's, or like the next one.
    """

    series: Sequence[Series]
    economics: Sequence[Economics]
    prediction: Prediction
    remarks: Remarks
    reaches: list[Reach]
    is_informed: Mask
    recent: Array | None = None

    def scaled(self, factor: Array, doubt: Array, cause: str) -> "Forecasts":
        """See `Prediction.scaled`. `cause` names the new effect in explanations."""
        reaches = [
            Reach(
                one.supplies, one.outlook.scaled(factor, doubt), one.remarks.scaled(factor, cause)
            )
            for one in self.reaches
        ]
        prediction, remarks = (
            self.prediction.scaled(factor, doubt),
            self.remarks.scaled(factor, cause),
        )
        return replace(self, prediction=prediction, remarks=remarks, reaches=reaches)

    def warned(self, notices: list[Notice]) -> "Forecasts":
        def told(remarks: Remarks) -> Remarks:
            return Remarks([*notices, *remarks.notices], remarks.extras)

        reaches = [replace(one, remarks=told(one.remarks)) for one in self.reaches]
        return replace(self, remarks=told(self.remarks), reaches=reaches)

    def reordering_only(self, is_wanted: Mask) -> "Forecasts":
        reaches = [
            replace(one, supplies={at: own for at, own in one.supplies.items() if is_wanted[at]})
            for one in self.reaches
        ]
        return replace(self, reaches=reaches)

    @cached_property
    def supplies(self) -> dict[int, Supply]:
        return {place: one for reach in self.reaches for place, one in reach.supplies.items()}

    @cached_property
    def as_one_season(self) -> list[Economics]:
        """With each reorder as a usual cycle: no stock to start, no lot, and leftovers kept."""
        found = list(self.economics)
        for place, supply in self.supplies.items():
            own = found[place]
            found[place] = own.changed(
                salvage=supply.leftover_value(own.cost, own.figures.salvage),
                **dict.fromkeys(("on_hand", "min_quantity", "fixed_cost"), 0.0),
                **dict.fromkeys(("pack_size", "max_quantity")),
            )
        return found


def in_reach(
    series: Sequence[Series], economics: Sequence[Economics], trade: Trade
) -> Iterator[tuple[int, dict[int, Supply]]]:
    """Each horizon, with the series whose next delivery it is the first to reach."""
    found: list[dict[int, Supply]] = [{} for _ in trade.horizons]
    for place, (one, money) in enumerate(zip(series, economics, strict=True) if found else ()):
        has_open_order = bool(money.figures.on_order or trade.open_orders.of(*one.key)[0])
        supply = trade.supplies.of(money.figures, money.cost, has_open_order)
        if supply and not money.error:
            found[bisect_left(trade.horizons, supply.timing.end)][place] = supply
    return zip(trade.horizons, found, strict=True)
