"""One exception tree for everything that is refused."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any


class NewsvendorError(ValueError):
    """A refusal: a stable `code`, a message, and (field, message) for each field at fault.

    `doubts` are the questions, as a response has them, that would settle how a file is read.
    """

    code = "invalid_request"

    def __init__(
        self,
        message: str,
        errors: Sequence[tuple[str, str]] = (),
        doubts: Sequence[dict[str, Any]] = (),
    ) -> None:
        super().__init__(message)
        self.message = message
        self.errors = tuple(errors)
        self.doubts = tuple(doubts)

    @classmethod
    def at(cls, field: str, message: str) -> "NewsvendorError":
        """The refusal of one field."""
        return cls(f"{field}: {message}", [(field, message)])

    def within(self, parent: str) -> "NewsvendorError":
        """The same refusal, for a request that is nested under `parent`."""
        errors = [(f"{parent}.{field}".rstrip("."), message) for field, message in self.errors]
        return type(self)(f"{parent}: {self.message}", errors or [(parent, self.message)])


class InvalidRequestError(NewsvendorError):
    """A field is missing, unknown, out of range or at odds with another."""


class MalformedJsonError(NewsvendorError):
    """The body is not JSON."""

    code = "malformed_json"


class LimitExceededError(NewsvendorError):
    """The request is over a stated limit."""

    code = "limit_exceeded"


class TooMuchWorkError(LimitExceededError):
    """The request would take longer than is allowed: about `seconds`."""

    seconds = 0.0


class NoFiniteAnswerError(NewsvendorError):
    """Profit grows without bound, or the figures overflow."""

    code = "no_finite_answer"


class InfeasibleError(NewsvendorError):
    """No decision meets every condition."""

    code = "infeasible"


class UnsupportedMediaTypeError(NewsvendorError):
    """The body is of a kind that this route does not read."""

    code = "unsupported_media_type"


class OverloadedError(NewsvendorError):
    """The service has no room for the request just now."""

    code = "overloaded"


class DeadlineExceededError(NewsvendorError):
    """The request ran out of time."""

    code = "deadline_exceeded"


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Say which file a refusal is about."""
    try:
        yield
    except NewsvendorError as error:
        faults = error.errors or [(file, error.message)]
        named = [(field, f"{file}: {message}") for field, message in faults]
        raise type(error)(f"{file}: {error.message}", named, error.doubts) from None
