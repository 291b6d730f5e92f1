"""The work behind a route, as bytes in and bytes out, so that any process can run it."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import orjson
from python_multipart import create_form_parser
from python_multipart.exceptions import FormParserError

from newsvendor.catalog.registry import MODELS
from newsvendor.errors import InvalidRequestError, NewsvendorError, UnsupportedMediaTypeError
from newsvendor.planning.parts import Workers
from newsvendor.planning.registry import PLANS, PREVIEW, PlanKind
from newsvendor.planning.shop.read import Files
from newsvendor.solving import problems, solver
from newsvendor.solving.entry import Json
from newsvendor.solving.parsing import read_json, unknown_field, validate
from newsvendor.solving.table import solve_table
from newsvendor.tables import writing
from newsvendor_schemas.files import MEDIA_TYPES, FileOptions, PlanOptions

JSON = "application/json"
PROBLEM = "application/problem+json"
MULTIPART = "multipart/form-data"
PLAN_FILES = ("sales", "items", "future", "open_orders")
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
        return cls(deque(parts), 200, MEDIA_TYPES[kind], {} if kind == "json" else saving)


@dataclass(frozen=True)
class Upload:
    """A request to a route that reads files. `kind` is the format to answer in."""

    body: bytes
    content_type: str
    query: dict[str, str]
    kind: str

    def parts(self, file_names: tuple[str, ...]) -> tuple[dict[str, bytes], dict[str, Any]]:
        """The files of a multipart body, and its other fields together with the query's."""
        files: dict[str, bytes] = {}
        options: dict[str, Any] = dict(self.query)

        def keep(part: Any) -> None:
            name, is_file = (
                (part.field_name or b"").decode(errors="replace"),
                hasattr(part, "file_object"),
            )
            content = part.file_object.getvalue() if is_file else part.value or b""
            if name in files:
                raise InvalidRequestError.at(name[:80], "Send one file under this name.")
            if is_file or name in file_names:
                files[name] = content
            elif content:
                options[name] = content.decode(errors="replace")

        try:
            headers, config = (
                {"Content-Type": self.content_type.encode()},
                {"MAX_MEMORY_FILE_SIZE": 2**62},
            )
            parser = create_form_parser(headers, keep, keep, config=config)
            parser.write(self.body)
            parser.finalize()
        except FormParserError:
            raise InvalidRequestError("The multipart body is damaged.") from None
        return files, options

    @property
    def is_multipart(self) -> bool:
        return self.content_type.lower().startswith(MULTIPART)


Job = Callable[[float], Reply]


def one(name: str, body: bytes, work_limit: float) -> Reply:
    return parsed(name, read_json(body), work_limit)


def parsed(name: str, request: Any, work_limit: float) -> Reply:
    return Reply.of_json(solver.solve_one(MODELS[name], request, work_limit))


def batch(name: str, body: bytes, work_limit: float) -> Reply:
    results = solver.batch_results(MODELS[name], read_json(body), work_limit)
    return Reply(deque(writing.json_results(results)))


def table(name: str, upload: Upload, work_limit: float) -> Reply:
    files, options = (
        upload.parts(("file",)) if upload.is_multipart else ({"": upload.body}, upload.query)
    )
    if len(files) != 1:
        raise InvalidRequestError.at("file", "Send exactly one file.")
    found = solve_table(
        MODELS[name], files.popitem()[1], validate(FileOptions, options), work_limit
    )
    return Reply.of_file(writing.parts(upload.kind, {"Results": found}), upload.kind, "results")


def _plan_request(kind: PlanKind, upload: Upload) -> tuple[dict[str, bytes], PlanOptions]:
    if upload.is_multipart:
        files, given = upload.parts(PLAN_FILES)
        if "sales" not in files:
            raise InvalidRequestError.at("sales", "Send a file under this name.")
        # A misnamed item list must not silently become no list.
        if "items" not in files and (unknown := files.keys() - set(PLAN_FILES)):
            raise InvalidRequestError.at(
                min(unknown)[:80], unknown_field(min(unknown), list(PLAN_FILES))
            )
        return files, validate(kind.options, given)
    if "json" not in upload.content_type.lower() and b"{" not in upload.body[:8]:
        raise UnsupportedMediaTypeError(f"Send the files sales and items as {MULTIPART}, or JSON.")
    given = read_json(upload.body)
    request = validate(kind.request, upload.query | given if isinstance(given, dict) else given)
    return {name: (getattr(request, name) or "").encode() for name in PLAN_FILES}, request


def _made(kind: PlanKind, upload: Upload, work_limit: float) -> Json:
    files, options = _plan_request(kind, upload)
    # A browser's form sends an empty part for a file that was not chosen.
    others = (files.get(name) or None for name in PLAN_FILES[1:])
    return kind.make(Files.of(files["sales"], *others), options, Workers(work_limit=work_limit))


def plan(path: str, upload: Upload, work_limit: float) -> Reply:
    found = _made(PLANS[path], upload, work_limit)
    reply = Reply.of_file([PLANS[path].write(found, upload.kind)], upload.kind, PLANS[path].decides)
    # CSV has no room for them.
    if codes := dict.fromkeys(one["code"] for one in found["understood"]["doubts"]):
        reply.headers["Newsvendor-Doubts"] = ", ".join(codes)
    return reply


def preview(upload: Upload, work_limit: float) -> Reply:
    return Reply.of_json(_made(PREVIEW, upload, work_limit))
