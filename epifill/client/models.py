"""What the service says of a dataset and of a job."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from epifill.files.summary import Summary


class DatasetInfo(Summary):
    id: str = Field(description="What routes and specs know it by.")
    name: str = Field(description="As given at the upload, or the file's.")
    hash: str = Field(description="SHA-256 of what it holds.")
    created_at: datetime = Field(description="In UTC.")
    read_as: dict[str, Any] = Field(description="How the files were understood.")
    warnings: list[str] = Field(description="What was assumed or dropped in reading.")
    origin: dict[str, Any] = Field(description="How a derived dataset was made.")


class JobInfo(BaseModel):
    id: str = Field(description="What routes and specs know it by.")
    name: str | None = Field(default=None, description="As given at the submission, if at all.")
    kind: str = Field(description="Such as `estimate`.")
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    progress: float = Field(ge=0, le=1)
    error: str | None = Field(description="Why the job failed, or that the operator cancelled it.")
    spec: dict[str, Any] = Field(description="With the seed and all defaults filled in.")
    created_at: datetime = Field(description="In UTC.")
    started_at: datetime | None = Field(description="Null while it is queued.")
    finished_at: datetime | None = Field(description="Null until it ends.")
