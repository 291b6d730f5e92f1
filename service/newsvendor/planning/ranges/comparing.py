"""The figures by which items are compared. An offer or a closure passes, and a range stays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from newsvendor.drivers import PRICE, PROMOTION
from newsvendor.exports.future import CLOSED
from newsvendor.numeric import Array, Mask
from newsvendor.planning.orders.orders import Asked
from newsvendor.planning.outlook.panels import NotOwn
from newsvendor.planning.outlook.sections import Section, forecast_sections
from newsvendor.planning.ranges.listing import earnings_of
from newsvendor.planning.shop.items import Items
from newsvendor.planning.shop.shop import Shop
from newsvendor.solving.inputs import column

# Other items' offers move an item's demand too, but seldom by this factor.
_OWN_OFFER = 1.15


@dataclass(frozen=True)
class Compared:
    """Of some items. `usual_demand` has none of the shoppers whom only an offer brings."""

    earnings: Array
    demand: Array
    usual_demand: Array
    has_offer: Mask

    @classmethod
    def of(cls, planned: Section, everyday: Section, wanted: Mask, asked: Asked) -> "Compared":
        """Other goods than lasting ones are listed for the plan's own periods alone."""
        lasts = np.array([one.supply.goods == "lasting" for one in planned.items], dtype=bool)
        own, usual = (one.prediction.moments[0] for one in (planned, everyday))
        is_repriced = planned.usual.prices != column(planned.items, "economics.price")
        return cls(
            earnings_of(planned, wanted & ~lasts, asked)
            + earnings_of(everyday, wanted & lasts, asked),
            np.where(lasts, usual, own),
            np.where(lasts, usual, np.minimum(own, usual)),
            is_repriced.any(axis=0) | (own > _OWN_OFFER * usual),
        )


def everyday_sections(
    planned: Sequence[Section], shop: Shop, items: Items, switchers: NotOwn
) -> Sequence[Section]:
    """The same forecasts with no offer and no closure. A store that is to open again still does."""
    if shop.drivers.future.values.keys().isdisjoint((PRICE, PROMOTION, CLOSED)):
        return planned
    shop = shop.without_planned(PRICE, PROMOTION)
    others = shop.drivers.future.values
    if (closed := others.get(CLOSED)) is not None:
        shop = shop.with_planned(others | {CLOSED: np.where(closed, np.nan, closed)})
    return forecast_sections(shop, items, False, None, switchers)
