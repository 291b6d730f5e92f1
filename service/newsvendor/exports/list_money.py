"""An item list's figures for single units, in the shop's currency and without tax."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from newsvendor.exports.columns.choosing import Candidate, Chooser
from newsvendor.exports.doubts import Choice
from newsvendor.exports.understanding import Understanding
from newsvendor.exports.vocabulary import says
from newsvendor.tables.cells import Bad
from newsvendor.tables.sheet import list_headers
from newsvendor_schemas.files import PlanItem, PlanOptions
from newsvendor_schemas.plan_clearance import ClearanceOptions

Figures = dict[str, Any]

_COUNTS = ("on_hand", "reserved", "min_stock", "on_order", "min_quantity", "max_quantity")
_CURRENCY_CODE, _MOST_CURRENCIES = re.compile("[A-Z]{3}"), 5
_NO_PACK = Bad("It needs pack_size, the units in a case.")
_NO_RATE = Bad("Must be above 0.")
_NO_TAX = Bad("Must be from 0 to 100%.")


def as_shares(values: list[Any]) -> list[Any]:
    """In a column that has 20 for 20%, a 1 is 1%."""
    if any(isinstance(one, float) and one > 1 for one in values):
        return [one / 100 if isinstance(one, float) and one >= 1 else one for one in values]
    return values


@dataclass(frozen=True)
class Habits:
    """Of a list. Its stock `is_net` where the reserved units are already taken off."""

    keeps_tax: bool
    in_packs: list[str]
    is_net: bool
    currency: str | None

    @classmethod
    def of(cls, named: Mapping[str, Candidate], options: PlanOptions) -> "Habits":
        stock = named.get("on_hand")
        return cls(
            keeps_tax=isinstance(options, ClearanceOptions),
            in_packs=[name for name in _COUNTS if name in named and named[name].counts_packs],
            is_net=stock is not None and says(stock.header, "available"),
            currency=_code(options.currency),
        )


def _code(currency: str | None) -> str | None:
    return currency.upper() if currency and _CURRENCY_CODE.fullmatch(currency.upper()) else None


def plain(given: Figures, habits: Habits) -> Figures:
    """Of one row, none of whose cells is bad. A figure that cannot be used comes back as `Bad`."""
    found = dict(given)
    for name in filter(found.get, habits.in_packs):
        if not found.get("pack_size"):
            return found | {name: _NO_PACK}
        found[name] *= found["pack_size"]
    if habits.is_net and found.get("reserved") and found.get("on_hand") is not None:
        found["on_hand"] += found["reserved"]
    case_cost, rate = found.pop("case_cost", None), found.get("exchange_rate")
    if case_cost and not found.get("cost"):
        if not found.get("pack_size"):
            return found | {"case_cost": _NO_PACK}
        found["cost"] = case_cost / found["pack_size"]
    is_foreign = habits.currency and _code(found.get("currency")) not in (None, habits.currency)
    if is_foreign and rate is None and found.get("cost"):
        return found | {"exchange_rate": Bad(f"It is needed for a cost in {found['currency']}.")}
    if rate is not None and rate <= 0:
        return found | {"exchange_rate": _NO_RATE}
    for name in ("cost", "supplier_minimum") if rate else ():
        found[name] = found.get(name) and found[name] * rate
    if (surcharge := found.pop("surcharge", None)) and found.get("price") is not None:
        found["price"] += surcharge
    tax = found.pop("tax_rate", None) or 0.0
    if not 0 <= tax <= 1:
        return found | {"tax_rate": _NO_TAX}
    if tax and not habits.keeps_tax:
        found |= {"tax_rate": tax, "price": found.get("price") and found["price"] / (1 + tax)}
    return found


def explain(named: Mapping[str, Candidate], understanding: Understanding, habits: Habits) -> None:
    tax = "gains do too" if habits.keeps_tax else "profits do not"
    sentences = {
        "case_cost": "{} is divided by the pack, where a row has no cost for one unit.",
        "exchange_rate": "A cost times {} is that in the shop's currency.",
        "tax_rate": "Prices hold the tax of {}, and " + tax + ".",
        "reserved": "The units of {} are not free to sell.",
        "min_stock": "The units of {} stay on the shelf, and are never free to sell.",
    }
    understanding.assumptions += [
        sentence.format(named[name].label) for name, sentence in sentences.items() if name in named
    ]
    understanding.assumptions += [f"{named[name].label} counts packs." for name in habits.in_packs]


def ask_of_currencies(listed: Iterable[PlanItem], chooser: Chooser) -> None:
    """Where costs with no rate cannot all be in the currency of the prices."""
    price, unconverted = chooser.get("price"), (one for one in listed if one.exchange_rate is None)
    codes = sorted({code for one in unconverted if (code := _code(one.currency))})
    said = re.findall(r"[(\[]([A-Z]{3})[)\]]", price.header) if price else []
    if codes and len(found := dict.fromkeys(said + codes)) > 1 and not chooser.options.currency:
        chooser.understanding.ask(
            "unused_column",
            f"Costs in {list_headers(codes)} have no exchange rate. Which currency is the shop's?",
            Choice("Each row's price is in its own", {"item_columns": {"currency": None}}),
            *(Choice(code, {"currency": code}) for code in list(found)[:_MOST_CURRENCIES]),
        )
