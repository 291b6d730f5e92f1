"""The headers that say how an item is supplied. They are terms of trade, so are matched whole."""

import re
from typing import get_args

from newsvendor.exports.columns.choosing import Candidate
from newsvendor.exports.columns.namings import CONVINCING
from newsvendor.tables.sheet import squash
from newsvendor_schemas.files import Goods

_CERTAIN = 100
_DAYS_BY_UNIT = {
    "minutes|mins|minuten": 1 / 1440,
    "hours?|hrs?|stunden|heures|horas|uren": 1 / 24,
    "days?|tagen?|jours|dias|giorni|dagen": 1.0,
    "weeks?|wks?|wochen|semaines|semanas|settimane|weken": 7.0,
    "months?|monaten?|mois|meses|mesi|maanden": 30.44,
    "years?|jahren?|ans|anos|anni|jaren": 365.25,
}
# These count only as a word of their own.
_DAYS_BY_SYMBOL = {"h": 1 / 24, "std": 1 / 24, "d": 1.0, "w": 7.0, "mo": 30.44, "yrs": 365.25}
_UNIT = f"(in|en)?({'|'.join([*_DAYS_BY_UNIT, *_DAYS_BY_SYMBOL])}|periods)?"
_GOODS = re.compile("((kind|type)of)?goods(kind|type)?")
# A column Goods may also hold the items' names, so this share of its cells must name a kind.
_MOSTLY = 0.5
_SUPPLIER = "supplier|vendor|lieferant|fournisseur|proveedor|fornitore|leverancier"
_PATTERNS = {
    "supplier": f"(default|main|primary)?({_SUPPLIER})(name)?",
    "lead_time": f"({_SUPPLIER})?(leadtime|lead|lieferzeit|wiederbeschaffungszeit|levertijd|"
    f"delaidelivraison|plazodeentrega|tempodiconsegna){_UNIT}",
    "shelf_life": f"(shelflife|haltbarkeit|houdbaarheid|dureedevie|vidautil){_UNIT}",
    "holding_cost": "(unit)?(holding|carrying)costs?(perunit)?|lagerkosten",
    "max_cover": f"max(imum)?cover{_UNIT}",
    "listing_cost": "(listing|slotting)(costs?|fees?)|listungskosten",
    "on_order": "(qty|quantity|units|stock)?(onorder|incoming|intransit)(qty|quantity|units)?|"
    "imzulauf|encommande",
}
FIGURES = ("lead_time", "shelf_life", "holding_cost", "on_order", "listing_cost", "max_cover")
_ARRIVAL = re.compile("due|deliver|arriv|expected|^eta|liefer|livraison|entrega|consegna|lever")
_OUTSTANDING = re.compile("outstanding|remaining|open|due|onorder|incoming|offen")


def score(name: str, one: Candidate) -> float:
    is_named = re.fullmatch(_PATTERNS[name], squash(one.header)) is not None
    return _CERTAIN * (
        is_named and one.filled_share > 0 and (name not in FIGURES or one.has_numbers)
    )


def names_goods(one: Candidate) -> bool:
    return _GOODS.fullmatch(squash(one.header)) is not None and one.filled_share > 0


def goods_score(one: Candidate) -> float:
    is_of_kinds = (
        names_goods(one) and one.share(lambda cell: squash(cell) in get_args(Goods)) >= _MOSTLY
    )
    return _CERTAIN * is_of_kinds


def days_a_unit(header: str) -> float | None:
    """None where the header names no unit of time, and so counts periods."""
    letters = squash(re.sub(r"[()\[\]]", " ", header))
    units = (days for unit, days in _DAYS_BY_UNIT.items() if re.search(f"({unit})$", letters))
    last_word = re.findall(r"[^\W\d_]+", header.casefold())[-1:]
    return next(units, _DAYS_BY_SYMBOL.get("".join(last_word)))


def arrival_score(one: Candidate, date_columns: int) -> float:
    """The date on which an order was placed must not pass for that of its delivery."""
    header = squash(one.header)
    if _ARRIVAL.search(header):
        return _CERTAIN
    is_of_ordering = re.search("order|creat|placed|bestell", header)
    return CONVINCING * (header == "date" or (date_columns == 1 and not is_of_ordering))


def outstanding_score(one: Candidate) -> float:
    """What is still to come beats what was ordered."""
    is_money = one.has_currency or one.meaning.ideas & {"amount", "value", "cost", "price"}
    return 2 * _CERTAIN * bool(_OUTSTANDING.search(squash(one.header)) and not is_money)
