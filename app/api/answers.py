"""A finished job's answer in a sentence, for lists of jobs."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from app.api.results import Finished
from epifill.report.views.base import view_of

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"])


class Answer(BaseModel):
    headline: str = Field(description="As at the top of the report.")
    alarm: str = Field(description="A grave reason not to trust it; usually empty.")
    warnings: int = Field(description="How many the result has.")


@router.get("/answer")
def get_answer(finished: Finished) -> Answer:
    """The report's headline, without the wait for its figures."""
    view, warnings = view_of(finished.result), finished.result.warnings
    return Answer(headline=view.headline(), alarm=view.alarm(), warnings=len(warnings))
