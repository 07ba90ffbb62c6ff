"""The life of a chunk, one piece of a job's work: waiting, offered, leased, done.

An offered chunk has a message in the queue, and a leased one is held by a worker. A job has only a
few chunks on offer, and each claim offers the next, so jobs take turns and any number of workers
are kept busy. Functions return the IDs of the chunks to publish once the transaction commits.
"""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, and_, case, func, select, update

from epifill.base.arrays import Tree
from epifill.store import jobs
from epifill.store.tables import chunks, now
from epifill.store.tables import jobs as job_table

# Chunks of one job in the queue at once. Few, so that a large job cannot hold up later ones.
_ON_OFFER = 2
# A frozen worker can swallow any job's message, which must be sent again within a lease.
_LEASES_AN_OFFER = 2 / 3

# How a job's error starts when a chunk has used up its attempts, whatever the cause.
GAVE_UP = "A part of the job was tried"


@dataclass(frozen=True)
class Policy:
    lease_seconds: float
    most_attempts: int


@dataclass(frozen=True)
class Lease:
    """A worker's hold on a chunk.

    `attempt` tells it from later leases, so a worker whose lease expired can no longer write. The
    chunk may read the outputs of the first `needs` chunks. `work` is None for the final merge.
    """

    job_id: str
    number: int
    attempt: int
    needs: int
    work: Tree | None
    spec: dict[str, Any]
    owner: str


def offer(connection: Connection, job_id: str, policy: Policy) -> list[str]:
    """Put the job's next chunks on offer, if the earlier stages that they need are done."""
    of_job = chunks.c.job_id == job_id
    out = connection.scalar(select(func.count()).where(of_job, chunks.c.state == "offered")) or 0
    done = connection.scalar(select(job_table.c.chunks_done).where(job_table.c.id == job_id))
    waiting = select(chunks.c.number, chunks.c.needs).where(of_job, chunks.c.state == "waiting")
    next_up = connection.execute(waiting.order_by(chunks.c.number).limit(max(_ON_OFFER - out, 0)))
    numbers = [chunk.number for chunk in next_up if chunk.needs <= done]
    return _put_on_offer(connection, job_id, numbers, policy)


def claim(connection: Connection, chunk_id: str, policy: Policy) -> tuple[Lease | None, list[str]]:
    """Lease a chunk if it is on offer. A repeated or late message thus gets no lease."""
    job_id, _, number = chunk_id.partition(".")
    if not number.isdecimal() or (job := jobs.lock_active(connection, job_id)) is None:
        return None, []
    chunk = connection.execute(
        update(chunks)
        .where(chunks.c.job_id == job_id, chunks.c.number == int(number))
        .where(chunks.c.state == "offered")
        .values(state="leased", attempts=chunks.c.attempts + 1, due_at=now() + policy.lease_seconds)
        .returning(chunks.c.attempts, chunks.c.needs, chunks.c.work)
    ).first()
    if chunk is None:
        return None, []
    started = {"status": "running", "started_at": now()} if job.status == "queued" else {}
    claimed = update(job_table).values(claimed_at=now(), **started)
    connection.execute(claimed.where(job_table.c.id == job_id))
    lease = Lease(job_id, int(number), chunk.attempts, chunk.needs, chunk.work, job.spec, job.owner)
    return lease, offer(connection, job_id, policy)


def was_tried(connection: Connection, chunk_id: str) -> bool:
    """Whether a chunk on offer has been leased before."""
    job_id, _, number = chunk_id.partition(".")
    query = select(chunks.c.attempts).where(chunks.c.job_id == job_id, chunks.c.state == "offered")
    return bool(connection.scalar(query.where(chunks.c.number == int(number))))


def renew(connection: Connection, lease: Lease, policy: Policy, done: float = 0) -> bool:
    """Lock the job and extend the lease, or return False if the lease is lost.

    `done` is the share of this chunk's work that is finished, for the job's progress.
    """
    if (job := jobs.lock_active(connection, lease.job_id)) is None:
        return False
    renewal = update(chunks).where(_held(lease)).values(due_at=now() + policy.lease_seconds)
    if connection.execute(renewal).rowcount == 0:
        return False
    if (progress := (job.chunks_done + done) / job.chunks) > job.progress:
        connection.execute(
            update(job_table).where(job_table.c.id == job.id).values(progress=progress)
        )
    return True


