"""The schema. Times are Unix seconds on the database's clock, which all hosts share."""

from typing import Any

from sqlalchemy import (
    JSON,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

metadata = MetaData()

keys = Table(
    "keys",
    metadata,
    Column("id", Text, primary_key=True),
    Column("owner", Text, nullable=False),
    Column("hash", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("revoked_at", Double),
    UniqueConstraint("hash", name="one_key_a_hash"),
)

datasets = Table(
    "datasets",
    metadata,
    Column("id", Text, primary_key=True),
    Column("owner", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("description", JSON, nullable=False),
    Column("created_at", Double, nullable=False),
    Index("datasets_by_age", "owner", "created_at"),
)

dataset_parts = Table(
    "dataset_parts",
    metadata,
    Column("dataset_id", ForeignKey("datasets.id", ondelete="CASCADE"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", Text, primary_key=True),
    Column("owner", Text, nullable=False),
    Column("dataset_id", Text, nullable=False),
    Column("spec", JSON, nullable=False),
    Column("status", Text, nullable=False),
    Column("error", Text),
    Column("idempotency_key", Text),
    Column("request_hash", Text),
    Column("chunks", Integer, nullable=False),
    Column("chunks_done", Integer, nullable=False),
    Column("progress", Double, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("started_at", Double),
    Column("finished_at", Double),
    Column("name", Text),
    Column("version", Text),  # the only one that may run its chunks; null if 0.1.0 stored it
    Column("claimed_at", Double),  # when a worker last took one of its chunks
    UniqueConstraint("owner", "idempotency_key", name="one_job_a_key"),
    Index("jobs_by_age", "owner", "created_at"),
    Index("jobs_by_status", "status"),
    Index("jobs_by_last_claim", "claimed_at"),
    Index("jobs_by_end", "finished_at"),
)

results = Table(
    "results",
    metadata,
    Column("job_id", ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

chunks = Table(
    "job_chunks",
    metadata,
    Column("job_id", ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("needs", Integer, nullable=False),  # it waits for this many chunks to be done
    Column("work", JSON(none_as_null=True)),  # null for the last chunk, which merges the rest
    Column("state", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("offered_at", Double),  # since when it has waited for a worker
    Column("due_at", Double),
    Column("output", LargeBinary),
    Index("job_chunks_by_state", "job_id", "state", "number"),
    Index("job_chunks_by_due_time", "due_at"),
)

# Version 0.1.0 runs any chunk that it finds here, whoever planned it. So rows are only deleted.
first_release_chunks = Table(
    "chunks",
    metadata,
    Column("job_id", ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("needs", Integer, nullable=False),
    Column("work", JSON),
    Column("state", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("due_at", Double),
    Column("output", LargeBinary),
    Index("chunks_by_state", "job_id", "state", "number"),
    Index("chunks_by_due_time", "due_at"),
)


class now(FunctionElement[float]):
    """The database's current time in Unix seconds, as an SQL expression."""

    type = Double()
    inherit_cache = True


@compiles(now, "postgresql")
def _postgresql_now(*_: Any, **__: Any) -> str:
    return "CAST(EXTRACT(EPOCH FROM clock_timestamp()) AS DOUBLE PRECISION)"


@compiles(now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    return "unix_time()"
