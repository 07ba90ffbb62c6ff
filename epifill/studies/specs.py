"""Job specs, shared by the library, the API and the worker."""

from typing import Annotated, Literal, Self

from pydantic import Field, TypeAdapter, model_validator

from epifill.base.seeds import draw_seed
from epifill.base.spec import DatasetId, Spec
from epifill.contacts.population import Population
from epifill.epidemics.spec import Epidemic
from epifill.loss.aggregate import Aggregate
from epifill.loss.backbone import Backbone
from epifill.loss.egoref import EgoRef
from epifill.loss.people import RemovePeople
from epifill.loss.rebin import Rebin
from epifill.loss.shuffle import Shuffle
from epifill.loss.times import MaskTimes
from epifill.surrogates.auto import Auto
from epifill.surrogates.registry import AnyMethod

# An SIS run averages over a long time, so it costs and tells as much as many outbreaks.
_OUTBREAKS_AN_SIS_RUN = 50

Level = Annotated[float, Field(ge=0.5, le=0.999, description="Of the intervals.")]
Runs = Annotated[int, Field(ge=1, le=10**12, description="Epidemics for each outcome.")]


class BaseJob(Spec):
    kind: str
    dataset: str = Field(max_length=100, description="The ID of a dataset.")
    seed: int = Field(default_factory=draw_seed, ge=0, lt=2**64, description="Drawn if absent.")


class EpidemicJob(BaseJob):
    epidemic: Epidemic
    runs: Runs = 10_000

    @model_validator(mode="after")
    def _fewer_runs_for_sis(self) -> Self:
        if self.epidemic.model == "sis" and "runs" not in self.model_fields_set:
            object.__setattr__(self, "runs", max(self.runs // _OUTBREAKS_AN_SIS_RUN, 1))
        return self


class SimulateSpec(EpidemicJob):
    """Run an epidemic on the observed people, correcting nothing."""

    kind: Literal["simulate"]
    weights_from: DatasetId | None = Field(None, description="For a survey: whose contact times.")


class EstimateSpec(EpidemicJob):
    """Fill in what is missing, and give the risk before and after."""

    kind: Literal["estimate"]
    population: Population | None = Field(None, description="By default, the people file.")
    method: AnyMethod = Auto()
    surrogates: int = Field(50, ge=1, le=1_000_000)
    intervals: bool = True
    level: Level = 0.9
    backtest: bool = True


_Losses = RemovePeople | EgoRef | Shuffle | MaskTimes | Backbone | Rebin | Aggregate
AnyLoss = Annotated[_Losses, Field(discriminator="op")]


class ExperimentSpec(EpidemicJob):
    """Take the dataset as the truth, lose part of it, and score each method."""

    kind: Literal["experiment"]
    losses: list[AnyLoss] = Field(min_length=1, max_length=100)
    methods: list[AnyMethod] = Field([Auto()], max_length=100)
    repeats: int = Field(20, ge=1, le=1_000_000)
    runs: Runs = Field(500, description="Epidemics in each repeat.")
    intervals: bool | None = Field(
        None, description="Score them too, which is slow. By default for `auto` and `transplant`."
    )
    level: Level = 0.9
    prepare: list[AnyLoss] = Field([], max_length=50, description="Steps that make the truth.")


class Reconstruct(Spec):
    """Draw one surrogate."""

    op: Literal["reconstruct"]
    method: AnyMethod = Auto()
    population: Population | None = None

    @model_validator(mode="after")
    def _one_population(self) -> Self:
        if self.population and len(self.population.each()) > 1:
            raise ValueError("a surrogate has one population; only an estimate takes a list")
        return self


Step = Annotated[_Losses | Reconstruct, Field(discriminator="op")]


class TransformSpec(BaseJob):
    """Make a new dataset by applying steps in turn."""

    kind: Literal["transform"]
    steps: list[Step] = Field(min_length=1, max_length=50)


JobSpec = Annotated[
    EstimateSpec | ExperimentSpec | SimulateSpec | TransformSpec, Field(discriminator="kind")
]
JOB_SPEC: TypeAdapter[JobSpec] = TypeAdapter(JobSpec)
