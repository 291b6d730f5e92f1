"""Which items belong together: as the sizes of a style, or because one is like another."""

import zlib
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from newsvendor.exports.descriptions import NO_DESCRIPTION, Description, joined
from newsvendor.exports.ids import folded
from newsvendor.exports.item_list import ItemList
from newsvendor.exports.listed import ListedItem
from newsvendor.exports.records import Overview


def _spelt_alike(said: dict[str, Description]) -> dict[str, Description]:
    """Every item of a style names it as most of them do."""
    counts = Counter((one.style_key, one.style) for one in said.values() if one.style)
    commonest = dict(sorted(counts, key=lambda pair: (counts[pair], pair)))
    return {
        item: replace(one, stated_style=commonest.get(one.style_key)) for item, one in said.items()
    }


@dataclass(frozen=True)
class Kinship:
    """By folded id: what either file says of each item, and the item or style that it is like."""

    descriptions: dict[str, Description]
    likes: dict[str, str]

    @classmethod
    def of(cls, listed: ItemList, overview: Overview) -> "Kinship":
        said = joined([listed.descriptions, overview.descriptions])
        likes = {
            folded(item): folded(listed.listing.items.find_by_alias(like) or like)
            for (item, _), row in listed.rows.items()
            if isinstance(row, ListedItem) and (like := row.figures.like)
        }
        said = {item: one.with_variant_from_label(item) for item, one in said.items()}
        return cls(_spelt_alike(said), likes)

    def described(self, item: str) -> Description:
        return self.descriptions.get(folded(item), NO_DESCRIPTION)

    def style_of(self, item: str) -> str:
        return self.described(item).style_key_of(item)

    @cached_property
    def categories(self) -> list[str]:
        return sorted({folded(one.category) for one in self.descriptions.values() if one.category})

    def series_by_style(self, overview: Overview) -> Counter[str]:
        found: Counter[str] = Counter()
        for item, stores in overview.stores_by_item.items():
            found[self.style_of(item)] += len(stores)
        return found


@dataclass(frozen=True)
class Homes:
    """Which of `count` parts each item goes to, together with its kin. Part 0 is the sample's."""

    heads: dict[str, str]
    sampled: dict[str, int]
    count: int

    @classmethod
    def of(cls, kinship: Kinship, sampled: dict[str, int], count: int) -> "Homes":
        """A family's head is a sampled style, if it has any."""
        styles = {item: kinship.style_of(item) for item in kinship.descriptions}
        pairs = [*kinship.likes.items(), *styles.items()]
        if not pairs:
            return cls({}, sampled, count)
        # Importing it takes a tenth of a second.
        from scipy.cluster.hierarchy import DisjointSet

        families = DisjointSet(one for pair in pairs for one in pair)
        for pair in pairs:
            families.merge(*pair)
        heads = [(min(one & sampled.keys() or one), one) for one in families.subsets()]
        return cls({item: head for head, members in heads for item in members}, sampled, count)

    def __call__(self, item: str) -> int:
        key = self.heads.get(folded(item), folded(item))
        return 0 if key in self.sampled else 1 + zlib.crc32(key.encode()) % (self.count - 1)
