"""An estimate for one size of the population: the surrogates, the intervals and the back-test."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from pydantic import Field

from epifill.base.arrays import Floats, Ints, Tree
from epifill.base.seeds import Seed
from epifill.contacts.dataset import Dataset
from epifill.contacts.holes import has_outages
from epifill.contacts.participation import implied_missing_seconds
from epifill.contacts.population import Population, with_population
from epifill.contacts.temporal import Contacts
from epifill.epidemics.calendar_warnings import static_warnings
from epifill.epidemics.cost import Growth, seconds_to_build
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.outcome_measures import WITH_INTERVALS, Intervals
from epifill.epidemics.policy_runs import folds_of
from epifill.epidemics.spec import Point, changed
from epifill.studies.base_specs import EpidemicJob, Level
from epifill.studies.crowding import crowding_warnings
from epifill.studies.estimate_point import EstimatePoint, Reconstruction
from epifill.studies.outage_account import OutageAccount
from epifill.studies.planning.building_time import seconds_to_fill
from epifill.studies.planning.series import Collected, Draw, Series
from epifill.studies.planning.shape import Shape
from epifill.studies.planning.surrogate_draws import draw_surrogate
from epifill.studies.uncertainty import intervals, sampling
from epifill.studies.uncertainty.backtest import Backtesting
from epifill.studies.uncertainty.gaps.base import Filling
from epifill.studies.uncertainty.gaps.choice import gap_error
from epifill.studies.uncertainty.paired import Evidence
from epifill.studies.uncertainty.scatter import add_scatter
from epifill.studies.uncertainty.what_ifs import ActivitySweep, DaySweep
from epifill.surrogates.auto import Auto
from epifill.surrogates.base import Aids, Builder
from epifill.surrogates.missing_activity import NOBODY_TO_SCALE, activity_of, with_activity
from epifill.surrogates.registry import AnyMethod
from epifill.surrogates.transplant.method import Transplant

_RESAMPLES = 48
_REFERENCE_SURROGATES = 24
_FEW_OBSERVED, _FEW_SURROGATES = 30, 10
_SURROGATES_A_DAY = 4
_SURROGATES_ACCOUNTED = 20
_RUNS_FOR_ONE_IN_A_RESAMPLE, _RUNS_A_RESAMPLE, _SIS_RUNS_A_RESAMPLE = 25, (100, 2000), 4


class CorrectingJob(EpidemicJob):
    """The fields of a job that fills the gaps in its data first."""

    population: Population | None = Field(None, description="By default, the people file.")
    method: AnyMethod = Auto()
    surrogates: int = Field(50, ge=1, le=1_000_000)
    intervals: bool = True
    level: Level = 0.9
    backtest: bool = True
    sensitivity: bool = Field(
        True, description="Also vary the activity of the missing, and the recorded day."
    )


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
        self._points, self._aids = points, aids
        self.whole, self._assumed = with_population(data, population)
        self._as_active = spec.method.fit(self.whole, aids)
        self._activity = activity_of(population)
        self.builder = with_activity(self._as_active, self.whole.roster, self._activity)
        method = self.builder.method
        self._testable = method.fills_in_people and sampling.can_resample(self.whole)
        bare = changed(points, details=[])
        filling = Filling(
            name, self.whole, self._as_active, bare, aids, self._activity, self._seed, spec.level
        )
        # What policies avert has no measured error for the other gaps.
        self._gap = gap_error(filling, is_wanted=spec.intervals and policies == 1)
        self._with_intervals = spec.intervals and self._testable and not self._gap.swamps_the_rest
        # Of a comparison only the baseline, the first policy of each point, gets the side studies.
        self._tested = range(0, len(points), policies)
        tested = [points[k] for k in self._tested]
        self._backtest, self._activities, self._days = None, None, None
        if spec.backtest and self._testable:
            self._backtest = Backtesting(f"{name}/backtest", self.whole, method, tested, self._seed)
        if spec.sensitivity:
            self._days = DaySweep(f"{name}/days", tested)
        if spec.sensitivity and len(self.whole.roster.missing):
            self._activities = ActivitySweep(
                f"{name}/activity", self.whole, self._as_active, tested
            )

    @property
    def seconds_a_surrogate(self) -> float:
        return seconds_to_fill(self._shape, self.builder.method)

    def series(self) -> Iterator[Series]:
        """With the sizes and the building time that the method and the activity lead to."""
        whole, shape, method = self.whole, self._shape, self.builder.method
        links = max(shape.links / max(len(whole.links), 1), 1)
        contacts = shape.contacts / max(len(whole), 1) if isinstance(whole, Contacts) else links
        growth = Growth(links, max(contacts, 1))
        usual = seconds_to_build(len(whole) * growth.contacts, len(whole.links) * links)
        more = max(self.seconds_a_surrogate - usual, 0)
        for series in self._series():
            if series.like is whole:
                yield replace(series, growth=growth, fit_seconds=more)
            else:
                yield replace(series, fit_seconds=seconds_to_fill(Shape.of(series.like), method))

    @cached_property
    def _shape(self) -> Shape:
        filled = Shape.filled(self.whole, None, self._activity)
        return filled.built_by(self.builder.method, self.whole, self._aids)

    def _series(self) -> Iterator[Series]:
        spec, name, whole, points = self._spec, self._name, self.whole, self._points
        surrogates = min(spec.surrogates, spec.runs)
        draw = self._surrogates(self.builder)
        yield Series(
            name, whole, points, spec.runs, surrogates, self._accounted(draw), share_a_beta=True
        )
        each = _runs_a_resample(spec)
        points = changed(points, details=[])
        if self._has_few_surrogates:
            count = _REFERENCE_SURROGATES
            yield Series(f"{name}/scatter", whole, points, count * each, count, draw)
        if self._with_intervals:

            def resample(k: int) -> tuple[Dataset, Tree]:
                rng = self._seed.at("resample", k).generator()
                return sampling.resample(whole, spec.epidemic, rng, self._activity), {}

            yield Series(
                f"{name}/resamples", whole, points, _RESAMPLES * each, _RESAMPLES, resample
            )
            if self.builder.method != Transplant():
                reference = with_activity(Transplant().fit(whole), whole.roster, self._activity)
                count, of_reference = _REFERENCE_SURROGATES, self._surrogates(reference)
                yield Series(f"{name}/reference", whole, points, count * each, count, of_reference)
        yield from self._gap.series(each)
        if self._backtest:
            yield from self._backtest.series(max(each // 2, 2))
        if self._activities:
            yield from self._activities.series(each, self._seed)
        if self._days:
            yield from self._days.series(whole, spec.runs, _SURROGATES_A_DAY, draw)

    def point(self, collected: Collected, k: int, observed: AnyOutcome) -> EstimatePoint:
        epidemic, tally = self._spec.epidemic, collected.tallies[self._name, k]
        corrected = outcome_of(tally, epidemic, self.whole.roster)
        if scatter := collected.tallies.get((f"{self._name}/scatter", k)):
            add_scatter(corrected, len(tally.batches()), scatter, epidemic)
        place = self._tested.index(k) if k in self._tested else None
        backtest, activities, days = None, None, None
        if place is not None:
            backtest = self._backtest.result(collected, place) if self._backtest else None
            activities = self._activities.result(collected, place) if self._activities else None
            days = self._days.result(collected, place) if self._days else None
        links, seconds = np.mean([r["added"] for r in collected.reports[self._name]], axis=0)
        counts = self._counts_in_holes(collected)
        found = self._intervals(collected, k)
        found = self._gap.intervals(
            collected, k, corrected, found and intervals.stretched_to(found, corrected)
        )
        return EstimatePoint(
            parameters=self._points[k].parameters,
            observed=observed,
            corrected=corrected,
            intervals=found,
            backtest=backtest,
            sensitivity=activities,
            between_days=days,
            reconstruction=Reconstruction(
                added_people=len(self.whole.roster.missing),
                added_links=links,
                added_contact_seconds=seconds,
                observed_links=len(self.whole.links),
                observed_contact_seconds=self._known_seconds(self.builder),
                implied_contact_seconds=implied_missing_seconds(self.whole, self._activity)
                if self.builder.method.fills_in_people
                else None,
                outages=self._account.by_group(counts) if self._account and counts else None,
            ),
        )

    @property
    def has_gaps(self) -> bool:
        whole = self.whole
        return (
            has_outages(whole)
            or len(whole.roster.missing) > 0
            or not self.builder.method.fills_in_people
        )

    def sums(self, collected: Collected, ks: Sequence[int]) -> tuple[Floats, Evidence]:
        """The sums of these points, the policies at one setting, and how sure they are."""

        def of(series: str) -> Floats:
            return folds_of([collected.tallies[series, k] for k in ks])

        own, level = of(self._name), self._spec.level
        if not self._with_intervals:
            return own, Evidence(own, None, self._sampling, level)
        resamples = of(f"{self._name}/resamples")
        return own, Evidence(of(self._centre(collected)), resamples, self._sampling, level)

    def assumptions(self) -> list[str]:
        if len(self.whole.roster.missing) == 0:
            return []
        if self._activity != 1:
            return [
                f"The missing are assumed to have {self._activity:g} times the contact time of the "
                "observed of their group. Neither the interval nor the back-test can check that."
            ]
        return [
            "Participation is assumed to be random within each group. If those who took part are "
            "more or less sociable than the others, the estimate is biased, and neither the "
            "interval nor the back-test can show it."
        ]

    def warnings(self, collected: Collected, points: list[EstimatePoint]) -> Iterator[str]:
        yield from self._assumed + crowding_warnings(self.whole) + self.builder.warnings
        if not any(getattr(self.builder.method, name, None) for name in ("timelines", "timeline")):
            yield from static_warnings(self.whole, self._points)
        observed = len(self.whole.roster.present)
        yield from self._gap.warnings
        if self._account and (counts := self._counts_in_holes(collected)):
            yield from self._account.warnings(counts)
        if not self.has_gaps:
            yield (
                "Nobody is missing, so nothing was corrected. Give `population`, "
                "or upload a people file that lists everyone."
            )
        if len(self.whole.roster.missing) and observed < _FEW_OBSERVED:
            yield f"Only {observed} people were observed: do not trust the estimate."
        if self._activity != 1 and len(self.whole.roster.missing) == 0:
            yield NOBODY_TO_SCALE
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
        if any(_at_an_end(point) for point in points) and self.builder.method != Transplant():
            yield (
                f"The estimate of {self.builder.method.name} lies outside the interval that "
                'transplant gives, which was stretched to include it. Prefer the method "auto".'
            )

    @property
    def _has_few_surrogates(self) -> bool:
        """Too few to show how much surrogates differ, so that more are drawn just to see that."""
        return self.has_gaps and min(self._spec.surrogates, self._spec.runs) < _FEW_SURROGATES

    @cached_property
    def _sampling(self) -> sampling.Sampling:
        return sampling.Sampling.of(self.whole)

    @cached_property
    def _account(self) -> OutageAccount | None:
        return OutageAccount.of(self.whole)

    def _counts_in_holes(self, collected: Collected) -> list[Ints]:
        return [one["in holes"] for one in collected.reports[self._name] if "in holes" in one]

    def _accounted(self, draw: Draw) -> Draw:
        def with_its_count(k: int) -> tuple[Dataset | None, Tree]:
            drawn, report = draw(k)
            if drawn is not None and k < _SURROGATES_ACCOUNTED and self._account:
                report["in holes"] = self._account.count(drawn)
            return drawn, report

        return with_its_count

    def _centre(self, collected: Collected) -> str:
        """The series on which intervals are centred: many surrogates of the least biased method."""
        names = f"{self._name}/reference", f"{self._name}/scatter", self._name
        return next(name for name in names if (name, 0) in collected.tallies)

    def _intervals(self, collected: Collected, k: int) -> Intervals | None:
        if not self._with_intervals:
            return None
        epidemic, level = self._spec.epidemic, self._spec.level
        centre = outcome_of(collected.tallies[self._centre(collected), k], epidemic)
        resamples = list(collected.tallies[f"{self._name}/resamples", k].batches().values())
        return intervals.intervals_of(centre, resamples, self._sampling, epidemic, level)

    def _known_seconds(self, builder: Builder) -> float:
        given = self.whole
        return float(given.seconds.sum()) if builder.observed is None or given.side else 0.0

    def _surrogates(self, builder: Builder) -> Draw:
        def draw(k: int) -> tuple[Dataset, Tree]:
            drawn, given = draw_surrogate(builder, self._seed.at("surrogate", k)), self.whole
            known = self._known_seconds(builder)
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
        if measure.name in point.corrected.standard_errors
    )
