"""What a file says of an item's place among the others: its category, its style and its size."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from newsvendor.exports.ids import folded, told_variants

# How systems join the options of a variant, and a variant to its name.
_BETWEEN_OPTIONS, _BEFORE_A_VARIANT = re.compile(r" / |, | - "), " - "
_AROUND_A_VARIANT = " ,/(-"
_BETWEEN_WORDS = re.compile(r"[\s_/-]")
# A variant with more is a text, and no list of sizes and colours.
_MOST_OPTIONS = 6
_USUAL_SPELLINGS = {
    "small": "s",
    "medium": "m",
    "large": "l",
    "xsmall": "xs",
    "xlarge": "xl",
    "xxsmall": "xxs",
    "2xs": "xxs",
    "xxlarge": "xxl",
    "2xl": "xxl",
    "3xl": "xxxl",
}
# No id has this, so a style is never taken for an item.
_MARK_OF_A_STYLE = "\0"


def options_of(variants: Iterable[str | None]) -> tuple[str, ...]:
    """Such as navy and m."""
    parts = (part for one in told_variants(variants) for part in _BETWEEN_OPTIONS.split(one))
    return tuple(sorted(set(map(_spelt_as_usual, islice(parts, _MOST_OPTIONS)))))


def _spelt_as_usual(option: str) -> str:
    plain = folded(option)
    if re.fullmatch(r"\d+[.,]\d+", plain):
        return f"{float(plain.replace(',', '.')):g}"
    return _USUAL_SPELLINGS.get(re.sub(r"[ -]", "", plain).replace("extra", "x"), plain)


def without_variants(name: str, variants: Sequence[str | None]) -> str:
    """Some files end each name with its size, though that has a column too."""
    for variant in sorted(told_variants(variants), key=name.rfind, reverse=True):
        rest = name.removesuffix(")").removesuffix(variant)
        bare = rest.rstrip(_AROUND_A_VARIANT)
        if bare and len(bare) < len(rest) < len(name.removesuffix(")")):
            name = bare
    return name


@dataclass(frozen=True)
class Description:
    """`name` is without the variant, whose `options` are folded."""

    category: str | None = None
    stated_style: str | None = None
    name: str | None = None
    options: tuple[str, ...] = ()

    @property
    def style(self) -> str | None:
        return self.stated_style or (self.name if self.options else None)

    @cached_property
    def style_key(self) -> str | None:
        return self.style and _MARK_OF_A_STYLE + folded(self.style).rstrip(".")

    def style_key_of(self, item: str) -> str:
        """An item with no variants is a style of its own."""
        return self.style_key or folded(item)

    @property
    def says_anything(self) -> bool:
        return bool(self.category or self.style)

    def before(self, other: "Description") -> "Description":
        """With the other's word where it has none."""
        named = self if self.name and (self.options or not other.options) else other
        return Description(
            self.category or other.category,
            self.stated_style or other.stated_style,
            named.name,
            named.options or self.options or other.options,
        )

    def with_variant_from_name(self, known_options: Collection[str]) -> "Description":
        """An export may write Parka - M where the item list has a column for the size."""
        name, _, variant = (self.name or "").rpartition(_BEFORE_A_VARIANT)
        options = options_of([variant])
        if self.options or not name or not any(one in known_options for one in options):
            return self
        return Description(self.category, self.stated_style, name, options)

    def with_variant_from_label(self, item: str) -> "Description":
        """A style that is stated with no column of sizes mostly has them at the end of its ids."""
        if self.options or not self.stated_style:
            return self
        is_own_name = self.name and folded(self.name) != folded(self.stated_style)
        last_word = _BETWEEN_WORDS.split(self.name if self.name and is_own_name else item)[-1]
        return Description(self.category, self.stated_style, self.name, options_of([last_word]))


NO_DESCRIPTION = Description()


def joined(parts: Iterable[Mapping[str, Description]]) -> dict[str, Description]:
    """By folded id. An earlier part overrules a later one."""
    found: dict[str, Description] = {}
    for part in parts:
        for item, own in part.items():
            key = folded(item)
            found[key] = found[key].before(own) if key in found else own
    return found
