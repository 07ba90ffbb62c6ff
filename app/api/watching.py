"""A log line, a request ID and metrics for every request."""

import asyncio
import logging
import re
import secrets
import time
from http import HTTPMethod

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import problem, stopping_problem
from worker.logs import request_id

log = logging.getLogger(__name__)

_CLIENT_LEFT = 499  # as nginx logs it


class Metrics:
    def __init__(self) -> None:
        own = self.registry = CollectorRegistry()
        labels = ("method", "route", "status")
        self.requests = Counter("epifill_requests", "HTTP requests.", labels, registry=own)
        self.seconds = Histogram("epifill_request_seconds", "Their time.", ["route"], registry=own)
        self.jobs = Gauge("epifill_jobs", "Stored jobs.", ["status"], registry=own)
        self.workers = Gauge("epifill_workers", "Threads or Celery workers alive.", registry=own)
        self.worker_versions = Gauge(
            "epifill_workers_by_version", "Workers of any version.", ["version"], registry=own
        )
        self.oldest_wait = Gauge(
            "epifill_oldest_waiting_chunk_seconds", "Its wait for a worker.", registry=own
        )
        self.last_sweep = Gauge(
            "epifill_last_sweep_seconds", "Since this server last swept.", registry=own
        )
        self.stuck = Gauge("epifill_stuck", "1 if chunks wait and none runs.", registry=own)


class Watching:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        own_id, began, status = secrets.token_hex(8), time.perf_counter(), 0
        request_id.set(own_id)

        async def labelled(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, headers = message["status"], MutableHeaders(scope=message)
                headers.update({"X-Request-ID": own_id, "X-Content-Type-Options": "nosniff"})
                headers.setdefault("Cache-Control", "no-store")
            await send(message)

        try:
            await self._app(scope, receive, labelled)
        except asyncio.CancelledError:  # uvicorn ends the requests that outlast its shutdown
            if status:
                raise
            await stopping_problem()(scope, receive, labelled)
        except ClientDisconnect:
            status = _CLIENT_LEFT
        except Exception:
            log.exception("a request failed")
            if not status:
                detail = f"The server met an error of its own; its log has it under {own_id}."
                await problem(500, detail)(scope, receive, labelled)
        self._record(scope, status, time.perf_counter() - began)
        return None

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        """The route's pattern stands for the path, which is the caller's own text."""
        route = getattr(scope.get("route"), "path", "other")
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        self._metrics.requests.labels(method, route, status).inc()
        self._metrics.seconds.labels(route).observe(seconds)
        job = re.match(r"/v1/jobs/([0-9a-f]{24})\b", scope["path"])
        fields = {"method": method, "route": route, "status": status, "job_id": job and job[1]}
        log.info("request", extra=fields | {"seconds": round(seconds, 4)})
