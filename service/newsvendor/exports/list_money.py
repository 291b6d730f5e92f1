"""An item list's money, as that of one unit, in the shop's currency and without tax."""

from collections.abc import Mapping
from typing import Any

from newsvendor.exports.columns.choosing import Candidate
from newsvendor.exports.understanding import Understanding
from newsvendor.tables.cells import Bad

Figures = dict[str, Any]

_NO_PACK = Bad("It needs pack_size, the units in a case.")
_NO_RATE = Bad("Must be above 0.")
_NO_TAX = Bad("Must be from 0 to 100%.")


def as_shares(values: list[Any]) -> list[Any]:
    """In a column that has 20 for 20%, a 1 is 1%."""
    if any(isinstance(one, float) and one > 1 for one in values):
        return [one / 100 if isinstance(one, float) and one >= 1 else one for one in values]
    return values


def plain(given: Figures, keeps_tax: bool) -> Figures:
    """Of one row, none of whose cells is bad. A figure that cannot be used comes back as `Bad`."""
    found = dict(given)
    case_cost, rate = found.pop("case_cost", None), found.get("exchange_rate")
    if case_cost and not found.get("cost"):
        if not found.get("pack_size"):
            return found | {"case_cost": _NO_PACK}
        found["cost"] = case_cost / found["pack_size"]
    if rate is not None and rate <= 0:
        return found | {"exchange_rate": _NO_RATE}
    for name in ("cost", "supplier_minimum") if rate else ():
        found[name] = found.get(name) and found[name] * rate
    if (surcharge := found.pop("surcharge", None)) and found.get("price") is not None:
        found["price"] += surcharge
    tax = found.pop("tax_rate", None) or 0.0
    if not 0 <= tax <= 1:
        return found | {"tax_rate": _NO_TAX}
    if tax and not keeps_tax:
        found |= {"tax_rate": tax, "price": found.get("price") and found["price"] / (1 + tax)}
    return found


def explain(named: Mapping[str, Candidate], understanding: Understanding, keeps_tax: bool) -> None:
    sentences = {
        "case_cost": "{} is divided by the pack, where a row has no cost for one unit.",
        "exchange_rate": "A cost times {} is that in the shop's currency.",
        "tax_rate": "" if keeps_tax else "Prices hold the tax of {}, and profits do not.",
        "reserved": "The units of {} are taken off the stock.",
        "min_stock": "The units of {} stay on the shelf, and are never free to sell.",
    }
    understanding.assumptions += [
        sentence.format(named[name].label)
        for name, sentence in sentences.items()
        if sentence and name in named
    ]
