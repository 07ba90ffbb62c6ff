"""The kinds of fault, and one trial: a job, a fault in its midst, and what must hold after it."""

import signal
import sqlite3
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import httpx

from tests.faults.rig import LEASE_SECONDS
from tests.support.processes import wait_for
from worker.cluster import Broker
from worker.settings import Settings

EPIDEMIC = {"beta": 1e-4, "mu": 4e-6}
_LAST_GATE = 4

# The functions in whose transactions a process can be caught.
IN_A_CHUNK = ["claim", "_beat", "complete", "succeed"]
IN_A_REQUEST = ["submit", "cancel_job"]
_ANYWHERE = IN_A_CHUNK + IN_A_REQUEST
FAULTS = {
    "embedded": {
        "kill_the_server": _ANYWHERE,
        "stop_the_server": _ANYWHERE,
        "pause_the_server": _ANYWHERE,
        "lock_sqlite": [],
    },
    "cluster": {
        "kill_the_server": IN_A_REQUEST,
        "stop_the_server": IN_A_REQUEST,
        "pause_the_server": IN_A_REQUEST,
        "kill_a_worker": IN_A_CHUNK,
        "stop_a_worker": IN_A_CHUNK,
        "pause_a_worker": IN_A_CHUNK,
        "kill_every_process": _ANYWHERE,
        "restart_postgres": _ANYWHERE,
        "pause_postgres": _ANYWHERE,
        "restart_redis": _ANYWHERE,
        "pause_redis": _ANYWHERE,
        "flush_redis": _ANYWHERE,
        "deliver_twice": _ANYWHERE,
    },
}


class Trials:
    def __init__(self, rig, sample, rng, longest_pause=1.5):
        """`longest_pause` is in leases. PostgreSQL and Redis may be paused for thrice that."""
        self.rig, self._rng, self._longest_pause = rig, rng, longest_pause
        common = {"dataset": rig.api.upload(sample)["id"], "epidemic": EPIDEMIC, "seed": 1}
        extras = dict.fromkeys(["intervals", "backtest", "sensitivity"], False)
        self.spec = common | extras | {"kind": "estimate", "runs": 60, "surrogates": 3}
        self._small = common | {"kind": "simulate", "runs": 10}
        self.expected, self._expected_small = rig.api.run(**self.spec), rig.api.run(**self._small)
        self.delays = []  # of another job, from its submission to its end, beside a paused process

    def run(self, fault, inside=None):
        """Inject a fault at a random moment, or while the function `inside` has a transaction."""
        rig, gate = self.rig, self._rng.randint(2, _LAST_GATE)
        rig.close_gate(gate)
        job = rig.api.submit(**self.spec)
        wait_for(lambda: max(self._numbers(job, "leased"), default=0) >= gate, 60)
        finished = wait_for(lambda: self._numbers(job, "done"), 60)
        with ThreadPoolExecutor() as background:
            self._caught = self._catch(inside, background) if inside else None
            if not inside:
                rig.open_gate()
                time.sleep(self._rng.uniform(0, 0.1))
            try:
                getattr(self, fault)()
            finally:
                self._release()
        assert rig.api.result(job) == self.expected
        wait_for(lambda: not rig.chunks(), 60)
        entries = rig.new_log_entries()
        begun = [e for e in entries if e["message"] == "chunk begun" and e["job_id"] == job["id"]]
        starts = Counter(entry["chunk"] for entry in begun)
        assert {starts[number] for number in finished} == {1}, "finished work was done again"
        assert not [e for e in entries if e["message"] in ("a request failed", "chunk failed")]

    def kill_the_server(self):
        self._restart(self.rig.server)

    def stop_the_server(self):
        self._drain(self.rig.server)

    def pause_the_server(self):
        self._pause(self.rig.server)

    def kill_a_worker(self):
        self._restart(self._a_worker())

    def stop_a_worker(self):
        self._drain(self._a_worker())

    def pause_a_worker(self):
        self._pause(self._a_worker())

    def kill_every_process(self):
        self._restart(*self.rig.workers, *self.rig.servers)

    def restart_postgres(self):
        self.rig.postgres.crash()
        self._release()
        self.rig.postgres.start()

    def pause_postgres(self):
        self._pause_backend(self.rig.postgres)

    def restart_redis(self):
        self.rig.redis.close()
        self._release()
        time.sleep(0.3)  # so that a chunk ends, and is acknowledged, while Redis is away
        self.rig.redis.start()

    def pause_redis(self):
        self._pause_backend(self.rig.redis)

    def flush_redis(self):
        self.rig.redis.flush()

    def deliver_twice(self):
        rig = self.rig
        broker = Broker(Settings(database_url=rig.postgres.url, broker_url=rig.redis.url))
        broker.publish([f"{chunk.job_id}.{chunk.number}" for chunk in rig.chunks()] * 2)
        broker.celery.close()

    def lock_sqlite(self):
        with closing(sqlite3.connect(self.rig.folder / "data/epifill.db", timeout=60)) as other:
            other.execute("BEGIN IMMEDIATE")
            time.sleep(self._some_seconds())

    def _numbers(self, job, state):
        return {c.number for c in self.rig.chunks() if (c.job_id, c.state) == (job["id"], state)}

    def _catch(self, function, background):
        rig, path, body = self.rig, "/v1/jobs", self._small
        if function == "cancel_job":  # of a job that the workers are about to ask for
            path, body = f"/v1/jobs/{rig.api.submit(**self.spec)['id']}/cancel", None
        rig.set_trap(function)
        if function in IN_A_REQUEST:
            background.submit(_send, rig.server.api, path, body)
        else:
            rig.open_gate()
        caught = rig.caught()
        rig.open_gate()
        return caught

    def _release(self):
        if self._caught:
            self._caught.resume()
        self._caught = None

    def _a_worker(self):
        return self._caught or self._rng.choice(self.rig.workers)

    def _some_seconds(self):
        return self._rng.uniform(0.05, self._longest_pause) * LEASE_SECONDS

    def _restart(self, *processes):
        for process in processes:
            process.kill()
        for process in processes:
            process.start()

    def _drain(self, process):
        if process in self.rig.workers:  # until it is up, SIGTERM simply ends it
            wait_for(lambda: process.handles(signal.SIGTERM), 60)
        process.popen.send_signal(signal.SIGTERM)
        self._release()
        assert process.popen.wait(60) == 0
        if self.rig.mode == "embedded":
            assert all(chunk.state != "leased" for chunk in self.rig.chunks())
        process.start()

    def _pause(self, process):
        """In a cluster, another job must run from start to end meanwhile."""
        until = time.monotonic() + self._some_seconds()
        process.pause()
        try:
            if self.rig.mode == "cluster":
                other = self.rig.api.submit(**self._small)
                assert self.rig.api.result(other) == self._expected_small
                self.delays.append(self.rig.seconds_taken(other))
            time.sleep(max(until - time.monotonic(), 0))
        finally:
            process.resume()

    def _pause_backend(self, backend):
        backend.pause()
        try:
            self._release()
            time.sleep(self._some_seconds() * self._rng.choice([1, 1, 3]))
        finally:
            backend.resume()


def _send(api, path, body):
    with suppress(httpx.TransportError):  # its server may be killed
        api.post(path, json=body)
