"""A PostgreSQL and a Redis of the tests' own, which they may crash and pause."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import redis

from tests.support.processes import children_of, free_port, is_paused, wait_for


def postgres_programs():
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
    return found[0] and Path(found[0]).parent


class Postgres:
    def __init__(self):
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp(prefix="epifill-postgres-"))
        self.url = f"postgresql://epifill@127.0.0.1:{self.port}/postgres"
        self._paused = []
        self._user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        if self._user:
            shutil.chown(self.folder, self._user)
        self._run("initdb", "--username=epifill", "--auth=trust", "--no-sync", "--encoding=UTF8")
        self.start()

    def start(self):
        options = f"-p {self.port} -k {self.folder} -h 127.0.0.1"
        self._run("pg_ctl", "start", "--wait", "-o", options, "-l", self.folder / "log")

    def pause(self):
        """Each of its processes leads a group of its own. The first, stopped, starts no more."""
        self._paused = [int((self.folder / "data/postmaster.pid").read_text().split()[0])]
        os.kill(self._paused[0], signal.SIGSTOP)
        wait_for(lambda: is_paused(self._paused[0]))
        self._paused += children_of(self._paused[0])
        self._signal_paused(signal.SIGSTOP)

    def resume(self):
        self._signal_paused(signal.SIGCONT)
        self._paused = []

    def _signal_paused(self, number):
        for pid in self._paused:
            with suppress(ProcessLookupError):
                os.kill(pid, number)

    def crash(self, check=True):
        self.resume()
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

    def pause(self):
        self._process.send_signal(signal.SIGSTOP)

    def resume(self):
        self._process.send_signal(signal.SIGCONT)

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
