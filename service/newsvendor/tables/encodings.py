"""From the bytes of a text file to UTF-8."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress

from newsvendor.errors import InvalidRequestError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Western text has no long runs of accents, none of UTF-8's pairs, and no runs of Shift JIS's.
_NOT_WESTERN = re.compile(
    rb"[\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]|(?:[\x81-\x83\x88-\x90\x98-\x9f][\x40-\xfc]){3}"
)
_WESTERN, _OTHER_PAGES = "cp1252", ("cp1250", "cp1251", "cp1254", "gb18030", "cp932", "cp949")
_PADDING = "\x1a\x00"
_SNIFFED, _JUDGED = 200, 1 << 14


def as_utf8(data: bytes, stated: str | None, points: Callable[[bytes], int]) -> bytes:
    """`points` says how well a text's header reads. Letters alone would misjudge short files."""
    name = stated or _marked(data)
    if not name and data.isascii():
        return data.rstrip(_PADDING.encode())
    text = _decoded(data, name or "utf-8")
    if text is None and not name and (page := _code_page(data, points)):
        text = _decoded(data, page)
    if text is None:
        message = f"The file is not {stated or 'UTF-8, UTF-16 or Windows-1252'} text. Set encoding."
        raise InvalidRequestError.at("encoding", message)
    return text


def _marked(data: bytes) -> str | None:
    """By a byte-order mark, or by the zeros that UTF-16 has in every other byte."""
    start = data[:_SNIFFED]
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    if start.count(0) <= len(start) / 4:
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _decoded(data: bytes, name: str) -> bytes | None:
    with suppress(ValueError, LookupError):
        return data.decode(name).lstrip("\ufeff").rstrip(_PADDING).encode()
    return None


def _code_page(data: bytes, points: Callable[[bytes], int]) -> str | None:
    """The one in which the header makes more sense than in any other."""
    scores = {
        name: points(data[:_JUDGED].decode(name, errors="replace").encode())
        for name in (_WESTERN, *_OTHER_PAGES)
    }
    best = [name for name, own in scores.items() if own == max(scores.values())]
    if len(best) == 1 and best != [_WESTERN]:
        return best[0]
    return None if _NOT_WESTERN.search(data) else _WESTERN
