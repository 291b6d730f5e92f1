"""A plan's item list, once it is read."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from newsvendor.exports.descriptions import Description
from newsvendor.exports.ids import Key, KnownIds
from newsvendor.exports.kits import Components
from newsvendor.exports.listed import ListedItem
from newsvendor.exports.understanding import Understanding
from newsvendor_schemas.files import PlanItem

NOT_LISTED = "It has sales, but is not in the item list."


@dataclass(frozen=True)
class Listing:
    """What the reader of a sales export needs to know of the item list."""

    items: KnownIds = field(default_factory=KnownIds)
    stores: KnownIds = field(default_factory=KnownIds)
    lacks_prices: bool = True
    options: frozenset[str] = frozenset()
    sizes_share_codes: bool = False
    kits: dict[str, Components] = field(default_factory=dict)
    packs: dict[str, float] = field(default_factory=dict)


_NO_FIGURES = ListedItem(PlanItem.model_construct(item=""))


@dataclass
class ItemList:
    """`rows` maps an item, and a store or "" for every store, to its figures or its error.

    With no `understanding` there is no list, and every item of the export is ordered.
    `times_with_no_unit` has the header of each such field.
    """

    rows: dict[Key, ListedItem | str] = field(default_factory=dict)
    listing: Listing = field(default_factory=Listing)
    understanding: Understanding | None = None
    descriptions: dict[str, Description] = field(default_factory=dict)
    times_with_no_unit: dict[str, str] = field(default_factory=dict)
    orders_unlisted: bool = False
    unsold_are_new: bool = True

    def find(self, item: str, store: str) -> ListedItem | str:
        if self.understanding is None:
            return _NO_FIGURES.changed(item=item)
        found = self.rows.get((item, store)) or self.rows.get((item, ""))
        if isinstance(found, ListedItem):
            return found.in_store(store)
        if found is None and self.orders_unlisted:
            return replace(_NO_FIGURES.changed(item=item), is_unlisted=True)
        return found or NOT_LISTED

    def has(self, item: str, store: str) -> bool:
        return (item, store) in self.rows or (item, "") in self.rows

    @property
    def listed(self) -> list[ListedItem]:
        return [row for row in self.rows.values() if isinstance(row, ListedItem)]

    def split(self, count: int, home: Callable[[str], int]) -> list["ItemList"]:
        """The list in `count` parts, each with the items whose `home` it is."""
        marker = self.understanding and Understanding()
        empty = replace(self, understanding=marker, descriptions={})
        parts = [
            replace(empty, rows={}, listing=replace(self.listing, items=KnownIds()))
            for _ in range(count)
        ]
        for key, row in self.rows.items():
            part = parts[home(key[0])]
            part.rows[key] = row
            part.listing.items.add(key[0])
        return parts
