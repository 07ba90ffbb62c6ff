"""What a frozen holder of a lock can stall, and what the bounds must not cut off."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import exc, func, select, update

from epifill.store import chunks, jobs, postgres, tables
from epifill.store.database import Database
from tests.support.processes import wait_for
from worker.executor import Executor
from worker.sweeper import sweep

OVERDUE = chunks.Policy(lease_seconds=0, most_attempts=2)


@pytest.fixture
def opened(request):
    def open_database(url, lease_seconds):
        database = Database(url, lease_seconds)
        request.addfinalizer(database.close)
        database.migrate()
        return database

    return open_database


def add_job(database):
    with database.writing() as connection:
        job = jobs.add(
            connection,
            owner="ann",
            spec={"dataset": "d"},
            stages=[[{}]],
            idempotency_key=None,
            request_hash="",
        )
        chunks.offer(connection, job.id, OVERDUE)
    return job.id


def test_the_sweeper_passes_over_a_locked_job(opened, postgres_url):
    holder, database, published = opened(postgres_url, 60), opened(postgres_url, 2), []
    locked, free = add_job(holder), add_job(holder)
    with holder.writing() as connection:
        jobs.lock_active(connection, locked)
        sweep(Executor(database, OVERDUE, published.extend))
    assert published == [f"{free}.0"]


def test_a_wait_for_a_lock_ends(opened, database_url):
    holder = opened(database_url, 60)
    job_id = add_job(holder)
    with closing(Database(database_url, 0.2)) as database, holder.writing() as connection:
        jobs.lock_active(connection, job_id)

        def cancel():
            with database.writing() as waiting:
                jobs.end(waiting, job_id, "cancelled")

        with ThreadPoolExecutor() as pool:
            errors = [one.exception(30) for one in [pool.submit(cancel) for _ in range(4)]]
    assert all(isinstance(error, exc.OperationalError | exc.TimeoutError) for error in errors)


def test_a_transaction_that_slept_is_undone_and_told_so_unless_it_is_large(opened, postgres_url):
    job_id = add_job(opened(postgres_url, 60))

    def cancel_slowly(size):
        with database.writing(size) as connection:
            jobs.end(connection, job_id, "cancelled")
            time.sleep(0.5)
            database.end_frozen_sessions()

    with closing(Database(postgres_url, 0.4)) as database:
        for size, status in [(0, "queued"), (2**26, "cancelled")]:
            with ThreadPoolExecutor() as pool:
                error = pool.submit(cancel_slowly, size).exception()
            assert isinstance(error, type(None) if size else exc.OperationalError)
            with database.reading() as connection:
                assert jobs.get(connection, job_id, "ann").status == status


def test_a_client_that_froze_halfway_through_a_statement_loses_its_locks(opened, postgres_url):
    database = opened(postgres_url, 60)
    job_id, frozen = add_job(database), Database(postgres_url, 1)
    with frozen.engine.connect() as connection:
        jobs.lock_active(connection, job_id)
        wire = connection.connection.pgconn
        wire.enter_pipeline_mode()  # which leaves out the message that ends a statement
        wire.send_query_params(b"SELECT 1", [])
        wire.send_flush_request()
        wire.flush()

        def is_free():
            sweep(Executor(database, OVERDUE, list))
            with database.writing() as other:
                return jobs.lock_active(other, job_id, skip_locked=True)

        try:
            wait_for(is_free, 10)
        finally:
            connection.invalidate()


def test_a_long_statement_is_awaited_while_the_server_works_on_it(postgres_url, monkeypatch):
    monkeypatch.setattr(postgres, "_SILENT_SECONDS", 0.1)
    with closing(Database(postgres_url, 1)) as database:
        with database.writing() as connection:
            assert connection.execute(select(func.pg_sleep(0.7), 7)).one()[1] == 7
            connection.connection.driver_connection._options["dbname"] = "refuses_a_second"
            assert connection.execute(select(func.pg_sleep(0.4), 8)).one()[1] == 8
        monkeypatch.setattr(postgres.WatchfulConnection, "longest_seconds", 0.1)
        cut_off = pytest.raises(exc.OperationalError, match="stopped answering")
        with cut_off, database.reading() as connection:
            connection.execute(select(func.pg_sleep(2)))


def test_threads_wait_out_a_long_write_to_sqlite_by_one_of_their_own(opened, tmp_path):
    database = opened(f"sqlite:///{tmp_path}/epifill.db", 0.2)
    with ThreadPoolExecutor() as pool:
        with database.writing() as connection:
            waiting = pool.submit(add_job, database)
            connection.execute(update(tables.jobs).values(progress=0))
            time.sleep(0.4)
        assert waiting.result()
