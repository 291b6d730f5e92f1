"""The work behind a route, as bytes in and bytes out, so that any process can run it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import orjson

from newsvendor.catalog import problems, solving
from newsvendor.catalog.entry import Json
from newsvendor.catalog.parsing import read_json
from newsvendor.catalog.registry import MODELS
from newsvendor.errors import NewsvendorError

JSON = "application/json"
PROBLEM = "application/problem+json"


@dataclass(frozen=True)
class Reply:
    body: bytes
    status: int = 200
    media_type: str = JSON
    headers: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of_problem(cls, problem: Json, headers: dict[str, str] | None = None) -> "Reply":
        return cls(orjson.dumps(problem), problem["status"], PROBLEM, headers or {})

    @classmethod
    def of_error(cls, error: NewsvendorError) -> "Reply":
        return cls.of_problem(problems.from_error(error))


def one(name: str, body: bytes, work_limit: float) -> Reply:
    return Reply(orjson.dumps(solving.solve_one(MODELS[name], read_json(body), work_limit)))


def batch(name: str, body: bytes, work_limit: float) -> Reply:
    return Reply(orjson.dumps(solving.solve_batch(MODELS[name], read_json(body), work_limit)))


def run(job: Callable[..., Reply], *arguments: Any) -> Reply:
    try:
        return job(*arguments)
    except NewsvendorError as error:
        return Reply.of_error(error)
