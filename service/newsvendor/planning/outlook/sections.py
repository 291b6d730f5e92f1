"""Forecasts for prices and ranges, which compare items over one window before each is ordered."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from newsvendor.exports.ids import Key
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.shape import Prediction
from newsvendor.numeric import Array, Index, Mask
from newsvendor.planning.outlook.coming import Forecast, Outlook, Pricing
from newsvendor.planning.outlook.forecast import Wanted, forecast
from newsvendor.planning.outlook.panels import NotOwn
from newsvendor.planning.shop.items import Item, Items
from newsvendor.planning.shop.shop import Shop
from newsvendor.planning.shop.timeline import Window


@dataclass(frozen=True)
class Section:
    """Some items with all their stores, over the `usual` window.

    `own` has the places and the forecasts of those that are ordered over another one.
    `of_styles` has those of sizes, with how their styles answer a price.
    """

    usual: Forecast
    own: list[tuple[Index, Forecast]]
    of_styles: Sequence[tuple[Index, Pricing]] = ()

    @property
    def items(self) -> list[Item]:
        return self.usual.items

    @property
    def prediction(self) -> Prediction:
        return self.usual.outlook.total

    def with_items(self, items: Sequence[Item]) -> "Section":
        return replace(self, usual=replace(self.usual, items=list(items)))

    def with_styles(self, places: Index, by_style: Outlook) -> "Section":
        """With some items' totals and elasticities from the forecast of their styles."""
        totals = self.prediction.with_some_from(places, by_style.total)
        outlook = replace(self.usual.outlook, total=totals)
        found = replace(self, usual=replace(self.usual, outlook=outlook))
        if by_style.pricing is None:
            return found
        return replace(found, of_styles=[*self.of_styles, (places, by_style.pricing)])

    @cached_property
    def _places(self) -> dict[Key, int]:
        return {item.series.key: place for place, item in enumerate(self.items)}

    def places_of(self, items: Sequence[Item]) -> Index:
        return np.array([self._places[item.series.key] for item in items])

    def scaled(self, factor: Array, cause: str) -> "Section":
        """For good."""
        own = [(at, one.scaled(factor[at], 0 * factor[at], cause, True)) for at, one in self.own]
        return Section(self.usual.scaled(factor, 0 * factor, cause, True), own)

    def forecasts(self, only: Mask | None = None) -> Iterator[Forecast]:
        """Each item once, over the window that its supply now asks for."""
        is_left = np.ones(len(self.items), dtype=bool) if only is None else only.copy()
        for places, one in self.own:
            items = [self.items[place] for place in places.tolist()]
            kept = np.flatnonzero(
                is_left[places] & [item.supply.window == one.window for item in items]
            )
            is_left[places[kept]] = False
            if len(kept):
                yield replace(one, items=items).of_some(kept)
        if is_left.any():
            yield self.usual.of_some(np.flatnonzero(is_left))


def _always(window: Window, _: Item) -> Window:
    return window


def _if_by_style(window: Window, item: Item) -> Window | None:
    is_wanted = item.supply.window.by_style and not item.error
    return replace(window, by_style=True) if is_wanted else None


def _unless_usual(usual: Window, item: Item) -> Window | None:
    return None if item.error or item.supply.window == usual else item.supply.window


def forecast_sections(
    shop: Shop,
    items: Items,
    is_explained: bool,
    study: Callable[[Forecaster], Any] | None,
    not_own: NotOwn,
) -> list[Section]:
    """Those that have sold come first, each with what `study` made of it."""

    def gathered(wanted: Wanted) -> list[Forecast]:
        return [
            one for part in forecast(shop, items, wanted).on_all_cores().gather() for one in part
        ]

    usual = shop.timeline.usual
    wanted = Wanted(partial(_always, usual), is_explained, study, not_own)
    sections = [Section(one, []) for one in gathered(wanted)]
    homes = {
        item.series.key: (number, place)
        for number, section in enumerate(sections)
        for place, item in enumerate(section.items)
    }

    def by_section(
        window_of: Callable[[Window, Item], Window | None],
    ) -> Iterator[tuple[int, Index, Forecast]]:
        for one in gathered(replace(wanted, window_of=partial(window_of, usual), study=None)):
            pairs = defaultdict(list)
            for at, item in enumerate(one.items):
                number, place = homes[item.series.key]
                pairs[number].append((at, place))
            for number, own in pairs.items() if one.window != usual else ():
                ats, places = np.array(own).T
                yield number, places, one.of_some(ats)

    for number, places, one in by_section(_if_by_style):
        sections[number] = sections[number].with_styles(places, one.outlook)
    for number, places, one in by_section(_unless_usual):
        sections[number].own.append((places, one))
    return sections
