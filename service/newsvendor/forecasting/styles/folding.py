"""From a panel of sizes to one of styles, for the same forecast as any other.

A style sells its demand times the share of its size curve that is in stock, times the lift of its
price. Both are worked out here and handed to the forecast as given, so that it learns the life
curve from neither a broken assortment nor a markdown.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.drivers import IN_STOCK, PRICE, PROMOTION
from newsvendor.forecasting.panel import Panel
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.forecasting.styles import response, stock
from newsvendor.forecasting.styles.ages import Ages
from newsvendor.forecasting.styles.prices import Prices
from newsvendor.forecasting.styles.response import Response
from newsvendor.forecasting.styles.sizes import IMAGINED_SALES, Factors, SizeCurve
from newsvendor.numeric import Array, Index, Mask, divide, take, total

# The mix of a style's own sizes is half forgotten once it has sold this many more.
_SALES_TO_FORGET = 150


@dataclass(frozen=True)
class Styles:
    """`style` numbers each of the `sizes`' styles from 0. `elasticity` overrules what is learnt."""

    sizes: Panel
    style: Index
    options: Sequence[Sequence[str]]
    has_stock: Mask
    pool: Pool
    elasticity: float | None = None

    @cached_property
    def shelves(self) -> Grouping:
        """The sizes of a style in one store, which make one series."""
        codes = self.style * self.sizes.store_count + self.sizes.store
        distinct, member = np.unique(codes, return_inverse=True)
        return Grouping("shelf", member, len(distinct), False)

    @cached_property
    def _leaders(self) -> Index:
        return np.unique(self.shelves.member, return_index=True)[1]

    @cached_property
    def _styles(self) -> Grouping:
        return Grouping("item", self.style[self._leaders], int(self.style.max()) + 1, False)

    @cached_property
    def _ages(self) -> Ages:
        sales = self._styles.sums(self._sales)
        return Ages.of(sales, self.sizes.calendar, self.sizes.shape[0], self.pool)

    def _due(self, in_stock: Array, weights: Array, sales: Array) -> Array:
        """What each size would have sold, of what its style sold in each period."""
        level = divide(self.shelves.sums(sales), self.shelves.sums(in_stock * weights))
        return np.asarray(weights * total(in_stock * level[:, self.shelves.member]))

    def _in_stock_given(self, weights: Array) -> Array:
        sizes = self.sizes
        shows_stock = self.pool.shared("shows stock", lambda: bool(sizes.sold_out.any()))
        stated = stock.as_stated(sizes) * self._ages.is_in_season[:, self.style]
        is_unsure = ~(sizes.is_stated & shows_stock)
        return stock.with_silences(sizes, self.shelves, stated, is_unsure, self.has_stock, weights)

    def _learn_curve(self) -> SizeCurve:
        """Which silences were gaps depends on the curve, so it is learnt twice."""
        sales, categories = self._sales_by_size, self.sizes.category.tolist()

        def learnt(weights: Array) -> SizeCurve:
            in_stock = self._in_stock_given(weights)
            return SizeCurve.learn(
                categories, self.options, total(sales), lambda own: self._due(in_stock, own, sales)
            )

        return learnt(learnt(np.ones(len(categories))).weights(categories, self.options))

    @cached_property
    def curve(self) -> SizeCurve:
        return self.pool.shared("size curve", self._learn_curve)

    @cached_property
    def usual_weights(self) -> Array:
        return self.curve.weights(self.sizes.category.tolist(), self.options)

    @cached_property
    def _in_stock(self) -> Array:
        return self._in_stock_given(self.usual_weights)

    @cached_property
    def _sales_by_size(self) -> Array:
        return np.asarray(self.sizes.sales * self.sizes.is_recorded)

    @cached_property
    def shares(self) -> Array:
        """Of its style's demand: by the curve, as far as its own sales do not say otherwise."""
        sold_since = (total(self._sales) - np.cumsum(self._sales, axis=0))[:, self.shelves.member]
        found, sales = (
            self.usual_weights,
            self._sales_by_size * 0.5 ** (sold_since / _SALES_TO_FORGET),
        )
        for name, owners in (("item", self.sizes.item), ("series", np.arange(len(found)))):
            keys = owners[:, None].tolist()

            def due(factors: Array, weights: Array = found) -> Array:
                return self._due(self._in_stock, weights * factors, sales)

            found = found * Factors.learn(keys, total(sales), due, IMAGINED_SALES[name]).of(keys)
        return np.asarray(found / self.shelves.add_up(found)[self.shelves.member])

    @cached_property
    def tally(self) -> tuple[Array, Array]:
        """What each size sold, and what it would have at its usual weight."""
        sales = self._sales_by_size
        return total(sales), self._due(self._in_stock, self.usual_weights, sales)

    @property
    def is_taken_to_be_out(self) -> Mask:
        """Whether only its silence says that a size has gone, while others of its style sell."""
        sizes, has_sisters = self.sizes, self._share_in_stock[-1, self.shelves.member] > 0
        is_stocked = stock.as_stated(sizes)[-1] > 0
        return np.asarray(is_stocked & has_sisters & (self._in_stock[-1] == 0))

    @cached_property
    def prices(self) -> Prices:
        return Prices.of(self.sizes, self.shelves, self._styles, self.pool)

    @cached_property
    def _sales(self) -> Array:
        return self.shelves.sums(self._sales_by_size)

    @cached_property
    def _share_in_stock(self) -> Array:
        return self.shelves.sums(self._in_stock * self.shares)

    @cached_property
    def response(self) -> Response:
        """For each style in a store."""
        sizes, member, sales = self.sizes, self._styles.member, self._sales
        if self.elasticity is not None:
            return Response(np.full(len(member), self.elasticity), np.zeros(len(member)))
        exposure = self._share_in_stock * divide(total(sales), total(self._share_in_stock))
        kinds = sizes.category[np.unique(self.style, return_index=True)[1]]
        categories = Grouping("category", kinds, sizes.category_count, True)
        cut = self.prices.cut[: sizes.length]
        return take(response.learn(self._folded, exposure, cut, categories, self.pool), member)

    def _drivers(self) -> dict[str, Array]:
        """Prices are shares of the regular one. A promotion with a markdown is credited to that."""
        found = {name: self.shelves.highest(one) for name, one in self.sizes.drivers.items()}
        if PRICE in found:
            is_known = ~np.isnan(found[PRICE])
            is_known[: self.sizes.length] = True
            found[PRICE] = np.where(is_known, np.exp(-self.prices.cut), np.nan)
        if PROMOTION in found:
            found[PROMOTION] = np.where(self.prices.cut > 0, 0, found[PROMOTION])
        return found

    @cached_property
    def _folded(self) -> Panel:
        sizes, shelves, leaders = self.sizes, self.shelves, self._leaders
        share, is_recorded = self._share_in_stock, self._share_in_stock > 0
        # Only the forecast can tell how much more a style would have sold that is always short.
        is_short = shelves.sums(stock.runs_short(sizes) * self._in_stock * self.shares) > share / 2
        was_open = shelves.sums(sizes.is_recorded.astype(float)) > 0
        closed = sizes.closed[:, leaders]
        closed[: sizes.length][was_open] = 0
        return replace(
            sizes,
            sales=self._sales,
            is_recorded=is_recorded,
            sold_out=is_short,
            is_stated=shelves.sums(sizes.is_stated.astype(float)) > 0,
            closed=closed,
            drivers=self._drivers(),
            item=self._styles.member,
            store=sizes.store[leaders],
            category=sizes.category[leaders],
            infers_breaks=False,
            listed_price=np.nan,
            is_out_of_stock=False,
            is_replaced=False,
            age=self._ages.age[:, self._styles.member],
        )

    @cached_property
    def panel(self) -> Panel:
        panel, share = self._folded, self._share_in_stock
        in_stock = np.ones(panel.shape)
        in_stock[: panel.length] = np.where(share > 0, share, 1)
        lift = np.exp(self.response.elasticity * self.prices.cut)
        return replace(panel, given={IN_STOCK: in_stock, PRICE: lift})
