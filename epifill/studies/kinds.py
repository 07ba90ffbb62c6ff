"""Which study answers which spec."""

from collections.abc import Callable
from typing import Any

from epifill.contacts.dataset import Dataset
from epifill.studies.jobs.estimate import Estimation
from epifill.studies.jobs.experiment import Experiment
from epifill.studies.jobs.simulate import Simulation
from epifill.studies.jobs.transform import Transformation
from epifill.studies.planning.study import Study
from epifill.studies.specs import JobSpec
from epifill.surrogates.base import NO_AIDS, Aids

_STUDIES: dict[str, type[Study[Any]]] = {
    "estimate": Estimation,
    "experiment": Experiment,
    "simulate": Simulation,
    "transform": Transformation,
}


def study_of(
    spec: JobSpec, load: Callable[[str], Dataset], pulse: Callable[[float], None] = NO_AIDS.pulse
) -> Study[Any]:
    """`load` gives the dataset that an ID in the spec stands for."""
    aids = Aids({name: load(name) for name in spec.other_datasets()}, pulse=pulse)
    return _STUDIES[spec.kind](spec, load(spec.dataset), aids)
