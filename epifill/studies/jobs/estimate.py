"""The main job: the risk in the whole population, from the part that was observed."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Literal, cast

from pydantic import Field

from epifill.base.arrays import Tree
from epifill.contacts.dataset import Dataset
from epifill.contacts.population import Population
from epifill.epidemics.spec import Epidemic
from epifill.studies.base_specs import EXAMPLE_EPIDEMIC
from epifill.studies.correcting_study import CorrectedResult, CorrectingStudy
from epifill.studies.correction import CorrectingJob
from epifill.studies.estimate_point import EstimatePoint
from epifill.studies.planning.in_process import run_here, verb
from epifill.studies.planning.study import Finished
from epifill.studies.tables import LabelledOutcome, interval_cells
from epifill.surrogates.base import Method


class EstimateSpec(CorrectingJob):
    """Fill in what is missing, and give the risk before and after."""

    kind: Literal["estimate"]
    example: ClassVar[dict[str, Any]] = {
        "epidemic": EXAMPLE_EPIDEMIC,
        "population": {"participation": 0.6},
    }


class EstimateResult(CorrectedResult):
    """What `estimate` gives."""

    kind: Literal["estimate"] = "estimate"
    points: list[EstimatePoint] = Field(description="One for each setting of the sweep.")

    def outcomes(self) -> Iterator[LabelledOutcome]:
        for point in self.points:
            yield LabelledOutcome(point.parameters | {"series": "observed"}, point.observed)
            ends = interval_cells(point.intervals)
            yield LabelledOutcome(point.parameters | {"series": "corrected"}, point.corrected, ends)


@verb
def estimate(
    data: Dataset,
    *,
    epidemic: Epidemic | Mapping[str, Any],
    population: int | Population | Mapping[str, Any] | None = None,
    method: str | Method | Mapping[str, Any] = "auto",
    runs: int | None = None,
    surrogates: int = 50,
    intervals: bool = True,
    level: float = 0.9,
    backtest: bool = True,
    sensitivity: bool = True,
    seed: int | None = None,
) -> EstimateResult:
    """Fill in what is missing, and give the risk before and after.

    Those who took part are assumed to be a random sample of each group.

    Args:
        data: The contacts, from `read`.
        epidemic: An `Epidemic`, or a dict of its fields.
        population: How many people there are, observed or not: a total, or a `Population`.
            By default, everyone that the people file lists.
        method: How to fill the gaps: a name, a method such as `WST(overflow="compress")`, or a
            dict of its fields.
        runs: Epidemics for each outcome. By default 10,000, or 200 for SIS.
        surrogates: How many filled-in records the runs are spread over.
        intervals: Give intervals for the true values, where the method allows.
        level: How often an interval should hold the true value.
        backtest: Hide some of the observed, and check that the method recovers the known answer.
        sensitivity: Also give the answer if the missing had 0.7 and 1.4 times the contact time,
            and on each recorded day alone.
        seed: The same seed gives the same numbers, here and on a server. Drawn if absent.

    Example:
        >>> school = epifill.synthetic_school(groups=3)
        >>> epidemic = epifill.Epidemic(beta=4e-4, infectious_period="3d")
        >>> result = epifill.estimate(school, epidemic=epidemic, population=120, runs=1000, seed=1)
        >>> point = result.points[0]
        >>> point.corrected.people, point.corrected.p_large > point.observed.p_large
        (120, True)
    """
    finished = run_here(
        Estimation,
        data,
        kind="estimate",
        epidemic=epidemic,
        population=population,
        method=method,
        runs=runs,
        surrogates=surrogates,
        intervals=intervals,
        level=level,
        backtest=backtest,
        sensitivity=sensitivity,
        seed=seed,
    )
    return cast(EstimateResult, finished.result)


class Estimation(CorrectingStudy[EstimateSpec]):
    spec_type = EstimateSpec

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        corrected = self.corrected(outputs)
        points = [point for _, found in corrected.by_population for point in found]
        return Finished(EstimateResult(points=points, **corrected.fields))
