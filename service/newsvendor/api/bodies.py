"""Reading a request's body within the limits."""

from collections.abc import Sequence
from dataclasses import dataclass

from starlette.requests import Request

from newsvendor.api.negotiation import wanted_kind
from newsvendor.api.uploads import Upload
from newsvendor.errors import (
    InvalidRequestError,
    LimitExceededError,
    OverloadedError,
    UnsupportedMediaTypeError,
)
from newsvendor.settings import Settings
from newsvendor.tables.archives import GZIP

_GZIPPED = ("gzip", "x-gzip")
_FORM = "application/x-www-form-urlencoded"
# A body this small is never turned away for lack of room.
_SMALL_BYTES = 1 << 16


@dataclass
class Bodies:
    """Counts the bytes of every request in progress, so that a crowd cannot fill memory."""

    settings: Settings
    held: int = 0

    async def read(self, request: Request) -> bytes:
        """A body that is gzipped stays so, for a solver process to unpack."""
        encoding = request.headers.get("content-encoding", "").strip().lower()
        if encoding not in (*_GZIPPED, "identity", ""):
            raise UnsupportedMediaTypeError.at("Content-Encoding", "Must be gzip, or left out.")
        body = await self._received(request)
        if encoding in _GZIPPED and not body.startswith(GZIP):
            raise InvalidRequestError.at("Content-Encoding", "It says gzip, but the body is not.")
        return body

    async def _received(self, request: Request) -> bytes:
        limit, declared = self.settings.max_body_bytes, request.headers.get("content-length", "")
        size, parts = int(declared) if declared.isdecimal() else 0, []
        if size <= limit:
            size = 0
            async for part in request.stream():
                size += len(part)
                if size > limit:
                    break
                self.held += len(part)
                request.scope["held_bytes"] = size
                if self.held > self.settings.max_held_bytes and _SMALL_BYTES < size < self.held:
                    raise OverloadedError("Too many large bodies are in progress (max_held_bytes).")
                parts.append(part)
        if size > limit:
            raise LimitExceededError(
                f"The body is over the limit of {limit:,} bytes (max_body_bytes). Gzip it."
            )
        return b"".join(parts)

    def release(self, request: Request) -> None:
        self.held -= request.scope.get("held_bytes", 0)

    async def read_json(self, request: Request) -> bytes:
        kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
        # curl -d labels its body as a form unless it is told otherwise.
        if kind in ("application/json", "", _FORM) or kind.endswith("+json"):
            body = await self.read(request)
            if kind != _FORM or b"{" in body[:64] or body.startswith(GZIP):
                return body
        raise UnsupportedMediaTypeError(
            "Send JSON, with the header Content-Type: application/json."
        )

    async def read_upload(self, request: Request, kinds: Sequence[str]) -> Upload:
        """`kinds` are the formats that the route answers in, with its usual one first."""
        content_type, query = request.headers.get("content-type", ""), request.query_params
        body = await self.read(request)
        return Upload(body, content_type, query.multi_items(), wanted_kind(request, kinds))
