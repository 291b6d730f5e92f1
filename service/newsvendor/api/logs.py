"""Logs as one JSON object a line. They never hold a body, a query or a key."""

import logging
import sys
import time
import traceback
from typing import Any

import orjson


def _line(level: str, message: str, **fields: Any) -> str:
    return orjson.dumps(
        {"time": time.time(), "level": level, "message": message, **fields}
    ).decode()


def log(level: str, message: str, **fields: Any) -> None:
    # The logging module would add a tenth to the time of a small request.
    sys.stdout.write(_line(level, message, **fields) + "\n")
    sys.stdout.flush()


class SolverFailedError(Exception):
    """Holds the trace of a fault in a solver process."""


def trace_of(error: BaseException) -> str:
    """Where a fault arose, and its kind. Its message is left out, since it may quote a cell."""
    cause = error.__cause__ or error.__context__
    told = str(error) if isinstance(error, SolverFailedError) else type(error).__qualname__
    own = "".join(traceback.format_tb(error.__traceback__)) + told
    return own if cause is None else f"{trace_of(cause)}\nThat led to:\n{own}"


class JsonFormatter(logging.Formatter):
    """Gives the server's own messages the same form."""

    def format(self, record: logging.LogRecord) -> str:
        error = record.exc_info[1] if record.exc_info else None
        trace = {} if error is None else {"trace": trace_of(error)}
        return _line(record.levelname.lower(), record.getMessage(), **trace)


def server_config(level: str) -> dict[str, Any]:
    handler = {"class": "logging.StreamHandler", "formatter": "json", "stream": "ext://sys.stdout"}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"json": {"()": JsonFormatter}},
        "handlers": {"json": handler},
        "root": {"handlers": ["json"], "level": level.upper()},
    }
