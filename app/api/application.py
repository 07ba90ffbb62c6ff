"""The FastAPI application."""

from fastapi import FastAPI

import epifill
from app.api import datasets, health, jobs, problems
from app.api.sizes import BodyLimit
from worker.service import Service


def create_api(service: Service) -> FastAPI:
    """The caller starts and stops the service."""
    api = FastAPI(
        title="epifill",
        version=epifill.__version__,
        summary="Epidemic risk from incomplete contact data.",
        responses=problems.documented(),
        generate_unique_id_function=lambda route: route.name,
    )
    api.state.service = service
    problems.install(api)
    api.add_middleware(BodyLimit, settings=service.settings)
    for module in (datasets, jobs, health):
        api.include_router(module.router)
    return api
