"""Forecasts for listed items that have not sold yet, from an item like them or their category."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from newsvendor.exports.ids import folded
from newsvendor.exports.item_list import ItemList, ListedItem
from newsvendor.forecasting.shape import Prediction
from newsvendor.models.shared.season import Notice
from newsvendor.planning.outlook.coming import Forecasts, Reach, Remarks, in_reach
from newsvendor.planning.outlook.panels import Series
from newsvendor.planning.outlook.runs import Outlook
from newsvendor.planning.report.results import failed
from newsvendor.planning.shop.economics import economics_of
from newsvendor.planning.shop.trade import Trade
from newsvendor.solving.entry import Json

# How far a new item's level may be from the one that it borrows, as a share of it.
_DOUBT = 0.5
_NO_SALES = "It is in the item list, but has no sales to learn from."


@dataclass(frozen=True)
class Example:
    """The forecast of a series that is on sale."""

    series: Series
    mean: float
    variance: float
    is_whole: bool


@dataclass
class Known:
    """The item and store of each series in the export, and what new items may borrow from."""

    sold: set[tuple[str, str]] = field(default_factory=set)
    examples: list[Example] = field(default_factory=list)

    @classmethod
    def of(cls, forecasts: Forecasts, trade: Trade) -> "Known":
        found, prediction = cls({one.key for one in forecasts.series}), forecasts.prediction
        if trade.has_newcomers:
            mean, sd = prediction.moments
            figures = mean.tolist(), (sd**2).tolist(), prediction.is_whole.tolist()
            examples = map(Example, forecasts.series, *figures)
            found.examples += compress(examples, forecasts.is_informed)
        return found

    @classmethod
    def join(cls, parts: Iterable["Known"]) -> "Known":
        found = cls()
        for part in parts:
            found.sold |= part.sold
            found.examples += part.examples
        return found


@dataclass(frozen=True)
class _Borrowed:
    series: Series
    row: ListedItem
    examples: list[Example]

    @property
    def mean(self) -> float:
        return float(np.mean([one.mean for one in self.examples]))

    @property
    def variance(self) -> float:
        own = np.mean([one.variance for one in self.examples])
        return float(own + np.var([one.mean for one in self.examples]) + (_DOUBT * self.mean) ** 2)


def _by_store(examples: Sequence[Example]) -> dict[tuple[str, str], dict[str, list[Example]]]:
    """The examples that an item's id or a category leads to, in each store."""
    found: dict[tuple[str, str], dict[str, list[Example]]] = defaultdict(lambda: defaultdict(list))
    for one in sorted(examples, key=lambda one: one.series.key):
        series = one.series
        for label in {folded(series.item), folded(series.shown)}:
            found["like", label][series.store].append(one)
        if series.category and one.mean > 0:
            found["category", series.category][series.store].append(one)
    return found


def _unsold(
    items: ItemList, sold: set[tuple[str, str]]
) -> Iterator[tuple[Series, ListedItem | str]]:
    sold = sold | {(item, "") for item, _ in sold}
    for (item, store), row in items.rows.items():
        if (item, store) not in sold:
            yield (
                Series(
                    item, item, store, row.figures.name if isinstance(row, ListedItem) else None
                ),
                row,
            )


def forecast(items: ItemList, known: Known, trade: Trade) -> tuple[list[Forecasts], list[Json]]:
    """Also the results of those that have nothing to borrow."""
    sources, results, borrowed = _by_store(known.examples), [], []
    for series, row in _unsold(items, known.sold):
        if isinstance(row, str):
            results.append(failed(series, row))
            continue
        like = row.figures.like and folded(
            items.listing.items.find_by_alias(row.figures.like) or row.figures.like
        )
        # Stock that stands on the shelf unsold is not new.
        category = row.category if not row.figures.on_hand else None
        found = sources.get(("like", like) if like else ("category", category or ""), {})
        own = [
            _Borrowed(
                replace(series, store=store, category=row.category), row.in_store(store), some
            )
            for store, some in found.items()
            if store == series.store
            or not (series.store or (store and (series.item, store) in items.rows))
        ]
        borrowed += own
        if not own:
            hint = f" Nor has {row.figures.like}." if like else " Name an item that it is like."
            results.append(failed(series, _NO_SALES + hint))
    return [_forecasts(borrowed, trade)] if borrowed else [], results


def _forecasts(borrowed: list[_Borrowed], trade: Trade) -> Forecasts:
    prediction = Prediction.plain(
        np.array([one.mean for one in borrowed]),
        np.array([one.variance for one in borrowed]),
        np.array([all(example.is_whole for example in one.examples) for one in borrowed]),
    )
    economics = [economics_of(one.row, np.nan, trade.supplies) for one in borrowed]
    series = [one.series for one in borrowed]
    is_like = np.array([one.row.figures.like is not None for one in borrowed])
    message = "It has no sales yet, so it borrows the forecast of {}, with a wide spread."
    notices = [
        Notice("new_item", message.format("the item that it is like"), is_like),
        Notice("new_item", message.format("its category"), ~is_like),
    ]
    remarks = Remarks(notices)
    reaches = [
        Reach(supplies, Outlook.even(prediction, trade.options.periods, horizon), remarks)
        for horizon, supplies in in_reach(series, economics, trade)
    ]
    is_informed = np.zeros(len(series), dtype=bool)
    return Forecasts(series, economics, prediction, remarks, reaches, is_informed)
