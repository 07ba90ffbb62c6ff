"""What the service says of a dataset and of a job."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from epifill.files.summary import Summary


class DatasetInfo(Summary):
    id: str
    name: str
    hash: str
    created_at: datetime
    read_as: dict[str, Any] = Field(description="How the files were understood.")
    warnings: list[str]
    origin: dict[str, Any] = Field(description="How a derived dataset was made.")


class JobInfo(BaseModel):
    id: str
    kind: str
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    progress: float = Field(ge=0, le=1)
    error: str | None = Field(description="Why the job failed.")
    spec: dict[str, Any] = Field(description="With the seed and all defaults filled in.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
