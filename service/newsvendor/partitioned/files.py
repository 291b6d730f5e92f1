"""Input in many files, and output that appears whole or not at all."""

import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from newsvendor.errors import InvalidRequestError
from newsvendor.tables import parquet

TEXT, _PARQUET = (".csv", ".tsv", ".txt"), (".parquet", ".parq", ".pq")
_SUFFIXES = (*TEXT, *_PARQUET, ".xlsx", ".xls", ".gz", ".zip")
# How Spark and Hive name the folder of a value that is missing.
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
# Tables with one of these logs keep files that it has since replaced.
_LOGS = {"_delta_log": "Delta", ".hoodie": "Hudi"}
_LONGEST_HEADER = 1 << 16


@dataclass(frozen=True)
class Part:
    """One input file. `constants` come from folders named like store=12."""

    path: Path
    name: str
    constants: dict[str, str | None]
    rows_before: int | None = None

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    def read(self) -> bytes:
        data = self.path.read_bytes()
        if self.constants and not data.startswith(parquet.SIGNATURE):
            raise InvalidRequestError("Folders named like store=12 are read for Parquet only.")
        return parquet.with_constants(data, self.constants) if self.constants else data


def _without_empty_ones(parts: list[Part]) -> list[Part]:
    """Spark writes a part for each task, even with no rows. As text, it has the header alone."""
    lines = {}
    for part in parts:
        if part.path.suffix.lower() in TEXT:
            with part.path.open("rb") as file:
                lines[part.name] = tuple(file.read(_LONGEST_HEADER).strip().splitlines()[:2])
    headers = {(), *(own[:1] for own in lines.values() if len(own) > 1)}

    def is_empty(part: Part) -> bool:
        if part.path.suffix.lower() in _PARQUET:
            return parquet.row_count(part.path) == 0
        return lines.get(part.name) in headers

    return [part for part in parts if not is_empty(part)] or parts[:1]


def walk(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """All that it holds, in order. Links are followed, unless they lead back up."""
    if folder.resolve() not in above:
        for path in sorted(folder.iterdir()):
            yield path
            yield from walk(path, (*above, folder.resolve())) if path.is_dir() else ()


def is_hidden(path: Path, folder: Path) -> bool:
    return any(step.startswith(("_", ".")) for step in path.relative_to(folder).parts)


def parts_of(source: Path) -> list[Part]:
    source = source.resolve()
    if not source.is_dir():
        return [Part(source, source.name, {})]
    found = []
    for path in walk(source):
        inner = path.relative_to(source)
        if kind := _LOGS.get(path.name):
            raise InvalidRequestError(
                f"{inner} belongs to a {kind} table, whose folder keeps rows that were replaced. "
                "Write the table's current rows to a folder of plain Parquet."
            )
        if path.is_file() and not is_hidden(path, source):
            if path.suffix.lower() not in _SUFFIXES:
                raise InvalidRequestError(f"{inner} is not a table. Move it out of {source.name}.")
            pairs = (step.split("=", 1) for step in inner.parts[:-1] if "=" in step)
            constants = {
                name: None if value == _NO_VALUE else unquote(value) for name, value in pairs
            }
            found.append(Part(path, str(inner), constants))
    if not found:
        raise InvalidRequestError(f"The folder {source.name} has no CSV or Parquet file.")
    return _without_empty_ones(found)


def _beside(target: Path) -> Path:
    return target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.partial")


def write_whole(target: Path, parts: Iterable[bytes]) -> None:
    """A link is followed, and a file that is replaced keeps its permissions."""
    if target.exists() and not target.is_file():
        with target.open("wb") as pipe:
            pipe.writelines(parts)
        return
    target = target.resolve()
    partial = _beside(target)
    try:
        with partial.open("wb") as file:
            if target.exists():
                shutil.copymode(target, partial)
            file.writelines(parts)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def staging(target: Path) -> Iterator[Path]:
    """A hidden folder that becomes `target` only if the block succeeds."""
    target = target.resolve()
    if target.exists() and any(target.iterdir()):
        raise InvalidRequestError.at("--output", f"The folder {target.name} is not empty.")
    folder = _beside(target)
    try:
        folder.mkdir(parents=True)
        if target.exists():
            shutil.copymode(target, folder)
        yield folder
        # A worker that was killed while writing leaves its partial file behind.
        for leftover in folder.glob(".*.partial"):
            leftover.unlink()
        (folder / "_SUCCESS").touch()
        folder.replace(target)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
