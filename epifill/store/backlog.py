"""How long work has waited, and whether any of it moves."""

from dataclasses import dataclass

from sqlalchemy import Connection, and_, case, func, select

from epifill.base.version import full_version
from epifill.store.jobs import ACTIVE
from epifill.store.tables import chunks, jobs, now

# A lost message or a dead worker costs one lease, so only a longer wait is a fault.
_STUCK_AFTER_LEASES = 2


@dataclass(frozen=True)
class Backlog:
    oldest_wait_seconds: float
    is_stuck: bool


def measure(connection: Connection, lease_seconds: float) -> Backlog:
    """Of this version's jobs. A long queue is not stuck while workers take or hold chunks."""
    ours = jobs.c.version == full_version()
    is_held = and_(chunks.c.state == "leased", chunks.c.due_at >= now())
    waits_since = case((chunks.c.state == "offered", chunks.c.offered_at), else_=chunks.c.due_at)
    query = select(now() - func.min(waits_since), func.count(case((is_held, 1))))
    in_hand = query.select_from(chunks.join(jobs)).where(chunks.c.due_at.is_not(None))
    waited, held = connection.execute(in_hand.where(ours, jobs.c.status.in_(ACTIVE))).one()
    waited, patience = max(waited or 0, 0), _STUCK_AFTER_LEASES * lease_seconds
    if held or waited <= patience:
        return Backlog(waited, is_stuck=False)
    lately = select(jobs.c.id).where(ours, jobs.c.claimed_at > now() - patience)
    return Backlog(waited, is_stuck=connection.scalar(lately.limit(1)) is None)
