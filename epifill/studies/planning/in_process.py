"""Running a job in the calling process, for the library's verbs."""

import inspect
import itertools
import os
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar, cast

from pydantic import ValidationError

from epifill.base.arrays import Tree
from epifill.base.errors import InputError, kind_of, quoted, suggestion
from epifill.base.machine import usable_cores
from epifill.base.spec import explain, jsonable
from epifill.contacts.dataset import Dataset
from epifill.epidemics.spec import Epidemic
from epifill.files.origins import PYTHON_CALLS, Origin, call_of
from epifill.files.stored_form import content_hash
from epifill.studies.planning.size import JobLimits
from epifill.studies.planning.study import Finished, Study
from epifill.studies.planning.threads import stoppable_map
from epifill.surrogates.base import Aids

P = ParamSpec("P")
R = TypeVar("R")


def verb(function: Callable[P, R]) -> Callable[P, R]:
    """Make a wrong call raise an `InputError` that says what to pass, not a `TypeError`."""
    signature, name = inspect.signature(function), function.__name__

    @wraps(function)
    def checked(*unnamed: P.args, **named: P.kwargs) -> R:
        # So that a result's `provenance.spec` can be passed back as it is.
        named.pop("kind", None)
        named.pop("dataset", None)
        for given in named:
            if given not in signature.parameters:
                hint = suggestion(given, signature.parameters)
                if given in Epidemic.model_fields and "epidemic" in signature.parameters:
                    hint = f"pass it as epidemic=Epidemic({given}=...)."
                raise InputError(f"{name}: unknown field {quoted(given)}; {hint}")
        try:
            signature.bind(*unnamed, **named)
        except TypeError as error:
            first = list(signature.parameters)[1]
            raise InputError(f"{error}; call it as {name}(data, {first}=...).") from None
        return function(*unnamed, **named)

    return checked


def _limits() -> JobLimits:
    """Of a server's limits only that on memory holds here: the time is the caller's own."""
    given = os.environ.get("EPIFILL_MAX_MEMORY_BYTES")
    try:
        return JobLimits.model_validate({"max_memory_bytes": given} if given else {})
    except ValidationError:
        raise InputError("EPIFILL_MAX_MEMORY_BYTES must be a whole number above 0.") from None


def run_here(study_type: type[Study[Any]], data: Dataset, **fields: Any) -> Finished:
    """Check, plan and run a job, on all cores if memory allows. None stands for a default."""
    if not isinstance(data, Dataset):
        raise InputError(
            f"`data` must be a dataset, not {kind_of(data)}. Make one from files, tables or a "
            "graph with epifill.read(...)."
        )
    others: dict[str, Dataset] = {}

    def by_id(value: Any) -> Any:
        if isinstance(value, Dataset):
            others[name := content_hash(value)[:24]] = value
            return name
        if isinstance(value, dict):
            return {key: by_id(part) for key, part in value.items()}
        return [by_id(part) for part in value] if isinstance(value, list) else value

    given = {name: by_id(jsonable(value)) for name, value in fields.items() if value is not None}
    if isinstance(given.get("population"), int | float | list):
        given["population"] = {"total": given["population"]}
    try:
        spec = study_type.spec_type.model_validate(given | {"dataset": "local"})
    except ValidationError as error:
        raise InputError(explain(error.errors())) from None
    if not spec.other_datasets() <= {*others, "local"}:
        raise InputError("In the library, `weights_from` and `density_from` take a dataset itself.")
    aids = Aids({name: others.get(name, data) for name in spec.other_datasets()})
    study = study_type(spec, data, aids)
    limits = _limits()
    limits.admit_memory(study.size_of_networks().memory_bytes)
    study.check()
    finished = run_on_threads(study, limits)
    _note_origin(finished, {"local": data} | others)
    finished.result._background.add_matrices("input", data)
    return finished


def _note_origin(finished: Finished, datasets: dict[str, Dataset]) -> None:
    calls = {name: PYTHON_CALLS[one] for name, one in datasets.items() if one in PYTHON_CALLS}
    finished.result._background.origin = Origin(calls=calls)
    if finished.dataset is not None and len(datasets) == len(calls) == 1:
        fields = {name: finished.result.provenance.spec[name] for name in ("steps", "seed")}
        PYTHON_CALLS[finished.dataset] = call_of("transform", calls["local"], **fields)


def run_on_threads(
    study: Study[Any],
    limits: JobLimits,
    *,
    stages: list[list[Tree]] | None = None,
    threads: int | None = None,
    on_progress: Callable[[float], object] = lambda share: None,
) -> Finished:
    """Run a checked study's chunks and merge them. `stages` is its plan, if that is made."""
    footprint = study.footprint()
    limits.admit_memory(max(footprint.chunk, footprint.merge))
    at_once = min(threads or usable_cores(), int(limits.max_memory_bytes // footprint.chunk))
    stages = study.plan() if stages is None else stages
    done, with_the_merge = itertools.count(1), sum(map(len, stages)) + 1

    def run_chunk(work: Tree, earlier: tuple[Tree, ...]) -> Tree:
        output = study.run_chunk(work, earlier)
        on_progress(next(done) / with_the_merge)
        return output

    outputs: list[Tree] = []
    with stoppable_map(at_once) as on_threads:
        for stage in stages:
            outputs += on_threads(partial(run_chunk, earlier=tuple(outputs)), stage)
        (finished,) = on_threads(study.finish, [outputs])
    return cast(Finished, finished)
