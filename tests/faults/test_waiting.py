"""Requests that wait, when their client leaves or their server stops."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from app.api import jobs as routes
from app.server import serving
from tests.support.http import Api, refusal
from tests.support.processes import wait_for
from worker.service import Service
from worker.settings import Settings

LONG_JOB = {"kind": "estimate", "epidemic": {"beta": 4e-4, "mu": 4e-6}, "runs": 10**8}


@pytest.fixture
def polls(monkeypatch):
    """The time of each look at a job in the database."""
    times, look = [], routes._job
    monkeypatch.setattr(routes, "_job", lambda *a: times.append(time.monotonic()) or look(*a))
    return times


def test_a_wait_ends_with_its_client(api, sample, polls):
    job = api.submit(dataset=api.upload(sample)["id"], **LONG_JOB)
    request = f"GET /v1/jobs/{job['id']}?wait=600 HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with socket.create_connection(("127.0.0.1", api.base_url.port)) as client:
        client.sendall(request.encode())
        wait_for(lambda: len(polls) > 3)
    wait_for(lambda: time.monotonic() - polls[-1] > 0.7, seconds=20)
    assert api.post(f"/v1/jobs/{job['id']}/cancel").json()["status"] == "cancelled"


def test_a_stopping_server_tells_those_who_wait_and_those_it_cuts_off(
    tmp_path, sample, polls, monkeypatch
):
    monkeypatch.setattr("app.server._GRACE_SECONDS", 1)
    has_begun, may_end = threading.Event(), threading.Event()
    with ThreadPoolExecutor() as pool, httpx.Client(timeout=60, trust_env=False) as client:
        with serving(Settings(data_dir=tmp_path, warm_up=False), "127.0.0.1", 0) as client.base_url:
            api = Api(client)
            spec = LONG_JOB | {"dataset": api.upload(sample)["id"]}
            job = api.submit(**spec)
            monkeypatch.setattr(Service, "rehearse", lambda *_: (has_begun.set(), may_end.wait(30)))
            waiting = pool.submit(api.get, f"/v1/jobs/{job['id']}?wait=600")
            slow = pool.submit(api.post, "/v1/jobs?dry_run=true", json=spec)
            slow.add_done_callback(lambda _: may_end.set())
            wait_for(lambda: polls and has_begun.is_set())
        for response in (waiting.result(), slow.result()):
            assert "stopping" in refusal(response, 503)
            assert response.headers["Retry-After"]
