"""Reading files and running a job in the command's own process, within a server's limits."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from pydantic import PositiveInt, ValidationError

from app.commands.job_options import Fields
from app.commands.outputs import reading_flags
from epifill.base.errors import EpifillError, InputError, quoted, suggestion
from epifill.base.spec import explain
from epifill.contacts.dataset import Dataset
from epifill.epidemics.unit_slips import unit_warnings
from epifill.files.limits import Limits
from epifill.files.origins import Origin
from epifill.files.reading.assemble import Reading, read_dataset
from epifill.files.reading.options import ReadOptions
from epifill.files.reading.sources.upload import PARTS, upload_of
from epifill.files.summary import summary_of
from epifill.studies.base_specs import EpidemicJob
from epifill.studies.planning.admission import admitted
from epifill.studies.planning.in_process import run_on_threads
from epifill.studies.planning.size import JobLimits
from epifill.studies.planning.study import Finished
from epifill.studies.planning.threads import stoppable_map
from epifill.studies.results import Background
from epifill.studies.specs import JobSpec, study_of


class _Settings(Limits, JobLimits):
    """Those of a server's settings that need no server."""

    concurrency: PositiveInt | None = None


def _settings() -> _Settings:
    given = {name: os.environ.get(f"EPIFILL_{name.upper()}") for name in _Settings.model_fields}
    try:
        return _Settings.model_validate({name: text for name, text in given.items() if text})
    except ValidationError as error:
        raise EpifillError(f"Bad configuration: {explain(error.errors())}") from None


def read_files(upload: Fields) -> Reading:
    """`upload` holds the arguments of `Client.upload`."""
    known = [*PARTS, "name", *ReadOptions.model_fields]
    for name in upload:
        if name not in known:
            raise InputError(f"unknown option {quoted(name)}; {suggestion(name, known)}")
    with ExitStack() as stack:
        opened = upload_of({name: upload.get(name) or None for name in known}, stack)
        reading = read_dataset(opened.files, opened.options, _settings())
    return replace(reading, data=replace(reading.data, warnings=tuple(reading.warnings)))


def unit_slips(spec: JobSpec, data: Dataset) -> list[str]:
    return (
        list(unit_warnings(data, spec.epidemic.points())) if isinstance(spec, EpidemicJob) else []
    )


def run(spec: JobSpec, data: Dataset, on_progress: Callable[[float], object]) -> Finished:
    if others := spec.other_datasets() - {spec.dataset}:
        raise InputError(
            f"The job needs a second dataset, {quoted(min(others))}, and only a server has "
            "datasets by ID. Add --server, or use the Python library."
        )
    settings, study = _settings(), study_of(spec, lambda _: data)
    try:
        with stoppable_map(1) as on_a_thread:  # planning may run kernels too
            ((_, stages),) = on_a_thread(lambda one: admitted(one, settings), [study])
        return run_on_threads(
            study, settings, stages=stages, threads=settings.concurrency, on_progress=on_progress
        )
    except MemoryError:
        raise EpifillError(
            "The job ran out of memory. Give a smaller population, or ask for fewer runs."
        ) from None


def background_of(
    finished: Finished, reading: Reading, upload: Fields, name: str | None
) -> Background:
    background = Background(
        title=name or upload.get("name") or Path(upload["contacts"][0]).name,
        finished_at=datetime.now(UTC),
        reading_warnings=reading.warnings,
        origin=Origin(flags=list(reading_flags(upload))),
    )
    for role, data in (("input", reading.data), ("output", finished.dataset)):
        if data is not None:
            background.summaries[role] = summary_of(data)
            background.add_matrices(role, data)
    return background
