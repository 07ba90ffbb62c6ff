"""Configuration, from `EPIFILL_*` environment variables."""

import re
from pathlib import Path
from typing import Self

from pydantic import Field, ValidationInfo, field_validator, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from epifill.files.limits import Limits
from epifill.store.database import LEASE_SECONDS
from epifill.studies.planning.size import JobLimits

_HOST_AND_PORT = r"([^/]*@)?(\[[^]/]*\]|[^/:?]*)(:\d+)?([/?]|$)"
_URL_FORMS = {
    "database_url": (
        rf"sqlite(\+\w+)?://(/|$)|postgres(ql)?(\+\w+)?://{_HOST_AND_PORT}",
        "postgresql://user@host:5432/name or sqlite:///path",
    ),
    "broker_url": (rf"(rediss?|unix)://{_HOST_AND_PORT}", "redis://host:6379/0"),
}


class Settings(BaseSettings, Limits, JobLimits):
    model_config = SettingsConfigDict(env_prefix="EPIFILL_", env_ignore_empty=True)

    data_dir: Path = Path("epifill-data")
    database_url: str | None = None
    broker_url: str | None = None
    queue: str = "epifill"
    concurrency: int | None = Field(None, ge=1)
    max_upload_bytes: int = Field(4 * 2**30, ge=1)
    max_parts: int = Field(1_000, ge=1)
    max_json_bytes: int = Field(4 * 2**20, ge=1)
    max_json_depth: int = Field(32, ge=8, le=200)
    max_active_jobs: int = Field(10_000, ge=1)
    max_active_jobs_per_owner: int | None = Field(None, ge=1)
    keep_results_days: float | None = Field(None, gt=0, allow_inf_nan=False)
    warm_up: bool = True
    lease_seconds: float = Field(LEASE_SECONDS, gt=0)
    max_attempts: int = Field(4, ge=1)

    @field_validator("database_url", "broker_url")
    @classmethod
    def _known_scheme(cls, url: str | None, field: ValidationInfo) -> str | None:
        form, example = _URL_FORMS[field.field_name or ""]
        if url and not re.match(form, url):  # the URL is not repeated: it may hold a password
            raise ValueError(f"EPIFILL_{str(field.field_name).upper()} must be like {example}")
        return url

    @model_validator(mode="after")
    def _whole_cluster(self) -> Self:
        if self.broker_url and not self.database_url:
            raise ValueError("EPIFILL_BROKER_URL needs EPIFILL_DATABASE_URL, which workers share")
        return self

    @property
    def resolved_database_url(self) -> str:
        return self.database_url or f"sqlite:///{self.data_dir.resolve() / 'epifill.db'}"
