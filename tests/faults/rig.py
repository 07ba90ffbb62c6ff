"""A service of real processes, with its own PostgreSQL and Redis, and ways to break it."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

import redis
from sqlalchemy import select

from epifill.store.database import Database
from epifill.store.tables import chunks
from tests.support.processes import Server, Worker, free_port, wait_for
from worker.cluster import Broker
from worker.settings import Settings

QUICK = {"EPIFILL_LEASE_SECONDS": "2", "EPIFILL_WARM_UP": "false"}


def postgres_programs():
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
    return found[0] and Path(found[0]).parent


class Postgres:
    def __init__(self):
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp(prefix="epifill-postgres-"))
        self.url = f"postgresql://epifill@127.0.0.1:{self.port}/postgres"
        self._user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        if self._user:
            shutil.chown(self.folder, self._user)
        self._run("initdb", "--username=epifill", "--auth=trust", "--no-sync", "--encoding=UTF8")
        self.start()

    def start(self):
        options = f"-p {self.port} -k {self.folder} -h 127.0.0.1"
        self._run("pg_ctl", "start", "--wait", "-o", options, "-l", self.folder / "log")

    def crash(self, check=True):
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate", check=check)

    def close(self):
        self.crash(check=False)
        shutil.rmtree(self.folder)

    def _run(self, program, *arguments, check=True):
        command = [postgres_programs() / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, user=self._user, cwd="/", check=check, stdout=subprocess.DEVNULL)


class Redis:
    def __init__(self, folder):
        self.port, self._folder = free_port(), folder
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        command = ["redis-server", "--port", str(self.port), "--bind", "127.0.0.1", "--save", ""]
        self._process = subprocess.Popen(command, cwd=self._folder, stdout=subprocess.DEVNULL)
        wait_for(self._answers)

    def flush(self):
        with redis.Redis.from_url(self.url) as client:
            client.flushall()

    def close(self):
        self._process.kill()
        self._process.wait()

    def _answers(self):
        try:
            with redis.Redis.from_url(self.url) as client:
                return client.ping()
        except redis.ConnectionError:
            return False


class Rig(ExitStack):
    def __init__(self, folder, mode):
        super().__init__()
        self.folder, self.mode, self.environment = folder, mode, dict(QUICK)

    def __enter__(self):
        try:
            if self.mode == "cluster":
                self.postgres = self.enter_context(closing(Postgres()))
                self.redis = self.enter_context(closing(Redis(self.folder)))
                urls = {
                    "EPIFILL_DATABASE_URL": self.postgres.url,
                    "EPIFILL_BROKER_URL": self.redis.url,
                }
                self.environment |= urls
                self.worker = self.enter_context(Worker(self.folder, self.environment))
            self.server = self.enter_context(
                Server(self.folder, self.environment, "--concurrency", 1)
            )
        except BaseException:
            self.close()
            raise
        self.api = self.server.api
        return self

    def faults(self):
        found = [self.kill_the_server, self.stop_the_server]
        if self.mode == "cluster":
            found += [self.kill_the_worker, self.stop_the_worker, self.flush_redis]
            found += [self.restart_redis, self.restart_postgres, self.deliver_twice]
        return found

    def kill_the_server(self):
        self.server.kill()
        self.server.start()

    def stop_the_server(self):
        self._drain(self.server)

    def kill_the_worker(self):
        self.worker.kill()
        self.worker.start()

    def stop_the_worker(self):
        self._drain(self.worker)

    def flush_redis(self):
        self.redis.flush()

    def restart_redis(self):
        self.redis.close()
        time.sleep(0.5)  # so that a chunk ends, and is acknowledged, while Redis is away
        self.redis.start()

    def restart_postgres(self):
        self.postgres.crash()
        self.postgres.start()

    def deliver_twice(self):
        broker = Broker(Settings(database_url=self.postgres.url, broker_url=self.redis.url))
        broker.publish([f"{chunk.job_id}.{chunk.number}" for chunk in self.chunks()] * 2)
        broker.celery.close()

    def chunks(self):
        url = (
            self.postgres.url
            if self.mode == "cluster"
            else f"sqlite:///{self.folder}/data/epifill.db"
        )
        with closing(Database(url)) as database, database.reading() as connection:
            return connection.execute(select(chunks)).all()

    def _drain(self, process):
        process.popen.send_signal(signal.SIGTERM)
        assert process.popen.wait(60) == 0
        is_computing = (process is self.server) == (self.mode == "embedded")
        assert not (is_computing and any(chunk.state == "leased" for chunk in self.chunks()))
        process.start()
