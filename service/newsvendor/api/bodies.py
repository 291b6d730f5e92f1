"""Reading a request's body within the limits."""

from dataclasses import dataclass

from starlette.requests import Request

from newsvendor.api.jobs import Upload
from newsvendor.errors import LimitExceededError, OverloadedError, UnsupportedMediaTypeError
from newsvendor.settings import Settings
from newsvendor_schemas.files import MEDIA_TYPES

_FORM = "application/x-www-form-urlencoded"
# A body this small is never turned away for lack of room.
_SMALL_BYTES = 1 << 16


@dataclass
class Bodies:
    """Counts the bytes of every request in progress, so that a crowd cannot fill memory."""

    settings: Settings
    held: int = 0

    async def read(self, request: Request) -> bytes:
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
                f"The body is over the limit of {limit:,} bytes (max_body_bytes). Send it in parts."
            )
        return b"".join(parts)

    def release(self, request: Request) -> None:
        self.held -= request.scope.get("held_bytes", 0)

    async def read_json(self, request: Request) -> bytes:
        kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
        # curl -d labels its body as a form unless it is told otherwise.
        if kind in ("application/json", "", _FORM) or kind.endswith("+json"):
            body = await self.read(request)
            if kind != _FORM or b"{" in body[:64]:
                return body
        raise UnsupportedMediaTypeError(
            "Send JSON, with the header Content-Type: application/json."
        )

    async def read_upload(
        self, request: Request, default_kind: str, has_zip: bool = False
    ) -> Upload:
        content_type, query = request.headers.get("content-type", ""), dict(request.query_params)
        return Upload(
            await self.read(request),
            content_type,
            query,
            wanted_kind(request, default_kind, has_zip),
        )


def wanted_kind(request: Request, default: str, has_zip: bool = False) -> str:
    """The file format that the Accept header prefers."""
    kinds = {
        media_type: kind for kind, media_type in MEDIA_TYPES.items() if has_zip or kind != "zip"
    }
    kinds["application/vnd.ms-excel"] = "xlsx"
    best, chosen = 0.0, default
    for entry in request.headers.get("accept", "").lower().split(","):
        media_type, _, weight = entry.replace(" ", "").partition(";q=")
        quality = float(weight) if weight.replace(".", "", 1).isdecimal() else 1.0
        if (kind := kinds.get(media_type.partition(";")[0])) and quality > best:
            best, chosen = quality, kind
    return chosen
