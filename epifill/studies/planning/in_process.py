"""Jobs run in the calling process. Keyword arguments are the fields of the job's spec."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, cast

from pydantic import ValidationError

from epifill.base.arrays import Tree
from epifill.base.errors import InputError
from epifill.base.spec import explain
from epifill.contacts.dataset import Dataset
from epifill.files.stored_form import content_hash
from epifill.studies.kinds import study_of
from epifill.studies.planning.study import Finished
from epifill.studies.results import EstimateResult, ExperimentResult, SimulateResult
from epifill.studies.specs import JOB_SPEC


def simulate(data: Dataset, **spec: Any) -> SimulateResult:
    """Run an epidemic on the observed people, correcting nothing."""
    return cast(SimulateResult, _run("simulate", data, spec).result)


def estimate(data: Dataset, **spec: Any) -> EstimateResult:
    """Fill in what is missing, and give the risk before and after."""
    return cast(EstimateResult, _run("estimate", data, spec).result)


def experiment(data: Dataset, **spec: Any) -> ExperimentResult:
    """Take the data as the truth, lose part of them, and score each method."""
    return cast(ExperimentResult, _run("experiment", data, spec).result)


def transform(data: Dataset, **spec: Any) -> Dataset:
    """Apply `steps` in turn, and return the new dataset."""
    return cast(Dataset, _run("transform", data, spec).dataset)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run(kind: str, data: Dataset, fields: dict[str, Any]) -> Finished:
    datasets = {"local": data}

    def by_id(value: Any) -> Any:
        """Where the API takes a dataset's ID, the library takes the dataset."""
        if isinstance(value, Dataset):
            datasets[name := content_hash(value)[:24]] = value
            return name
        if isinstance(value, dict):
            return {key: by_id(part) for key, part in value.items()}
        return [by_id(part) for part in value] if isinstance(value, list | tuple) else value

    try:
        spec = JOB_SPEC.validate_python({**by_id(fields), "kind": kind, "dataset": "local"})
    except ValidationError as error:
        raise InputError(explain(error.errors())) from None
    if not spec.other_datasets() <= set(datasets):
        raise InputError("In the library, `weights_from` and `density_from` take a dataset itself.")
    study = study_of(spec, datasets.__getitem__)
    study.check()
    outputs: list[Tree] = []
    with ThreadPoolExecutor(usable_cores()) as threads:
        for stage in study.plan():
            outputs += threads.map(partial(study.run_chunk, earlier=tuple(outputs)), stage)
    return study.finish(outputs)
