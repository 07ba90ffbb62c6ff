"""Routes for what a finished job gives: JSON, CSV, the report and its figures."""

import json
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Response
from fastapi.responses import HTMLResponse
from pydantic import BaseModel

from app.api.dependencies import Owner, TheService
from app.api.jobs import get_job
from app.api.models import Dataset, Job
from epifill.base.errors import quoted, suggestion
from epifill.client.models import DatasetInfo
from epifill.contacts.statistics import matrices_of
from epifill.report import charts
from epifill.report.figures import Figure, figures_of
from epifill.report.page import report_html
from epifill.store import datasets, jobs
from epifill.store.rows import NotFound
from epifill.studies.results import Result
from epifill.studies.tables import csv_of

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"])

_IMAGES = {"svg": "image/svg+xml", "png": "image/png"}


class Csv(Response):
    media_type = "text/csv"


class FigureInfo(BaseModel):
    name: str
    title: str
    caption: str


class FinishedJob:
    def __init__(
        self, job: Annotated[Job, Depends(get_job)], service: TheService, owner: Owner
    ) -> None:
        if job.status in jobs.ACTIVE:
            raise HTTPException(409, f"The job is {job.status}; add ?wait=60 to wait for it.")
        if job.status != "succeeded":
            raise HTTPException(409, f"The job has no result. {job.error or 'It was cancelled.'}")
        self.job, self._service, self._owner = job, service, owner
        with service.database.reading() as connection:
            self.content = jobs.result_json(connection, job.id)

    def for_readers(self) -> tuple[Any, dict[str, DatasetInfo], list[Figure]]:
        result, described, matrices = json.loads(self.content), dict[str, DatasetInfo](), {}
        for name, dataset_id in (
            ("input", self.job.spec["dataset"]),
            ("output", result.get("dataset")),
        ):
            with suppress(NotFound):
                with self._service.database.reading() as connection:
                    described[name] = Dataset.of(
                        datasets.get(connection, dataset_id or "", self._owner)
                    )
                if len(described[name].groups) > 1:
                    matrices[name] = matrices_of(
                        self._service.datasets.load(dataset_id, self._owner)
                    )
        return result, described, figures_of(result, {name: m for name, m in matrices.items() if m})


Finished = Annotated[FinishedJob, Depends()]


@router.get("/result", response_model=Result)
def get_result(finished: Finished) -> Response:
    return Response(finished.content, media_type="application/json")


@router.get("/result.csv", response_class=Csv)
def get_result_csv(finished: Finished) -> Csv:
    """One row for each outcome."""
    return Csv(csv_of(json.loads(finished.content)))


@router.get("/report", response_class=HTMLResponse)
def get_report(finished: Finished) -> HTMLResponse:
    """One self-contained page."""
    return HTMLResponse(report_html(finished.job, *finished.for_readers()))


@router.get("/figures")
def list_figures(finished: Finished) -> list[FigureInfo]:
    return [FigureInfo.model_validate(figure._asdict()) for figure in finished.for_readers()[2]]


@router.get(
    "/figures/{name}.{extension}",
    response_class=Response,
    responses={200: {"content": {kind: {} for kind in _IMAGES.values()}}},
)
def get_figure(name: str, extension: charts.Format, finished: Finished) -> Response:
    figures = {figure.name: figure for figure in finished.for_readers()[2]}
    if name not in figures:
        raise HTTPException(404, f"There is no figure {quoted(name)}; {suggestion(name, figures)}")
    inert = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
    return Response(
        charts.rendered(figures[name].draw, extension), headers=inert, media_type=_IMAGES[extension]
    )