def complete(connection: Connection, lease: Lease, output: bytes, policy: Policy) -> list[str]:
    if not renew(connection, lease, policy, done=1):
        return []
    done = update(chunks).where(_held(lease)).values(state="done", due_at=None, output=output)
    connection.execute(done)
    counted = update(job_table).values(chunks_done=job_table.c.chunks_done + 1)
    connection.execute(counted.where(job_table.c.id == lease.job_id))
    return offer(connection, lease.job_id, policy)


def retry(connection: Connection, lease: Lease, cause: str, policy: Policy) -> list[str]:
    """Offer a failed chunk again, or fail the job with `cause` if that was its last attempt."""
    if not renew(connection, lease, policy):
        return []
    if lease.attempt >= policy.most_attempts:
        _give_up(connection, lease.job_id, lease.attempt, cause)
        return []
    return _put_on_offer(connection, lease.job_id, [lease.number], policy)


def hand_back(connection: Connection, lease: Lease, policy: Policy) -> list[str]:
    """Offer a stopped chunk again, if it is still held. That costs it no attempt."""
    if not renew(connection, lease, policy):
        return []
    connection.execute(update(chunks).where(_held(lease)).values(attempts=lease.attempt - 1))
    return _put_on_offer(connection, lease.job_id, [lease.number], policy)


def jobs_with_overdue(connection: Connection, *, everything: bool = False) -> list[str]:
    """Jobs with an expired lease or offer; with `everything`, with any lease or offer."""
    query = select(chunks.c.job_id).where(_overdue(everything)).group_by(chunks.c.job_id)
    return list(connection.scalars(query.order_by(func.min(chunks.c.due_at))))


def offer_again(
    connection: Connection, job_id: str, policy: Policy, *, everything: bool = False
) -> list[str]:
    """Take back a job's expired leases, and repeat offers whose message may have been lost.

    A job that someone has locked is left for the next sweep, so that it holds up no other.
    """
    if jobs.lock_active(connection, job_id, skip_locked=True) is None:
        return []
    query = select(chunks.c.number, chunks.c.attempts).where(chunks.c.job_id == job_id)
    overdue = connection.execute(query.where(_overdue(everything))).all()
    if any(chunk.attempts >= policy.most_attempts for chunk in overdue):
        cause = "its worker died or froze each time, perhaps for lack of memory"
        _give_up(connection, job_id, policy.most_attempts, cause)
        return []
    return _put_on_offer(connection, job_id, [chunk.number for chunk in overdue], policy)


def earlier_outputs(connection: Connection, lease: Lease) -> list[bytes]:
    query = select(chunks.c.output).where(chunks.c.job_id == lease.job_id)
    earlier = query.where(chunks.c.number < lease.needs).order_by(chunks.c.number)
    return list(connection.scalars(earlier))


def _put_on_offer(
    connection: Connection, job_id: str, numbers: list[int], policy: Policy
) -> list[str]:
    if numbers:
        chosen = update(chunks).where(chunks.c.job_id == job_id, chunks.c.number.in_(numbers))
        since = case((chunks.c.state == "offered", chunks.c.offered_at), else_=now())
        due = now() + policy.lease_seconds * _LEASES_AN_OFFER
        connection.execute(chosen.values(state="offered", offered_at=since, due_at=due))
    return [f"{job_id}.{number}" for number in numbers]


def _give_up(connection: Connection, job_id: str, attempts: int, cause: str) -> None:
    jobs.end(connection, job_id, "failed", f"{GAVE_UP} {attempts} times: {cause}.")


def _overdue(everything: bool) -> ColumnElement[bool]:
    return chunks.c.due_at.is_not(None) if everything else chunks.c.due_at < now()


def _held(lease: Lease) -> ColumnElement[bool]:
    return and_(
        chunks.c.job_id == lease.job_id,
        chunks.c.number == lease.number,
        chunks.c.state == "leased",
        chunks.c.attempts == lease.attempt,
    )
