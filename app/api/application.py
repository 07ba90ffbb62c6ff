"""The FastAPI application."""

import threading

from anyio import CapacityLimiter
from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

import epifill
from app.api import answers, datasets, health, home, jobs, problems, results
from app.api.access import Access
from app.api.sizes import BodyLimit
from app.api.watching import Metrics, Watching
from worker.service import Service


def create_api(service: Service, *, keyless_allowed: bool) -> FastAPI:
    """The caller starts and stops the service."""
    api: FastAPI = FastAPIOffline(
        title="epifill",
        version=epifill.__version__,
        summary="Epidemic risk from incomplete contact data.",
        responses=problems.documented(),
        static_url="/static/docs",
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        form_limits={"max_files": service.settings.max_parts},
    )
    api.state.service, api.state.metrics = service, Metrics()
    api.state.stopping = threading.Event()
    # Slow requests queue for threads of their own, and leave the rest free to answer quick ones.
    api.state.submitting, api.state.reading = CapacityLimiter(2), CapacityLimiter(2)
    problems.install(api)
    api.add_middleware(BodyLimit, settings=service.settings)
    api.add_middleware(Access, database=service.database, keyless_allowed=keyless_allowed)
    api.add_middleware(Watching, metrics=api.state.metrics)
    for module in (datasets, jobs, results, answers, health, home):
        api.include_router(module.router)
    api.mount("/static", home.PageFiles())
    return api
