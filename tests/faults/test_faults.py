"""Set EPIFILL_TEST_FAULTS to add that many random faults in each mode."""

import json
import os
import random
import resource
import shutil
from collections import Counter

import pytest

import epifill
from tests.conftest import unavailable
from tests.faults.rig import QUICK, Rig, postgres_programs
from tests.support.http import files_of, refusal
from tests.support.processes import Server, Worker, wait_for

EPIDEMIC = {"beta": 4e-4, "mu": 4e-6}
# Small outbreaks make chunks far quicker than planned, so a job has many and still ends soon.
SPEC = {"kind": "estimate", "epidemic": EPIDEMIC | {"beta": 1e-4}, "runs": 900_000, "seed": 1}
RANDOM_FAULTS = int(os.environ.get("EPIFILL_TEST_FAULTS", "0"))


@pytest.fixture(scope="module", params=["embedded", "cluster"])
def rig(request, tmp_path_factory):
    if request.param == "cluster" and not (postgres_programs() and shutil.which("redis-server")):
        unavailable("needs the programs initdb and redis-server")
    with Rig(tmp_path_factory.mktemp("rig"), request.param) as rig:
        yield rig


def progress(rig, job):
    return rig.api.get(f"/v1/jobs/{job['id']}").json().get("progress", 0)


def test_jobs_end_with_the_undisturbed_numbers_whatever_dies(rig, sample):
    spec, rng = SPEC | {"dataset": rig.api.upload(sample)["id"]}, random.Random(0)
    expected = rig.api.run(**spec)
    for fault in rig.faults() + rng.choices(rig.faults(), k=RANDOM_FAULTS):
        job, moment = rig.api.submit(**spec), rng.uniform(0.05, 0.6)
        wait_for(lambda job=job, moment=moment: progress(rig, job) >= moment)
        finished = {chunk.number for chunk in rig.chunks() if chunk.state == "done"}
        assert finished, "the fault must come in mid-job"
        fault()
        assert rig.api.result(job) == expected, fault.__name__
        logs = [line for log in rig.folder.glob("*.log") for line in log.read_text().splitlines()]
        begun = [json.loads(line) for line in logs if job["id"] in line and "chunk begun" in line]
        starts = Counter(entry["chunk"] for entry in begun)
        assert {starts[number] for number in finished} == {1}, fault.__name__


def test_outages_of_the_database_and_the_broker_are_reported_and_outlived(rig, school):
    spec = {"kind": "simulate", "dataset": rig.api.upload(school)["id"], "epidemic": EPIDEMIC}
    wait_for(lambda: rig.api.get("/ready").status_code == 200)
    if rig.mode == "embedded":
        assert rig.api.get("/ready").json()["broker"] == "embedded"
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


def test_a_full_disk_refuses_an_upload_and_stores_no_part_of_it(rig, school):
    """The server's files may not grow past a limit, which is how a full disk looks to it."""
    before, pid = rig.api.get("/v1/datasets").json()["total"], rig.server.popen.pid
    large, unlimited = epifill.synthetic_school(20, 30, days=3), (resource.RLIM_INFINITY,) * 2
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
    try:
        for data in (large, school)[: 1 + (rig.mode == "embedded")]:
            assert "disk" in refusal(rig.api.post("/v1/datasets", files=files_of(data)), 507)
    finally:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, unlimited)
    assert rig.api.get("/v1/datasets").json()["total"] == before
    assert rig.api.upload(large)["contacts"] == len(large)


DEADLY = """
import os
from epifill.studies.jobs.simulate import Simulation

usual = Simulation.run_chunk
Simulation.run_chunk = lambda self, *a: os._exit(9) if self.spec.seed == 13 else usual(self, *a)
"""


@pytest.mark.parametrize("mode", ["embedded", "cluster"])
def test_a_chunk_that_kills_its_worker_fails_only_its_own_job(mode, tmp_path, school, request):
    (tmp_path / "sitecustomize.py").write_text(DEADLY)
    environment = QUICK | {
        "PYTHONPATH": f"{tmp_path}:{request.config.rootpath}",
        "EPIFILL_MAX_ATTEMPTS": "2",
    }
    if mode == "cluster":
        environment |= request.getfixturevalue("cluster_environment")
        request.addfinalizer(Worker(tmp_path, environment).kill)
    with Server(tmp_path, environment, "--concurrency", 2) as server:
        spec = {
            "kind": "simulate",
            "dataset": server.api.upload(school)["id"],
            "epidemic": EPIDEMIC,
        }
        innocent = server.api.submit(**spec, runs=600_000, seed=1)
        server.attempt(lambda: server.api.submit(**spec, seed=13))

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
