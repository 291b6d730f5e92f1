"""A table that came zipped or gzipped."""

import gzip
import io
import zipfile
import zlib
from typing import IO

from newsvendor.errors import InvalidRequestError, LimitExceededError
from newsvendor.tables.sheet import list_headers
from newsvendor_schemas import limits

ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
# Beyond this many bytes, a file may unpack to so many times its size.
_ALWAYS_ALLOWED, _MOST_EXPANSION = 2**23, 200
# Workbooks are zip files too, with one of these in them.
_OF_A_WORKBOOK = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
_BLOCK_BYTES = 1 << 22


def check_expansion(packed: int, unpacked: int) -> None:
    if unpacked > min(limits.UNPACKED_BYTES, _ALWAYS_ALLOWED + _MOST_EXPANSION * packed):
        raise LimitExceededError(
            f"The file unpacks to over {limits.UNPACKED_BYTES // 2**20} MiB, or over "
            f"{_MOST_EXPANSION} times its size. Send it as plain CSV."
        )


def unpacked(data: bytes) -> bytes:
    """The one file in an archive. Any other file is given back as it is."""
    try:
        if data.startswith(_GZIP):
            return _contents(gzip.GzipFile(fileobj=io.BytesIO(data)), len(data))
        if data.startswith(ZIP):
            return _only_file(data)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        message = "The file cannot be opened. It may be cut short, damaged or have a password."
        raise InvalidRequestError(message) from error
    return data


def _contents(stream: IO[bytes] | gzip.GzipFile, packed: int) -> bytes:
    """The size that an archive declares need not be true."""
    found = io.BytesIO()
    while block := stream.read(_BLOCK_BYTES):
        found.write(block)
        check_expansion(packed, found.tell())
    return found.getvalue()


def _is_hidden(name: str) -> bool:
    return any(step.startswith((".", "__MACOSX")) for step in name.split("/"))


def _only_file(data: bytes) -> bytes:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if _OF_A_WORKBOOK.intersection(archive.namelist()):
        return data
    files = [one for one in archive.infolist() if not one.is_dir() and not _is_hidden(one.filename)]
    if len(files) != 1:
        names = list_headers(one.filename for one in files) or "nothing"
        raise InvalidRequestError(f"The zip file must hold one table, but has {names}. Unpack it.")
    with archive.open(files[0]) as stream:
        return _contents(stream, len(data))
