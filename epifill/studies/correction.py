"""An estimate for one size of the population: the surrogates, the intervals and the back-test."""

from collections.abc import Iterator, Sequence

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.arrays import Floats, Tree
from epifill.base.seeds import Seed
from epifill.contacts.dataset import Dataset
from epifill.contacts.population import Population, with_population
from epifill.contacts.silences import holes_of
from epifill.contacts.temporal import Contacts
from epifill.epidemics.calendar_warnings import static_warnings
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.outcome_measures import WITH_INTERVALS, Intervals
from epifill.epidemics.policy_runs import folds_of
from epifill.epidemics.spec import Point, changed
from epifill.studies.base_specs import EpidemicJob, Level
from epifill.studies.planning.series import Collected, Draw, Series
from epifill.studies.planning.surrogate_draws import draw_surrogate, implied_missing_seconds
from epifill.studies.uncertainty import intervals
from epifill.studies.uncertainty.backtest import Backtest, Backtesting
from epifill.studies.uncertainty.paired import Evidence
from epifill.surrogates.auto import Auto
from epifill.surrogates.base import Aids, Builder
from epifill.surrogates.registry import AnyMethod
from epifill.surrogates.transplant.method import Transplant

_RESAMPLES = 48
_REFERENCE_SURROGATES = 24
_FEW_OBSERVED = 30
_RUNS_FOR_ONE_IN_A_RESAMPLE, _RUNS_A_RESAMPLE, _SIS_RUNS_A_RESAMPLE = 25, (100, 2000), 4


class CorrectingJob(EpidemicJob):
    """The fields of a job that fills the gaps in its data first."""

    population: Population | None = Field(None, description="By default, the people file.")
    method: AnyMethod = Auto()
    surrogates: int = Field(50, ge=1, le=1_000_000)
    intervals: bool = True
    level: Level = 0.9
    backtest: bool = True


class Reconstruction(BaseModel):
    """How much the surrogates added."""

    added_people: int
    added_links: float = Field(description="Mean over the surrogates.")
    added_contact_seconds: float = Field(description="Mean over the surrogates.")
    implied_contact_seconds: float | None = Field(description="If only people are missing.")


class EstimatePoint(BaseModel):
    """The risk at one setting of a sweep."""

    parameters: dict[str, float] = Field(description="The values of this setting.")
    observed: AnyOutcome = Field(description="On the data as they are.")
    corrected: AnyOutcome = Field(description="With the gaps filled in.")
    intervals: Intervals | None = Field(description="For the corrected values.")
    backtest: Backtest | None = Field(description="The method, tried where the answer is known.")
    reconstruction: Reconstruction = Field(description="How much was filled in.")


