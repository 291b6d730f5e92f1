"""Long JSON lists of objects, a stretch at a time. As Python's objects, millions would not fit."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pydantic_core import from_json

from newsvendor.errors import InvalidRequestError

_BYTES_AT_ONCE = 1 << 20
# A stretch that ends inside a text or an inner object is no JSON, and the next end is tried.
_MOST_ENDS_TRIED = 8
_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*\[(?=\s*(?:\{\s*[\"}]|\]\s*$|null\s*[,\]]))")
# A list of other things than objects, which must not pass for the header of a CSV file.
_OTHER_START, _END = re.compile(rb'\s*\[\s*(?:["\[\d-]|true|false)'), re.compile(rb"\]\s*$")
_BETWEEN = re.compile(rb"\}\s*,(?=\s*\{)")
_WITH_NO_INNER_LIST = re.compile(rb'\[(?:[^"\[\]]++|"(?:[^"\\]++|\\.)*+")*+\]')


def is_one(data: bytes) -> bool:
    return bool(_START.match(data) or (_OTHER_START.match(data) and _END.search(data[-80:])))


def _parsed(text: bytes) -> list[Any]:
    found: list[Any] = from_json(b"[" + text, allow_inf_nan=True)
    return found


def _next_stretch(data: bytes, start: int) -> tuple[list[Any], int]:
    end = start + _BYTES_AT_ONCE
    for _ in range(_MOST_ENDS_TRIED):
        if (between := _BETWEEN.search(data, end)) is None:
            break
        end = between.end()
        with suppress(ValueError):
            return _parsed(data[start : end - 1] + b"]"), end
    return _parsed(data[start:]), len(data)


def stretches(data: bytes) -> Iterator[list[Any]]:
    start = data.index(b"[") + 1
    while start < len(data):
        try:
            entries, start = _next_stretch(data, start)
        except ValueError as error:
            cause = str(error).partition(" at line ")[0]
            raise InvalidRequestError(f"The records are not valid JSON: {cause}.") from None
        yield entries


def cut_out(body: bytes, name: str) -> tuple[bytes, bytes] | None:
    """A body with an empty list in place of the objects that a field lists; and that list."""
    field = re.search(rb'[{,]\s*"%b"\s*:\s*(?=\[\s*\{\s*")' % name.encode(), body)
    found = field and _WITH_NO_INNER_LIST.match(body, field.end())
    return (body[: found.start()] + b"[]" + body[found.end() :], found[0]) if found else None
