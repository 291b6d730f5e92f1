"""Tables that came zipped or gzipped."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from newsvendor.errors import InvalidRequestError, LimitExceededError
from newsvendor_schemas import limits

ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
# Beyond this many bytes, a file may unpack to so many times its size.
_ALWAYS_ALLOWED, _MOST_EXPANSION = 2**23, 200
# Workbooks are zip files too, with one of these in them.
_OF_A_WORKBOOK = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
_NO_TABLE = re.compile(r"^(read.?me|licen[cs]e)|\.(md|pdf|png|jpe?g)$", re.I)
_BLOCK_BYTES = 1 << 22


def check_expansion(packed: int, unpacked: int) -> None:
    if unpacked > min(limits.UNPACKED_BYTES, _ALWAYS_ALLOWED + _MOST_EXPANSION * packed):
        raise LimitExceededError(
            f"The file unpacks to over {limits.UNPACKED_BYTES // 2**20} MiB, or over "
            f"{_MOST_EXPANSION} times its size. Send it unpacked."
        )


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        message = "The file cannot be opened. It may be cut short, damaged or have a password."
        raise InvalidRequestError(message) from error


def without_gzip(data: bytes) -> bytes:
    if not data.startswith(GZIP):
        return data
    with _opening():
        return _contents(gzip.GzipFile(fileobj=io.BytesIO(data)), len(data), 0)


def unpacked(data: bytes) -> dict[str, bytes]:
    """The files in an archive, by name. Any other file is given back with no name."""
    with _opening():
        return _files(data) if data.startswith(ZIP) else {"": without_gzip(data)}


def _contents(stream: IO[bytes] | gzip.GzipFile, packed: int, earlier: int) -> bytes:
    """The size that an archive declares need not be true."""
    found = io.BytesIO()
    while block := stream.read(_BLOCK_BYTES):
        found.write(block)
        check_expansion(packed, earlier + found.tell())
    return found.getvalue()


def _is_no_table(name: str) -> bool:
    is_beside_the_tables = _NO_TABLE.search(name.rpartition("/")[2]) is not None
    return is_beside_the_tables or any(
        step.startswith((".", "__MACOSX")) for step in name.split("/")
    )


def _files(data: bytes) -> dict[str, bytes]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if _OF_A_WORKBOOK.intersection(archive.namelist()):
        return {"": data}
    files = [
        one for one in archive.infolist() if not one.is_dir() and not _is_no_table(one.filename)
    ]
    if not 0 < len(files) <= limits.ZIPPED_FILES:
        raise InvalidRequestError(
            f"The zip file must hold 1 to {limits.ZIPPED_FILES:,} tables, but has {len(files):,}."
        )
    found, size = {}, 0
    for file in files:
        with archive.open(file) as stream:
            found[file.filename] = _contents(stream, len(data), size)
        size += len(found[file.filename])
    return found
