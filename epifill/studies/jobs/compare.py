"""What each of several policies averts, and at what cost, on contacts with the gaps filled in."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self, cast

from pydantic import BaseModel, Field, model_validator
from pydantic_core import to_json

from epifill.base.arrays import Tree
from epifill.base.errors import InputError, quoted
from epifill.contacts.dataset import Dataset
from epifill.contacts.population import Population
from epifill.epidemics.measures.base import Measure, Site
from epifill.epidemics.measures.defaults import DEFAULT_POLICIES, default_baseline, default_policies
from epifill.epidemics.measures.registry import AnyMeasure
from epifill.epidemics.policy_runs import site_of
from epifill.epidemics.schedule import can_have_days
from epifill.epidemics.spec import MOST_POINTS, Epidemic, Point
from epifill.studies.base_specs import EXAMPLE_EPIDEMIC
from epifill.studies.correcting_study import CorrectedResult, CorrectingStudy
from epifill.studies.correction import CorrectingJob
from epifill.studies.estimate_point import Reconstruction
from epifill.studies.planning.footprint import Content
from epifill.studies.planning.in_process import run_here, verb
from epifill.studies.planning.size import JobSize
from epifill.studies.planning.study import Finished
from epifill.studies.policy_outcomes import BASELINE, PolicyOutcome, policy_outcomes
from epifill.studies.tables import LabelledOutcome
from epifill.studies.uncertainty.backtest import Backtest
from epifill.studies.uncertainty.what_ifs import AtActivity, BetweenDays
from epifill.surrogates.base import Method

_MOST_POLICIES, _MOST_MEASURES = 50, 20
_VALUES_A_POLICY = 40

Policy = Annotated[list[AnyMeasure], Field(max_length=_MOST_MEASURES)]
PolicyName = Annotated[
    str,
    Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$", coerce_numbers_to_str=True),
]
_Measures = Sequence[Measure | Mapping[str, Any]]


class CompareSpec(CorrectingJob):
    """Fill in what is missing, and give what each policy averts and costs."""

    kind: Literal["compare"]
    baseline: Policy | None = Field(None, description="Measures in force under every policy.")
    policies: dict[PolicyName, Policy] | None = Field(
        None,
        min_length=1,
        max_length=_MOST_POLICIES,
        description="Further measures, by name. By default, six usual ones.",
    )
    example: ClassVar[dict[str, Any]] = {
        "epidemic": EXAMPLE_EPIDEMIC | {"horizon": "60d", "introductions_every": "14d"},
        "population": {"participation": 0.6},
        "baseline": [{"op": "isolate", "share": 0.5}],
        "policies": {"weekly tests": [{"op": "screen", "adherence": 0.75}]},
        "runs": 2000,
    }

    @classmethod
    def completed(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Measures live in real weeks, so here the record repeats whatever the timing."""
        epidemic = given.get("epidemic")
        if isinstance(epidemic, dict) and epidemic.get("loop") is None:
            return given | {"epidemic": epidemic | {"loop": True}}
        return given

    @model_validator(mode="after")
    def _can_be_compared(self) -> Self:
        points = self.epidemic.points()
        if self.epidemic.model == "sis":
            raise ValueError(
                "measures act on outbreaks, and SIS has only a stationary state; use another model"
            )
        if self.epidemic.loop and not self.epidemic.horizon and any(p.mu == 0 for p in points):
            raise ValueError("where nobody recovers, measures would never end; give a horizon")
        if any(name.strip().lower() == BASELINE for name in self.policies or ()):
            raise ValueError(
                f"{quoted(BASELINE)} names what policies are compared with; choose another name"
            )
        if len(points) * (len(self.policies or DEFAULT_POLICIES) + 1) > MOST_POINTS:
            raise ValueError(
                f"the sweep has more than {MOST_POINTS:,} points, counting each policy"
            )
        return self


