"""A private server on loopback, for benchmarks that go through HTTP."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import httpx

from epifill.contacts.dataset import Dataset
from epifill.files import writers


class Running:
    def __init__(self, client: httpx.Client, pid: int) -> None:
        self.client, self.pid = client, pid

    def upload(self, data: Dataset) -> str:
        contacts, people = b"".join(writers.contacts_text(data)), writers.people_text(data.roster)
        response = self.client.post("/v1/datasets", files={"contacts": contacts, "people": people})
        return response.raise_for_status().json()["id"]

    def run(self, **spec: Any) -> Any:
        job = self.client.post("/v1/jobs", json=spec).raise_for_status().json()
        self.client.get(f"/v1/jobs/{job['id']}", params={"wait": 3000})
        return self.client.get(f"/v1/jobs/{job['id']}/result").raise_for_status().json()


@contextmanager
def running_service(*options: str) -> Iterator[Running]:
    """Embedded, unless the environment names a database and a broker with workers."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "app", "serve", f"--port={port}", f"--data-dir={folder}"]
        quiet: Any = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        # Warming up in the background would share the cores with what is being timed.
        environment = os.environ | {"EPIFILL_WARM_UP": "false"}
        server = subprocess.Popen([*command, *options], env=environment, **quiet)
        try:
            url = f"http://127.0.0.1:{port}"
            with httpx.Client(base_url=url, timeout=3600, trust_env=False) as client:
                while server.poll() is None:
                    with suppress(httpx.TransportError):
                        client.get("/health")
                        break
                    time.sleep(0.1)
                yield Running(client, server.pid)
        finally:
            server.terminate()
            server.wait()
