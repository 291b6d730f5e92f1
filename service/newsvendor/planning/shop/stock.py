"""What of an item's stock is free to sell, and until when."""

from dataclasses import dataclass

import numpy as np

from newsvendor.exports.listed import ListedItem, Lot
from newsvendor.planning.shop.timeline import Day


@dataclass(frozen=True)
class Stock:
    """`lots` are the dated parts of what is `free`, the earliest first.

    With none free, units may be `owed` to customers or to the display.
    """

    free: float
    lots: tuple[Lot, ...] = ()
    owed: float = 0.0
    expired: float = 0.0

    @classmethod
    def of(cls, listed: ListedItem, today: Day, keeps_display: bool) -> "Stock":
        """Reserved units are the oldest. A display is turned over, so it ends as the newest."""
        figures = listed.figures
        good = [lot for lot in listed.lots if lot.expires >= today]
        expired = sum(lot.units for lot in listed.lots if lot.expires < today)
        left = figures.on_hand - expired - figures.reserved - figures.min_stock * keeps_display
        free = max(left, 0.0)
        if not good:
            return cls(free, (), free - left, expired)
        ends = np.clip(np.cumsum([lot.units for lot in good]) - figures.reserved, 0, free)
        shares = zip(good, np.diff(ends, prepend=0).tolist(), strict=True)
        lots = tuple(Lot(lot.expires, units) for lot, units in shares if units)
        return cls(free, lots, free - left, expired)
