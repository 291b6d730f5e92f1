"""Numbers, flags and text as people type them. A cell that cannot be read becomes a `Bad`."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

import numpy as np

from newsvendor.errors import InvalidRequestError
from newsvendor.tables import bulk
from newsvendor.tables.sheet import Column, Sheet, is_blank

_NOTHING = {"", "-", "'-", "--", "–", "—", "n/a", "na", "null", "none", "\\n"}
_YES = {
    *("1", "true", "t", "yes", "y", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "sì"),
    *("vero", "verdadero", "waar", "sim", "да", "tak", "evet", "ya", "是"),
}
_NO = {
    *("0", "false", "f", "no", "n", "nein", "falsch", "non", "faux", "falso", "nee", "onwaar"),
    *("não", "nao", "нет", "nie", "nej", "hayır", "tidak", "否"),
}
_CODES = "usd|eur|gbp|chf|jpy|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|inr|cny|brl|mxn|zar|kr|zł|kč|fr"
_CURRENCY = re.compile(rf"(?:US|R|A|C)?[$€£¥₹₩₽₺₪]|(?<![a-z])(?:{_CODES})(?![a-z])\.?", re.I)
_GROUP_GAP = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
# Digits in groups of three, in Indian groups, or in none; then decimals and an exponent.
_GROUPED = (
    r"(?:\d*|[1-9]\d{{0,2}}(?:{0}\d{{3}})+|[1-9]\d?(?:{0}\d\d)+{0}\d{{3}})"
    r"(?:{1}\d*)?(?:[eE][+-]?\d+)?"
)
_SPELLINGS = {
    "point": (re.compile(_GROUPED.format(",", r"\.")), str.maketrans("", "", ",")),
    "comma": (re.compile(_GROUPED.format(r"\.", ",")), str.maketrans(",", ".", ".")),
}
_THOUSANDS = re.compile(r"(?:(?<=\b\d)|(?<=\b\d\d))[ ,](?=\d{3}(?!\d))")
# 950 1 200 is far more uneven as three numbers than as two. 80 120 95 is not.
_FAR_LESS_EVEN = 5
_UNTIDY_START = re.compile(r"\n[\s=]")
_MARKS = {"point": ".", "comma": ","}
_LONGEST_NUMBER, _MANY_CELLS = 60, 1000
# Beside whole counts in the hundreds, 1.181 is far likelier to be 1181 than a little over 1.
_NEAR_A_THOUSAND = 200


@dataclass(frozen=True)
class Bad:
    message: str


def quoted(cell: Any) -> str:
    return repr(str(cell).strip()[:40])


def is_nothing(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.strip().lower() in _NOTHING
    return cell is None or cell != cell


def is_something(cell: Any) -> bool:
    """The first test settles most of a column of a million ids, and costs far less."""
    return (type(cell) is str and cell[-1:].isdigit()) or not is_nothing(cell)


def is_money(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_CURRENCY.search(cell))


def text(cell: Any) -> str | None:
    """A cell as an id or a label. Excel's 1001.0 is 1001."""
    if is_blank(cell):
        return None
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, Decimal):
        digits = f"{cell:f}"
        return digits.rstrip("0").removesuffix(".") if "." in digits else digits
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    found = unicodedata.normalize("NFC", str(cell)).strip().strip("\ufeff\u200b")
    # Exports write ="00123" to keep Excel from dropping the zeros.
    return found[2:-1] if re.fullmatch(r'="[^"]*"', found) else found


def texts(cells: list[Any]) -> list[str | None]:
    """`text` of each, which most ids are already."""
    with suppress(TypeError):
        joined = "\n".join(["", *cells, ""])
        is_bare = joined.isascii() and joined.count("\n") == len(cells) + 1
        if is_bare and not (_UNTIDY_START.search(joined) or _UNTIDY_START.search(joined[::-1])):
            return cells
    return list(map(text, cells))


def flag(cell: Any) -> bool | Bad | None:
    word = (text(cell) or "").lower().removesuffix(".0")
    if word in _YES or word in _NO:
        return word in _YES
    return None if is_nothing(cell) else Bad(f"{quoted(cell)} is not yes or no.")


