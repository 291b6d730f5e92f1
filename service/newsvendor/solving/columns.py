"""How a table's columns map to a schema's fields."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache, cached_property
from typing import Any

from pydantic import BaseModel

from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.numeric import Index
from newsvendor.solving.entry import Json
from newsvendor.solving.labels import UNITS, label
from newsvendor.solving.parsing import read_json
from newsvendor.tables import cells
from newsvendor.tables.cells import Bad, Numbers
from newsvendor.tables.sheet import Column, Sheet, is_blank, squash
from newsvendor.tables.totals import total_rows

# In a path, this stands for a position in a list.
POSITION = "#"
# The headers that name a row's id, the most telling first.
_ITEM_NAMES = (
    "item itemid sku skuid productid itemcode itemno itemnumber productcode product article "
    "artikel id"
)
_ALIASES = {"id": _ITEM_NAMES} | {f"demand.{name}": name for name in ("distribution", "mean", "sd")}
# By themselves, these last parts of a name could head any column.
_VAGUE = {
    *("type", "value", "values", "quantity", "count", "share"),
    *("target", "mode", "levels", "weights"),
}


@dataclass(frozen=True)
class Field:
    """`kind` is number, flag, date, choice or text; with an s, a list of those; or objects."""

    path: tuple[str, ...]
    kind: str
    is_share: bool = False

    @property
    def name(self) -> str:
        return ".".join(self.path)

    def value_in(self, result: Json) -> Any:
        """Of a field that is nested once at most."""
        value = result.get(self.path[0])
        return value.get(self.path[1]) if value is not None and len(self.path) > 1 else value


@cache
def fields(schema: type[BaseModel]) -> tuple[Field, ...]:
    """Every field of a schema that can be a column."""
    document = schema.model_json_schema()

    def walk(node: Json, path: tuple[str, ...]) -> Iterator[Field]:
        if "$ref" in node:
            node = document["$defs"][node["$ref"].rpartition("/")[2]]
        for option in node.get("anyOf", node.get("oneOf", ())):
            yield from walk(option, path)
        for name, child in node.get("properties", {}).items():
            yield from walk(child, (*path, name))
        kind = node.get("type")
        if kind == "array":
            inner = list(walk(node["items"], (*path, POSITION)))
            is_flat = inner[0].path[-1] == POSITION
            yield Field(path, f"{inner[0].kind}s" if is_flat else "objects", inner[0].is_share)
            yield from inner
        elif kind in ("number", "integer"):
            yield Field(path, "number", node.get("maximum", node.get("exclusiveMaximum")) == 1)
        elif kind in ("string", "boolean"):
            is_choice = "enum" in node or "const" in node
            yield Field(path, "flag" if kind == "boolean" else "choice" if is_choice else "text")

    return tuple({field.path: field for field in walk(document, ())}.values())


def _key(header: Any) -> str:
    return re.sub(r"\d+", POSITION, squash(header))


def _with_sign(field: Field, column: Column) -> str:
    return field.name + " (%)" * ("%" in str(column.header))


@dataclass(frozen=True)
class Headers:
    """The spellings that name each field: its names are `known`, and the forms' are `labels`."""

    known: dict[str, Field]
    labels: dict[str, Field]

    @classmethod
    def of(cls, listed: Sequence[Field]) -> "Headers":
        """A unique last part, as in `sd`, is a spelling too."""
        nested = [field for field in listed if len(field.path) == 2 and POSITION not in field.path]
        counts = Counter(field.path[-1] for field in nested)
        known = {
            _key(field.path[-1]): field
            for field in nested
            if counts[field.path[-1]] == 1 and field.path[-1] not in _VAGUE
        }
        known |= {_key(field.name.replace(POSITION, "0")): field for field in listed}
        for field in listed:
            if field.name in _ALIASES:
                known = dict.fromkeys(_ALIASES[field.name].split(), field) | known
        plain = [field for field in listed if POSITION not in field.path]
        short = [field for field in plain if known.get(_key(field.path[-1])) == field]
        labels = {_key(label(field.path[-1])): field for field in short}
        labels |= {_key(label(*field.path)): field for field in plain}
        spelt = {key: field for key, field in known.items() if POSITION not in field.path} | labels
        labels |= {key + _key(unit): field for key, field in spelt.items() for unit in UNITS}
        return cls(known, {key: field for key, field in labels.items() if key not in known})

    def field_of(self, header: Any) -> Field | None:
        key = _key(header)
        return self.known.get(key) or self.labels.get(key)

    def score(self, row: Any) -> int:
        count = len(set(map(self.field_of, row)) - {None})
        return count if count >= 2 else 0

    def guess(self, names: Iterable[str]) -> list[Field | None]:
        """For someone who will check it. `Date` may head the dates, and no field comes twice."""
        found: dict[Field | int, Field | None] = {}
        for place, name in enumerate(names):
            # Item 1 is not the column of items.
            field = (
                None if re.search(r"\d", name) else self.field_of(name) or self.field_of(f"{name}s")
            )
            found |= {field: field} if field and field not in found else {place: None}
        return list(found.values())

    def named(self, columns: list[Column], needs_id: bool) -> list[Column]:
        """With each label as its field's name, unless a column of that name is filled in.

        A column of names keeps its header where it can, as it changes no answer.
        """
        own = [self.known.get(_key(column.header)) for column in columns]
        pairs = list(zip(columns, own, strict=True))
        given = {field for column, field in pairs if not all(map(is_blank, column.cells))}
        renamed = {
            place: field
            for place, column in enumerate(columns)
            if (field := self.labels.get(_key(column.header)))
            and field not in given
            and (needs_id or field.name != "id")
        }
        return [
            replace(column, header=_with_sign(renamed[place], column))
            if place in renamed
            else column
            for place, (column, field) in enumerate(pairs)
            if field not in renamed.values()
        ]

    def match(self, columns: list[Column]) -> list[Field | None]:
        """Each column's field. A near miss is refused: ignoring it would change the answer."""
        found: list[Field | None] = []
        parents = {field.path[0] for field in self.known.values() if len(field.path) > 1}
        for column in columns:
            header, key = str(column.header), _key(column.header)
            field = self.known.get(key)
            if field is not None:
                places = iter(re.findall(r"\d+", squash(header)))
                path = tuple(next(places) if step == POSITION else step for step in field.path)
                field = Field(path, field.kind, field.is_share)
            elif key not in self.labels:
                is_nested = header.strip().lower().partition(".")[0] in parents
                near = get_close_matches(key, self.known, n=1, cutoff=0 if is_nested else 0.84)
                if near:
                    name = self.known[near[0]].name.replace(POSITION, "0")
                    message = f"Unknown column. Did you mean {name}? If not, rename or remove it."
                    raise InvalidRequestError.at(header[:80], message)
            found.append(field)
        return self._without_repeats(columns, found)

    def _without_repeats(
        self, columns: list[Column], found: list[Field | None]
    ) -> list[Field | None]:
        """Of `sku` and `product` one is the id and the other a label; other repeats are refused."""
        order = {key: place for place, key in enumerate(reversed(self.known))}
        kept: dict[Field, int] = {}
        for place, field in enumerate(found):
            if field is not None and (first := kept.setdefault(field, place)) != place:
                keys = [_key(columns[at].header) for at in (first, place)]
                if field.kind != "text" or keys[0] == keys[1]:
                    names = f"{columns[first].header} and {columns[place].header}"
                    raise InvalidRequestError.at(field.name, f"Both {names} give it. Remove one.")
                kept[field] = first if order[keys[0]] > order[keys[1]] else place
        return [
            field if field and kept[field] == place else None for place, field in enumerate(found)
        ]


