"""An experiment as a call of the library."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

from epifill.contacts.dataset import Dataset
from epifill.epidemics.spec import Epidemic
from epifill.loss.base import Loss
from epifill.studies.jobs.experiment.result import ExperimentResult
from epifill.studies.jobs.experiment.study import Experiment
from epifill.studies.planning.in_process import run_here, verb
from epifill.surrogates.base import Method


@verb
def experiment(
    data: Dataset,
    *,
    epidemic: Epidemic | Mapping[str, Any],
    losses: Sequence[Loss | Mapping[str, Any]],
    methods: Sequence[str | Method | Mapping[str, Any]] = ("auto",),
    repeats: int = 20,
    runs: int | None = None,
    intervals: bool | None = None,
    level: float = 0.9,
    prepare: Sequence[Loss | Mapping[str, Any]] = (),
    seed: int | None = None,
) -> ExperimentResult:
    """Take the data as the truth, lose part of them, and score each method against that truth.

    Args:
        data: The contacts, from `read`. Only the observed take part.
        epidemic: An `Epidemic`, or a dict of its fields.
        losses: The ways to lose data, such as `RemovePeople(fraction=0.4)`. Each is tried alone.
        methods: The methods to score, as in `estimate`.
        repeats: How often each loss is drawn.
        runs: Epidemics in each repeat. By default 500, or 10 for SIS.
        intervals: Also score the intervals, which is slow. By default for `auto` and `transplant`.
        level: How often an interval should hold the true value.
        prepare: Steps that make the truth from the data, such as `Rebin`.
        seed: The same seed gives the same numbers, here and on a server. Drawn if absent.

    Example:
        >>> result = epifill.experiment(
        ...     epifill.synthetic_school(groups=3),
        ...     epidemic=epifill.Epidemic(beta=4e-4, infectious_period="3d"),
        ...     losses=[epifill.RemovePeople(fraction=0.4)],
        ...     repeats=5,
        ...     intervals=False,
        ...     seed=1,
        ... )
        >>> scenario = result.points[0].scenarios[0]
        >>> scenario.methods["auto"].error_pooled < scenario.observed.error_pooled
        True
    """
    finished = run_here(
        Experiment,
        data,
        kind="experiment",
        epidemic=epidemic,
        losses=losses,
        methods=methods,
        repeats=repeats,
        runs=runs,
        intervals=intervals,
        level=level,
        prepare=prepare,
        seed=seed,
    )
    return cast(ExperimentResult, finished.result)
