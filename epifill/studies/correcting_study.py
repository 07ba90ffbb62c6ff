"""What the jobs that fill the gaps in their data share: learning, surrogates and intervals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

from pydantic import Field

from epifill.base.arrays import Tree
from epifill.base.stopping import poll
from epifill.contacts.dataset import Dataset
from epifill.contacts.population import Population, with_population
from epifill.epidemics.checks import check
from epifill.epidemics.outcome import outcome_of
from epifill.epidemics.spec import Point
from epifill.studies.correction import CorrectingJob, Correction
from epifill.studies.estimate_point import EstimatePoint
from epifill.studies.planning.footprint import Content, content_of
from epifill.studies.planning.series import Collected, Series
from epifill.studies.planning.series_study import SeriesStudy
from epifill.studies.planning.shape import Shape
from epifill.studies.planning.surrogate_draws import draw_surrogate
from epifill.studies.results import EpidemicResult
from epifill.studies.thresholds import Found, thresholds_of
from epifill.studies.uncertainty.what_ifs import ACTIVITIES
from epifill.surrogates.missing_activity import activity_of
from epifill.surrogates.outages.components import Factorisation
from epifill.surrogates.unused import unused_by

S = TypeVar("S", bound=CorrectingJob)

# A surrogate is drawn at submission only if that takes less than about this many seconds.
_TO_REHEARSE, _TO_CHECK_AN_R0 = 0.05, 2.0
_MOST_REHEARSED = 10


class CorrectedResult(EpidemicResult):
    method: str = Field(description="The method that was used.")
    method_options: dict[str, Any] = Field(description="Its options, with the defaults.")
    method_reason: str = Field(description="Why it was used.")
    factorisation: Factorisation | None = Field(description="Of `ntf` and `jntf`.")
    assumptions: list[str] = Field(description="What the estimate rests on and cannot check.")


class Corrected(NamedTuple):
    """For each population, an estimate at every point. `fields` are a `CorrectedResult`'s."""

    collected: Collected
    by_population: list[tuple[Correction, list[EstimatePoint]]]
    fields: dict[str, Any]


