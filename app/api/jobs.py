"""Routes under /v1/jobs."""

import asyncio
import hashlib
import json
import time
from typing import Annotated

from anyio.to_thread import run_sync
from fastapi import APIRouter, Body, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

from app.api.dependencies import Limit, Offset, Owner, TheService
from app.api.examples import JOB_EXAMPLES
from app.api.models import DryRun, Job, Page
from app.api.problems import Stopping
from epifill.base.errors import printable
from epifill.store import jobs
from epifill.studies.specs import JobSpec

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

_NAME = "A label to know the job by. It has no effect on the result."


@router.post("", status_code=202, response_model=Job, responses={200: {"model": DryRun}})
async def submit_job(
    spec: Annotated[JobSpec, Body(openapi_examples=JOB_EXAMPLES)],
    service: TheService,
    owner: Owner,
    request: Request,
    response: Response,
    dry_run: Annotated[bool, Query(description="Only check the spec, and give its size.")] = False,
    name: Annotated[str | None, Query(max_length=200, description=_NAME)] = None,
    idempotency_key: Annotated[str | None, Header(max_length=200, pattern="^[ -~]+$")] = None,
) -> Job | Response:
    """Sent again with the same `Idempotency-Key`, a request returns its first job."""
    turn = request.app.state.submitting
    if dry_run:
        size, _ = await run_sync(service.rehearse, spec, owner, limiter=turn)
        return JSONResponse(DryRun(spec=spec.model_dump(mode="json"), size=size).model_dump())
    given = json.dumps(spec.model_dump(mode="json", exclude_unset=True), sort_keys=True)
    digest = hashlib.sha256(given.encode()).hexdigest()
    label = printable(" ".join((name or "").split()))[:200] or None
    row = await run_sync(service.submit, spec, owner, idempotency_key, digest, label, limiter=turn)
    response.headers["Location"] = f"{router.prefix}/{row.id}"
    return Job.of(row)


@router.get("")
def list_jobs(
    service: TheService,
    owner: Owner,
    status: jobs.Status | None = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> Page[Job]:
    with service.database.reading() as connection:
        rows, total = jobs.page(connection, owner, status=status, limit=limit, offset=offset)
    return Page(items=[Job.of(row) for row in rows], total=total, limit=limit, offset=offset)


@router.get("/{job_id}")
async def get_job(
    job_id: str,
    service: TheService,
    owner: Owner,
    request: Request,
    wait: Annotated[float, Query(ge=0, le=3600, description="Seconds to wait for its end.")] = 0,
) -> Job:
    began = time.monotonic()
    while True:
        job = await run_in_threadpool(_job, job_id, service, owner)
        waited = time.monotonic() - began
        if job.status not in jobs.ACTIVE or waited >= wait:
            return job
        await asyncio.sleep(min(0.02 + waited / 50, 0.5, wait - waited))
        if await request.is_disconnected():
            return job  # to nobody, but the database is asked no more
        if request.app.state.stopping.is_set():
            raise Stopping


@router.post("/{job_id}/cancel")
def cancel_job(job_id: str, service: TheService, owner: Owner) -> Job:
    """A job that has already ended stays as it is."""
    with service.database.writing() as connection:
        jobs.get(connection, job_id, owner)
        jobs.end(connection, job_id, "cancelled")
    return _job(job_id, service, owner)


@router.delete("/{job_id}", status_code=204)
def delete_job(job_id: str, service: TheService, owner: Owner) -> None:
    """Stops the job and removes its result. A dataset that it made stays."""
    with service.database.writing() as connection:
        jobs.remove(connection, job_id, owner)
    service.erase_deleted()


def _job(job_id: str, service: TheService, owner: Owner) -> Job:
    with service.database.reading() as connection:
        return Job.of(jobs.get(connection, job_id, owner))
