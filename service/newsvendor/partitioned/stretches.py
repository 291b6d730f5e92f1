"""A large export of sales as stretches of whole rows, which tasks can read apart."""

import mmap
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from newsvendor.exports.columns.header_rows import fields_named
from newsvendor.partitioned.files import TEXT, Part
from newsvendor.planning.shop import read

_LOOKED_AT, _COUNTED_AT_ONCE = 1 << 16, 1 << 24
_DELIMITER = re.compile(rb"[,;\t|]")
# A row with fewer cells than a date, an item and its units leans on the rows above it.
_CELLS_OF_A_SALE = 3


@dataclass(frozen=True)
class Stretch:
    """The bytes from `start` until `end`, under the file's `header` and so many rows more."""

    path: Path
    name: str
    header: bytes
    start: int
    end: int
    rows_before: int

    @property
    def size(self) -> int:
        return self.end - self.start

    def read(self) -> bytes:
        with self.path.open("rb") as file:
            file.seek(self.start)
            return self.header + file.read(self.size)


def _fullest_row(text: mmap.mmap, near: int, delimiter: bytes) -> int | None:
    """Where it starts. Labels that are left blank below belong to it. None in a grouped report."""
    start = text.find(b"\n", near) + 1
    lines = text[start : start + _LOOKED_AT].split(b"\n")[:-1]
    filled = [sum(bool(cell.strip(b'" \r')) for cell in line.split(delimiter)) for line in lines]
    if not start or min(filter(None, filled), default=0) < _CELLS_OF_A_SALE:
        return None
    return start + sum(len(line) + 1 for line in lines[: filled.index(max(filled))])


def _count(text: mmap.mmap, start: int, end: int, byte: bytes) -> int:
    starts = range(start, end, _COUNTED_AT_ONCE)
    return sum(text[at : min(at + _COUNTED_AT_ONCE, end)].count(byte) for at in starts)


def _cut(part: Part, text: mmap.mmap, count: int) -> list[Stretch]:
    header = text[: text.find(b"\n", 0, _LOOKED_AT) + 1]
    delimiter = max(_DELIMITER.findall(header) or [b","], key=header.count)
    names = [cell.strip(b'" \r\n').decode(errors="replace") for cell in header.split(delimiter)]
    is_a_header = len(names) >= _CELLS_OF_A_SALE and all(names[1:]) and b"\0" not in header
    if not (is_a_header and fields_named(names)):
        return []
    nears = (len(header) - 1, *(part.size * place // count for place in range(1, count)))
    cuts = [cut for near in nears if (cut := _fullest_row(text, near, delimiter))]
    if len(cuts) < count:
        return []
    found, rows = [], 0
    for start, end in pairwise([len(header), *cuts[1:], part.size]):
        # A cut inside quotes would be inside a cell.
        if text.find(b'"', start, end) >= 0 and _count(text, start, end, b'"') % 2:
            return []
        found.append(Stretch(part.path, part.name, header, start, end, rows))
        rows += _count(text, start, end, b"\n")
    return found


def stretches_of(part: Part) -> list[Stretch] | list[Part]:
    """The file itself, unless it is large, and plain text with a header in its first row."""
    count = -(-part.size // read.BYTES_READ_TOGETHER)
    if count < 2 or part.constants or part.path.suffix.lower() not in TEXT:
        return [part]
    with part.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        return _cut(part, text, count) or [part]
