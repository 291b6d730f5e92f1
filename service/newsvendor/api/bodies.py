"""Reading a request's body within the limits."""

from starlette.requests import Request

from newsvendor.errors import LimitExceededError, UnsupportedMediaTypeError


def media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def read_body(request: Request, limit: int) -> bytes:
    declared = request.headers.get("content-length", "")
    size, parts = int(declared) if declared.isdecimal() else 0, []
    if size <= limit:
        size = 0
        async for part in request.stream():
            size += len(part)
            if size > limit:
                break
            parts.append(part)
    if size > limit:
        raise LimitExceededError(
            f"The body is over the limit of {limit:,} bytes (max_body_bytes). Send it in parts."
        )
    return b"".join(parts)


async def read_json_body(request: Request, limit: int) -> bytes:
    kind = media_type(request)
    # curl -d labels its body as a form unless it is told otherwise.
    is_form = kind == "application/x-www-form-urlencoded"
    if is_form or kind in ("", "application/json") or kind.endswith("+json"):
        body = await read_body(request, limit)
        if not is_form or b"{" in body[:64]:
            return body
    raise UnsupportedMediaTypeError("Send JSON, with the header Content-Type: application/json.")