def _choice(cell: Any) -> str | None:
    return None if cells.is_nothing(cell) else re.sub(r"[\s-]+", "_", str(cell).strip().lower())


def _objects(cell: Any) -> Any:
    if isinstance(cell, list) or cells.is_nothing(cell):
        return cell if isinstance(cell, list) else None
    try:
        return read_json(str(cell).encode())
    except NewsvendorError:
        return Bad("Must be a JSON list. Or give each entry its own columns, numbered from 0.")


def _bare_percentages(column: Column, field: Field, values: list[Any]) -> dict[int, float]:
    """The shares that have a percent sign in their header, and none of their own."""
    if not (field.is_share and "%" in str(column.header)):
        return {}
    pairs = enumerate(zip(column.cells, values, strict=True))
    return {
        at: value for at, (cell, value) in pairs if type(value) is float and "%" not in str(cell)
    }


def unsure_shares(column: Column, field: Field, values: list[Any]) -> list[int]:
    """Under Share (%), a column with nothing over 1 is taken for shares, but may be percentages."""
    bare = _bare_percentages(column, field, values)
    is_as_written = (at for at in bare if bare[at] in cells.values_of(column.cells[at]))
    return [at for at in is_as_written if bare[at] and isinstance(column.cells[at], str)]


def values_in(numbers: Numbers, column: Column, field: Field) -> list[Any]:
    match field.kind:
        case "number":
            values = numbers.read(column, field.is_share)
            bare = _bare_percentages(column, field, values)
            if max(bare.values(), default=0) <= 1:
                return values
            return [
                round(bare[at] / 100, 15) if at in bare else one for at, one in enumerate(values)
            ]
        case "numbers":
            return numbers.read_lists(column, field.is_share)
        case "choices":
            return [re.findall("[a-z]+", _choice(cell) or "") or None for cell in column.cells]
        case "text":
            return cells.texts(column.cells)
    readers = {"flag": cells.flag, "choice": _choice, "objects": _objects}
    return list(map(readers[field.kind], column.cells))


