"""One exception tree for everything that can go wrong with a call."""

import httpx
from pydantic import ValidationError

from newsvendor_schemas import Problem


class ClientError(Exception):
    """A call failed."""


class ConnectionFailedError(ClientError):
    """The service could not be reached, even after retries."""


class TimedOutError(ClientError):
    """The service did not answer within the client's timeout."""


class ServiceError(ClientError):
    """The service answered with an error. `problem` has its code and the fields at fault.

    The service's log has the call under `request_id`.
    """

    def __init__(self, problem: Problem, request_id: str | None = None) -> None:
        super().__init__(problem, request_id)
        self.problem, self.request_id = problem, request_id

    def __str__(self) -> str:
        logged = f" (request {self.request_id})" if self.request_id else ""
        return f"{self.problem.detail} [{self.problem.code}]{logged}"


class InvalidRequestError(ServiceError):
    """The request is invalid, or has no finite answer."""


class UnauthorizedError(ServiceError):
    """The API key is missing or wrong."""


class LimitExceededError(ServiceError):
    """The request is over a stated limit."""


class OverloadedError(ServiceError):
    """The service stayed overloaded through every retry."""


class DeadlineExceededError(ServiceError):
    """The service stopped the work at its deadline."""


_BY_STATUS = {
    400: InvalidRequestError,
    401: UnauthorizedError,
    413: LimitExceededError,
    415: InvalidRequestError,
    422: InvalidRequestError,
    429: OverloadedError,
    503: OverloadedError,
    504: DeadlineExceededError,
}


def _foreign_problem(response: httpx.Response) -> Problem:
    """For an answer in the words of a proxy, or of some other service."""
    return Problem(
        type="about:blank",
        title=response.reason_phrase,
        status=response.status_code,
        code="http_error",
        detail=f"HTTP {response.status_code}: {response.text[:200]}",
    )


def _request_id(response: httpx.Response) -> str | None:
    found: str | None = response.headers.get("x-request-id")
    return found


def foreign_error(response: httpx.Response) -> ServiceError:
    return ServiceError(_foreign_problem(response), _request_id(response))


def error_for(response: httpx.Response) -> ServiceError:
    try:
        problem = Problem.model_validate_json(response.content)
    except ValidationError:
        problem = _foreign_problem(response)
    return _BY_STATUS.get(response.status_code, ServiceError)(problem, _request_id(response))
