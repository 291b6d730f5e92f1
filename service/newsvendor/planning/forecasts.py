"""The forecasts of some series, with all that is needed to decide their orders."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Mask
from newsvendor.planning.economics import Economics
from newsvendor.planning.panels import Series
from newsvendor.planning.reorders.outlook import Outlook
from newsvendor.planning.supply import Supply
from newsvendor.planning.trade import Trade
from newsvendor.solving.entry import Json


@dataclass(frozen=True)
class Remarks:
    """What results say of their forecast. `extras` are columns, as `outputs.rows` takes them."""

    notices: list[Notice]
    extras: Json = field(default_factory=dict)


@dataclass(frozen=True)
class Reach:
    """A forecast from now to one of the plan's horizons, and by place who is reordered on it."""

    supplies: dict[int, Supply]
    outlook: Outlook
    remarks: Remarks


@dataclass(frozen=True)
class Forecasts:
    """`prediction` is for the plan's own periods. An item's stores are never in two of these."""

    series: Sequence[Series]
    economics: Sequence[Economics]
    prediction: Prediction
    remarks: Remarks
    reaches: list[Reach]
    is_informed: Mask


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
