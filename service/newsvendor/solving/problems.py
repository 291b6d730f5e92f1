"""Errors as RFC 9457 problems."""

from collections.abc import Sequence
from http import HTTPStatus

from newsvendor.errors import NewsvendorError
from newsvendor.solving.entry import Json

STATUSES = {
    "malformed_json": 400,
    "unauthorized": 401,
    "not_found": 404,
    "method_not_allowed": 405,
    "limit_exceeded": 413,
    "unsupported_media_type": 415,
    "invalid_request": 422,
    "no_finite_answer": 422,
    "infeasible": 422,
    "internal_error": 500,
    "overloaded": 503,
    "deadline_exceeded": 504,
}

# Python renamed these two in 3.13; a response should not depend on the interpreter.
_TITLES = {413: "Content Too Large", 422: "Unprocessable Content"}


def problem(code: str, detail: str, errors: Sequence[tuple[str, str]] = ()) -> Json:
    status = STATUSES[code]
    return {
        "type": "about:blank",
        "title": _TITLES.get(status) or HTTPStatus(status).phrase,
        "status": status,
        "code": code,
        "detail": detail,
        "errors": [{"field": field, "message": message} for field, message in errors],
    }


def from_error(error: NewsvendorError) -> Json:
    asked = {"doubts": list(error.doubts)} if error.doubts else {}
    return problem(error.code, error.message, error.errors) | asked
