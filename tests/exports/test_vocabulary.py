"""The languages' files agree with each other, and with the namings that use them."""

from datetime import date
from itertools import combinations

import pytest
from babel.dates import format_date

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.headers import Naming, meanings
from newsvendor.exports.vocabulary import languages, of_kind
from newsvendor.tables import dates

ENGLISH = next(one for one in languages() if one.code == "en")


@pytest.mark.parametrize("language", languages(), ids=lambda one: one.code)
def test_a_language_has_only_the_ideas_that_english_has(language):
    assert set(language.headers.values()) <= set(ENGLISH.headers.values())
    assert language.cells.keys() <= ENGLISH.cells.keys()


def test_the_languages_that_are_always_read_agree_on_every_word():
    for ours, theirs in combinations([one for one in languages() if one.is_always_read], 2):
        shared = ours.headers.keys() & theirs.headers.keys()
        assert [word for word in shared if ours.headers[word] != theirs.headers[word]] == []


def test_no_word_both_makes_a_sale_and_undoes_one():
    good = of_kind("sale") | of_kind("in_good_standing")
    assert not good & (of_kind("cancelled") | of_kind("refund") | of_kind("offer"))


def test_the_namings_use_only_ideas_that_exist():
    named = (one if type(one) is tuple else [one] for one in vars(namings).values())
    found = [one for some in named for one in some if isinstance(one, Naming)]
    used = set().union(*(one.allowed_ideas.union(*dict(one.patterns)) for one in found))
    assert len(found) > 30
    assert used <= set(ENGLISH.headers.values())


def test_a_word_of_another_language_does_not_upset_an_english_file():
    assert not meanings(["Date", "Loja", "Rye loaf"])[1].ideas
    assert meanings(["Data", "Loja", "Produto"])[1].ideas == {"store"}


@pytest.mark.parametrize(
    "locale",
    ["en", "de", "fr", "es", "it", "nl", "pt", "ru", "pl", "sv", "tr", "id", "zh", "ja", "ko"],
)
@pytest.mark.parametrize("width", ["medium", "long"])
def test_every_month_is_read_in_every_language(locale, width):
    days = [date(2026, month, 25) for month in range(1, 13)]
    read = [dates.readings(format_date(day, width, locale)).get("day_first") for day in days]
    assert read == days
