"""Upgrades a real earlier release in mid-job: `python -m tests.compatibility.upgrade CHECKOUT`.

It starts a PostgreSQL and a Redis of its own, and takes some minutes.
"""

import json
import os
import signal
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import epifill
from tests.faults.rig import Postgres, Redis
from tests.support.processes import Server, Worker, wait_for

SETTINGS = {"EPIFILL_LEASE_SECONDS": "10", "EPIFILL_WARM_UP": "false"}
SPEC = {"kind": "estimate", "epidemic": {"beta": 2e-4, "mu": 4e-6}, "runs": 1_500_000, "seed": 1}


class Trial(ExitStack):
    def __init__(self, checkout, *, cluster):
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self._checkout, self._cluster, self.new = checkout, cluster, dict(SETTINGS)

    def begin(self):
        """The old release finishes one job, and half of another."""
        if self._cluster:
            self.new["EPIFILL_DATABASE_URL"] = self.enter_context(closing(Postgres())).url
            self.new["EPIFILL_BROKER_URL"] = self.enter_context(closing(Redis(self.folder))).url
        old = self.new | {"PYTHONPATH": str(self._checkout), "PYTHONSAFEPATH": "1"}
        self.old_server = self.enter_context(Server(self.folder, old, "--concurrency", 1))
        self.old_worker = self._cluster and self.enter_context(Worker(self.folder, old, "old"))
        api, school = self.old_server.api, epifill.synthetic_school(4, 20, 2)
        self.old_version = api.get("/health").json()["version"]
        assert self.old_version != epifill.__version__
        sample = epifill.transform(school, steps=[{"op": "remove_people", "fraction": 0.4}], seed=1)
        self.spec = SPEC | {"dataset": api.upload(sample)["id"]}
        self.finished = api.submit(**self.spec | {"runs": 100})
        self.old_result = api.result(self.finished)
        self.half_done = api.submit(**self.spec)
        address = f"/v1/jobs/{self.half_done['id']}"
        wait_for(lambda: api.get(address).json()["progress"] >= 0.4)
        job = api.get(address).json()
        assert job["status"] == "running"
        print(f"  {self.old_version} did {job['progress']:.0%} of a job", flush=True)

    def upgrade(self):
        self.api = self.enter_context(Server(self.folder, self.new, "--concurrency", 1)).api
        if self._cluster:
            self.enter_context(Worker(self.folder, self.new, "new"))

    def check(self, *taken_over):
        fresh = self.api.submit(**self.spec)
        expected = self.api.result(fresh)
        assert expected["provenance"]["versions"]["epifill"] == epifill.__version__
        assert self.api.result(self.finished) == self.old_result
        for job in (self.half_done, *taken_over):
            assert self.api.result(job) == expected
            # Two versions may give the same numbers, so the logs must say who computed them.
            if self._cluster:
                assert self.chunks_begun("new", job) == self.chunks_begun("new", fresh) != set()
        assert not (self._cluster and self.chunks_begun("old", fresh))
        print("  it equals a fresh job, and the old result is unchanged", flush=True)

    def chunks_begun(self, worker, job):
        lines = (self.folder / f"{worker}.log").read_text().splitlines()
        return {json.loads(x)["chunk"] for x in lines if job["id"] in x and "chunk begun" in x}


def with_all_stopped(trial):
    for process in filter(None, (trial.old_worker, trial.old_server)):
        process.kill()
    trial.upgrade()
    trial.check()


def with_the_old_release_left_running(trial):
    """Its worker sleeps on a lease through the upgrade, and its server still accepts a job."""
    os.killpg(trial.old_worker.popen.pid, signal.SIGSTOP)
    trial.upgrade()
    late = trial.old_server.api.submit(**trial.spec)
    wait_for(lambda: trial.chunks_begun("new", trial.half_done))
    os.killpg(trial.old_worker.popen.pid, signal.SIGCONT)
    wait_for(lambda: len(trial.api.get("/ready").json()["worker_versions"]) == 2)
    print("  workers:", trial.api.get("/ready").json()["worker_versions"], flush=True)
    trial.check(late)
    assert trial.old_worker.popen.poll() is None


def main(checkout):
    for cluster, story in (
        (False, with_all_stopped),
        (True, with_all_stopped),
        (True, with_the_old_release_left_running),
    ):
        print("PostgreSQL" if cluster else "A data directory", story.__name__.replace("_", " "))
        with Trial(checkout, cluster=cluster) as trial:
            trial.begin()
            story(trial)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