class ComparePoint(BaseModel):
    """The baseline and the policies at one setting of a sweep."""

    parameters: dict[str, float] = Field(description="The values of this setting.")
    baseline: PolicyOutcome = Field(description="With only the baseline's measures.")
    policies: dict[str, PolicyOutcome] = Field(description="With those and each policy's own.")
    backtest: Backtest | None = Field(description="Of the baseline.")
    reconstruction: Reconstruction = Field(description="How much was filled in.")
    sensitivity: list[AtActivity] | None = Field(description="Of the baseline, as in an estimate.")
    between_days: BetweenDays | None = Field(description="Of the baseline, as in an estimate.")

    def every(self) -> dict[str, PolicyOutcome]:
        return {BASELINE: self.baseline, **self.policies}


class CompareResult(CorrectedResult):
    """What `compare` gives."""

    kind: Literal["compare"] = "compare"
    baseline: Policy = Field(description="The measures in force under every policy.")
    policies: dict[str, Policy] = Field(description="The further measures of each policy.")
    points: list[ComparePoint] = Field(description="One for each setting of the sweep.")

    def outcomes(self) -> Iterator[LabelledOutcome]:
        for point in self.points:
            for name, policy in point.every().items():
                yield from policy.labelled(point.parameters | {"policy": name})


