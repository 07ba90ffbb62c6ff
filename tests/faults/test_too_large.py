"""Jobs that outgrow memory or the database after they were admitted."""

import sqlite3
import subprocess
import sys
import threading

import numpy as np
import pytest
from sqlalchemy import event
from sqlalchemy.engine import Engine
from sqlalchemy.exc import OperationalError

from epifill.base.stopping import Stopped
from epifill.store import jobs
from epifill.store.database import Database
from epifill.store.refusals import lasting_cause
from epifill.studies.jobs.simulate import Simulation
from epifill.studies.jobs.transform import Transformation
from worker import executor
from worker.memory_share import MemoryShare

JOB = {"kind": "simulate", "epidemic": {"beta": 4e-4, "mu": 4e-6}, "runs": 10, "seed": 1}


def error_of(api, school, **changes):
    """The wait is well under a lease, so no sweeper has had a part in it."""
    job = api.submit(dataset=api.upload(school)["id"], **JOB | changes)
    ended = api.get(f"/v1/jobs/{job['id']}", params={"wait": 20}).json()
    assert ended["status"] == "failed"
    assert "died" not in ended["error"]
    return ended["error"]


def test_running_out_of_memory_fails_the_job_at_the_first_try(api, school, monkeypatch):
    tries = []
    monkeypatch.setattr(Simulation, "run_chunk", lambda *_: (tries.append(1), np.ones(2**56)))
    assert "ran out of memory" in error_of(api, school)
    assert len(tries) == 1


def test_a_result_past_sqlites_limit_fails_the_job_at_once(serve, school):
    def lower_the_limit(connection, _):
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, 30_000)

    event.listen(Engine, "connect", lower_the_limit)
    try:
        api = serve()
        sweep = {"beta": np.linspace(1e-4, 1e-3, 30).tolist(), "details": ["curve"]}
        assert "too large" in error_of(api, school, epidemic=JOB["epidemic"] | sweep)
        assert api.run(dataset=api.upload(school)["id"], **JOB)["points"]
    finally:
        event.remove(Engine, "connect", lower_the_limit)


def test_a_write_that_postgresql_refuses_fails_the_job_at_once(
    serve, postgres_url, school, monkeypatch
):
    too_long = "SELECT repeat('private', 300000000)"
    monkeypatch.setattr(
        jobs, "succeed", lambda connection, *_: connection.exec_driver_sql(too_long)
    )
    error = error_of(serve(database_url=postgres_url), school)
    assert error.endswith("a value is too large for it (SQLSTATE 54000).")


def test_a_result_that_could_not_be_read_back_is_not_stored(api, school, monkeypatch):
    monkeypatch.setattr(executor, "MOST_RESULT_BYTES", 100)
    assert "database holds" in error_of(api, school)


def test_a_timeout_is_not_taken_for_a_refusal(postgres_url):
    database = Database(postgres_url)
    with pytest.raises(OperationalError) as raised, database.reading() as connection:
        connection.exec_driver_sql("SET statement_timeout = 1; SELECT pg_sleep(1)")
    database.close()
    assert lasting_cause(raised.value) is None


@pytest.mark.parametrize(("budget", "most"), [(10**8, 1), (4 * 10**8, 2)])
def test_large_chunks_run_at_once_only_if_they_fit_together(
    serve, sample, monkeypatch, budget, most
):
    api, finish = serve(concurrency=2, max_memory_bytes=budget), Transformation.finish
    running, seen, company = [], [], threading.Event()

    def watched(*arguments):
        running.append(1)
        seen.append(len(running))
        if len(running) > 1:
            company.set()
        company.wait(0.4 if most == 1 else 20)
        finished = finish(*arguments)
        running.pop()
        return finished

    monkeypatch.setattr(Transformation, "finish", watched)
    steps = [{"op": "reconstruct", "population": {"total": 600}}]
    spec = {"kind": "transform", "dataset": api.upload(sample)["id"], "steps": steps}
    for job in [api.submit(**spec), api.submit(**spec)]:
        api.result(job)
    assert max(seen) == most


def test_a_process_keeps_its_memory_until_it_dies_and_holds_up_no_small_chunk(tmp_path):
    share = MemoryShare(1000, 2, tmp_path, patience_seconds=0.1)
    holding = (
        "import sys, filelock; held = [filelock.FileLock(f'{sys.argv[1]}/{k}') for k in range(8)];"
        "[one.acquire() for one in held]; print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holding, tmp_path], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(Stopped), share.reserved(600):
            pass
        with share.reserved(500), share.reserved(50):
            pass
        other.kill()
    with share.reserved(5000):
        pass
