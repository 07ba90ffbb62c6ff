"""What the API answers with."""

from datetime import datetime
from typing import Any, Generic, Self, TypeVar

from pydantic import BaseModel, Field

from epifill.contacts.summary import Summary
from epifill.store.jobs import Status
from epifill.store.rows import AnyRow

T = TypeVar("T")


class Page(BaseModel, Generic[T]):
    """Newest first."""

    items: list[T]
    total: int
    limit: int
    offset: int


class Dataset(Summary):
    id: str
    name: str
    hash: str
    created_at: datetime
    read_as: dict[str, Any] = Field(description="How the file was understood.")
    warnings: list[str]
    origin: dict[str, Any] = Field(description="How a derived dataset was made.")

    @classmethod
    def of(cls, row: AnyRow) -> Self:
        return cls(id=row.id, name=row.name, created_at=row.created_at, **row.description)


class Job(BaseModel):
    id: str
    kind: str
    status: Status
    progress: float = Field(ge=0, le=1)
    error: str | None = Field(description="Why the job failed.")
    spec: dict[str, Any] = Field(description="With the seed and all defaults filled in.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None

    @classmethod
    def of(cls, row: AnyRow) -> Self:
        progress = 1.0 if row.status == "succeeded" else row.chunks_done / row.chunks
        return cls(kind=row.spec["kind"], progress=progress, **row._asdict())
