"""What the API answers with."""

import csv
import io
from itertools import islice
from typing import Any, Generic, Self, TypeVar

from pydantic import BaseModel, Field

from app.api.overview import Cells, Overview
from epifill.client.models import DatasetInfo, JobInfo
from epifill.files.reading.assemble import Reading
from epifill.files.summary import Summary, summary_of
from epifill.files.writers import contacts_text
from epifill.store.rows import AnyRow
from epifill.studies.planning.size import JobSize

T = TypeVar("T")


class Page(BaseModel, Generic[T]):
    """Newest first."""

    items: list[T]
    total: int
    limit: int
    offset: int


class Preview(Summary):
    read_as: dict[str, Any] = Field(description="How the files were understood.")
    warnings: list[str]
    first_rows: list[list[str]] = Field(description="As an export would begin.")
    overview: Overview | None = Field(default=None, description="With `?overview=true`.")
    cells: dict[str, Cells] | None = Field(default=None, description="Likewise, for each part.")

    @classmethod
    def of(cls, reading: Reading) -> Self:
        text = next(contacts_text(reading.data))[: 2**20].decode(errors="ignore")
        rows = list(islice(csv.reader(io.StringIO(text), delimiter="\t"), 10))
        notes = {"read_as": reading.read_as, "warnings": reading.warnings, "first_rows": rows}
        return cls.model_validate(summary_of(reading.data).model_dump() | notes)


class Dataset(DatasetInfo):
    @classmethod
    def of(cls, row: AnyRow) -> Self:
        return cls(id=row.id, name=row.name, created_at=row.created_at, **row.description)


class DryRun(BaseModel):
    spec: dict[str, Any]
    size: JobSize


class Job(JobInfo):
    @classmethod
    def of(cls, row: AnyRow) -> Self:
        progress = 1.0 if row.status == "succeeded" else row.progress
        return cls.model_validate(row._asdict() | {"kind": row.spec["kind"], "progress": progress})
