"""Whether an item of the export is one of this season, of a past one, or has yet to be launched."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from newsvendor.calendar import DAY, WEEK, YEAR_DAYS
from newsvendor.exports.item_list import ItemList
from newsvendor.exports.records import Sales
from newsvendor.forecasting.styles.ages import BETWEEN_SEASONS_DAYS, LONGEST_LIFE_DAYS
from newsvendor.numeric import Index, numbered, places_by_group
from newsvendor.planning.shop.kinship import Kinship
from newsvendor.planning.shop.supply import Supplies
from newsvendor.planning.shop.timeline import Day, days_between
from newsvendor_schemas.plan_clearance import ClearanceOptions

# A style is bought for another season if that starts this long after its launch and its last sale.
_AFTER_ITS_LAUNCH_DAYS, _AFTER_ITS_LAST_SALE_DAYS = 182, 35
# A style that has had stock and rows for so long with no sale is a flop, and not a new one.
_DAYS_TO_FLOP = 2 * WEEK
# How near the anniversary of a launch it is that style's season.
_NEAR_DAYS = 10 * WEEK

Role = Literal["current", "past", "new"]


@dataclass(frozen=True)
class Roles:
    sales: Sales
    listed: ItemList
    kinship: Kinship
    supplies: Supplies

    @cached_property
    def _is_cleared(self) -> bool:
        return isinstance(self.supplies.options, ClearanceOptions)

    @cached_property
    def _listed(self) -> set[str]:
        return {self.kinship.style_of(item) for item, _ in self.listed.rows}

    @cached_property
    def _stocked(self) -> set[str]:
        rows = (row for row in self.listed.listed if row.figures.on_hand or row.stock_by_header)
        return {self.kinship.style_of(row.figures.item) for row in rows}

    @cached_property
    def _days_before_the_start(self) -> Index:
        return np.asarray((self.supplies.timeline.start - self.sales.date) // DAY)

    @cached_property
    def _of_styles(self) -> dict[str, Role]:
        styles = list(map(self.kinship.style_of, self.sales.items))
        records = places_by_group(numbered(styles)[self.sales.item])
        pairs = zip(sorted(set(styles)), records, strict=False)
        return {name: self._of_style(name, own) for name, own in pairs}

    def _of_style(self, style: str, records: Index) -> Role:
        timeline, days = self.supplies.timeline, self._days_before_the_start[records]
        if style not in self._listed:
            return "past"
        selling = np.unique(days[self.sales.units[records] > 0])
        if not len(selling):
            is_on_sale = days_between(timeline.today, timeline.start) < _DAYS_TO_FLOP
            is_flop = is_on_sale and style in self._stocked and days.max(initial=0) >= _DAYS_TO_FLOP
            return "current" if is_flop else "new"
        has_a_break_before = np.diff(selling, append=np.inf) > BETWEEN_SEASONS_DAYS
        last_sale, launch = selling[0], selling[has_a_break_before.argmax()]
        comes_back = (
            last_sale >= _AFTER_ITS_LAST_SALE_DAYS
            and launch >= _AFTER_ITS_LAUNCH_DAYS
            and launch - last_sale < LONGEST_LIFE_DAYS
        )
        # Stock that is left over is to be cleared, unless its season has come round again.
        is_its_season = last_sale > BETWEEN_SEASONS_DAYS and abs(launch - YEAR_DAYS) < _NEAR_DAYS
        return "past" if comes_back and (is_its_season or not self._is_cleared) else "current"

    def of(self, item: str, is_by_style: bool, is_listed: bool, last_sold: Day | None) -> Role:
        """One that is new is left out of the sales. One that is past only serves to learn from."""
        is_told = is_listed or self.supplies.options.goods == "seasonal"
        if self.listed.understanding is None or not ((is_by_style and is_told) or self._is_cleared):
            return "current"
        role = self._of_styles[self.kinship.style_of(item)]
        today = self.supplies.timeline.today
        if not is_listed and (
            last_sold is None or days_between(last_sold, today) > BETWEEN_SEASONS_DAYS
        ):
            return "past"
        return "current" if role == "new" and not is_by_style else role