class Correction:
    def __init__(
        self,
        name: str,
        spec: CorrectingJob,
        points: Sequence[Point],
        data: Dataset,
        population: Population | None,
        aids: Aids,
    ) -> None:
        policies = len(points) // len(spec.epidemic.points())
        self._name, self._spec, self._seed = name, spec, Seed(spec.seed)
        self._points = points
        self.whole, self._assumed = with_population(data, population)
        self.builder = spec.method.fit(self.whole, aids)
        method = self.builder.method
        self._testable = method.fills_in_people and intervals.can_resample(self.whole)
        self._with_intervals = spec.intervals and self._testable
        # Of a comparison, only the baseline is back-tested; it is the first policy of each point.
        self._tested = range(0, len(points), policies)
        self._backtest = None
        if spec.backtest and self._testable:
            tested = [points[k] for k in self._tested]
            self._backtest = Backtesting(f"{name}/backtest", self.whole, method, tested, self._seed)

    def series(self) -> Iterator[Series]:
        spec, name, whole, points = self._spec, self._name, self.whole, self._points
        surrogates = min(spec.surrogates, spec.runs)
        draw = self._surrogates(self.builder)
        yield Series(name, whole, points, spec.runs, surrogates, draw, share_a_beta=True)
        each = _runs_a_resample(spec)
        if self._with_intervals:
            points = changed(points, details=[])

            def resample(k: int) -> tuple[Dataset, Tree]:
                return intervals.resample(whole, spec.epidemic, self._seed.at("resample", k)), {}

            yield Series(
                f"{name}/resamples", whole, points, _RESAMPLES * each, _RESAMPLES, resample
            )
            if self._centre != name:
                count, draw = _REFERENCE_SURROGATES, self._surrogates(Transplant().fit(whole))
                yield Series(self._centre, whole, points, count * each, count, draw)
        if self._backtest:
            yield from self._backtest.series(max(each // 2, 2))

    def point(self, collected: Collected, k: int, observed: AnyOutcome) -> EstimatePoint:
        corrected = outcome_of(
            collected.tallies[self._name, k], self._spec.epidemic, self.whole.roster
        )
        links, seconds = np.mean([r["added"] for r in collected.reports[self._name]], axis=0)
        found = self._intervals(collected, k)
        return EstimatePoint(
            parameters=self._points[k].parameters,
            observed=observed,
            corrected=corrected,
            intervals=found and intervals.stretched_to(found, corrected),
            backtest=self._backtest_at(collected, k),
            reconstruction=Reconstruction(
                added_people=len(self.whole.roster.missing),
                added_links=links,
                added_contact_seconds=seconds,
                implied_contact_seconds=implied_missing_seconds(self.whole)
                if self.builder.method.fills_in_people
                else None,
            ),
        )

    @property
    def has_gaps(self) -> bool:
        whole = self.whole
        has_holes = isinstance(whole, Contacts) and len(holes_of(whole)) > 0
        return has_holes or len(whole.roster.missing) > 0 or not self.builder.method.fills_in_people

    def sums(self, collected: Collected, ks: Sequence[int]) -> tuple[Floats, Evidence]:
        """The sums of these points, the policies at one setting, and how sure they are."""

        def of(series: str) -> Floats:
            return folds_of([collected.tallies[series, k] for k in ks])

        own, missing = of(self._name), intervals.missing_fraction(self.whole)
        if not self._with_intervals:
            return own, Evidence(own, None, missing, self._spec.level)
        resamples = of(f"{self._name}/resamples")
        return own, Evidence(of(self._centre), resamples, missing, self._spec.level)

    def _backtest_at(self, collected: Collected, k: int) -> Backtest | None:
        if self._backtest is None or k not in self._tested:
            return None
        return self._backtest.result(collected, self._tested.index(k))

    def assumptions(self) -> list[str]:
        if len(self.whole.roster.missing) == 0:
            return []
        return [
            "Participation is assumed to be random within each group. If those who took part are "
            "more or less sociable than the others, the estimate is biased, and neither the "
            "interval nor the back-test can show it."
        ]

    def warnings(self, points: list[EstimatePoint]) -> Iterator[str]:
        yield from self._assumed + self.builder.warnings
        if not getattr(self.builder.method, "timelines", False):
            yield from static_warnings(self.whole, self._points)
        observed = len(self.whole.roster.present)
        if not self.builder.method.fills_in_people:
            yield "There is no interval or back-test for this method: its error is not known."
        elif isinstance(self.whole, Contacts) and len(holes_of(self.whole)):
            yield "No interval or back-test covers the error of filling the outages."
        elif len(self.whole.roster.missing) == 0:
            yield (
                "Nobody is missing, so nothing was corrected. Give `population`, "
                "or upload a people file that lists everyone."
            )
        if len(self.whole.roster.missing) and observed < _FEW_OBSERVED:
            yield f"Only {observed} people were observed: do not trust the estimate."
        failed = [
            point.backtest for point in points if point.backtest and not point.backtest.passed
        ]
        if failed:
            errors = [one.method.error_pooled for one in failed if one.method.error_pooled]
            miss = f"missed it by up to {max(errors):.2f}" if errors else "could not be built"
            yield (
                f"The back-test failed at {len(failed)} of {len(self._tested)} points: where the "
                f"answer was known, the reconstruction {miss}. "
                "Do not trust the estimate there."
            )
        if any(_at_an_end(point) for point in points) and self._centre != self._name:
            yield (
                f"The estimate of {self.builder.method.name} lies outside the interval that "
                'transplant gives, which was stretched to include it. Prefer the method "auto".'
            )

    @property
    def _centre(self) -> str:
        """The series on which intervals are centred: always the least biased method."""
        return self._name if self.builder.method == Transplant() else f"{self._name}/reference"

    def _intervals(self, collected: Collected, k: int) -> Intervals | None:
        if not self._with_intervals:
            return None
        epidemic, missing = self._spec.epidemic, intervals.missing_fraction(self.whole)
        centre = outcome_of(collected.tallies[self._centre, k], epidemic)
        resamples = list(collected.tallies[f"{self._name}/resamples", k].batches().values())
        return intervals.intervals_of(centre, resamples, missing, epidemic, self._spec.level)

    def _surrogates(self, builder: Builder) -> Draw:
        def draw(k: int) -> tuple[Dataset, Tree]:
            drawn, given = draw_surrogate(builder, self._seed.at("surrogate", k)), self.whole
            known = given.seconds.sum() if builder.observed is None or given.side else 0
            return drawn, {
                "added": [len(drawn.links) - len(given.links), drawn.seconds.sum() - known]
            }

        return draw


def _runs_a_resample(spec: CorrectingJob) -> int:
    """Enough for the scatter between resamples to stand out from the noise within each."""
    fewest, most = _RUNS_A_RESAMPLE
    in_step = min(max(spec.runs // _RUNS_FOR_ONE_IN_A_RESAMPLE, fewest), most)
    return _SIS_RUNS_A_RESAMPLE if spec.epidemic.model == "sis" else in_step


def _at_an_end(point: EstimatePoint) -> bool:
    """Whether an interval had to be stretched to reach the estimate."""
    return point.intervals is not None and any(
        (value := measure.of(point.corrected)) not in (None, 0, 1)
        and value in (point.intervals.of(measure) or ())
        for measure in WITH_INTERVALS
    )
