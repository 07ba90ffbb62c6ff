"""Stored jobs and their results."""

import zlib
from collections.abc import Sequence
from typing import Any, Literal

from sqlalchemy import Connection, delete, func, insert, or_, select, update

from epifill.base.arrays import Tree
from epifill.base.version import full_version
from epifill.store import rows
from epifill.store.tables import chunks, first_release_chunks, jobs, now, results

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
    name: str | None = None,
) -> rows.AnyRow:
    """Store a job with its chunks, and one more chunk that merges them."""
    job_id = rows.new_id()
    planned = _numbered(stages)
    job = insert(jobs).values(
        id=job_id,
        owner=owner,
        name=name,
        version=full_version(),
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
    drop_chunks(connection, job_id)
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


def of_other_versions(connection: Connection, unswept_seconds: float | None) -> list[rows.AnyRow]:
    """Active ones: all of 0.1.0, and of the rest those with a chunk overdue by so long."""
    is_left = jobs.c.version != full_version()
    if unswept_seconds is not None:
        overdue = select(chunks.c.job_id).where(chunks.c.due_at < now() - unswept_seconds)
        is_left &= jobs.c.id.in_(overdue)
    query = select(jobs).where(jobs.c.status.in_(ACTIVE), or_(jobs.c.version.is_(None), is_left))
    return list(connection.execute(query.order_by(jobs.c.created_at)))


def take_over(connection: Connection, job: rows.AnyRow) -> bool:
    """Lock a job and make it this version's, unless it has ended or another server was quicker."""
    unchanged = jobs.c.status.in_(ACTIVE), jobs.c.version.is_not_distinct_from(job.version)
    free = select(jobs.c.id).where(jobs.c.id == job.id, *unchanged)
    if connection.scalar(free.with_for_update(key_share=True, skip_locked=True)) is None:
        return False
    connection.execute(update(jobs).where(jobs.c.id == job.id).values(version=full_version()))
    return True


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


def lock_and_count_active(connection: Connection, owner: str) -> int:
    """The owner's other submissions wait for this transaction, so none slips past the count."""
    if connection.dialect.name == "postgresql":  # SQLite has a single writer anyway
        connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(owner.encode()))))
    query = select(func.count()).where(jobs.c.owner == owner, jobs.c.status.in_(ACTIVE))
    return connection.scalar(query) or 0


def page(
    connection: Connection, owner: str, *, status: Status | None, limit: int, offset: int
) -> tuple[list[rows.AnyRow], int]:
    conditions = [jobs.c.owner == owner, *([] if status is None else [jobs.c.status == status])]
    return rows.page(connection, jobs, *conditions, limit=limit, offset=offset)


def lock_active(
    connection: Connection, job_id: str, *, skip_locked: bool = False
) -> rows.AnyRow | None:
    """Lock a job and return it, or None if it has ended or is for another version to run.

    Whatever changes a job's chunks takes this lock first, so that nothing can deadlock.
    """
    query = select(jobs).where(jobs.c.id == job_id, jobs.c.status.in_(ACTIVE))
    query = query.where(jobs.c.version == full_version())
    locking = query.with_for_update(key_share=True, skip_locked=skip_locked)
    return connection.execute(locking).first()


def end(connection: Connection, job_id: str, status: Status, error: str | None = None) -> bool:
    """End a job unless it has ended, and drop its chunks, which voids their leases.

    Returns whether it was still active.
    """
    storable = error and error.replace("\0", "")  # PostgreSQL cannot store a NUL
    active = update(jobs).where(jobs.c.id == job_id, jobs.c.status.in_(ACTIVE))
    ended = connection.execute(active.values(status=status, error=storable, finished_at=now()))
    drop_chunks(connection, job_id)
    return ended.rowcount > 0


def drop_chunks(connection: Connection, job_id: str) -> None:
    for table in (chunks, first_release_chunks):
        connection.execute(delete(table).where(table.c.job_id == job_id))


def ended_with_chunks(connection: Connection) -> list[str]:
    """Jobs that a server of 0.1.0 has ended, which cannot drop a later version's chunks."""
    in_hand = select(chunks.c.job_id).where(chunks.c.due_at.is_not(None))
    query = select(jobs.c.id).where(jobs.c.id.in_(in_hand), jobs.c.status.not_in(ACTIVE))
    return list(connection.scalars(query))


def ended_before(connection: Connection, seconds_ago: float, limit: int) -> list[str]:
    query = select(jobs.c.id).where(jobs.c.finished_at < now() - seconds_ago)
    return list(connection.scalars(query.order_by(jobs.c.finished_at).limit(limit)))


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
    remove_all(connection, [job_id])


def remove_all(connection: Connection, job_ids: list[str]) -> None:
    connection.execute(delete(jobs).where(jobs.c.id.in_(job_ids)))