@dataclass(frozen=True)
class Records:
    """A sheet read as requests. A column with no field is carried along as text."""

    sheet: Sheet
    matched: list[Field | None]
    values: list[list[Any]]

    @classmethod
    def of(cls, sheet: Sheet, headers: Headers, decimal: str | None) -> "Records":
        matched = headers.match(sheet.columns)
        pairs = list(zip(sheet.columns, matched, strict=True))
        numbers = Numbers(
            sheet, [one for one, field in pairs if field and field.kind == "number"], decimal
        )
        values = [
            values_in(numbers, column, field) if field else cells.texts(column.cells)
            for column, field in pairs
        ]
        return cls(sheet, matched, values)

    @property
    def ignored(self) -> list[str]:
        pairs = zip(self.sheet.columns, self.matched, strict=True)
        unused = [str(column.header) for column, field in pairs if field is None]
        return [header for header in unused if _key(header) != _key(label("id"))]

    @property
    def maybe_percentages(self) -> list[str]:
        found = zip(self.sheet.columns, self.matched, self.values, strict=True)
        return [one.header for one, field, own in found if field and unsure_shares(one, field, own)]

    def with_totals_as_faults(self) -> "Records":
        found = list(zip(self.sheet.columns, self.matched, self.values, strict=True))
        figures = [one.by_row(own) for one, field, own in found if field and field.kind == "number"]
        by_name = {
            field.name if field else _key(one.header): (one, own) for one, field, own in found
        }
        naming = by_name.get("id") or by_name.get(_key(label("id")))
        if naming is None:
            return self
        column, names = naming
        rows = total_rows(column.by_row(names), figures)
        faults = (
            dict.fromkeys(rows, "It looks like a total. Remove or rename it.") | self.sheet.faults
        )
        return replace(self, sheet=replace(self.sheet, faults=faults))

    def _rows(self, values: list[list[Any]]) -> Iterator[tuple[Any, ...]]:
        pairs = zip(values, self.sheet.columns, strict=True)
        return zip(*(map(found.__getitem__, one.codes.data) for found, one in pairs), strict=True)

    def at(self, rows: Index) -> "Records":
        return replace(self, sheet=self.sheet.at(rows))

    @cached_property
    def kinds(self) -> list[set[type]]:
        return [set(map(type, values)) for values in self.values]

    @cached_property
    def shown(self) -> list[list[Any]]:
        """Each distinct cell as it was understood; a bad one as it was written."""

        def one(value: Any, cell: Any) -> Any:
            if isinstance(value, list | dict):
                return json.dumps(value, default=str)
            return str(cell) if isinstance(value, Bad) else value

        return [
            list(map(one, values, column.cells)) if kinds & {list, dict, Bad} else values
            for values, kinds, column in zip(
                self.values, self.kinds, self.sheet.columns, strict=True
            )
        ]

    def echoes(self) -> Iterator[tuple[Any, ...]]:
        return self._rows(self.shown)

    def requests(self) -> Iterator[Json | NewsvendorError]:
        paths = [(one.path[:-1], one.path[-1], one.name) if one else None for one in self.matched]
        has_lists = any(step.isdigit() for field in self.matched if field for step in field.path)
        for position, row in enumerate(self._rows(self.values)):
            request: Json = {}
            faults = [("", self.sheet.faults[position])] if position in self.sheet.faults else []
            for path, value in zip(paths, row, strict=True):
                if path is None or value is None:
                    continue
                parent = request
                for step in path[0]:
                    parent = parent.setdefault(step, {}) if type(parent) is dict else parent
                if type(value) is Bad:
                    faults.append((path[2], value.message))
                elif type(parent) is not dict or parent.setdefault(path[1], value) is not value:
                    faults.append(
                        (path[2], "Give a list in one cell or in numbered columns, not both.")
                    )
            if faults:
                summary = " ".join(f"{name}: {why}".removeprefix(": ") for name, why in faults)
                yield InvalidRequestError(summary, faults)
            else:
                yield _with_lists(request) if has_lists else request


def _with_lists(part: Any) -> Any:
    if type(part) is not dict:
        return part
    if part and all(map(str.isdecimal, part)):
        return [_with_lists(part[place]) for place in sorted(part, key=int)]
    return {name: _with_lists(value) for name, value in part.items()}
