"""The service's settings, read from NEWSVENDOR_* environment variables."""

import os
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, NonNegativeInt, PositiveFloat, PositiveInt
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict


def _split(given: Any) -> Any:
    return (
        [part.strip() for part in given.split(",") if part.strip()]
        if isinstance(given, str)
        else given
    )


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


CommaSeparated = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)]


class Settings(BaseSettings):
    """docs/operations.md describes each one."""

    model_config = SettingsConfigDict(
        env_prefix="NEWSVENDOR_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    api_keys: CommaSeparated = Field(default=(), repr=False)
    cors_origins: CommaSeparated = ()
    log_level: Literal["info", "warning"] = "info"
    max_body_bytes: PositiveInt = 128 * 2**20
    max_held_bytes: PositiveInt = 512 * 2**20
    max_work_seconds: PositiveFloat = 120
    deadline_seconds: PositiveFloat = 300
    solver_processes: PositiveInt = Field(default_factory=_cores)
    queue_length: NonNegativeInt = 16
