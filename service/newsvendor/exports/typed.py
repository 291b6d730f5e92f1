"""Records: a plan's file as a JSON list of objects, whose fields have their own names and types."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, count, repeat
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError

from newsvendor.errors import InvalidRequestError
from newsvendor.exports.ids import Exact
from newsvendor.solving.parsing import message_of, unknown_field
from newsvendor.tables import json_lists
from newsvendor.tables.cells import Bad
from newsvendor.tables.sheet import Column, Sheet, check_size
from newsvendor_schemas.reading import PlanFile
from newsvendor_schemas.records import FutureRecord, ItemRecord, OpenOrderRecord, Record, SaleRecord

RECORDS: dict[PlanFile, type[Record]] = {
    "sales": SaleRecord,
    "items": ItemRecord,
    "future": FutureRecord,
    "open_orders": OpenOrderRecord,
}
_DRIVERS = "drivers"
# What a record has for a field that it leaves out.
_ABSENT = ()
_REQUIRED, _BLANK = Bad("This field is required."), Bad("Must not be blank.")
_NO_OBJECT = "Must be an object, in curly brackets."


@dataclass(frozen=True, eq=False)
class _Apart:
    """A list or an object, which cannot be pooled."""

    value: Any


# As keys, true and false would be 1 and 0.
_FLAGS = {True: _Apart(True), False: _Apart(False)}


@cache
def _adapter(schema: type[Record], name: str) -> TypeAdapter[Any]:
    about = schema.model_fields[name]
    kind: Any = Annotated[about.annotation, about] if about.metadata else about.annotation
    return TypeAdapter(kind, config=ConfigDict(allow_inf_nan=False))


def _poolable(value: Any) -> Any:
    if isinstance(value, bool):
        return _FLAGS[value]
    return _Apart(value) if isinstance(value, list | dict) else value


def _unless_bad(cell: Any) -> Any:
    return None if isinstance(cell, Bad) else cell


@dataclass
class _Field:
    """The distinct values of one field so far, and each record's place among them."""

    places: defaultdict[Any, int] = field(default_factory=lambda: defaultdict(count().__next__))
    codes: "array[int]" = field(default_factory=lambda: array("i"))

    def extend(self, values: list[Any]) -> None:
        if not {bool, list, dict}.isdisjoint(map(type, values)):
            values = list(map(_poolable, values))
        self.codes.extend(map(self.places.__getitem__, values))


class _Collector:
    def __init__(self, schema: type[Record], drivers: Sequence[str]) -> None:
        self.schema, self.length, self.faults = schema, 0, dict[int, str]()
        own = schema.model_fields
        self.required = [name for name, one in own.items() if one.is_required()]
        self.drivers = [name for name in drivers if name not in own] if _DRIVERS in own else []
        self.known = [name for name in (*own, *self.drivers) if name != _DRIVERS]
        self.fields = {name: _Field() for name in self.required}

    def add(self, records: list[Any]) -> None:
        if set(map(type, records)) - {dict}:
            numbered = enumerate(records, self.length)
            self.faults |= {at: _NO_OBJECT for at, one in numbered if type(one) is not dict}
            records = [one if type(one) is dict else {} for one in records]
        names = set(chain.from_iterable(records))
        if _DRIVERS in names and _DRIVERS in self.schema.model_fields:
            records = list(map(self._with_drivers, records, count(self.length)))
            names = set(chain.from_iterable(records))
        for name in sorted(names - self.fields.keys()):
            if name not in self.known:
                place = next(at for at, one in enumerate(records, self.length) if name in one)
                raise self._unknown(name, place)
            self.fields[name] = _Field()
            self.fields[name].extend([_ABSENT] * self.length)
        for name, own in self.fields.items():
            own.extend(list(map(dict.get, records, repeat(name), repeat(_ABSENT))))
        self.length += len(records)
        check_size(self.length, len(self.fields))

    def _with_drivers(self, record: dict[str, Any], place: int) -> dict[str, Any]:
        drivers = record.pop(_DRIVERS, None) or {}
        if not isinstance(drivers, dict):
            self.faults[place] = f"{_DRIVERS}: {_NO_OBJECT}"
            return record
        if others := drivers.keys() - self.drivers:
            message = f"Record {place + 1} has {min(others)[:80]}. Name it in the option drivers."
            raise InvalidRequestError.at(_DRIVERS, message)
        return record | drivers

    def _unknown(self, name: str, place: int) -> Exception:
        cause = unknown_field(name[:80], self.known)
        return InvalidRequestError.at(name[:80], f"{cause} It is first in record {place + 1}.")

    def _reader(self, name: str) -> Callable[[Any], Any]:
        check = _adapter(self.schema, "promotion" if name in self.drivers else name).validate_python
        is_required = name in self.required

        def read(value: Any) -> Any:
            if value is _ABSENT or (value is None and name not in self.schema.keeps_null):
                return _REQUIRED if is_required else None
            try:
                found = check(value.value if isinstance(value, _Apart) else value)
            except ValidationError as error:
                return Bad(message_of(error.errors(include_url=False)[0]))
            if isinstance(found, str):
                return Exact(found) if found.strip() else _BLANK if is_required else None
            if isinstance(found, dict):
                return tuple(found.items())
            return float(found) if isinstance(found, bool) else found

        return read

    def _column(self, name: str) -> Column:
        own = self.fields[name]
        cells, codes = list(map(self._reader(name), own.places)), np.array(own.codes, np.int32)
        is_bad = np.array([isinstance(cell, Bad) for cell in cells], dtype=bool)
        for at in np.flatnonzero(is_bad[codes]).tolist():
            if (earlier := self.faults.get(at, "")) != _NO_OBJECT:
                self.faults[at] = f"{earlier} {name}: {cells[codes[at]].message}".strip()
        return Column(name, cells, codes).rewritten(name, _unless_bad)

    def sheet(self) -> Sheet:
        columns = [self._column(name) for name in self.known if name in self.fields]
        numbers = np.arange(1, self.length + 1, dtype=np.int32)
        return Sheet(columns, numbers, None, self.faults, is_typed=True)


def sheet_of(data: bytes, file: PlanFile, drivers: Sequence[str]) -> Sheet:
    """A value that its field does not allow is empty, and makes its record a faulty row."""
    collector = _Collector(RECORDS[file], drivers)
    for records in json_lists.stretches(data):
        collector.add(records)
    if not collector.length and file in ("sales", "items"):
        raise InvalidRequestError("The list has no records.")
    return collector.sheet()
