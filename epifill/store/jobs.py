"""Stored jobs and their results."""

import zlib
from collections.abc import Sequence
from typing import Any, Literal

from sqlalchemy import Connection, delete, insert, select, update

from epifill.base.arrays import Tree
from epifill.store import rows
from epifill.store.tables import chunks, jobs, now, results

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
ACTIVE = ("queued", "running")


def add(
    connection: Connection,
    *,
    spec: dict[str, Any],
    stages: list[list[Tree]],
    idempotency_key: str | None,
    request_hash: str,
) -> rows.AnyRow:
    """Store a job with its chunks, and one more chunk that merges them."""
    job_id = rows.new_id()
    planned: list[dict[str, Any]] = []
    with_merge: list[Sequence[Tree | None]] = [*stages, [None]]
    for stage in with_merge:
        needs = len(planned)
        planned += [{"number": needs + k, "needs": needs, "work": w} for k, w in enumerate(stage)]
    job = insert(jobs).values(
        id=job_id,
        dataset_id=spec["dataset"],
        spec=spec,
        status="queued",
        idempotency_key=idempotency_key,
        request_hash=request_hash,
        chunks=len(planned),
        chunks_done=0,
        progress=0,
        created_at=now(),
    )
    row = connection.execute(job.returning(jobs)).one()
    connection.execute(insert(chunks).values(job_id=job_id, state="waiting", attempts=0), planned)
    return row


def get(connection: Connection, job_id: str) -> rows.AnyRow:
    return rows.get(connection, jobs, job_id)


def with_key(connection: Connection, idempotency_key: str) -> rows.AnyRow | None:
    return connection.execute(select(jobs).where(jobs.c.idempotency_key == idempotency_key)).first()


def page(
    connection: Connection, *, status: Status | None, limit: int, offset: int
) -> tuple[list[rows.AnyRow], int]:
    conditions = [] if status is None else [jobs.c.status == status]
    return rows.page(connection, jobs, *conditions, limit=limit, offset=offset)


def lock_active(connection: Connection, job_id: str) -> rows.AnyRow | None:
    """Whatever changes a job's chunks locks the job first, so that nothing can deadlock."""
    query = select(jobs).where(jobs.c.id == job_id, jobs.c.status.in_(ACTIVE))
    return connection.execute(query.with_for_update(key_share=True)).first()


def end(connection: Connection, job_id: str, status: Status, error: str | None = None) -> None:
    """End a job unless it has ended, and drop its chunks, which voids their leases."""
    active = update(jobs).where(jobs.c.id == job_id, jobs.c.status.in_(ACTIVE))
    connection.execute(active.values(status=status, error=error, finished_at=now()))
    connection.execute(delete(chunks).where(chunks.c.job_id == job_id))


def fail_those_on(connection: Connection, dataset_id: str) -> None:
    query = select(jobs.c.id).where(jobs.c.dataset_id == dataset_id, jobs.c.status.in_(ACTIVE))
    for job_id in connection.scalars(query.order_by(jobs.c.id)).all():
        end(connection, job_id, "failed", "The dataset was deleted before the job finished.")


def succeed(connection: Connection, job_id: str, result_json: bytes) -> None:
    connection.execute(insert(results).values(job_id=job_id, content=zlib.compress(result_json, 1)))
    end(connection, job_id, "succeeded")


def result_json(connection: Connection, job_id: str) -> bytes:
    content = connection.scalar(select(results.c.content).where(results.c.job_id == job_id))
    if content is None:
        raise rows.NotFound(jobs, job_id)
    return zlib.decompress(content)


def remove(connection: Connection, job_id: str) -> None:
    get(connection, job_id)
    connection.execute(delete(jobs).where(jobs.c.id == job_id))
