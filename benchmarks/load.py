"""Fifty clients submit 500 jobs while every core computes, and another asks for a job's status.

For cluster mode, set the database and broker URLs, and start `epifill worker` first.
"""

import multiprocessing
import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

import httpx
import numpy as np

import epifill
from benchmarks.measure import timed
from benchmarks.service import running_service
from benchmarks.validation.pages import put_table

CLIENTS, JOBS_EACH = 50, 10


def submit_all(url: str, spec: dict[str, Any], clients: int) -> list[str]:
    os.setpriority(os.PRIO_PROCESS, 0, 10)  # real clients have machines of their own
    with httpx.Client(
        base_url=url,
        timeout=300,
        trust_env=False,
        limits=httpx.Limits(max_keepalive_connections=CLIENTS),
    ) as client:

        def one_client(number: int) -> list[str]:
            seeds = range(number * JOBS_EACH, (number + 1) * JOBS_EACH)
            return [client.post("/v1/jobs", json=spec | {"seed": s}).json()["id"] for s in seeds]

        with ThreadPoolExecutor(CLIENTS) as threads:
            return [job for jobs in threads.map(one_client, range(clients)) for job in jobs]


def p95_until(ask: Callable[[], object], done: Callable[[int], bool]) -> float:
    waits: list[float] = []
    while not done(len(waits)):
        waits.append(timed(ask)())
        time.sleep(0.02)
    return float(np.quantile(waits, 0.95))


def main() -> None:
    with (
        running_service() as service,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as crowd,
    ):
        client, dataset = service.client, service.upload(epifill.synthetic_school())
        spec = {"kind": "simulate", "dataset": dataset, "epidemic": {"beta": 4e-4, "mu": 4e-6}}
        service.run(**spec)
        crowd.submit(submit_all, "", {}, 0).result()  # so that its imports are not timed
        watched = f"/v1/jobs/{client.get('/v1/jobs').json()['items'][0]['id']}"
        idle = p95_until(lambda: client.get(watched), lambda asked: asked == 300)
        huge = client.post("/v1/jobs", json=spec | {"runs": 10**9}).json()["id"]
        earlier = client.get("/v1/jobs").json()["total"]
        submitted = crowd.submit(submit_all, str(client.base_url), spec, CLIENTS)
        loaded = p95_until(lambda: client.get(watched), lambda _: submitted.done())
        client.post(f"/v1/jobs/{huge}/cancel")
        ended = [client.get(f"/v1/jobs/{job}?wait=600").json() for job in submitted.result()]
        seeds = {job["spec"]["seed"] for job in ended if job["status"] == "succeeded"}
        stored = client.get("/v1/jobs").json()["total"] - earlier
    mode = "cluster" if os.environ.get("EPIFILL_BROKER_URL") else "embedded"
    header = ["Mode", "Jobs stored", "Succeeded", "Status p95, idle", "Under load", "Ratio"]
    times = [f"{idle * 1e3:.1f} ms", f"{loaded * 1e3:.1f} ms", f"{loaded / idle:.1f}"]
    put_table(f"load-{mode}", header, [[mode, stored, len(seeds), *times]])


if __name__ == "__main__":
    main()
