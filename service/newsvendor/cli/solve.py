"""`newsvendor solve` and `template`."""

import re
from argparse import Namespace
from typing import Any

import orjson

from newsvendor.catalog.registry import MODELS, find
from newsvendor.cli.files import (
    emit,
    is_partitioned,
    kind_of,
    options_of,
    output_folder,
    read,
    working,
)
from newsvendor.cli.terminal import progress, say
from newsvendor.errors import InvalidRequestError
from newsvendor.partitioned import runs
from newsvendor.partitioned.files import parts_of
from newsvendor.partitioned.runners import runner
from newsvendor.solving import solver, table
from newsvendor.solving.entry import Model
from newsvendor.solving.parsing import read_json
from newsvendor.tables import writing
from newsvendor_schemas.files import FileOptions

_LOOKS_LIKE_JSON = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*[{\[]")


def solve(given: Namespace) -> int:
    model = find(given.model.removesuffix("/batch").removesuffix("/table"))
    kind, options = kind_of(given, given.input), options_of(FileOptions, given)
    is_json = given.input.suffix.lower() == ".json" or not model.has_table
    in_parts = is_partitioned(given, given.input)
    data = b"" if in_parts else read(given.input)
    if is_json or _LOOKS_LIKE_JSON.match(data):
        if in_parts or (kind != "json" and (given.output or given.format)):
            raise InvalidRequestError(
                "A JSON request is solved here, to JSON. Other runs need a table."
            )
        return _solve_json(model, read_json(data), given)
    if in_parts:
        with working(), output_folder(given, kind) as folder, runner(given.scheduler) as submit:
            parts = parts_of(given.input)
            found, solved, failed = runs.solve(model.name, parts, options, folder, submit, progress)
        if found is not None:
            emit(given.output, writing.parts(kind, {"Results": found}))
    else:
        with working() as standard_output:
            counted = writing.Counted(table.solve_table(model, data, options, progress=progress))
            emit(given.output, writing.parts(kind, {"Results": counted.table}), standard_output)
        solved, failed = counted.solved, counted.failed
    say(f"{solved:,} rows solved, {failed:,} failed" + "; see the error column" * bool(failed))
    return int(failed > 0)


def _solve_json(model: Model, request: Any, given: Namespace) -> int:
    has_items = isinstance(request, dict) and "items" in request
    with working():
        if model.has_batch and (has_items or given.model.endswith("/batch")):
            result = solver.solve_batch(model, request, progress=progress)
        else:
            result = solver.solve_one(model, request)
    emit(given.output, [orjson.dumps(result, option=orjson.OPT_INDENT_2), b"\n"])
    return int(bool(result.get("failed")))


def template(given: Namespace) -> int:
    model = find(given.model)
    if not model.has_table:
        names = ", ".join(name for name, one in MODELS.items() if one.has_table)
        raise InvalidRequestError.at("model", f"It reads no table. These do: {names}.")
    emit(given.output, [table.template(model, kind_of(given))])
    return 0
