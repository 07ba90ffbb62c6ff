"""Which study answers which spec."""

from typing import Any

from epifill.contacts.temporal import Contacts
from epifill.studies.estimate import Estimation
from epifill.studies.experiment import Experiment
from epifill.studies.simulate import Simulation
from epifill.studies.specs import JobSpec
from epifill.studies.study import Study
from epifill.studies.transform import Transformation

_STUDIES: dict[str, type[Study[Any]]] = {
    "estimate": Estimation,
    "experiment": Experiment,
    "simulate": Simulation,
    "transform": Transformation,
}


def study_of(spec: JobSpec, data: Contacts) -> Study[Any]:
    return _STUDIES[spec.kind](spec, data)
