"""Routes for whoever watches the service."""

from typing import Literal, get_args

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from pydantic import BaseModel, Field

import epifill
from app.api.dependencies import Owner, TheService
from app.api.problems import DATABASE_FAULTS
from epifill.store import jobs

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    status: str
    version: str


class Readiness(BaseModel):
    ready: bool
    database: Literal["up", "down"]
    broker: Literal["up", "down", "embedded"]
    workers: int = Field(description="Threads if embedded, else Celery workers.")


@router.get("/health")
async def get_health() -> Health:
    """The process answers, whatever the state of the database."""
    return Health(status="ok", version=epifill.__version__)


@router.get("/ready", responses={503: {"model": Readiness, "description": "Jobs would not run."}})
def get_readiness(service: TheService, response: Response) -> Readiness:
    workers, has_database = service.workers(), True
    try:
        with service.database.reading() as connection:
            connection.exec_driver_sql("SELECT 1")
    except DATABASE_FAULTS:
        has_database = False
    if not (has_database and workers):
        response.status_code, response.headers["Retry-After"] = 503, "5"
    return Readiness(
        ready=has_database and bool(workers),
        database="up" if has_database else "down",
        broker="embedded"
        if not service.settings.broker_url
        else "down"
        if workers is None
        else "up",
        workers=workers or 0,
    )


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(request: Request, service: TheService, _: Owner) -> PlainTextResponse:
    """For Prometheus. Any valid key may read them."""
    metrics = request.app.state.metrics
    with service.database.reading() as connection:
        counts = jobs.count_by_status(connection)
    for status in get_args(jobs.Status):
        metrics.jobs.labels(status).set(counts.get(status, 0))
    metrics.workers.set(service.workers() or 0)
    return PlainTextResponse(generate_latest(metrics.registry))
