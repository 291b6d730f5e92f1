"""The service's settings, read from NEWSVENDOR_* environment variables."""

import math
import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    ValidationInfo,
    field_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

_MOST_SOLVERS = 8


def _split(given: Any) -> Any:
    return (
        [part.strip() for part in given.split(",") if part.strip()]
        if isinstance(given, str)
        else given
    )


def _as_prefix(path: str) -> str:
    return f"/{path.strip('/')}".rstrip("/")


def _quota(folder: Path) -> float:
    """The cores that one control group allows, in either version of them."""
    for names in (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us")):
        with suppress(OSError, ValueError):
            quota, period = " ".join((folder / name).read_text() for name in names).split()
            if int(quota) > 0:
                return int(quota) / int(period)
    return math.inf


def usable_cores(root: Path = Path("/")) -> int:
    """A container sees all of its host's cores, whatever its own share is."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    own = Path()
    with suppress(OSError):
        own = Path((root / "proc/self/cgroup").read_text().partition("0::/")[2].strip())
    quotas = (_quota(root / "sys/fs/cgroup" / group) for group in (own, *own.parents))
    return math.ceil(min(cores or 1, *quotas, _MOST_SOLVERS))


CommaSeparated = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)]


class Settings(BaseSettings):
    """docs/operations.md describes each one."""

    model_config = SettingsConfigDict(
        env_prefix="NEWSVENDOR_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    api_keys: CommaSeparated = Field(default=(), repr=False)
    require_api_keys: bool = False
    cors_origins: CommaSeparated = ()
    root_path: Annotated[str, Field(pattern=r"^[\w./~-]*$"), AfterValidator(_as_prefix)] = ""
    trusted_proxies: CommaSeparated = ()
    log_level: Literal["info", "warning"] = "info"
    max_body_bytes: PositiveInt = 128 * 2**20
    max_held_bytes: PositiveInt = 512 * 2**20
    max_work_seconds: PositiveFloat = 120
    deadline_seconds: PositiveFloat = 300
    solver_processes: PositiveInt = Field(default_factory=lambda: usable_cores())
    solver_memory_bytes: Annotated[int, Field(ge=200 * 2**20)] = 2**30
    queue_length: NonNegativeInt = 16

    @field_validator("require_api_keys")
    @classmethod
    def _check_keys(cls, is_required: bool, others: ValidationInfo) -> bool:
        if is_required and not others.data.get("api_keys"):
            raise ValueError("It is set, but NEWSVENDOR_API_KEYS has no key.")
        return is_required