def readings(cell: str) -> dict[str, float]:
    """What a text is worth under each decimal mark that can read it."""
    plain = (
        _CURRENCY.sub("", unicodedata.normalize("NFKC", text(cell) or "")).replace("−", "-").strip()
    )
    if plain in ("-", "–") and is_money(cell):
        # The accounting format's zero.
        plain = "0"
    plain, factor = _GROUP_GAP.sub("", plain.lstrip("'")), 1
    if plain.endswith("%"):
        plain, factor = plain[:-1].strip(), 100
    plain = re.sub(r"[.,][-–]{1,2}$", "", plain)
    if signed := re.fullmatch(r"\((.*)\)|[-–](.*)|(.*)-", plain):
        plain, factor = (signed[signed.lastindex or 0]).strip(), -factor
    found = {}
    for mark, (pattern, table) in _SPELLINGS.items():
        digits = plain.removeprefix("+")
        if (
            len(digits) < _LONGEST_NUMBER
            and pattern.fullmatch(digits)
            and re.match(r"[.,]?\d", digits)
        ):
            number = float(digits.translate(table)) / factor
            # 7% is 0.07 exactly as typed, not 7 / 100.
            found[mark] = number if abs(factor) == 1 else float(f"{number:.15g}")
    return found


def values_of(cell: Any) -> list[float]:
    """What a cell may be worth as a number."""
    if type(cell) in (int, float, Decimal):
        return [float(cell)]
    if not isinstance(cell, str):
        return []
    return [float(cell)] if _is_digits(cell) else list(readings(cell).values())


