"""Processes of two versions on one database. No result may come from both."""

import pytest
import redis
from sqlalchemy import insert, select, update

from epifill.base.version import full_version, versions
from epifill.store import chunks, jobs, tables
from epifill.studies.specs import JOB_SPEC
from worker.cluster import Broker
from worker.settings import Settings

POLICY = chunks.Policy(60, 4)
UNKEYED = {"owner": "local", "idempotency_key": None, "request_hash": ""}
OTHER = "epifill-0.0.7,numpy-1.0"


def half_done(connection, spec, version):
    """With an output that could not be merged, a lease and an offer."""
    job = jobs.add(connection, spec=spec, stages=[[{}, {}, {}]], **UNKEYED)
    offered = chunks.offer(connection, job.id, POLICY)
    done, held = (chunks.claim(connection, one, POLICY)[0] for one in offered)
    chunks.complete(connection, done, b"\0", POLICY)
    connection.execute(
        update(tables.jobs).where(tables.jobs.c.id == job.id).values(version=version)
    )
    return job.id, held


@pytest.mark.parametrize("library", ["epifill", "numpy"])
def test_a_worker_of_another_version_can_neither_take_nor_store(database, library, monkeypatch):
    with database.writing() as connection:
        job_id, held = half_done(connection, {"dataset": ""}, full_version())
        with monkeypatch.context() as patch:
            patch.setitem(versions(), library, "99")
            assert chunks.claim(connection, f"{job_id}.2", POLICY) == (None, [])
            chunks.complete(connection, held, b"", POLICY)
        assert jobs.get(connection, job_id, "local").chunks_done == 1
        assert chunks.claim(connection, f"{job_id}.2", POLICY)[0].attempt == 1
        assert connection.execute(select(tables.first_release_chunks)).all() == []


def test_a_job_is_taken_over_once_its_own_version_has_left(database, database_url, serve, sample):
    api = serve(database_url=database_url, lease_seconds=1)
    given = {"kind": "simulate", "epidemic": {"beta": 4e-4, "mu": 4e-6}, "runs": 20, "seed": 1}
    given["dataset"] = api.upload(sample)["id"]
    spec = JOB_SPEC.validate_python(given).model_dump(mode="json")
    with database.writing() as connection:
        tended, left, unreadable, first_release, cancelled = (
            half_done(connection, *job)[0]
            for job in [
                (spec, OTHER),
                (spec, OTHER),
                (spec | {"novelty": 1}, OTHER),
                (given, None),
                (spec, full_version()),
            ]
        )
        overdue = update(tables.chunks).where(tables.chunks.c.job_id.in_([left, unreadable]))
        connection.execute(overdue.where(tables.chunks.c.state != "done").values(due_at=0))
        leased = {"number": 0, "needs": 0, "state": "leased", "attempts": 1}
        connection.execute(insert(tables.first_release_chunks), leased | {"job_id": first_release})
        as_0_1_0_would = update(tables.jobs).values(status="cancelled")
        connection.execute(as_0_1_0_would.where(tables.jobs.c.id == cancelled))
    assert api.result({"id": left}) == api.result({"id": first_release}) == api.run(**given)
    assert "novelty" in api.wait({"id": unreadable})["error"]
    with database.reading() as connection:
        assert jobs.get(connection, tended, "local").version == OTHER
        assert set(connection.scalars(select(tables.chunks.c.job_id))) == {tended}
        assert connection.execute(select(tables.first_release_chunks)).all() == []


def test_workers_of_other_versions_are_shown_and_not_counted(
    cluster_environment, serve, monkeypatch
):
    options = {name[len("EPIFILL_") :].lower(): url for name, url in cluster_environment.items()}
    api, roll = serve(**options), f"{options['queue']}:worker:"
    with redis.Redis.from_url(options["broker_url"]) as client:
        client.mset({f"{roll}a": 1, f"{roll}b": OTHER})
        answer = api.get("/ready")
        assert (answer.status_code, answer.json()["workers"]) == (503, 0)
        assert answer.json()["worker_versions"] == {"epifill-0.1.0": 1, OTHER: 1}
        assert OTHER in answer.json()["problems"][0]
        client.set(f"{roll}c", full_version())
        assert api.get("/ready").status_code == 200
    ours = Broker(Settings(**options)).celery.conf.task_default_queue
    monkeypatch.setitem(versions(), "numpy", "99")
    assert Broker(Settings(**options)).celery.conf.task_default_queue not in (
        ours,
        options["queue"],
    )
