"""The work behind a route, as bytes in and bytes out, so that any process can run it."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import orjson

from newsvendor.api.negotiation import VARY
from newsvendor.api.uploads import Upload
from newsvendor.catalog.registry import MODELS
from newsvendor.errors import NewsvendorError
from newsvendor.exports.kinds import identified
from newsvendor.planning.parts import Workers
from newsvendor.planning.registry import PLANS, PREVIEW
from newsvendor.solving import problems, solver
from newsvendor.solving.entry import Json
from newsvendor.solving.parsing import read_json, validate
from newsvendor.solving.pasted import read_cells
from newsvendor.solving.table import solve_table
from newsvendor.tables import writing
from newsvendor.tables.archives import without_gzip
from newsvendor_schemas.cells import CellsRequest
from newsvendor_schemas.files import MEDIA_TYPES

JSON = "application/json"
PROBLEM = "application/problem+json"
_RETRY_SECONDS = "2"


@dataclass(frozen=True)
class Reply:
    """The body is in `parts`, each of which is let go once it has been passed on."""

    parts: deque[bytes]
    status: int = 200
    media_type: str = JSON
    headers: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of_json(cls, answer: Json) -> "Reply":
        return cls(deque([orjson.dumps(answer)]))

    @classmethod
    def of_problem(cls, problem: Json, headers: dict[str, str] | None = None) -> "Reply":
        return cls(deque([orjson.dumps(problem)]), problem["status"], PROBLEM, headers or {})

    @classmethod
    def of_error(cls, error: NewsvendorError) -> "Reply":
        headers = {"Retry-After": _RETRY_SECONDS} if error.code == "overloaded" else {}
        return cls.of_problem(problems.from_error(error), headers)

    @classmethod
    def of_file(cls, parts: Iterable[bytes], kind: str, name: str) -> "Reply":
        saving = {"Content-Disposition": f'attachment; filename="{name}.{kind}"'}
        return cls(deque(parts), 200, MEDIA_TYPES[kind], VARY | ({} if kind == "json" else saving))


Job = Callable[[float], Reply]


def one(name: str, body: bytes, work_limit: float) -> Reply:
    return parsed(name, read_json(without_gzip(body)), work_limit)


def parsed(name: str, request: Any, work_limit: float) -> Reply:
    return Reply.of_json(solver.solve_one(MODELS[name], request, work_limit))


def batch(name: str, body: bytes, work_limit: float) -> Reply:
    results = solver.batch_results(MODELS[name], read_json(without_gzip(body)), work_limit)
    return Reply(deque(writing.json_results(results)))


def table(name: str, upload: Upload, work_limit: float) -> Reply:
    found = solve_table(MODELS[name], *upload.table(), work_limit)
    return Reply.of_file(writing.parts(upload.kind, {"Results": found}), upload.kind, "results")


def plan(path: str, workers: Workers, upload: Upload, work_limit: float) -> Reply:
    kind = PLANS[path]
    files, options = upload.plan(kind)
    found = kind.make(files, options, replace(workers, work_limit=work_limit))
    reply = Reply.of_file([kind.write(found, upload.kind, options)], upload.kind, kind.decides)
    # CSV has no room for them.
    if codes := dict.fromkeys(one["code"] for one in found["understood"]["doubts"]):
        reply.headers["Newsvendor-Doubts"] = ", ".join(codes)
    return reply


def preview(upload: Upload, work_limit: float) -> Reply:
    return Reply.of_json(PREVIEW.make(*upload.plan(PREVIEW), Workers(work_limit=work_limit)))


def identify(upload: Upload, _work_limit: float) -> Reply:
    return Reply.of_json(identified(*upload.table()))


def cells(body: bytes, _work_limit: float) -> Reply:
    return Reply.of_json(read_cells(validate(CellsRequest, read_json(without_gzip(body)))))
