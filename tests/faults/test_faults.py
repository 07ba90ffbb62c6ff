"""Each kind of fault once. `python -m tests.faults.search` draws any number at random."""

import random
import resource
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import epifill
from tests.conftest import unavailable
from tests.faults.backends import postgres_programs
from tests.faults.rig import QUICK, ForkedServer, ForkedWorker, Rig
from tests.faults.trials import EPIDEMIC, FAULTS, Trials
from tests.support.http import files_of, refusal
from tests.support.processes import wait_for

INSIDE = {
    "embedded": {"kill_the_server": "succeed", "pause_the_server": "complete"},
    "cluster": {
        "kill_a_worker": "complete",
        "pause_a_worker": "claim",
        "pause_the_server": "cancel_job",
        "pause_postgres": "succeed",
    },
}


@pytest.fixture(scope="module", params=["embedded", "cluster"])
def rig(request, tmp_path_factory):
    if request.param == "cluster" and not (postgres_programs() and shutil.which("redis-server")):
        unavailable("needs the programs initdb and redis-server")
    with Rig(tmp_path_factory.mktemp("rig"), request.param) as rig:
        yield rig


@pytest.fixture(scope="module")
def trials(rig, sample):
    return Trials(rig, sample, random.Random(0), longest_pause=0.5)


def test_jobs_end_with_the_undisturbed_numbers_whatever_dies_or_freezes(rig, trials):
    for fault in FAULTS[rig.mode]:
        print(fault)
        trials.run(fault, INSIDE[rig.mode].get(fault))


def test_a_process_that_freezes_with_a_lock_stalls_nothing_for_good(rig, trials):
    if rig.mode == "embedded":
        with rig.database.writing():
            assert rig.api.get("/ready").json()["database"] == "down"
            assert "database" in refusal(rig.api.post("/v1/jobs", json=trials.spec), 503)
        assert rig.api.get("/ready").status_code == 200
        return
    rig.set_trap("_beat")
    job = rig.api.submit(**trials.spec)
    frozen = rig.caught()
    try:
        cancelled = rig.api.post(f"/v1/jobs/{job['id']}/cancel", timeout=30)
        assert cancelled.json()["status"] == "cancelled"
        assert rig.api.run(**trials.spec) == trials.expected
    finally:
        frozen.resume()


def test_outages_of_the_database_and_the_broker_are_reported_and_outlived(rig, school):
    spec = {"kind": "simulate", "dataset": rig.api.upload(school)["id"], "epidemic": EPIDEMIC}
    spec["runs"] = 10
    wait_for(lambda: rig.api.get("/ready").status_code == 200)
    if rig.mode == "embedded":
        return
    rig.postgres.crash()
    for response in (rig.api.post("/v1/jobs", json=spec), rig.api.get("/v1/datasets")):
        assert "database" in refusal(response, 503)
        assert response.headers["retry-after"]
    assert (rig.api.get("/ready").json()["database"], rig.api.get("/health").status_code) == (
        "down",
        200,
    )
    rig.postgres.start()
    rig.redis.close()
    job = rig.api.submit(**spec)
    assert rig.api.get("/ready").json()["broker"] == "down"
    rig.redis.start()
    assert rig.api.wait(job)["status"] == "succeeded"


def test_requests_are_answered_while_the_database_and_the_broker_are_frozen(rig):
    """More of them than the server has threads or connections, and `/ready` after them all."""
    if rig.mode == "embedded":
        assert rig.api.get("/ready").json()["broker"] == "embedded"
        return
    with ThreadPoolExecutor(60) as pool, ExitStack() as frozen:
        for backend in (rig.postgres, rig.redis):
            backend.pause()
            frozen.callback(backend.resume)
        lists = [pool.submit(rig.api.get, "/v1/jobs", timeout=60) for _ in range(60)]
        ready = rig.api.get("/ready", timeout=60)
        assert (ready.json()["database"], ready.json()["broker"]) == ("down", "down")
        assert all("database" in refusal(answer.result(), 503) for answer in lists)
    wait_for(lambda: rig.api.get("/ready").status_code == 200, 60)


def test_a_full_disk_refuses_an_upload_and_stores_no_part_of_it(rig, school):
    """The server's files may not grow past a limit, which is how a full disk looks to it."""
    before, pid = rig.api.get("/v1/datasets").json()["total"], rig.servers[-1].popen.pid
    large, unlimited = epifill.synthetic_school(20, 30, days=3), (resource.RLIM_INFINITY,) * 2
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
    try:
        for data in (large, school)[: 1 + (rig.mode == "embedded")]:
            assert "disk" in refusal(rig.api.post("/v1/datasets", files=files_of(data)), 507)
    finally:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, unlimited)
    assert rig.api.get("/v1/datasets").json()["total"] == before
    assert rig.api.upload(large)["contacts"] == len(large)


@pytest.mark.parametrize("mode", ["embedded", "cluster"])
def test_a_chunk_that_kills_its_worker_fails_only_its_own_job(mode, tmp_path, school, request):
    environment = QUICK | {"DEADLY_SEED": "13", "EPIFILL_MAX_ATTEMPTS": "2"}
    if mode == "cluster":
        environment |= request.getfixturevalue("cluster_environment")
        request.addfinalizer(ForkedWorker(tmp_path, environment).kill)
    with ForkedServer(tmp_path, environment, "--concurrency", 2) as server:
        spec = {
            "kind": "simulate",
            "dataset": server.api.upload(school)["id"],
            "epidemic": EPIDEMIC,
        }
        innocent = server.api.submit(**spec, runs=10, seed=1)
        server.attempt(lambda: server.api.submit(**spec, runs=10, seed=13))

        def all_ended():
            listed = server.attempt(lambda: server.api.get("/v1/jobs").json()["items"])
            return listed and all(job["finished_at"] for job in listed) and listed

        deadly, other = wait_for(all_ended)
    assert (other["id"], other["status"], deadly["status"]) == (
        innocent["id"],
        "succeeded",
        "failed",
    )
    assert "worker died" in deadly["error"]
