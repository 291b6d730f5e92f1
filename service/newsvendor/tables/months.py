"""The names of months and weekdays, from Babel."""

from collections import defaultdict
from functools import cache, lru_cache
from typing import Literal

from newsvendor.tables.sheet import squash

# In these, any start of a name will do. In the others, short starts are too often other words.
_CUT_FREELY = ("en", "de", "de_AT", "fr", "es", "it", "nl")
_AS_WRITTEN = (
    *("pt", "ru", "uk", "pl", "cs", "sv", "da", "nb", "fi"),
    *("tr", "id", "ms", "ro", "el", "zh", "ja", "ko"),
)
_SHORTEST_MONTH, _SHORTEST_WEEKDAY = 3, 2
_CONTEXTS: tuple[Literal["format", "stand-alone"], ...] = ("format", "stand-alone")
_WIDTHS: tuple[Literal["wide", "abbreviated"], ...] = ("wide", "abbreviated")
# Excel's German March, and the one typed with no umlaut. Babel has neither.
_MORE_MONTHS = {"mrz": 3, "maerz": 3}


@cache
def _spellings(locales: tuple[str, ...], of_months: bool) -> dict[str, set[int]]:
    """The numbers that each spelling may stand for."""
    from babel import Locale

    shortest = _SHORTEST_MONTH if of_months else _SHORTEST_WEEKDAY
    found = defaultdict(set)
    for locale in map(Locale.parse, locales):
        names = locale.months if of_months else locale.days
        for listed in (names[context][width] for context in _CONTEXTS for width in _WIDTHS):
            for number, name in listed.items():
                word = squash(name)
                first = shortest if locales is _CUT_FREELY else max(len(word), shortest)
                for length in range(first, len(word) + 1):
                    found[word[:length]].add(number)
    return dict(found)


def _numbers(word: str, of_months: bool) -> set[int]:
    if not word.isalpha():
        return set()
    usual = _spellings(_CUT_FREELY, of_months).get(word)
    return usual or _spellings(_AS_WRITTEN, of_months).get(word, set())


@lru_cache(maxsize=4096)
def month_named(word: str) -> int | None:
    numbers = _numbers(squash(word), of_months=True)
    return min(numbers) if len(numbers) == 1 else _MORE_MONTHS.get(squash(word))


def weekday_named(word: str) -> int | None:
    """0 for Monday."""
    numbers = _numbers(squash(word), of_months=False)
    return min(numbers) if len(numbers) == 1 else None


@lru_cache(maxsize=4096)
def is_weekday(word: str) -> bool:
    return bool(_numbers(squash(word), of_months=False))