class CorrectingStudy(SeriesStudy[S]):
    _learned: Mapping[int, Tree] = MappingProxyType({})

    def populations(self) -> list[Population]:
        return self.spec.population.each() if self.spec.population else []

    def shapes(self) -> Iterator[Shape]:
        data, spec = self.data, self.spec
        largest = max(self.populations(), key=lambda one: one.largest(data.roster), default=None)
        activity = max(activity_of(largest), max(ACTIVITIES) if spec.sensitivity else 1)
        yield Shape.filled(data, largest, activity).built_by(spec.method, data, self.aids)

    def content(self) -> Content:
        """The outcomes of the observed are repeated for each further population."""
        repeats = max(len(self.populations()) - 1, 0)
        return super().content() + content_of(self._every_series[0]) * repeats

    @cached_property
    def record(self) -> Dataset:
        observed = self.spec.method.fit(self.everyone, self.aids).observed
        return observed(self.seed.generator()) if observed else self.data

    @property
    def points_run(self) -> Sequence[Point]:
        """The points of the sweep, or each of them under every policy in turn."""
        return self.points

    @property
    def everyone(self) -> Dataset:
        """The data with the unobserved of the first population on the roster."""
        return with_population(self.data, next(iter(self.populations()), None))[0]

    def check(self) -> None:
        check(self.points, self.record, self.everyone.roster, self._a_surrogate)

    def _a_surrogate(self) -> Dataset | None:
        """The record itself stands in if a surrogate needs a slow fit. None if it is large."""
        correction = self._correction(0)
        if correction.builder.learning:
            return self.record
        if correction.seconds_a_surrogate > _TO_CHECK_AN_R0:
            return None
        return draw_surrogate(correction.builder, self.seed.at("surrogate", 0))

    def plan(self) -> list[list[Tree]]:
        """A method that cannot draw a surrogate is refused at once, if trying is quick."""
        count = len(self._each_population)
        if self._correction(0).builder.learning:
            return [[{"learn": number} for number in range(count)], *super().plan()]
        for correction in map(self._correction, range(0, count, -(-count // _MOST_REHEARSED))):
            if correction.seconds_a_surrogate < _TO_REHEARSE:
                draw_surrogate(correction.builder, self.seed.at("surrogate", 0))
        return [[], *super().plan()]

    def seconds_for(self, work: Tree | None) -> float:
        if work is None or "learn" not in work:
            return super().seconds_for(work)
        learning = self._correction(work["learn"]).builder.learning
        return learning.seconds if learning else 0.0

    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        if "learn" not in work:
            self._remember(earlier)
            return super().run_chunk(work, earlier)
        learning = self._correction(work["learn"]).builder.learning
        assert learning is not None
        return work | {"learned": learning.run(self.seed.at("learn").generator())}

    def _remember(self, outputs: Sequence[Tree]) -> None:
        self._learned = {
            output["learn"]: output["learned"] for output in outputs if "learn" in output
        }

    def series(self) -> Iterator[Series]:
        for number, correction in enumerate(self._corrections()):
            if number == 0:
                yield self._observed(correction)
            yield from correction.series()

    def series_around(self, name: str) -> Iterator[Series]:
        if name == "observed":
            return self.series()
        return self._correction(int(name.split("/")[1])).series()

    def _observed(self, correction: Correction) -> Series:
        points, runs = self.points_run, self.spec.runs
        if draw := correction.builder.observed:
            return Series.drawn("observed", self.data, points, runs, draw, self.seed)
        return Series.on("observed", correction.whole, points, runs)

    def corrected(self, outputs: Sequence[Tree]) -> Corrected:
        self._remember(outputs)
        collected, epidemic = Collected(outputs), self.spec.epidemic
        corrections = list(self._corrections())
        roster = corrections[0].whole.roster
        sweep = range(len(self.points_run))
        observed = [outcome_of(collected.tallies["observed", k], epidemic, roster) for k in sweep]
        points: list[EstimatePoint] = []
        by_population = []
        warnings: list[str] = []
        for correction in corrections:
            found = [correction.point(collected, k, observed[k]) for k in sweep]
            if len(corrections) > 1:
                for point in found:
                    point.parameters["population"] = float(len(correction.whole.roster))
            points += found
            by_population.append((correction, found))
            warnings += correction.warnings(collected, found)
            warnings += unused_by(correction.builder.method, correction.whole)
        outcomes: list[Found] = [("observed", p.parameters, p.observed) for p in points]
        outcomes += [("corrected", p.parameters, p.corrected) for p in points]
        thresholds, noted = thresholds_of(outcomes)
        largest = max(corrections, key=lambda correction: len(correction.whole.roster))
        builder = largest.builder
        fields = {
            "method": builder.method.name,
            "method_options": builder.method.model_dump(mode="json", exclude={"name"}),
            "method_reason": builder.reason,
            "factorisation": builder.learning.describe() if builder.learning else None,
            "thresholds": thresholds,
            "assumptions": largest.assumptions(),
            "warnings": self.with_common_warnings(warnings + noted, outcomes),
            "setting": self.setting(),
            "provenance": self.provenance(),
        }
        return Corrected(collected, by_population, fields)

    def _corrections(self) -> Iterator[Correction]:
        return map(self._correction, range(len(self._each_population)))

    @cached_property
    def _each_population(self) -> Sequence[Population | None]:
        return self.populations() or [None]

    def _correction(self, number: int) -> Correction:
        poll()
        population = self._each_population[number]
        aids = replace(self.aids, learned=self._learned.get(number))
        return Correction(
            f"corrected/{number}", self.spec, self.points_run, self.data, population, aids
        )
