"""The service's settings, read from NEWSVENDOR_* environment variables."""

from pydantic import PositiveFloat, PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="NEWSVENDOR_", env_ignore_empty=True, frozen=True)

    max_body_bytes: PositiveInt = 128 * 2**20
    max_work_seconds: PositiveFloat = 120
