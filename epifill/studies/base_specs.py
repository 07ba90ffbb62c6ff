"""What the specs of all kinds of job share."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from epifill.base.seeds import draw_seed
from epifill.base.spec import Spec
from epifill.epidemics.spec import Epidemic

# An SIS run averages over a long time, so it costs and tells as much as many outbreaks.
_OUTBREAKS_AN_SIS_RUN = 50

Level = Annotated[float, Field(ge=0.5, le=0.999, description="Of the intervals.")]
Runs = Annotated[int, Field(ge=1, le=10**12, description="Epidemics for each outcome.")]


class BaseJob(Spec):
    kind: str
    dataset: str = Field(max_length=100, description="The ID of a dataset.")
    seed: int = Field(default_factory=draw_seed, ge=0, lt=2**64, description="Drawn if absent.")
    example: ClassVar[dict[str, Any]]
    """Fields that make a sensible job of this kind, for the API's reference page."""


class EpidemicJob(BaseJob):
    epidemic: Epidemic
    runs: Runs = 10_000

    @model_validator(mode="after")
    def _fewer_runs_for_sis(self) -> Self:
        if self.epidemic.model == "sis" and "runs" not in self.model_fields_set:
            object.__setattr__(self, "runs", max(self.runs // _OUTBREAKS_AN_SIS_RUN, 1))
        return self


EXAMPLE_EPIDEMIC: dict[str, Any] = {"disease": "influenza", "r0": 1.5}