def _is_digits(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < _LONGEST_NUMBER


def _marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that these cells prove."""
    seen = (
        readings(cell) for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)
    )
    return {next(iter(found)) for found in seen if len(found) == 1}


def _spread(parts: Iterable[str]) -> float:
    sizes = [value + 1 for part in parts for value in map(abs, values_of(part)[:1])] or [1]
    return max(sizes) / min(sizes)


def entries(cell: Any) -> list[Any] | Bad:
    """The parts of a cell that holds a list, such as `4; 9; 13` or `[4, 9, 13]`."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, list) else [cell]
    plain = cell.strip()
    if plain.startswith("[") and plain.endswith("]"):
        return plain[1:-1].split(",")
    if ";" in plain or "|" in plain:
        return re.split("[;|]", plain)
    if ", " in plain:
        parts = re.split(", +", plain)
        # The commas part the entries, so a space within one may group its thousands.
        return [one for part in parts for one in ([part] if _is_one(part) else part.split())]
    # Two commas with no space cannot be decimal marks.
    gap = " +|\n" if " " in plain or plain.count(",") < 2 else ","
    parts, grouped = re.split(gap, plain), re.split(gap, _THOUSANDS.sub("", plain))
    is_uneven = grouped != parts and _spread(parts) > _FAR_LESS_EVEN * _spread(grouped)
    has_a_group = any(re.fullmatch(r"0\d\d", part) for part in parts)
    if is_uneven or has_a_group or (len(parts) == 1 and "," in plain):
        return Bad(f"{quoted(cell)} may be one number or several. Separate with ;")
    return parts


def _is_one(part: str) -> bool:
    return not all(map(values_of, part.split())) or bool(values_of(part))


@dataclass
class Numbers:
    """Reads a sheet's number columns. 1,234 is settled by its column, then the rest.

    `counts` are the columns that count things, where a fraction would be a surprise. `usual` is
    the mark that the file's writer is known to use.
    """

    sheet: Sheet
    columns: list[Column]
    stated: str | None
    counts: Sequence[Column] = ()
    usual: str | None = None

    @cached_property
    def _plain_counts(self) -> list[float]:
        """The counts that can be read in one way only."""
        found = (values_of(cell) for column in self.counts for cell in column.cells)
        return [abs(values[0]) for values in found if len(set(values)) == 1]

    def _groups_thousands(self, cell: str) -> bool:
        """Whether the other counts show that the mark in 1,234 or 1.234 is no decimal mark."""
        plain = self._plain_counts
        if not plain or not all(map(float.is_integer, plain)):
            return False
        is_quoted = "," in cell and self.sheet.delimiter == ","
        return is_quoted or max(plain) >= _NEAR_A_THOUSAND

    @cached_property
    def _sheet_marks(self) -> set[str]:
        return _marks(cell for column in self.columns for cell in column.cells)

    def _mark(self, column: Column, code: int, cell: str, own_marks: set[str]) -> str:
        marks = own_marks or self._sheet_marks or set(filter(None, [self.usual]))
        if len(marks) == 1:
            return next(iter(marks))
        is_count = any(column is one for one in self.counts)
        if not marks and is_count and self._groups_thousands(cell):
            return "point" if "," in cell else "comma"
        # A workbook keeps fractions as numbers, so a count left as text was not one to Excel.
        has_points = self.sheet.delimiter == "," or (self.sheet.delimiter is None and not is_count)
        if not marks and "." in cell and has_points:
            return "point"
        raise InvalidRequestError.at(
            "decimal",
            f"Row {self.sheet.first_row_with(column, code)}, column {column.header}: "
            f"{quoted(cell)} can be read in two ways. Set decimal to point or comma.",
        )

    def read(self, column: Column, is_share: bool = False) -> list[float | Bad | None]:
        """A value for each distinct cell."""
        if len(column.codes) >= bulk.MANY_ROWS and len(column.cells) >= _MANY_CELLS:
            return self._read_in_bulk(column, is_share)
        marks = cache(lambda: _marks(column.cells))
        return [
            self._one(cell, column, code, marks, is_share) for code, cell in enumerate(column.cells)
        ]

    def _read_in_bulk(self, column: Column, is_share: bool) -> list[float | Bad | None]:
        """The bare numbers at once, and the other cells one by one."""
        cells = column.cells
        has_commas = any("," in str(cell) for cell in cells[:_MANY_CELLS])
        name = self.stated or ("comma" if has_commas else "point")
        values, is_unclear, is_proof = bulk.plain_numbers(cells, _MARKS[name])
        others = np.flatnonzero(np.isnan(values)).tolist()
        marks = cache(
            lambda: _marks(cells[code] for code in others) | ({name} if is_proof.any() else set())
        )
        # All unclear cells of a column are settled in one way, so the first tells for all.
        unclear = np.flatnonzero(is_unclear).tolist()
        if (
            unclear
            and self._one(cells[unclear[0]], column, unclear[0], marks, is_share)
            != values[unclear[0]]
        ):
            others = others + unclear
        found: list[float | Bad | None] = values.tolist()
        for code in others:
            found[code] = self._one(cells[code], column, code, marks, is_share)
        return found

    def read_lists(self, column: Column, is_share: bool) -> list[list[float] | Bad | None]:
        """The same for cells that hold several numbers, such as `4; 9; 13` or `[4, 9, 13]`."""
        parts = list(map(entries, column.cells))
        marks = cache(lambda: _marks(one for own in parts if isinstance(own, list) for one in own))
        found: list[Any] = []
        for code, listed in enumerate(parts):
            if isinstance(listed, Bad):
                found.append(listed)
                continue
            mark = (lambda: {"point"}) if str(column.cells[code]).lstrip()[:1] == "[" else marks
            values = [self._one(part, column, code, mark, is_share) for part in listed]
            fault = next((value for value in values if isinstance(value, Bad)), None)
            found.append(fault or [value for value in values if value is not None] or None)
        return found

    def _one(
        self, cell: Any, column: Column, code: int, marks: Callable[[], set[str]], is_share: bool
    ) -> float | Bad | None:
        if is_nothing(cell):
            return None
        if type(cell) in (int, float, Decimal):
            return float(cell) if math.isfinite(cell) else Bad("The number is infinite.")
        if isinstance(cell, str) and _is_digits(cell):
            return float(cell)
        found = readings(cell) if isinstance(cell, str) else {}
        if self.stated is not None:
            found = {self.stated: found[self.stated]} if self.stated in found else {}
        if not found or not all(map(math.isfinite, found.values())):
            return Bad(f"{quoted(cell)} is not a number.")
        if "%" in cell and not is_share:
            return Bad(f"{quoted(cell)} is a percentage, but an amount is wanted here.")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        return found[self._mark(column, code, cell, marks())]
