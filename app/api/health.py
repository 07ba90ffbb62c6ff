"""Routes for whoever watches the service."""

import asyncio
from collections import Counter
from functools import partial
from typing import Literal, get_args

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from pydantic import BaseModel, Field

import epifill
from app.api.dependencies import Owner, TheService
from app.api.probing import in_time
from epifill.base.errors import listed
from epifill.base.version import full_version
from epifill.store import backlog, jobs
from worker.service import Service

router = APIRouter(tags=["operations"])

_LATE_SWEEP_LEASES = 3


class Health(BaseModel):
    status: str
    version: str


class Readiness(BaseModel):
    ready: bool
    database: Literal["up", "down"]
    broker: Literal["up", "down", "embedded"]
    workers: int = Field(description="Threads if embedded, else Celery workers of this version.")
    version: str = Field(description="Of the server, with the libraries that decide the numbers.")
    worker_versions: dict[str, int] = Field(description="How many workers run each version.")
    oldest_waiting_chunk_seconds: float | None = Field(
        description="The longest wait for a worker: 0 if none waits, null if the database is down."
    )
    last_sweep_seconds: float = Field(description="Since this server last swept for overdue work.")
    problems: list[str] = Field(description="Why it is not ready.")


@router.get("/health")
async def get_health() -> Health:
    """The process answers, whatever the state of the database."""
    return Health(status="ok", version=epifill.__version__)


@router.get("/ready", responses={503: {"model": Readiness, "description": "Jobs would not run."}})
async def get_readiness(service: TheService, response: Response) -> Readiness:
    workers, waiting = await asyncio.gather(
        in_time(service.workers), in_time(partial(_backlog, service))
    )
    problems, lease_seconds = _lack_of_workers(workers), service.settings.lease_seconds
    if waiting is None:
        problems.append("The database is not answering.")
    if waiting and waiting.is_stuck:
        problems.append(f"A chunk has waited {waiting.oldest_wait_seconds:,.0f} s, and none runs.")
    if (unswept := service.seconds_since_sweep()) > _LATE_SWEEP_LEASES * lease_seconds:
        problems.append(f"Overdue work has not been swept for {unswept:,.0f} s.")
    if problems:
        response.status_code, response.headers["Retry-After"] = 503, "5"
    return Readiness(
        ready=not problems,
        database="up" if waiting else "down",
        broker="embedded"
        if not service.settings.broker_url
        else "down"
        if workers is None
        else "up",
        workers=workers[full_version()] if workers else 0,
        version=full_version(),
        worker_versions=workers or {},
        oldest_waiting_chunk_seconds=round(waiting.oldest_wait_seconds, 3) if waiting else None,
        last_sweep_seconds=round(unswept, 3),
        problems=problems,
    )


def _backlog(service: Service) -> backlog.Backlog:
    service.database.check_writable()
    with service.database.reading() as connection:
        return backlog.measure(connection, service.settings.lease_seconds)


def _lack_of_workers(workers: Counter[str] | None) -> list[str]:
    if workers is None:
        return ["The broker is not answering."]
    if not workers:
        return ["No worker is running."]
    if not workers[full_version()]:
        return [f"No worker runs {full_version()}, as the server does; they run {listed(workers)}."]
    return []


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(request: Request, service: TheService, _: Owner) -> PlainTextResponse:
    """For Prometheus. Any valid key may read them."""
    metrics, workers = request.app.state.metrics, service.workers() or Counter()
    with service.database.reading() as connection:
        counts = jobs.count_by_status(connection)
        waiting = backlog.measure(connection, service.settings.lease_seconds)
    for status in get_args(jobs.Status):
        metrics.jobs.labels(status).set(counts.get(status, 0))
    metrics.workers.set(workers[full_version()])
    metrics.worker_versions.clear()
    for version, count in workers.items():
        metrics.worker_versions.labels(version).set(count)
    metrics.oldest_wait.set(waiting.oldest_wait_seconds)
    metrics.stuck.set(waiting.is_stuck)
    metrics.last_sweep.set(service.seconds_since_sweep())
    return PlainTextResponse(generate_latest(metrics.registry))
