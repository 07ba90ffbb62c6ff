"""Stored jobs and their results."""

import zlib
from collections.abc import Sequence
from typing import Any, Literal

from sqlalchemy import Connection, delete, func, insert, select, update

from epifill.base.arrays import Tree
from epifill.store import rows
from epifill.store.tables import chunks, jobs, now, results

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
ACTIVE = ("queued", "running")
_FASTEST_COMPRESSION = 1


def add(
    connection: Connection,
    *,
    owner: str,
    spec: dict[str, Any],
    stages: list[list[Tree]],
    idempotency_key: str | None,
    request_hash: str,
) -> rows.AnyRow:
    """Store a job with its chunks, and one more chunk that merges them."""
    job_id = rows.new_id()
    planned = _numbered(stages)
    job = insert(jobs).values(
        id=job_id,
        owner=owner,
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


def start_again(
    connection: Connection, job_id: str, spec: dict[str, Any], stages: list[list[Tree]]
) -> None:
    """Drop all that an active job has done, and give it a new plan."""
    planned = _numbered(stages)
    connection.execute(delete(chunks).where(chunks.c.job_id == job_id))
    fresh = update(jobs).values(spec=spec, chunks=len(planned), chunks_done=0, progress=0)
    connection.execute(fresh.where(jobs.c.id == job_id))
    connection.execute(insert(chunks).values(job_id=job_id, state="waiting", attempts=0), planned)


def _numbered(stages: list[list[Tree]]) -> list[dict[str, Any]]:
    planned: list[dict[str, Any]] = []
    with_merge: list[Sequence[Tree | None]] = [*stages, [None]]
    for stage in with_merge:
        needs = len(planned)
        planned += [{"number": needs + k, "needs": needs, "work": w} for k, w in enumerate(stage)]
    return planned


def active(connection: Connection) -> list[rows.AnyRow]:
    query = select(jobs).where(jobs.c.status.in_(ACTIVE)).order_by(jobs.c.created_at)
    return list(connection.execute(query))


def get(connection: Connection, job_id: str, owner: str) -> rows.AnyRow:
    return rows.get(connection, jobs, job_id, owner)


def with_key(connection: Connection, idempotency_key: str, owner: str) -> rows.AnyRow | None:
    query = select(jobs).where(jobs.c.owner == owner, jobs.c.idempotency_key == idempotency_key)
    return connection.execute(query).first()


def count_by_status(connection: Connection) -> dict[str, int]:
    return dict(
        connection.execute(select(jobs.c.status, func.count()).group_by(jobs.c.status)).all()
    )


def count_active(connection: Connection) -> int:
    return connection.scalar(select(func.count()).where(jobs.c.status.in_(ACTIVE))) or 0


def page(
    connection: Connection, owner: str, *, status: Status | None, limit: int, offset: int
) -> tuple[list[rows.AnyRow], int]:
    conditions = [jobs.c.owner == owner, *([] if status is None else [jobs.c.status == status])]
    return rows.page(connection, jobs, *conditions, limit=limit, offset=offset)


def lock_active(connection: Connection, job_id: str) -> rows.AnyRow | None:
    """Lock a job and return it, or None if it has ended.

    Whatever changes a job's chunks takes this lock first, so that nothing can deadlock.
    """
    query = select(jobs).where(jobs.c.id == job_id, jobs.c.status.in_(ACTIVE))
    return connection.execute(query.with_for_update(key_share=True)).first()


def end(connection: Connection, job_id: str, status: Status, error: str | None = None) -> None:
    """End a job unless it has ended, and drop its chunks, which voids their leases."""
    printable = error and error.replace("\0", "")  # PostgreSQL cannot store a NUL
    active = update(jobs).where(jobs.c.id == job_id, jobs.c.status.in_(ACTIVE))
    connection.execute(active.values(status=status, error=printable, finished_at=now()))
    connection.execute(delete(chunks).where(chunks.c.job_id == job_id))


def fail_those_on(connection: Connection, dataset_id: str) -> None:
    """Fail the unfinished jobs on a dataset that is being deleted."""
    query = select(jobs.c.id).where(jobs.c.dataset_id == dataset_id, jobs.c.status.in_(ACTIVE))
    for job_id in connection.scalars(query.order_by(jobs.c.id)).all():
        end(connection, job_id, "failed", "The dataset was deleted before the job finished.")


def succeed(connection: Connection, job_id: str, result_json: bytes) -> None:
    connection.execute(
        insert(results).values(
            job_id=job_id, content=zlib.compress(result_json, _FASTEST_COMPRESSION)
        )
    )
    end(connection, job_id, "succeeded")


def result_json(connection: Connection, job_id: str) -> bytes:
    content = connection.scalar(select(results.c.content).where(results.c.job_id == job_id))
    if content is None:
        raise rows.NotFound(jobs, job_id)
    return zlib.decompress(content)


def remove(connection: Connection, job_id: str, owner: str) -> None:
    get(connection, job_id, owner)
    connection.execute(delete(jobs).where(jobs.c.id == job_id))
