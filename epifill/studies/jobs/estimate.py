"""The main job: the risk in the whole population, from the part that was observed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, Literal, cast

from pydantic import Field

from epifill.base.arrays import Tree
from epifill.contacts.dataset import Dataset
from epifill.contacts.population import Population, with_population
from epifill.epidemics.checks import check
from epifill.epidemics.outcome import outcome_of
from epifill.epidemics.spec import Epidemic
from epifill.studies.base_specs import EXAMPLE_EPIDEMIC
from epifill.studies.correction import CorrectingJob, Correction, EstimatePoint
from epifill.studies.planning.in_process import run_here, verb
from epifill.studies.planning.series import Collected, Series
from epifill.studies.planning.series_study import SeriesStudy
from epifill.studies.planning.study import Finished
from epifill.studies.planning.surrogate_draws import rehearse
from epifill.studies.results import EpidemicResult
from epifill.studies.tables import LabelledOutcome, interval_cells
from epifill.studies.thresholds import Found, thresholds_of
from epifill.surrogates.base import Method
from epifill.surrogates.outages.components import Factorisation


class EstimateSpec(CorrectingJob):
    """Fill in what is missing, and give the risk before and after."""

    kind: Literal["estimate"]
    example: ClassVar[dict[str, Any]] = {
        "epidemic": EXAMPLE_EPIDEMIC,
        "population": {"participation": 0.6},
    }


class EstimateResult(EpidemicResult):
    """What `estimate` gives."""

    kind: Literal["estimate"] = "estimate"
    method: str = Field(description="The method that was used.")
    method_options: dict[str, Any] = Field(description="Its options, with the defaults.")
    method_reason: str = Field(description="Why it was used.")
    factorisation: Factorisation | None = Field(description="Of `ntf` and `jntf`.")
    assumptions: list[str] = Field(description="What the estimate rests on and cannot check.")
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
        seed=seed,
    )
    return cast(EstimateResult, finished.result)


class Estimation(SeriesStudy[EstimateSpec]):
    spec_type = EstimateSpec
    _learned: Mapping[int, Tree] = MappingProxyType({})

    def populations(self) -> list[Population]:
        return self.spec.population.each() if self.spec.population else []

    @cached_property
    def record(self) -> Dataset:
        whole, _ = with_population(self.data, next(iter(self.populations()), None))
        observed = self.spec.method.fit(whole, self.aids).observed
        return observed(self.seed.generator()) if observed else self.data

    def check(self) -> None:
        whole = next(self._corrections()).whole
        check(self.points, self.record, whole.roster)

    def plan(self) -> list[list[Tree]]:
        fits = []
        for number, correction in enumerate(self._corrections()):
            fits += [{"learn": number}] if correction.builder.learning else []
            rehearse(correction.builder, correction.whole, self.seed.at("surrogate", 0))
        return [fits, *super().plan()]

    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        if "learn" not in work:
            self._remember(earlier)
            return super().run_chunk(work, earlier)
        learning = list(self._corrections())[work["learn"]].builder.learning
        assert learning is not None
        return work | {"learned": learning.run(self.seed.at("learn").generator())}

    def _remember(self, outputs: Sequence[Tree]) -> None:
        self._learned = {
            output["learn"]: output["learned"] for output in outputs if "learn" in output
        }

    def series(self) -> Iterator[Series]:
        points, runs = self.points, self.spec.runs
        for number, correction in enumerate(self._corrections()):
            if number == 0 and (draw := correction.builder.observed):
                yield Series.drawn("observed", self.data, points, runs, draw, self.seed)
            elif number == 0:
                yield Series.on("observed", correction.whole, points, runs)
            yield from correction.series()

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        self._remember(outputs)
        collected, epidemic = Collected(outputs), self.spec.epidemic
        corrections = list(self._corrections())
        roster = corrections[0].whole.roster
        sweep = range(len(self.points))
        observed = [outcome_of(collected.tallies["observed", k], epidemic, roster) for k in sweep]
        points: list[EstimatePoint] = []
        warnings: list[str] = []
        for correction in corrections:
            found = [correction.point(collected, k, observed[k]) for k in sweep]
            if len(corrections) > 1:
                for point in found:
                    point.parameters["population"] = float(len(correction.whole.roster))
            points += found
            warnings += correction.warnings(found)
        outcomes: list[Found] = [("observed", p.parameters, p.observed) for p in points]
        outcomes += [("corrected", p.parameters, p.corrected) for p in points]
        thresholds, noted = thresholds_of(outcomes)
        largest = max(corrections, key=lambda correction: len(correction.whole.roster))
        builder = largest.builder
        result = EstimateResult(
            method=builder.method.name,
            method_options=builder.method.model_dump(mode="json", exclude={"name"}),
            method_reason=builder.reason,
            factorisation=builder.learning.describe() if builder.learning else None,
            points=points,
            thresholds=thresholds,
            assumptions=largest.assumptions(),
            warnings=self.with_common_warnings(warnings + noted, outcomes),
            setting=self.setting(),
            provenance=self.provenance(),
        )
        return Finished(result)

    def _corrections(self) -> Iterator[Correction]:
        for number, population in enumerate(self.populations() or [None]):
            aids = replace(self.aids, learned=self._learned.get(number))
            yield Correction(
                f"corrected/{number}", self.spec, self.points, self.data, population, aids
            )
