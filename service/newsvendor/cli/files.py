"""The input and the output of a command."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from newsvendor.cli.parser import KINDS
from newsvendor.errors import InvalidRequestError
from newsvendor.partitioned import runs
from newsvendor.partitioned.files import is_hidden, staging, walk, write_whole
from newsvendor.solving.parsing import validate
from newsvendor.tuning import tune_for_bulk_work
from newsvendor_schemas.files import FileOptions

Options = TypeVar("Options", bound=FileOptions)


def options_of(schema: type[Options], given: Namespace) -> Options:
    return validate(schema, {name: getattr(given, name) for name in schema.model_fields})


def read(path: Path) -> bytes:
    return sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()


def is_folder(output: Path | None) -> bool:
    return output is not None and (output.is_dir() or not output.suffix)


def _holds(source: Path, file: Path) -> bool:
    """By whatever name: through a link, in a folder, or as standard input."""
    if str(source) == "-":
        with suppress(OSError, ValueError):
            return os.path.samestat(os.fstat(sys.stdin.fileno()), file.stat())
        return False
    inputs = (
        (one for one in walk(source) if not is_hidden(one, source)) if source.is_dir() else [source]
    )
    return any(one.exists() and one.samefile(file) for one in inputs)


def _check_apart(output: Path, sources: Sequence[Path]) -> None:
    if output.is_file() and any(_holds(source, output) for source in sources):
        message = "It would overwrite an input. Choose another name."
        raise InvalidRequestError.at("--output", message)
    for folder in (one.resolve() for one in sources if one.is_dir()):
        if output.is_relative_to(folder) and not is_hidden(output, folder):
            message = "It lies in a folder of inputs, so the next run would read it as one."
            raise InvalidRequestError.at("--output", message)


def kind_of(given: Namespace, *sources: Path, more: Sequence[str] = ()) -> str:
    """The output's format. This also checks, before any work, that it can be written."""
    output = given.output
    if output is not None:
        _check_apart(output.resolve(), sources)
    if output is None or is_folder(output):
        return str(given.format or "csv")
    if not output.resolve().parent.is_dir():
        raise InvalidRequestError.at("--output", f"There is no folder {output.parent}.")
    kind = given.format or output.suffix.lower()[1:]
    if kind not in (kinds := (*KINDS, *more)):
        raise InvalidRequestError.at("--output", f"Its name must end in one of {', '.join(kinds)}.")
    return str(kind)


def emit(output: Path | None, parts: Iterable[bytes], stream: BinaryIO | None = None) -> None:
    """With no `output`, to the `stream` or standard output."""
    if output is None:
        stream = stream or sys.stdout.buffer
        stream.writelines(parts)
        stream.flush()
    else:
        write_whole(output, parts)


@contextmanager
def working() -> Iterator[BinaryIO]:
    """Keep what C libraries print out of standard output, which is yielded meanwhile."""
    tune_for_bulk_work()
    with os.fdopen(os.dup(1), "wb") as saved:
        os.dup2(2, 1)
        try:
            yield saved
        finally:
            os.dup2(saved.fileno(), 1)


@contextmanager
def output_folder(given: Namespace, kind: str) -> Iterator[runs.Folder | None]:
    if is_folder(given.output):
        with staging(given.output) as path:
            yield runs.Folder(path, kind)
    else:
        yield None


def is_partitioned(given: Namespace, source: Path) -> bool:
    is_wanted = given.scheduler is not None or source.is_dir() or is_folder(given.output)
    if is_wanted and str(source) == "-":
        raise InvalidRequestError("--scheduler and output to a folder need a file as input.")
    return is_wanted
