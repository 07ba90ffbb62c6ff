"""Routes for what a finished job gives: JSON, CSV, the report and its figures."""

from contextlib import suppress
from functools import cached_property
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import HTMLResponse
from pydantic import BaseModel

from app.api.dependencies import Owner, TheService
from app.api.jobs import get_job
from app.api.models import Dataset, Job
from epifill.base.errors import quoted, suggestion
from epifill.files.origins import Origin
from epifill.report import charts
from epifill.report.charts import Figure
from epifill.report.page import report_html
from epifill.report.views.base import view_of
from epifill.store import datasets, jobs
from epifill.store.rows import NotFound
from epifill.studies.jobs.transform import TransformResult
from epifill.studies.results import Background
from epifill.studies.specs import RESULT, Result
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
        self,
        job: Annotated[Job, Depends(get_job)],
        service: TheService,
        owner: Owner,
        request: Request,
    ) -> None:
        if job.status in jobs.ACTIVE:
            raise HTTPException(409, f"The job is {job.status}; add ?wait=60 to wait for it.")
        if job.status != "succeeded":
            raise HTTPException(409, f"The job has no result. {job.error or 'It was cancelled.'}")
        self.job, self._service, self._owner = job, service, owner
        self._origin = Origin(server=str(request.base_url).rstrip("/"))
        with service.database.reading() as connection:
            self.content = jobs.result_json(connection, job.id)

    @cached_property
    def result(self) -> Result:
        return RESULT.validate_json(self.content)

    def background(self) -> Background:
        found = Background("a dataset since deleted", self.job.id, self.job.finished_at)
        found.origin = self._origin
        self._describe(found, "input", self.job.spec["dataset"])
        if isinstance(self.result, TransformResult):
            self._describe(found, "output", self.result.dataset)
        return found

    def figures(self) -> dict[str, Figure]:
        return {one.name: one for one in view_of(self.result, self.background()).figures()}

    def figure(self, name: str) -> Figure:
        if name not in (figures := self.figures()):
            hint = suggestion(name, figures)
            raise HTTPException(404, f"There is no figure {quoted(name)}; {hint}")
        return figures[name]

    def _describe(self, background: Background, role: str, dataset_id: str) -> None:
        with suppress(NotFound):
            with self._service.database.reading() as connection:
                described = Dataset.of(datasets.get(connection, dataset_id, self._owner))
            background.summaries[role] = described
            if role == "input":
                background.title, background.reading_warnings = described.name, described.warnings
            if len(described.groups) > 1:  # or the contacts need not be loaded
                background.add_matrices(role, self._service.datasets.load(dataset_id, self._owner))


Finished = Annotated[FinishedJob, Depends()]


@router.get("/result", response_model=Result)
def get_result(finished: Finished) -> Response:
    return Response(finished.content, media_type="application/json")


@router.get("/result.csv", response_class=Csv)
def get_result_csv(finished: Finished) -> Csv:
    """One row for each outcome."""
    return Csv(csv_of(finished.result.rows()))


@router.get("/report", response_class=HTMLResponse)
def get_report(finished: Finished) -> HTMLResponse:
    """One self-contained page."""
    return HTMLResponse(report_html(finished.result, finished.background()))


@router.get("/figures")
def list_figures(finished: Finished) -> list[FigureInfo]:
    """Also those that the report leaves out because they say little."""
    return [FigureInfo.model_validate(figure._asdict()) for figure in finished.figures().values()]


@router.get("/figures/{name}.csv", response_class=Csv)
def get_figure_data(name: str, finished: Finished) -> Csv:
    """The numbers that a figure shows."""
    return Csv(finished.figure(name).csv())


@router.get(
    "/figures/{name}.{extension}",
    response_class=Response,
    responses={200: {"content": {kind: {} for kind in _IMAGES.values()}}},
)
def get_figure(name: str, extension: charts.Format, finished: Finished) -> Response:
    inert = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
    return Response(
        charts.rendered(finished.figure(name).draw, extension),
        headers=inert,
        media_type=_IMAGES[extension],
    )
