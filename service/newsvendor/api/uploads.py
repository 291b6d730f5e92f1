"""What a request to a route that reads files holds: its files, and its options."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from newsvendor.errors import InvalidRequestError, UnsupportedMediaTypeError
from newsvendor.planning.registry import PlanKind
from newsvendor.planning.shop.read import Files, Held
from newsvendor.solving.parsing import read_json, unknown_field, validate
from newsvendor.tables import archives, json_lists
from newsvendor_schemas.files import FileOptions, PlanOptions
from newsvendor_schemas.records import as_file

MULTIPART = "multipart/form-data"
PLAN_FILES = ("sales", "items", "future", "open_orders")
# A form or a query may give each entry of these by itself.
_LISTS = ("drivers", "include", "discounts")
# From this size on, records are not parsed together with the rest of a body.
_LARGE_BYTES = 1 << 20
_MOST_PARTS, _LONGEST_NAME = 1000, 80


@dataclass
class _Part:
    name: str = ""
    is_file: bool = False
    file_name: str = ""
    pieces: list[memoryview] = field(default_factory=list)

    @property
    def content(self) -> bytes:
        return b"".join(self.pieces)


class _ReadOnce(Held):
    """A chain's export would otherwise take up room until its plan is made."""

    def read(self) -> bytes:
        data, self.data = self.data, b""
        return data


class _Splitter:
    """python-multipart's own form parser passes over a last part that was cut short."""

    def __init__(self) -> None:
        self.parts: list[_Part] = []
        self.has_ended, self._header = False, b""

    def on_part_begin(self) -> None:
        if len(self.parts) == _MOST_PARTS:
            raise InvalidRequestError(f"The multipart body has over {_MOST_PARTS:,} parts.")
        self.parts.append(_Part())

    def on_header_field(self, data: bytes, start: int, end: int) -> None:
        self._header += data[start:end] + b":"

    def on_header_value(self, data: bytes, start: int, end: int) -> None:
        self._header += data[start:end]

    def on_header_end(self) -> None:
        name, _, value = self._header.partition(b":")
        self._header = b""
        if name.lower() == b"content-disposition":
            said, part = parse_options_header(value)[1], self.parts[-1]
            part.name = said.get(b"name", b"").decode(errors="replace")[:_LONGEST_NAME]
            part.is_file = b"filename" in said
            part.file_name = said.get(b"filename", b"").decode(errors="replace")[-_LONGEST_NAME:]

    def on_part_data(self, data: bytes, start: int, end: int) -> None:
        self.parts[-1].pieces.append(memoryview(data)[start:end])

    def on_end(self) -> None:
        self.has_ended = True


def _parts_of(body: bytes, content_type: str) -> list[_Part]:
    boundary, splitter = parse_options_header(content_type)[1].get(b"boundary"), _Splitter()
    if not boundary:
        raise InvalidRequestError("The Content-Type of a multipart body must give its boundary.")
    callbacks: Any = {name: getattr(splitter, name) for name in dir(splitter) if name[:3] == "on_"}
    try:
        MultipartParser(boundary, callbacks).write(body)
    except FormParserError:
        raise InvalidRequestError("The multipart body is damaged.") from None
    if not splitter.has_ended:
        last = splitter.parts[-1].name if splitter.parts else ""
        message = "The upload was cut short here: it has no closing boundary. Send it again."
        raise InvalidRequestError.at(last or "body", message)
    return splitter.parts


