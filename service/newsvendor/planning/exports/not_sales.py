"""The rows of an export that are not sales: totals, cancellations, refunds and the like."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from newsvendor.numeric import Mask
from newsvendor.planning.exports import namings
from newsvendor.planning.exports.choosing import Candidate
from newsvendor.planning.exports.headers import plain_words
from newsvendor.planning.exports.ids import KnownIds
from newsvendor.planning.exports.item_columns import is_listed
from newsvendor.tables import cells, dates


def _words(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


_TOTAL = _words(
    "total totals subtotal summary sum summe gesamt gesamtergebnis ergebnis zwischensumme "
    "gesamtsumme totale totaal eindtotaal subtotaal totales"
)
_TOTAL_ADJECTIVES = _words("grand general generale complessivo sous sub")
_CANCELLED = _words(
    "cancel cancelled canceled cancellation void voided failed declined rejected deleted expired "
    "draft trash abandoned storno storniert stornierung abgebrochen fehlgeschlagen annule annulee "
    "annulation echoue echouee anulado anulada anulacion cancelado cancelada fallido annullato "
    "annullata annullo stornato fallito geannuleerd annulering mislukt"
)
_REFUNDED = _words(
    "refund refunded return returned chargeback creditnote creditmemo retoure ruckgabe gutschrift "
    "erstattung erstattet ruckerstattung ruckerstattet retour avoir rembourse remboursee "
    "remboursement devolucion devuelto reembolso reembolsado abono reso rimborso rimborsato "
    "terugbetaald terugbetaling creditnota creditfactuur geretourneerd"
)
# Most of a partly refunded order was still sold, and the export does not say which lines.
_IN_PART = _words(
    "partial partially partly teilweise partiellement parcialmente parzialmente gedeeltelijk "
    "no not non nicht"
)
_SALE = _words("sale sales sold order verkauf vente venta vendita verkoop")
_OTHER_MOVEMENT = _words(
    "purchase receipt received transfer adjustment waste damage shrinkage fee einkauf wareneingang "
    "umlagerung inventur achat transfert compra traspaso ajuste acquisto trasferimento inkoop"
)
_NOT_GOODS = _words(
    "customamount shipping postage delivery giftcard tip discount versand versandkosten porto "
    "trinkgeld rabatt fraisdeport livraison envio spedizione verzendkosten"
)
_LONGEST_LABEL = 80


def _words_in(cell: Any) -> list[str]:
    return plain_words(cell[:_LONGEST_LABEL]) if isinstance(cell, str) else []


def _says(cell: Any, vocabulary: frozenset[str]) -> bool:
    words = _words_in(cell)
    return not _IN_PART & set(words) and bool(vocabulary & {*words, "".join(words)})


def is_total(cell: Any) -> bool:
    words = set(_words_in(cell))
    return bool(words & _TOTAL) and words <= _TOTAL | _TOTAL_ADJECTIVES


def totals(labels: Sequence[Candidate], date: Candidate | None, known: KnownIds) -> list[Mask]:
    """Rows that add up others, such as Total, or North Total where the other labels are empty."""
    found = []
    for column in labels:
        found.append(column.where(lambda cell: is_total(cell) and not is_listed(cell, known)))
        groups = set(map(cells.text, column.column.cells))
        found.append(column.where(lambda cell, groups=groups: _totals_a_group(cell, groups)))  # type: ignore[misc]
        others = [~one.is_filled for one in (*labels, date) if one and one is not column]
        found[-1] &= np.any(others, axis=0)
    if date is not None:
        found.append(date.where(lambda cell: not dates.readings(cell) and _says(cell, _TOTAL)))
    return found


def _totals_a_group(cell: Any, groups: set[str | None]) -> bool:
    if not isinstance(cell, str):
        return False
    (before, _, last), (first, _, after) = cell.strip().rpartition(" "), cell.strip().partition(" ")
    return (before in groups and is_total(last)) or (after in groups and is_total(first))


def is_not_goods(label: str) -> bool:
    return "".join(_words_in(label)) in _NOT_GOODS and not any(map(str.isdigit, label))


def marked(column: Candidate) -> dict[str, Mask]:
    """The rows that one column marks, by cause."""
    for cause, naming in (("cancelled", namings.CANCELLED), ("refund", namings.REFUNDED)):
        # Void? holds yes or no, and Cancelled at holds a date or nothing.
        if column.named(naming):
            return {cause: column.where(_is_set)}
    found = {
        "cancelled": column.where(lambda cell: _says(cell, _CANCELLED)),
        "refund": column.where(lambda cell: _says(cell, _REFUNDED)),
    }
    # A purchase is a sale, unless the column has a word of its own for those.
    is_sale = column.where(lambda cell: _says(cell, _SALE) and not _says(cell, _OTHER_MOVEMENT))
    if column.named(namings.ROW_TYPE) and is_sale.any():
        is_other = column.where(lambda cell: _says(cell, _OTHER_MOVEMENT))
        found["not_a_sale"] = is_other & ~column.where(
            lambda cell: _words_in(cell)[:1] == ["sales"]
        )
    return found


def _is_set(cell: Any) -> bool:
    is_zero_date = isinstance(cell, str) and cell.startswith("0000-")
    words = _words_in(cell)
    is_denied = bool(words) and words[0] in _IN_PART
    return cells.flag(cell) not in (None, False) and not is_zero_date and not is_denied
