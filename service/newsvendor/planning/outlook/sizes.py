"""From a style's forecast to that of each size, for styles that have sold and for new ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.exports.ids import folded
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.styles.folding import Styles
from newsvendor.forecasting.styles.sizes import (
    IMAGINED_SALES,
    SHARE_VARIANCE,
    Factors,
    SizeCurve,
    keyed,
)
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Index, Mask, joined, numbered, places_by_group, take, total
from newsvendor.planning.outlook.coming import Outlook, Pricing
from newsvendor.planning.shop.items import Item, Series
from newsvendor.solving.inputs import column


def styles_of(panel: Panel, items: Sequence[Item], pool: Pool, elasticity: float | None) -> Styles:
    style = numbered([item.series.style_key for item in items])
    options = [item.series.described.options for item in items]
    has_stock = column(items, "economics.figures.on_hand") > 0
    sizes = _with_a_first_sale(panel, style, has_stock)
    return Styles(sizes, style, options, has_stock, pool.within("styles"), elasticity)


def _with_a_first_sale(panel: Panel, style: Index, has_stock: Mask) -> Panel:
    """A style in stock that nobody has bought sells next to nothing: as if one went at first."""
    is_flop = has_stock & (np.bincount(style, total(panel.sales)) == 0)[style]
    sizes = np.flatnonzero(is_flop & panel.is_stated.any(axis=0))
    leaders = sizes[np.unique(style[sizes], return_index=True)[1]]
    sales = panel.sales.copy()
    sales[(panel.is_stated & ~panel.sold_out).argmax(axis=0)[leaders], leaders] = 1
    return replace(panel, sales=sales)


def shared_out(of_styles: Outlook, styles: Styles, sizes: Panel) -> Outlook:
    shares, prices, member = styles.shares, styles.prices, styles.shelves.member
    doubt = 1 / np.sqrt(1 / SHARE_VARIANCE + styles.tally[0])
    is_alone = np.bincount(member)[member] == 1
    found = take(of_styles, member).scaled(shares, doubt * ~is_alone, "size", is_for_good=True)
    if told := found.explanation:
        shown = slice(sizes.length - len(told.units), sizes.length)
        told = replace(
            told,
            usual_level=told.usual_level * shares,
            units=sizes.sales[shown],
            marks=told.marks | {"sold_out": sizes.sold_out[shown]},
            decided={},
        )
    if planned := found.prices:
        planned = replace(planned, planned=planned.planned * prices.regular, regular=prices.regular)
    message = "It has not sold for a while, unlike its style, so it counts as out of stock."
    notices = (*found.notices, Notice("no_recent_sales", message, styles.is_taken_to_be_out))
    return replace(
        found, explanation=told, prices=planned, pricing=_pricing(styles), notices=notices
    )


def _pricing(styles: Styles) -> Pricing:
    response, prices = take(styles.response, styles.shelves.member), styles.prices
    return Pricing(
        response.elasticity,
        response.error,
        prices.regular,
        prices.last,
        prices.ahead,
        prices.had_a_passing_cut.astype(float),
        prices.is_promoted.astype(float),
    )


@dataclass(frozen=True)
class SoldSizes:
    """Those of a style in one store: what each sold, and what it would have at its `weights`."""

    series: list[Series]
    category: int
    curve: SizeCurve
    weights: Array
    sold: Array
    due: Array
    listed_price: Array
    pricing: Pricing

    @classmethod
    def of_each(cls, styles: Styles, items: Sequence[Item]) -> Iterator["SoldSizes"]:
        listed_price = column(items, "economics.figures.label_price", np.nan)
        figures = styles.usual_weights, *styles.tally, listed_price, _pricing(styles)
        for places in places_by_group(styles.shelves.member):
            series = [items[place].series for place in places.tolist()]
            category = int(styles.sizes.category[places[0]])
            yield cls(series, category, styles.curve, *take(figures, places))


class SizeMix:
    """The size curve of some styles that lend, in all their stores and in each."""

    def __init__(self, lenders: Sequence[SoldSizes]) -> None:
        self._first, self._in_store = lenders[0], {one.series[0].store: one for one in lenders}
        of_each = joined([take(one.pricing, slice(1)) for one in lenders])
        self._response = of_each.elasticity.mean(), of_each.error.mean()
        self.usual_weight = float(np.mean([one.weights.sum() for one in lenders]))
        series = [own for one in lenders for own in one.series]
        options = [one.described.options for one in series]
        self._by_id = {folded(label): one for one in series for label in (one.item, one.shown)}
        sold, due = (
            np.concatenate([getattr(one, name) for one in lenders]) for name in ("sold", "due")
        )
        self._own = Factors.learn(options, sold, due.__mul__, IMAGINED_SALES["category"])
        due, by_store = due * self._own.of(options), keyed([one.store for one in series], options)
        self._by_store = Factors.learn(by_store, sold, due.__mul__, IMAGINED_SALES["store"])

    def share(self, item: Item, sisters: Sequence[Series]) -> float:
        """Of a usual style's demand. `sisters` are the new sizes of its style in its store."""
        series, (kind, lender) = item.series, item.lender or ("", "")
        if kind == "like" and not self.knows(series) and lender in self._by_id:
            series = replace(self._by_id[lender], store=series.store)
        elif kind != "style" and item.supply.goods == "seasonal" and self._are_unheard_of(sisters):
            return 1 / len(sisters)
        options, first = [series.described.options], self._first
        weight = first.curve.weights([first.category], options) * self._own.of(options)
        in_its_store = self._by_store.of(keyed([series.store], options))
        return float(weight[0] * in_its_store[0]) / self.usual_weight

    def _are_unheard_of(self, sizes: Sequence[Series]) -> bool:
        return bool(self._own.logs) and not any(map(self._known, sizes))

    def pricing(self, item: Item) -> list[float]:
        """The fields of `Pricing`. A size has its style's markdown, and a new style has none."""
        if not item.lender or item.lender[0] != "style":
            return [*self._response, np.nan, np.nan, np.nan, 0, 0]
        sisters = self._in_store.get(item.series.store, self._first)
        at, own_price = int(np.argmax(sisters.listed_price > 0)), item.economics.figures.label_price
        ratio = (
            own_price / sisters.listed_price[at]
            if own_price and sisters.listed_price[at] > 0
            else 1
        )
        prices = sisters.pricing.regular, sisters.pricing.last, sisters.pricing.forecast_at
        return [*self._response, *(ratio * one[at] for one in prices), 0, 0]

    def _known(self, series: Series) -> list[str]:
        seen = self._own.logs, self._first.curve.of_the_chain.logs
        return [one for one in series.described.options if any(one in own for own in seen)]

    def knows(self, series: Series) -> bool:
        return len(self._known(series)) == len(series.described.options)
