"""A service of real processes, with its own PostgreSQL and Redis."""

import json
import multiprocessing
import os
from collections import Counter
from contextlib import ExitStack, closing
from importlib import import_module

from sqlalchemy import select

from epifill.store.database import Database
from epifill.store.tables import chunks, jobs
from tests.faults.backends import Postgres, Redis
from tests.support.processes import Server, Worker, is_paused, wait_for

LEASE_SECONDS = 2
QUICK = {"EPIFILL_LEASE_SECONDS": str(LEASE_SECONDS), "EPIFILL_WARM_UP": "false"}

_SUBJECT = "tests.faults.subject"
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload([_SUBJECT, __name__])


def _run_subject(*arguments):
    import_module(_SUBJECT).run(*arguments)


class _Fork:
    """A forked process, with the methods of `subprocess.Popen` that the tests use."""

    def __init__(self, *arguments):
        self._process = _FORKS.Process(target=_run_subject, args=arguments)
        self._process.start()
        self.pid = self._process.pid
        wait_for(lambda: self.poll() is not None or os.getpgid(self.pid) == self.pid)

    def poll(self):
        return self._process.exitcode

    def wait(self, seconds=60):
        wait_for(lambda: self.poll() is not None, seconds)
        return self.poll()

    def send_signal(self, number):
        os.kill(self.pid, number)


class _Forked:
    def _launch(self):
        self.popen = _Fork(self.arguments, self.environment, self.log)


class ForkedServer(_Forked, Server):
    pass


class ForkedWorker(_Forked, Worker):
    pass


class Rig(ExitStack):
    """A cluster has two workers and two servers. `server` gets broken, and `api` is the other."""

    def __init__(self, folder, mode):
        super().__init__()
        self.folder, self.mode, self.environment = folder, mode, dict(QUICK)
        self.workers, self._read_so_far = [], Counter()

    def __enter__(self):
        try:
            self._start()
        except BaseException:
            self.close()
            raise
        return self

    def _start(self):
        url, names = f"sqlite:///{self.folder}/data/epifill.db", ["server"]
        if self.mode == "cluster":
            self.postgres = self.enter_context(closing(Postgres()))
            self.redis = self.enter_context(closing(Redis(self.folder)))
            url, names = self.postgres.url, ["server", "other-server"]
            self.environment |= {"EPIFILL_DATABASE_URL": url, "EPIFILL_BROKER_URL": self.redis.url}
            self.workers = [
                self.enter_context(ForkedWorker(self.folder, self.environment, name))
                for name in ("worker", "other-worker")
            ]
        self.servers = [
            self.enter_context(
                ForkedServer(self.folder, self.environment, "--concurrency", 1, name=name)
            )
            for name in names
        ]
        self.server, self.api = self.servers[0], self.servers[-1].api
        self.database = self.enter_context(closing(Database(url)))

    def chunks(self):
        with self.database.reading() as connection:
            query = select(chunks.c.job_id, chunks.c.number, chunks.c.state)
            return connection.execute(query).all()

    def seconds_taken(self, job):
        with self.database.reading() as connection:
            query = select(jobs.c.finished_at - jobs.c.created_at)
            return connection.scalar(query.where(jobs.c.id == job["id"]))

    def close_gate(self, number):
        """Chunks from this number on wait, with their lease, until the gate is opened."""
        (self.folder / "gate").write_text(str(number))

    def open_gate(self):
        (self.folder / "gate").unlink(missing_ok=True)

    def set_trap(self, function):
        (self.folder / "trap").write_text(function)

    def caught(self):
        """The process that has paused itself in the trap, inside a transaction."""
        (note,) = wait_for(lambda: list(self.folder.glob("caught-*")), 60)
        note.unlink()
        group, pid = map(int, note.name.split("-")[1:])
        wait_for(lambda: is_paused(pid), 60)
        return next(one for one in self.servers + self.workers if one.popen.pid == group)

    def new_log_entries(self):
        entries = []
        for log in self.folder.glob("*.log"):
            with log.open("rb") as file:
                file.seek(self._read_so_far[log])
                whole, end, _ = file.read().rpartition(b"\n")
            self._read_so_far[log] += len(whole + end)
            entries += [json.loads(line) for line in whole.splitlines() if line.startswith(b'{"')]
        return entries
