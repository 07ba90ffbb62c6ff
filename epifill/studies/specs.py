"""Job specs, shared by the library, the API and the worker."""

from typing import Annotated, Literal

from pydantic import Field, TypeAdapter

from epifill.base.seeds import draw_seed
from epifill.base.spec import Spec
from epifill.contacts.population import Population
from epifill.epidemics.spec import Epidemic
from epifill.loss.people import RemovePeople
from epifill.surrogates.auto import Auto
from epifill.surrogates.table import AnyMethod

Runs = Annotated[int, Field(ge=1, le=10**12, description="Epidemics for each outcome.")]


class BaseJob(Spec):
    kind: str
    dataset: str = Field(max_length=100, description="The ID of a dataset.")
    seed: int = Field(default_factory=draw_seed, ge=0, lt=2**64, description="Drawn if absent.")


class SimulateSpec(BaseJob):
    """Run an epidemic on the observed people, correcting nothing."""

    kind: Literal["simulate"]
    epidemic: Epidemic
    runs: Runs = 10_000


class EstimateSpec(BaseJob):
    """Fill in what is missing, and give the risk before and after."""

    kind: Literal["estimate"]
    epidemic: Epidemic
    population: Population | None = Field(None, description="By default, the people file.")
    method: AnyMethod = Auto()
    runs: Runs = 10_000
    surrogates: int = Field(50, ge=1, le=1_000_000)


class Reconstruct(Spec):
    """Draw one surrogate."""

    op: Literal["reconstruct"]
    method: AnyMethod = Auto()
    population: Population | None = None


Step = Annotated[RemovePeople | Reconstruct, Field(discriminator="op")]


class TransformSpec(BaseJob):
    """Make a new dataset by applying steps in turn."""

    kind: Literal["transform"]
    steps: list[Step] = Field(min_length=1, max_length=50)


JobSpec = Annotated[EstimateSpec | SimulateSpec | TransformSpec, Field(discriminator="kind")]
JOB_SPEC: TypeAdapter[JobSpec] = TypeAdapter(JobSpec)
