"""Real `epifill` processes on loopback."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx

from tests.support.http import Api


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return found


def _status(pid):
    """The state and the parent of a process."""
    with suppress(OSError):
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
        return state, int(parent)
    return None, None


def is_paused(pid):
    return _status(pid)[0] == "T"


def children_of(parent):
    pids = [int(path.name) for path in Path("/proc").iterdir() if path.name.isdecimal()]
    return [pid for pid in pids if _status(pid)[1] == parent]


class Process:
    """A command in a process group of its own, with its output in a file."""

    def __init__(self, arguments, environment, log):
        self.arguments, self.environment, self.log = arguments, environment, log
        self.start()

    def start(self):
        self._launch()

    def _launch(self):
        with self.log.open("ab") as output:
            self.popen = subprocess.Popen(
                [sys.executable, "-m", "app", *map(str, self.arguments)],
                env=os.environ | self.environment,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    def signal_group(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self.popen.pid, number)

    def handles(self, number):
        caught = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{self.popen.pid}/status").read_text())
        return bool(int(caught[1], 16) >> (number - 1) & 1)

    def pause(self):
        self.signal_group(signal.SIGSTOP)

    def resume(self):
        self.signal_group(signal.SIGCONT)

    def kill(self):
        self.signal_group(signal.SIGKILL)
        self.popen.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


class Server(Process):
    def __init__(self, folder, environment=None, *arguments, name="server"):
        port = free_port()
        self.api = Api(
            httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=300, trust_env=False)
        )
        command = ["serve", "--port", port, "--data-dir", folder / "data", *arguments]
        super().__init__(command, environment or {}, folder / f"{name}.log")

    def start(self):
        super().start()
        wait_for(self._healthy)

    def attempt(self, request):
        """Ask, and start the server again if it has died, as a supervisor would."""
        while self.popen.poll() is not None:
            self._launch()
            wait_for(lambda: self.popen.poll() is not None or self._answers())
        with suppress(httpx.TransportError):
            return request()

    def _healthy(self):
        assert self.popen.poll() is None, self.log.read_text()
        return self._answers()

    def _answers(self):
        with suppress(httpx.TransportError):
            return self.api.get("/health", timeout=5).status_code == 200
        return False


class Worker(Process):
    def __init__(self, folder, environment, name="worker"):
        super().__init__(["worker", "--concurrency", 1], environment, folder / f"{name}.log")

    def wait_until_ready(self):
        wait_for(lambda: "worker ready" in self.log.read_text())
