"""Files that are sent for a sales export, and are something else."""

from newsvendor.errors import InvalidRequestError
from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Chooser
from newsvendor.exports.columns.headers import Naming
from newsvendor.tables import cells

# A till has a few refunds. An account has this share of payments going out, or more.
_SHARE_PAID_OUT = 0.25
_WANTED = "Export the sales with a date, an item and a quantity."


def _has(chooser: Chooser, *namings: Naming) -> bool:
    return any(one.is_named(naming) for one in chooser.candidates for naming in namings)


def _mentions(chooser: Chooser, *ideas: str) -> bool:
    return any(one.meaning.ideas.intersection(ideas) for one in chooser.candidates)


def _is_an_account(chooser: Chooser) -> bool:
    if _has(chooser, namings.UNITS) or _mentions(chooser, "item", "sku", "barcode"):
        return False
    amounts = [one for one in chooser.free if one.is_named(namings.TAKINGS) and one.has_numbers]
    paid_out = (
        one.share(lambda cell: min(cells.values_of(cell), default=0) < 0) for one in amounts
    )
    return _mentions(chooser, "ledger") or any(share >= _SHARE_PAID_OUT for share in paid_out)


def _is_of_purchases(chooser: Chooser) -> bool:
    numbers_them = any(
        "purchase" in one.meaning.ideas and one.meaning.ideas & {"order", "code"}
        for one in chooser.candidates
    )
    is_at_cost = _has(chooser, namings.COST) and not _has(chooser, namings.PRICE)
    is_delivered = _mentions(chooser, "arrival") or (is_at_cost and _mentions(chooser, "order"))
    is_bought = _mentions(chooser, "supplier") and (numbers_them or is_delivered)
    return is_bought and not _mentions(chooser, "customer", "sales", "revenue")


def refuse_another_kind(chooser: Chooser) -> None:
    """Those that have dates and labels, and so would pass for sales. Naming the item overrules."""
    system = chooser.system
    if chooser.groups.keys() & {"item", "units"}:
        return
    if system and system.file == "items":
        cause = f"It is an item list ({system.name}). Send it as items."
    elif system and system.file == "neither":
        cause = f"It looks like {system.name}, which are no sales."
    elif not system and _is_an_account(chooser):
        cause = (
            "It looks like a bank statement or a book of accounts: money, but no items or units."
        )
    elif not system and _is_of_purchases(chooser):
        cause = (
            "It looks like a list of purchase orders or deliveries. Send open ones as open_orders."
        )
    elif not system and _mentions(chooser, "snapshot") and not _mentions(chooser, "sold", "sales"):
        cause = "It looks like a stock report."
    else:
        return
    raise chooser.refusal("item", f"{cause} {_WANTED}")


def _resemblance(chooser: Chooser, field: str) -> str | None:
    has_items, has_units = _has(chooser, namings.ITEM), _has(chooser, namings.UNITS)
    if field == "date" and not any(one.meaning.is_numbered for one in chooser.candidates):
        if _mentions(chooser, "sold", "sales", "revenue", "total") and has_units:
            return "a report of totals for each item, with no date for each sale"
        if has_items and _has(chooser, namings.PRICE, namings.COST, namings.ON_HAND):
            return "an item list"
        if _mentions(chooser, "customer") and not has_units:
            return "a list of customers"
    if field == "item" and _has(chooser, namings.ORDER, namings.TAKINGS):
        return "a list of orders or takings, without the items in them"
    if field == "units" and _has(chooser, namings.ON_HAND):
        return "a stock report"
    return None


def described(chooser: Chooser, error: InvalidRequestError) -> InvalidRequestError:
    """A refusal for want of a column, with what the file looks like."""
    option, message = error.errors[0] if error.errors else ("", "")
    kind = _resemblance(chooser, option.rpartition(".")[2])
    if kind is None or type(error) is not InvalidRequestError:
        return error
    message = f"It looks like {kind}. {message}"
    return InvalidRequestError(message, [(option, message)])