@verb
def compare(
    data: Dataset,
    *,
    epidemic: Epidemic | Mapping[str, Any],
    policies: Mapping[str, _Measures] | None = None,
    baseline: _Measures | None = None,
    population: int | Population | Mapping[str, Any] | None = None,
    method: str | Method | Mapping[str, Any] = "auto",
    runs: int | None = None,
    surrogates: int = 50,
    intervals: bool = True,
    level: float = 0.9,
    backtest: bool = True,
    sensitivity: bool = True,
    seed: int | None = None,
) -> CompareResult:
    """Fill in what is missing, and give what each policy averts and what it costs.

    Args:
        data: The contacts, from `read`.
        epidemic: An `Epidemic`, or a dict of its fields. With a `horizon`, costs are for that
            time; without one, until each outbreak ends.
        policies: For each name, the measures that it adds to the baseline. By default, those of
            six usual policies that can work here.
        baseline: Measures in force under every policy. By default none; but if `policies` is
            left out too, half of those with symptoms stay home.
        population: How many people there are, observed or not, as in `estimate`.
        method: How to fill the gaps, as in `estimate`.
        runs: Epidemics under each policy. By default 10,000.
        surrogates: How many filled-in records the runs are spread over.
        intervals: Give intervals for the true values, where the method allows.
        level: How often an interval should hold the true value.
        backtest: Hide some of the observed, and check that the baseline is recovered.
        sensitivity: Also give the baseline if the missing had 0.7 and 1.4 times the contact time,
            and on each recorded day alone.
        seed: The same seed gives the same numbers, here and on a server. Drawn if absent.

    Example:
        >>> result = epifill.compare(
        ...     epifill.synthetic_school(groups=3),
        ...     epidemic=epifill.Epidemic(disease="covid", r0=2, horizon="60d"),
        ...     baseline=[epifill.Isolate(share=0.4)],
        ...     policies={"weekly tests": [epifill.Screen(days=["mon"], adherence=0.75)]},
        ...     runs=1000,
        ...     seed=1,
        ... )
        >>> result.points[0].policies["weekly tests"].reduction > 0.2
        True
    """
    finished = run_here(
        Comparison,
        data,
        kind="compare",
        epidemic=epidemic,
        policies=policies,
        baseline=baseline,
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
    return cast(CompareResult, finished.result)


class Comparison(CorrectingStudy[CompareSpec]):
    spec_type = CompareSpec

    @cached_property
    def epidemic(self) -> Epidemic:
        """Measures live in real weeks, so here the calendar is "auto" whatever the disease."""
        given = self.spec.epidemic
        if given.calendar is None and given.loop and can_have_days(self.record):
            return given.model_copy(update={"calendar": "auto"})
        return given

    @cached_property
    def site(self) -> Site:
        """For checks. The length of a step does not matter to them."""
        return site_of(self.everyone, self.points[0], math.nan, self.points[0].schedule)

    @cached_property
    def baseline(self) -> list[Measure]:
        if self.spec.baseline is None and self.spec.policies is None:
            return default_baseline(self.site)
        return self.spec.baseline or []

    @cached_property
    def policies(self) -> dict[str, list[Measure]]:
        return self.spec.policies or default_policies(self.site, self.baseline)

    @cached_property
    def points_run(self) -> Sequence[Point]:
        each = [(*self.baseline, *own) for own in ([], *self.policies.values())]
        return [replace(point, measures=measures) for point in self.points for measures in each]

    def size_of_networks(self) -> JobSize:
        size = super().size_of_networks()
        size.points *= len(self.spec.policies or DEFAULT_POLICIES) + 1
        size.result_values = size.points * size.people
        return size

    def content(self) -> Content:
        """Each policy has its costs and intervals, and may be tied with every other."""
        names = len(to_json([BASELINE, *self.policies]))
        outcomes = len(self.points_run) * max(len(self.populations()), 1)
        return super().content() + Content.of(_VALUES_A_POLICY, 2 * names) * outcomes

    def check(self) -> None:
        super().check()
        # A baseline may respond to cases that only some of the policies find.
        anywhere = [*self.baseline, *(one for own in self.policies.values() for one in own)]
        for measure in self.baseline:
            self._check("baseline", measure, anywhere)
        for name, own in self.policies.items():
            for measure in own:
                self._check(f"policy {quoted(name)}", measure, [*self.baseline, *own])

    def _check(self, where: str, measure: Measure, beside: Sequence[Measure]) -> None:
        try:
            measure.check(self.site, beside)
        except InputError as error:
            raise InputError(f"In the {where}: {error}") from None

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        corrected, names, points = self.corrected(outputs), [BASELINE, *self.policies], []
        for correction, found in corrected.by_population:
            for first in range(0, len(found), len(names)):
                ks, own = range(first, first + len(names)), found[first : first + len(names)]
                sums, evidence = correction.sums(corrected.collected, ks)
                from_noise = self.spec.intervals and not correction.has_gaps
                every = policy_outcomes(
                    dict(zip(names, own, strict=True)), sums, evidence, from_noise
                )
                points.append(
                    ComparePoint(
                        parameters=own[0].parameters,
                        baseline=every.pop(BASELINE),
                        policies=every,
                        backtest=own[0].backtest,
                        sensitivity=own[0].sensitivity,
                        between_days=own[0].between_days,
                        reconstruction=own[0].reconstruction,
                    )
                )
        result = CompareResult(
            baseline=self.baseline, policies=self.policies, points=points, **corrected.fields
        )
        result.warnings = list(dict.fromkeys([*self._warnings(), *result.warnings]))
        if any(correction.has_gaps for correction, _ in corrected.by_population) and not any(
            point.baseline.intervals for point in points
        ):
            result.warnings.append(
                "With no intervals, policies are told apart by the noise of the runs alone. A "
                "small difference between two may be due to the gaps in the data."
            )
        return Finished(result)

    def _warnings(self) -> Iterator[str]:
        measures = [*self.baseline, *(one for own in self.policies.values() for one in own)]
        yield from (text for measure in measures for text in measure.warnings(self.site))
        if not self.epidemic.loop:
            yield "With `loop` false, outbreaks and measures stop where the record does."
        if self.points[0].schedule is None and any(one.acts_on_certain_days for one in measures):
            yield (
                "With no calendar, the measures take all seven days of the week as open, with "
                "contacts that do not keep to days and nights. A day at home or away then removes "
                "a seventh of a week's contact, not an open day's worth."
            )
