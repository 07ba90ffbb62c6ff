"""Jobs whoever owns them, for the operator's commands. No route may use these."""

from collections.abc import Sequence

from sqlalchemy import Connection, select, union

from epifill.base.errors import InputError, printable, quoted, suggestion
from epifill.store import rows
from epifill.store.keys import KEYLESS_OWNER
from epifill.store.tables import jobs, keys


def newest_jobs(
    connection: Connection, statuses: Sequence[str], *, owner: str | None, limit: int
) -> tuple[list[rows.AnyRow], int]:
    """With how many there are in all. An owner with neither a key nor a job is refused."""
    of_owner = []
    if owner is not None:
        stored = connection.scalars(union(select(jobs.c.owner), select(keys.c.owner)))
        if owner not in (known := sorted({KEYLESS_OWNER, *stored})):
            raise InputError(f"There is no owner {quoted(owner)}; {suggestion(owner, known)}")
        of_owner.append(jobs.c.owner == owner)
    return rows.page(
        connection, jobs, jobs.c.status.in_(statuses), *of_owner, limit=limit, offset=0
    )


def one_job(connection: Connection, job_id: str) -> rows.AnyRow:
    job = connection.execute(select(jobs).where(jobs.c.id == printable(job_id))).first()
    if job is None:
        raise InputError(f"There is no job {quoted(job_id)}; see `epifill jobs list --status all`.")
    return job
