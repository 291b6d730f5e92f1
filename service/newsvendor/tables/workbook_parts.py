"""What the libraries do not tell of an .xlsx file, read from its parts."""

import io
import posixpath
import re
import zipfile
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from xml.etree import ElementTree

from newsvendor.tables.archives import check_expansion
from newsvendor.tables.merges import Merge

_BLOCK_BYTES = 1 << 22
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT_RESULT = re.compile(rb't="str"><f[^<]*</f>(?:<v ?/>|<v></v>)</c>')
_RESULT = re.compile(rb"(?:</f>|<f [^>]*/>)<v>([^<]*)</v>")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,9}):[A-Z]{1,3}(\d{1,9})"')
_PADDED_FORMAT = re.compile(rb'formatCode="00+"')
_PLACE = re.compile(rb'(?:c r="|dimension ref="(?:\w+:)?)([A-Z]{1,3})(\d{1,9})"')
_FAR_PLACE = re.compile(rb'c r="([A-Z]{3})(\d{1,9})"')
_FILLED = re.compile(rb' r="([A-Z]{1,3})\d+"[^>]*(?<!/)>')
_LAST_BYTES, _WIDEST_GAP = 1 << 12, 30
# A cell takes more bytes than this, so a sheet with fewer for each place is mostly empty.
_BYTES_A_PLACE, _HARMLESS_PLACES = 2, 100_000


def _number_of(letters: bytes) -> int:
    return sum((code - ord("@")) * 26**at for at, code in enumerate(letters[::-1]))


@dataclass(frozen=True)
class Places:
    """Where each column stands in a row, once wide gaps are closed. Columns count from 1.

    From each of the `starts` on, so many are `skipped`.
    """

    starts: list[int]
    skipped: list[int]

    def of(self, column: int) -> int:
        return column - 1 - self.skipped[bisect_right(self.starts, column) - 1]


@dataclass(frozen=True)
class Workbook:
    """`parts` has the name of each sheet's part."""

    archive: zipfile.ZipFile
    parts: dict[str, str]
    counts_days_from_1904: bool
    is_to_be_calculated: bool

    @classmethod
    def open(cls, data: bytes) -> "Workbook | None":
        """None for another kind of archive, such as .ods or .xlsb."""
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_expansion(len(data), sum(part.file_size for part in archive.infolist()))
        if "xl/workbook.xml" not in archive.namelist():
            return None
        book, links = (
            ElementTree.fromstring(archive.read(name))
            for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
        targets = {one.get("Id"): posixpath.join("/xl", one.get("Target", "")) for one in links}
        parts = {
            sheet.attrib["name"]: posixpath.normpath(targets[link]).lstrip("/")
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for attribute, link in sheet.items()
            if attribute.endswith("}id") and link in targets
        }

        def says(tag: str, attribute: str) -> bool:
            return any(one.get(attribute) in ("1", "true") for one in book.iterfind(f"{{*}}{tag}"))

        return cls(archive, parts, says("workbookPr", "date1904"), says("calcPr", "fullCalcOnLoad"))

    def _blocks(self, sheet: str) -> Iterator[bytes]:
        """Of whole rows, and then what follows them."""
        rest = b""
        with self.archive.open(self.parts[sheet]) as stream:
            while block := stream.read(_BLOCK_BYTES):
                rows, _, rest = (rest + block).rpartition(b"</row>")
                yield rows or rest
                rest = rest if rows else b""
        yield rest

    @property
    def pads_numbers(self) -> bool:
        """Whether some format shows 123 as 00123."""
        styles = (name for name in self.archive.namelist() if name.endswith("styles.xml"))
        return any(_PADDED_FORMAT.search(self.archive.read(name)) for name in styles)

    def is_mostly_empty(self, sheet: str) -> bool:
        """By the span that it declares, which some programs leave out, and by its cells."""
        size = self.archive.getinfo(self.parts[sheet]).file_size
        blocks = self._blocks(sheet)
        places = _PLACE.findall(next(blocks, b"")) or [(b"A", b"1")]
        for block in blocks:
            places += _FAR_PLACE.findall(block) + _PLACE.findall(block[-_LAST_BYTES:])
        letters, numbers = map(set, zip(*places, strict=True))
        widest = max(letters, key=lambda name: (len(name), name))
        return (
            _BYTES_A_PLACE * _number_of(widest) * max(map(int, numbers)) > size + _HARMLESS_PLACES
        )

    def places(self, sheet: str) -> Places:
        used = {letters for block in self._blocks(sheet) for letters in _FILLED.findall(block)}
        starts, skipped = [0], [0]
        for before, column in pairwise([0, *sorted(map(_number_of, used))]):
            if column - before > _WIDEST_GAP:
                starts.append(column)
                skipped.append(skipped[-1] + column - before - _WIDEST_GAP)
        return Places(starts, skipped)

    def has_errors(self, sheet: str) -> bool:
        return any(b't="e"' in block for block in self._blocks(sheet))

    def has_uncalculated_formulas(self, sheet: str) -> bool:
        return any(
            len(_UNCALCULATED.findall(block)) > len(_EMPTY_TEXT_RESULT.findall(block))
            for block in self._blocks(sheet)
        )

    def rows_with_stand_ins(self, sheet: str) -> int:
        """Some programs write 0 for every formula, and ask Excel to calculate it on opening."""
        count = 0
        for block in self._blocks(sheet) if self.is_to_be_calculated else ():
            if b"<f" not in block:
                continue
            if set(_RESULT.findall(block)) - {b"0", b""}:
                return 0
            count += sum(b"0" in _RESULT.findall(row) for row in block.split(b"</row>"))
        return count

    def merges(self, sheet: str) -> Iterator[Merge]:
        for block in self._blocks(sheet):
            for left, top, bottom in _MERGE.findall(block):
                yield Merge(int(top), int(bottom), _number_of(left) - 1)
