"""A typed client for the Newsvendor service. It needs only httpx and Pydantic.

The names in `__all__` are public; every submodule is private.
"""

from newsvendor_client.clients import AsyncClient, Client
from newsvendor_client.errors import (
    ClientError,
    ConnectionFailedError,
    DeadlineExceededError,
    InvalidRequestError,
    LimitExceededError,
    OverloadedError,
    ServiceError,
    TimedOutError,
    UnauthorizedError,
)

__all__ = [
    "AsyncClient",
    "Client",
    "ClientError",
    "ConnectionFailedError",
    "DeadlineExceededError",
    "InvalidRequestError",
    "LimitExceededError",
    "OverloadedError",
    "ServiceError",
    "TimedOutError",
    "UnauthorizedError",
]
