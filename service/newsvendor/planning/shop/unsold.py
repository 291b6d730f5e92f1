"""The listed items that have no sales, and what each of them borrows its forecast from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.exports.ids import folded
from newsvendor.exports.item_list import ItemList
from newsvendor.exports.listed import ListedItem
from newsvendor.planning.shop.economics import Failure
from newsvendor.planning.shop.items import ANY_STYLE, Item, Lender, Series
from newsvendor.planning.shop.kinship import Kinship
from newsvendor.planning.shop.supply import Supplies

_NO_LENDER = ("nothing", "")


def why_unsold(like: str | None) -> Failure:
    hint = "Name an item that it is like, or a category that has sold."
    hint = f"Nor has {like}." if like else hint
    return Failure("no_sales", f"It is in the item list, but has no sales to learn from. {hint}")


@dataclass(frozen=True)
class _Lenders:
    sold: Sequence[Item]
    kinship: Kinship
    are_new: bool

    @cached_property
    def stores(self) -> dict[Lender, set[str]]:
        """In which each has sold."""
        found = defaultdict(set)
        for one in self.sold:
            for lender in one.series.lends_as:
                found[lender].add(one.series.store)
        return found

    @cached_property
    def trading(self) -> set[str]:
        return {one.series.store for one in self.sold}

    @cached_property
    def _styles_on_sale(self) -> set[str]:
        return {one.series.style_key for one in self.sold if not one.error}

    @cached_property
    def _past_styles_have_categories(self) -> bool:
        return all(one.series.category for one in self.sold if one.series.described.style)

    @cached_property
    def _likes_of_styles(self) -> dict[str, str]:
        """One row may speak for all of a style's sizes."""
        likes = sorted(self.kinship.likes.items(), reverse=True)
        return {self.kinship.style_of(item): like for item, like in likes}

    @cached_property
    def _ids(self) -> set[str]:
        return {folded(label) for one in self.sold for label in (one.series.item, one.series.shown)}

    def names_one_item(self, lender: Lender) -> bool:
        return lender[0] == "like" and lender[1] in self._ids

    def is_new_store(self, store: str) -> bool:
        return bool(store) and not self.trading & {store, ""}

    def _for_a_size(self, series: Series) -> Iterator[Lender]:
        """The nearest first. A name that only past items had is a style that has come back."""
        if series.style_key in self._styles_on_sale:
            yield "style", series.style_key
        yield "like", self._likes_of_styles.get(series.style_key, "")
        yield "like", folded(series.described.style or "")
        yield "category", series.category or ""
        if not series.category or not self._past_styles_have_categories:
            yield ANY_STYLE

    def for_item(self, series: Series, row: ListedItem, is_size: bool) -> Lender:
        if row.figures.like:
            return "like", self.kinship.likes[folded(series.item)]
        # Stock that stands on the shelf unsold is not new, but for a season that has yet to begin.
        if row.figures.on_hand and not is_size:
            return _NO_LENDER
        has_sold = series.style_key in self._styles_on_sale or self.stores["item", series.item]
        if row.figures.discontinued or not (self.are_new or has_sold):
            return _NO_LENDER
        if series.described.style:
            return next((one for one in self._for_a_size(series) if self.stores[one]), _NO_LENDER)
        if self.is_new_store(series.store) and self.stores["item", series.item]:
            return "item", series.item
        return ("category", series.category) if series.category else _NO_LENDER


def unsold_items(
    listed: ItemList, sold: Sequence[Item], kinship: Kinship, supplies: Supplies
) -> Iterator[Item]:
    """A row with no sales is a new item in each store that has something to borrow from.

    In a store that has sold nothing at all, it borrows from the other stores.
    """

    def new(series: Series, row: ListedItem | Failure | str, lender: Lender | None = None) -> Item:
        found = replace(Item.of(series, row, np.nan, supplies), lender=lender, is_informed=False)
        return found.as_a_size() if lender and not lenders.names_one_item(lender) else found

    keys = {one.series.key for one in sold}
    lenders, has_sold = (
        _Lenders(sold, kinship, listed.unsold_are_new),
        keys | {(item, "") for item, _ in keys},
    )
    for (item, own_store), row in listed.rows.items():
        # A size of a season's style is wanted in each store that sells the style.
        is_size = (
            isinstance(row, ListedItem)
            and (row.figures.goods or supplies.options.goods) == "seasonal"
            and kinship.described(item).style is not None
        )
        if (item, own_store) in has_sold and (own_store or not is_size):
            continue
        name = None if isinstance(row, str) else row.figures.name
        series = Series(item, item, own_store, name, kinship.described(item))
        if isinstance(row, str):
            yield new(series, row)
            continue
        lender = lenders.for_item(series, row, is_size)
        served = [
            store
            for store in sorted(lenders.stores[lender])
            if store == own_store or not (own_store or (item, store) in listed.rows)
        ]
        borrows_elsewhere = lenders.is_new_store(own_store) or (own_store and lender[0] == "style")
        if borrows_elsewhere and lenders.stores[lender]:
            served = [own_store]
        for store in served:
            if (item, store) not in keys:
                yield new(replace(series, store=store), row.in_store(store), lender)
        if not served and (item, own_store) not in has_sold:
            idle = new(series, row)
            is_idle = idle.is_idle and not row.figures.like
            if is_idle or not row.figures.discontinued:
                yield idle if is_idle else new(series, why_unsold(row.figures.like))
