"""Errors as RFC 9457 problem documents."""

from collections.abc import Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from sqlalchemy import exc
from starlette.exceptions import HTTPException

from epifill.base.errors import InputError, LimitError
from epifill.base.spec import explain
from epifill.store.rows import NotFound
from epifill.studies.specs import STUDIES
from worker.service import QueueFull

MEDIA_TYPE = "application/problem+json"


DATABASE_FAULTS = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
_DISK_FULL = "The server could not write to its disk, which may be full. Nothing was stored."


class Stopping(Exception):
    """The server is shutting down, and will not see this request to its end."""


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The cause and the remedy.")


def problem(status: int, detail: str, headers: Any = None, **more: Any) -> JSONResponse:
    printable = detail.encode(errors="backslashreplace").decode()
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=printable)
    return JSONResponse(body.model_dump() | more, status, headers, media_type=MEDIA_TYPE)


def database_problem(error: Exception) -> JSONResponse:
    code = getattr(getattr(error, "orig", None), "sqlite_errorname", "")
    if (
        code in ("SQLITE_FULL", "SQLITE_IOERR_WRITE")
        or "DiskFull" in type(getattr(error, "orig", None)).__name__
    ):
        return problem(507, _DISK_FULL)
    return problem(503, "The database is not answering; try again shortly.", {"Retry-After": "5"})


def stopping_problem() -> JSONResponse:
    detail = "The server is stopping; ask again when it is back. Jobs that it accepted are kept."
    return problem(503, detail, {"Retry-After": "5"})


def documented() -> dict[int | str, dict[str, Any]]:
    content = {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}
    return {
        "4XX": {"description": "The request was refused.", "content": content},
        "5XX": {"description": "The service could not answer.", "content": content},
    }


def _field(location: Sequence[str | int]) -> Sequence[str | int]:
    """Without "body" or "query", and without the job's kind, which pydantic puts next."""
    return location[2:] if len(location) > 1 and location[1] in STUDIES else location[1:]


def install(api: FastAPI) -> None:
    @api.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> JSONResponse:
        return problem(422, explain(e | {"loc": _field(e["loc"])} for e in error.errors()))

    @api.exception_handler(InputError)
    async def unusable(_: Request, error: InputError) -> JSONResponse:
        return problem(413 if isinstance(error, LimitError) else 422, str(error))

    @api.exception_handler(NotFound)
    async def missing(_: Request, error: NotFound) -> JSONResponse:
        return problem(404, str(error))

    @api.exception_handler(HTTPException)
    async def refused(request: Request, error: HTTPException) -> JSONResponse:
        if str(error.detail).startswith("Too many files"):
            limit = request.app.state.service.settings.max_parts
            return problem(
                413,
                f"The form has too many files: the limit is {limit:,} (EPIFILL_MAX_PARTS). "
                "Send them in one zip or tar archive.",
            )
        if isinstance(error.__cause__, OSError):  # while an upload was being spooled
            return problem(507, _DISK_FULL)
        return problem(error.status_code, error.detail, error.headers)

    @api.exception_handler(Stopping)
    async def stopping(_: Request, __: Stopping) -> JSONResponse:
        return stopping_problem()

    @api.exception_handler(QueueFull)
    async def busy(_: Request, error: QueueFull) -> JSONResponse:
        return problem(429, str(error), {"Retry-After": "30"})

    async def unavailable(_: Request, error: Exception) -> JSONResponse:
        return database_problem(error)

    for fault in DATABASE_FAULTS:
        api.add_exception_handler(fault, unavailable)
