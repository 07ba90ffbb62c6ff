import time

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from epifill import EpifillError
from epifill.store import chunks, jobs
from epifill.store.tables import metadata

POLICY = chunks.Policy(lease_seconds=60, most_attempts=2)
FLEETING = chunks.Policy(lease_seconds=0, most_attempts=2)


@pytest.fixture
def connection(database):
    with database.writing() as connection:
        yield connection


def add_job(connection, stages):
    spec = {"dataset": "d"}
    job = jobs.add(
        connection, owner="ann", spec=spec, stages=stages, idempotency_key=None, request_hash=""
    )
    return job.id, chunks.offer(connection, job.id, POLICY)


def test_migrations_build_the_schema_of_the_tables(database):
    database.migrate()
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_newer_database_is_refused(database):
    with database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(EpifillError, match="newer epifill"):
        database.migrate()


def test_a_chunk_is_leased_once_and_stages_wait_their_turn(connection):
    job_id, offered = add_job(connection, [[{"k": 0}, {"k": 1}, {"k": 2}], [{"k": 3}]])
    assert offered == [f"{job_id}.0", f"{job_id}.1"]
    leases = []
    while offered:
        lease, more = chunks.claim(connection, offered[0], POLICY)
        assert chunks.claim(connection, offered[0], POLICY) == (None, [])
        leases.append(lease)
        offered = offered[1:] + more
    assert [lease.work["k"] for lease in leases] == [0, 1, 2]
    released = [
        chunks.complete(connection, one, bytes([one.number]), POLICY) for one in leases[::-1]
    ]
    assert released == [[], [], [f"{job_id}.3"]]
    lease, _ = chunks.claim(connection, f"{job_id}.3", POLICY)
    assert chunks.earlier_outputs(connection, lease) == [b"\0", b"\1", b"\2"]


def test_an_expired_lease_is_void_and_retries_are_bounded(connection):
    job_id, (chunk_id,) = add_job(connection, [[{}]])
    stale, _ = chunks.claim(connection, chunk_id, FLEETING)
    time.sleep(0.01)
    assert chunks.jobs_with_overdue(connection) == [job_id]
    assert chunks.offer_again(connection, job_id, POLICY) == [chunk_id]
    assert chunks.jobs_with_overdue(connection) == []
    chunks.claim(connection, chunk_id, FLEETING)
    chunks.complete(connection, stale, b"", POLICY)
    assert jobs.get(connection, job_id, "ann").chunks_done == 0
    time.sleep(0.01)
    assert chunks.offer_again(connection, job_id, POLICY) == []
    assert "tried 2 times" in jobs.get(connection, job_id, "ann").error
