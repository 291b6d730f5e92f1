"""`newsvendor solve`, `plan`, `prices`, `range` and `template`."""

import os
import re
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from textwrap import shorten
from typing import Any, TypeVar

import orjson
from tqdm import tqdm

from newsvendor.catalog.registry import find
from newsvendor.errors import InvalidRequestError
from newsvendor.partitioned import plans, runs
from newsvendor.partitioned.files import parts_of, staging, write_whole
from newsvendor.partitioned.runners import runner
from newsvendor.planning.exports.item_list import read_items
from newsvendor.planning.plan import OtherFiles
from newsvendor.planning.report import decision_lines, understood_lines, write_plan
from newsvendor.solving import solver, table
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.parsing import read_json, validate
from newsvendor.tables import writing
from newsvendor.tuning import tune_for_bulk_work
from newsvendor_schemas.files import FileOptions, PlanOptions

Options = TypeVar("Options", bound=FileOptions)

KINDS = ("csv", "tsv", "xlsx", "json", "parquet")
_MOST_ERRORS_SHOWN, _LONGEST_NOTE = 3, 300
_LOOKS_LIKE_JSON = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*[{\[]")


def say(message: str) -> None:
    """Print a note. Text from a file must not be able to steer the terminal."""
    print("".join(letter if letter.isprintable() else "?" for letter in message), file=sys.stderr)


def _progress(steps: Iterable[Any], count: int) -> Iterable[Any]:
    return tqdm(steps, total=count, delay=1, leave=False, disable=None, unit="")


def _options(schema: type[Options], given: Namespace) -> Options:
    return validate(schema, {name: getattr(given, name) for name in schema.model_fields})


def _read(path: Path) -> bytes:
    return sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()


def _is_folder(output: Path | None) -> bool:
    return output is not None and (output.is_dir() or not output.suffix)


def _kind(given: Namespace, *sources: Path) -> str:
    """The output's format. This also checks, before any work, that it can be written."""
    output = given.output
    if output is None or _is_folder(output):
        return str(given.format or "csv")
    if any(output.resolve() == source.resolve() for source in sources):
        raise InvalidRequestError.at(
            "--output", "It would overwrite an input. Choose another name."
        )
    if not output.resolve().parent.is_dir():
        raise InvalidRequestError.at("--output", f"There is no folder {output.parent}.")
    kind = given.format or output.suffix.lower()[1:]
    if kind not in KINDS:
        raise InvalidRequestError.at("--output", f"Its name must end in one of {', '.join(KINDS)}.")
    return str(kind)


def _emit(output: Path | None, content: bytes) -> None:
    if output is None:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    else:
        write_whole(output, content)


@contextmanager
def _working() -> Iterator[None]:
    """Keep what C libraries print out of the output."""
    tune_for_bulk_work()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


@contextmanager
def _folder(given: Namespace, kind: str) -> Iterator[runs.Folder | None]:
    if _is_folder(given.output):
        with staging(given.output) as path:
            yield runs.Folder(path, kind)
    else:
        yield None


def _is_partitioned(given: Namespace, source: Path) -> bool:
    is_wanted = given.scheduler is not None or source.is_dir() or _is_folder(given.output)
    if is_wanted and str(source) == "-":
        raise InvalidRequestError("--scheduler and output to a folder need a file as input.")
    return is_wanted


def solve(given: Namespace) -> int:
    model = find(given.model.removesuffix("/batch").removesuffix("/table"))
    kind, options = _kind(given, given.input), _options(FileOptions, given)
    is_json = given.input.suffix.lower() == ".json" or not model.has_table
    is_partitioned = _is_partitioned(given, given.input)
    data = b"" if is_partitioned else _read(given.input)
    if is_json or _LOOKS_LIKE_JSON.match(data):
        if is_partitioned or (kind != "json" and (given.output or given.format)):
            raise InvalidRequestError(
                "A JSON request is solved here, to JSON. Other runs need a table."
            )
        return _solve_json(model, read_json(data), given)
    found: writing.Table | None
    with _working():
        if is_partitioned:
            with _folder(given, kind) as folder, runner(given.scheduler) as submit:
                parts = parts_of(given.input)
                found, solved, failed = runs.solve(
                    model.name, parts, options, folder, submit, _progress
                )
            content = found and writing.write(kind, {"Results": found})
        else:
            counted = writing.Counted(table.solve_table(model, data, options, progress=_progress))
            content = writing.write(kind, {"Results": counted.table})
            solved, failed = counted.solved, counted.failed
    if content:
        _emit(given.output, content)
    say(f"{solved:,} rows solved, {failed:,} failed" + "; see the error column" * bool(failed))
    return int(failed > 0)


def _solve_json(model: Model, request: Any, given: Namespace) -> int:
    has_items = isinstance(request, dict) and "items" in request
    with _working():
        if model.has_batch and (has_items or given.model.endswith("/batch")):
            result = solver.solve_batch(model, request, progress=_progress)
        else:
            result = solver.solve_one(model, request)
    _emit(given.output, orjson.dumps(result, option=orjson.OPT_INDENT_2) + b"\n")
    return int(bool(result.get("failed")))


def plan(given: Namespace) -> int:
    sources = filter(None, (given.sales, given.items, given.future, given.open_orders))
    kind, options = _kind(given, *sources), _options(given.kind.options, given)
    listed = given.items and _read(given.items)
    files = OtherFiles(*(path and _read(path) for path in (given.future, given.open_orders)))
    is_partitioned = _is_partitioned(given, given.sales)
    if is_partitioned and given.kind.options is not PlanOptions:
        raise InvalidRequestError(
            "This command reads one export and writes one file, not a folder."
        )
    with _working():
        if is_partitioned:
            items = read_items(listed, options)
            with _folder(given, kind) as folder, runner(given.scheduler) as submit:
                found = plans.make_plan(
                    parts_of(given.sales), items, options, files, folder, submit, _progress
                )
        else:
            found = given.kind.make(_read(given.sales), listed, options, files, progress=_progress)
    if not _is_folder(given.output):
        _emit(given.output, write_plan(found, kind))
    _summarise(found)
    return int(bool(found["failed"] or found["bad_rows"]))


def _summarise(found: Json) -> None:
    for line in understood_lines(found):
        say(line)
    covers = " to ".join(dict.fromkeys([found["for_dates"][0], found["for_dates"][-1]]))
    profit = f"; expected profit {found['expected_profit']:,.2f}" * bool(found["expected_profit"])
    when = "to place now" if any("arrives" in one for one in found["results"]) else f"for {covers}"
    say(f"{found['solved']:,} orders {when}, {found['failed']:,} failed{profit}")
    errors = Counter(result["error"] for result in found["results"] if result["error"])
    for error, count in errors.most_common(_MOST_ERRORS_SHOWN):
        say(f"  {count:,} failed: {error}")
    for line in decision_lines(found):
        say(line)
    if backtest := found.get("backtest"):
        say(f"Profit of {backtest['orders']:,} past orders, replayed:")
        for rule in backtest["rules"]:
            say(f"  {rule['name']:<20}{rule['profit']:>16,.2f}")
    for warning in found["warnings"]:
        say(f"Note: {shorten(warning['message'], _LONGEST_NOTE, placeholder=' …')}")


def template(given: Namespace) -> int:
    _emit(given.output, table.template(find(given.model), _kind(given)))
    return 0
