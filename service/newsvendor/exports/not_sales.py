"""The rows of an export that are not sales: totals, cancellations, refunds and the like."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from newsvendor.exports.columns import namings
from newsvendor.exports.columns.choosing import Candidate, is_same_header
from newsvendor.exports.columns.headers import plain_words
from newsvendor.exports.columns.items import is_listed
from newsvendor.exports.ids import KnownIds
from newsvendor.exports.rows import Rows
from newsvendor.exports.sale_dates import DATE_PARTS
from newsvendor.numeric import Array, Mask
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
# A stock ledger writes what goes out as negative; a sales report has few returns.
_LEDGER_SHARE = 0.7


def _words_in(cell: Any) -> list[str]:
    return plain_words(cell[:_LONGEST_LABEL]) if isinstance(cell, str) else []


def _says(cell: Any, vocabulary: frozenset[str]) -> bool:
    words = _words_in(cell)
    return not _IN_PART & set(words) and bool(vocabulary & {*words, "".join(words)})


def is_total(cell: Any) -> bool:
    words = set(_words_in(cell))
    return bool(words & _TOTAL) and words <= _TOTAL | _TOTAL_ADJECTIVES


def leave_out_totals(rows: Rows, named: Mapping[str, Candidate], known: KnownIds) -> None:
    """Rows that add up others: Total, or North Total where another label is empty."""
    labels = [named[name] for name in ("item", "name", "store", *DATE_PARTS) if name in named]
    date = named.get("date")
    for column in labels:
        rows.leave_out(
            "total", column.where(lambda cell: is_total(cell) and not is_listed(cell, known))
        )
        groups = set(map(cells.text, column.column.cells))
        lacks_a_label = np.any([~one.is_filled for one in (*labels, date) if one], axis=0)
        rows.leave_out("total", column.where(partial(_totals_a_group, groups)) & lacks_a_label)
    if date is not None:
        rows.leave_out(
            "total", date.where(lambda cell: not dates.readings(cell) and _says(cell, _TOTAL))
        )
    # Exports that were pasted end to end repeat their header.
    keys = [named[name] for name in ("item", "date", "units") if name in named]
    repeats = [one.where(partial(is_same_header, wanted=one.header)) for one in keys]
    rows.leave_out("repeated_header", np.all(repeats, axis=0))


def _totals_a_group(groups: set[str | None], cell: Any) -> bool:
    if not isinstance(cell, str):
        return False
    (before, _, last), (first, _, after) = cell.strip().rpartition(" "), cell.strip().partition(" ")
    return (before in groups and is_total(last)) or (after in groups and is_total(first))


def is_not_goods(label: str) -> bool:
    return "".join(_words_in(label)) in _NOT_GOODS and not any(map(str.isdigit, label))


def without_refunds(
    rows: Rows, units: Array, marks: Sequence[Candidate], takings: Candidate | None
) -> Array:
    """Leave out the rows that are no sales. A negative row offsets a sale of its period."""
    causes = [pair for column in marks for pair in _marked(column).items()]
    for cause, is_marked in causes:
        rows.leave_out(cause, is_marked & (cause == "not_a_sale"))
    counted = units[:, rows.is_kept]
    if (counted < 0).sum() > _LEDGER_SHARE * max((np.abs(counted) > 0).sum(), 1):
        rows.understanding.guess(
            "Most quantities are negative, so they were read as stock going out, and the positive "
            "ones were left out."
        )
        rows.leave_out("not_a_sale", np.all(units > 0, axis=0))
        units, takings = -units, None
    is_negative = np.all(units < 0, axis=0)
    for cause, is_marked in causes:
        # Where only reversals are marked, the sales that they undo are still in the file.
        if (is_marked & ~is_negative).any():
            rows.leave_out(cause, is_marked)
    if takings is not None and not takings.mostly(_is_paid_back):
        rows.leave_out("refund", takings.where(_is_paid_back) & ~is_negative)
    if (is_negative & rows.is_kept).any():
        rows.understanding.assumptions.append("Negative rows offset sales of their period.")
    return units


def _is_paid_back(cell: Any) -> bool:
    return min(cells.values_of(cell), default=0) < 0


def _marked(column: Candidate) -> dict[str, Mask]:
    """The rows that one column marks, by cause."""
    for cause, naming in (("cancelled", namings.CANCELLED), ("refund", namings.REFUNDED)):
        # Void? holds yes or no, and Cancelled at holds a date or nothing.
        if column.named_plainly(naming):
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
