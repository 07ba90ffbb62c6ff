"""Every kind of job: its spec, its result, and the study that leads from one to the other."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from epifill.contacts.dataset import Dataset
from epifill.studies.base_specs import BaseJob
from epifill.studies.jobs.compare import CompareResult, CompareSpec, Comparison
from epifill.studies.jobs.estimate import EstimateResult, EstimateSpec, Estimation
from epifill.studies.jobs.experiment import Experiment, ExperimentResult, ExperimentSpec
from epifill.studies.jobs.simulate import SimulateResult, SimulateSpec, Simulation
from epifill.studies.jobs.transform import Transformation, TransformResult, TransformSpec
from epifill.studies.planning.study import Study
from epifill.surrogates.base import NO_AIDS, Aids

STUDIES: dict[str, type[Study[Any]]] = {
    "compare": Comparison,
    "estimate": Estimation,
    "experiment": Experiment,
    "simulate": Simulation,
    "transform": Transformation,
}
JobSpec = Annotated[
    CompareSpec | EstimateSpec | ExperimentSpec | SimulateSpec | TransformSpec,
    Field(discriminator="kind"),
]
Result = Annotated[
    CompareResult | EstimateResult | ExperimentResult | SimulateResult | TransformResult,
    Field(discriminator="kind"),
]
JOB_SPEC: TypeAdapter[JobSpec] = TypeAdapter(JobSpec)
RESULT: TypeAdapter[Result] = TypeAdapter(Result)


def study_of(
    spec: BaseJob, load: Callable[[str], Dataset], pulse: Callable[[float], None] = NO_AIDS.pulse
) -> Study[Any]:
    """`load` gives the dataset that an ID in the spec stands for."""
    aids = Aids({name: load(name) for name in spec.other_datasets()}, pulse=pulse)
    return STUDIES[spec.kind](spec, load(spec.dataset), aids)
