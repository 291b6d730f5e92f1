"""Forecasts for prices and ranges, which compare items over one window before each is ordered."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Index, take
from newsvendor.planning.outlook.coming import Forecast, Outlook
from newsvendor.planning.outlook.forecast import Wanted, forecast
from newsvendor.planning.outlook.panels import NotOwn
from newsvendor.planning.shop.items import Item, Items
from newsvendor.planning.shop.shop import Shop
from newsvendor.planning.shop.timeline import Window


@dataclass(frozen=True)
class Section:
    """Some items with all their stores, over the `usual` window.

    `own` has the places and the forecasts of those that are ordered over another one.
    """

    usual: Forecast
    own: list[tuple[Index, Forecast]]

    @property
    def items(self) -> list[Item]:
        return self.usual.items

    @property
    def prediction(self) -> Prediction:
        return self.usual.outlook.total

    def with_items(self, items: Sequence[Item]) -> "Section":
        return replace(self, usual=replace(self.usual, items=list(items)))

    def _changed(self, change: Callable[[Outlook, Index], Outlook]) -> "Section":
        def changed(places: Index, one: Forecast) -> Forecast:
            return replace(one, outlook=change(one.outlook, places))

        own = [(places, changed(places, one)) for places, one in self.own]
        return Section(changed(np.arange(len(self.items)), self.usual), own)

    def scaled(self, factor: Array, doubt: Array, cause: str) -> "Section":
        return self._changed(lambda one, places: one.scaled(factor[places], doubt[places], cause))

    def warned(self, notices: Sequence[Notice]) -> "Section":
        def told(outlook: Outlook, places: Index) -> Outlook:
            return replace(outlook, notices=(*take(tuple(notices), places), *outlook.notices))

        return self._changed(told)

    def forecasts(self) -> Iterator[tuple[Index, Forecast]]:
        """Each item once, over the window that its supply now asks for."""
        is_usual = np.ones(len(self.items), dtype=bool)
        for places, one in self.own:
            items = [self.items[place] for place in places.tolist()]
            kept = np.flatnonzero([item.supply.window == one.window for item in items])
            is_usual[places[kept]] = False
            if len(kept):
                yield places[kept], replace(one, items=items).of_some(kept)
        if is_usual.any():
            yield np.flatnonzero(is_usual), self.usual.of_some(np.flatnonzero(is_usual))


def _always(window: Window, _: Item) -> Window:
    return window


def _unless_usual(usual: Window, item: Item) -> Window | None:
    return None if item.error or item.supply.window == usual else item.supply.window


def forecast_sections(
    shop: Shop,
    items: Items,
    is_explained: bool,
    study: Callable[[Forecaster], Any],
    not_own: NotOwn,
) -> list[Section]:
    """Those that have sold come first, each with what `study` made of it."""

    def gathered(wanted: Wanted) -> list[Forecast]:
        return [one for part in forecast(shop, items, wanted).gather() for one in part]

    usual = shop.timeline.usual
    wanted = Wanted(partial(_always, usual), is_explained, study, not_own)
    sections = [Section(one, []) for one in gathered(wanted)]
    homes = {
        item.series.key: (number, place)
        for number, section in enumerate(sections)
        for place, item in enumerate(section.items)
    }
    for one in gathered(replace(wanted, window_of=partial(_unless_usual, usual), study=None)):
        pairs = defaultdict(list)
        for at, item in enumerate(one.items):
            number, place = homes[item.series.key]
            pairs[number].append((at, place))
        for number, own in pairs.items() if one.window != usual else ():
            ats, places = np.array(own).T
            sections[number].own.append((places, one.of_some(ats)))
    return sections
