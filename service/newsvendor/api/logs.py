"""Logs as one JSON object a line. They never hold a body, a query or a key."""

import logging
import sys
import time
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


class JsonFormatter(logging.Formatter):
    """Gives the server's own messages the same form."""

    def format(self, record: logging.LogRecord) -> str:
        trace = {"trace": self.formatException(record.exc_info)} if record.exc_info else {}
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
