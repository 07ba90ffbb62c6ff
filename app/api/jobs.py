"""Routes under /v1/jobs."""

import asyncio
import hashlib
import json
import time
from typing import Annotated

from fastapi import APIRouter, Body, Header, HTTPException, Query, Response
from fastapi.concurrency import run_in_threadpool

from app.api.dependencies import Limit, Offset, TheService
from app.api.models import Job, Page
from epifill.store import jobs
from epifill.studies.results import Result
from epifill.studies.specs import JobSpec
from epifill.studies.tables import csv_of

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])


class Csv(Response):
    media_type = "text/csv"


@router.post("", status_code=202)
def submit_job(
    spec: Annotated[JobSpec, Body()],
    service: TheService,
    response: Response,
    idempotency_key: Annotated[str | None, Header(max_length=200, pattern="^[ -~]+$")] = None,
) -> Job:
    """Sent again with the same `Idempotency-Key`, a request returns its first job."""
    given = json.dumps(spec.model_dump(mode="json", exclude_unset=True), sort_keys=True)
    row = service.submit(spec, idempotency_key, hashlib.sha256(given.encode()).hexdigest())
    response.headers["Location"] = f"{router.prefix}/{row.id}"
    return Job.of(row)


@router.get("")
def list_jobs(
    service: TheService, status: jobs.Status | None = None, limit: Limit = 100, offset: Offset = 0
) -> Page[Job]:
    with service.database.reading() as connection:
        rows, total = jobs.page(connection, status=status, limit=limit, offset=offset)
    return Page(items=[Job.of(row) for row in rows], total=total, limit=limit, offset=offset)


@router.get("/{job_id}")
async def get_job(
    job_id: str,
    service: TheService,
    wait: Annotated[float, Query(ge=0, le=3600, description="Seconds to wait for its end.")] = 0,
) -> Job:
    began = time.monotonic()
    while True:
        job = await run_in_threadpool(_job, job_id, service)
        waited = time.monotonic() - began
        if job.status not in jobs.ACTIVE or waited >= wait:
            return job
        await asyncio.sleep(min(0.02 + waited / 50, 0.5, wait - waited))


@router.post("/{job_id}/cancel")
def cancel_job(job_id: str, service: TheService) -> Job:
    """A job that has already ended stays as it is."""
    with service.database.writing() as connection:
        jobs.get(connection, job_id)
        jobs.end(connection, job_id, "cancelled")
    return _job(job_id, service)


@router.delete("/{job_id}", status_code=204)
def delete_job(job_id: str, service: TheService) -> None:
    """Stops the job and removes its result. A dataset that it made stays."""
    with service.database.writing() as connection:
        jobs.remove(connection, job_id)


@router.get("/{job_id}/result", response_model=Result)
def get_result(job_id: str, service: TheService) -> Response:
    return Response(result_json(job_id, service), media_type="application/json")


@router.get("/{job_id}/result.csv", response_class=Csv)
def get_result_csv(job_id: str, service: TheService) -> Csv:
    """One row for each outcome."""
    return Csv(csv_of(json.loads(result_json(job_id, service))))


def result_json(job_id: str, service: TheService) -> bytes:
    with service.database.reading() as connection:
        job = jobs.get(connection, job_id)
        if job.status == "succeeded":
            return jobs.result_json(connection, job_id)
    if job.status in jobs.ACTIVE:
        raise HTTPException(409, f"The job is {job.status}; GET /v1/jobs/{job_id}?wait=30 waits.")
    raise HTTPException(409, f"The job has no result: {job.error or 'It was cancelled.'}")


def _job(job_id: str, service: TheService) -> Job:
    with service.database.reading() as connection:
        return Job.of(jobs.get(connection, job_id))