def _as_options(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, value in pairs:
        if name in _LISTS and name in found:
            value = f"{found[name]},{value}"
        elif found.get(name, value) != value:
            raise InvalidRequestError.at(name[:_LONGEST_NAME], "It is given twice. Send one.")
        found[name] = value
    return found


def _form_fields(parts: Iterable[_Part]) -> dict[str, str]:
    """A form sends an empty part for a box that was left blank."""
    pairs = ((one.name, one.content.decode("utf-8-sig", "replace")) for one in parts)
    return _as_options(pair for pair in pairs if pair[1])


@dataclass
class Upload:
    """`kind` is the format to answer in. The body can be taken once, and is then let go."""

    body: bytes
    content_type: str
    query: list[tuple[str, str]]
    kind: str

    @property
    def _is_multipart(self) -> bool:
        return self.content_type.lower().startswith(MULTIPART)

    def _taken(self) -> bytes:
        body, self.body = self.body, b""
        return archives.without_gzip(body)

    def table(self) -> tuple[bytes, FileOptions]:
        given = _as_options(self.query)
        if not self._is_multipart:
            return self._taken(), validate(FileOptions, given)
        parts = _parts_of(self._taken(), self.content_type)
        files = [
            one
            for one in parts
            if one.name == "file" or (one.is_file and one.name not in FileOptions.model_fields)
        ]
        if len(files) != 1:
            named = "".join(f" Leave out {one.name}." for one in files if one.name != "file")
            raise InvalidRequestError.at("file", f"Send exactly one file.{named}")
        fields = _form_fields(one for one in parts if one is not files[0])
        return files[0].content, validate(FileOptions, given | fields)

    def plan(self, kind: PlanKind) -> tuple[Files, PlanOptions]:
        if self._is_multipart:
            return self._plan_of_a_form(kind)
        body, files = self._taken(), {}
        if "json" not in self.content_type.lower() and b"{" not in body[:8]:
            raise UnsupportedMediaTypeError(
                f"Send the files sales and items as {MULTIPART}, or JSON."
            )
        for name in PLAN_FILES:
            if len(body) > _LARGE_BYTES and (cut := json_lists.cut_out(body, name)):
                body, files[name] = cut
        given = read_json(body)
        if isinstance(given, dict):
            lists = {name: given[name] for name in PLAN_FILES if isinstance(given.get(name), list)}
            if nested := files.keys() - lists.keys():
                raise InvalidRequestError.at(min(nested), "Must be a field of the request itself.")
            files = {name: as_file(records) for name, records in lists.items()} | files
            given = _as_options(self.query) | given | dict.fromkeys(lists, "")
        request = validate(kind.request, given)
        files = {name: as_file(getattr(request, name) or "") for name in PLAN_FILES} | files
        texts_gone = request.model_copy(update=dict.fromkeys(PLAN_FILES, ""))
        return _with_others([_ReadOnce(files["sales"])], files), texts_gone

    def _plan_of_a_form(self, kind: PlanKind) -> tuple[Files, PlanOptions]:
        parts, files = _parts_of(self._taken(), self.content_type), dict[str, bytes]()
        known = [*PLAN_FILES, *kind.options.model_fields]
        for part in parts:
            if part.name not in known:
                raise InvalidRequestError.at(part.name or "body", unknown_field(part.name, known))
            if part.name in files:
                raise InvalidRequestError.at(part.name, "Send one file under this name.")
            if part.name == "items" and part.file_name and not any(part.pieces):
                message = "items: The file is empty. Export it again, or leave it out."
                raise InvalidRequestError(message, [("items", message)])
            if part.name in PLAN_FILES[1:]:
                files[part.name] = part.content
        exports = _exports([one for one in parts if one.name == "sales"])
        fields = _form_fields(one for one in parts if one.name not in PLAN_FILES)
        options = validate(kind.options, _as_options(self.query) | fields)
        return _with_others(exports, files), options


def _exports(parts: list[_Part]) -> list[_ReadOnce]:
    if not parts:
        raise InvalidRequestError.at("sales", "Send a file under this name.")
    if len(parts) == 1:
        return [_ReadOnce(parts[0].content)]
    if len({one.file_name for one in parts} - {""}) < len(parts):
        message = "Send one file under this name, or several with different file names."
        raise InvalidRequestError.at("sales", message)
    return [_ReadOnce(one.content, f"sales/{one.file_name}") for one in parts]


def _with_others(exports: list[_ReadOnce], files: dict[str, bytes]) -> Files:
    # A browser's form sends an empty part for a file that was not chosen.
    return Files(exports, *(files.get(name) or None for name in PLAN_FILES[1:]))
