"""The report of a comparison of policies, in people and days."""

from collections.abc import Iterator, Sequence
from functools import partial

from epifill.base.errors import counted, listed
from epifill.epidemics.measures.base import Measure
from epifill.epidemics.outcome_measures import COSTS, MEAN_SIZE, REDUCTION, OutcomeMeasure
from epifill.report.charts import Figure
from epifill.report.figures.outcomes import outcome_figures
from epifill.report.figures.policies import policy_figures
from epifill.report.figures.at_risk import measured_in
from epifill.report.sections import Section
from epifill.studies.correction import Reconstruction
from epifill.report.figures.sweeps import ShownPoint
from epifill.report.parameters import lasting
from epifill.report.views.base import Paragraph
from epifill.report.views.corrected import CorrectedView
from epifill.report.wording import about, amount, out_of, share
from epifill.studies.jobs.compare import ComparePoint, CompareResult, CompareSpec
from epifill.studies.policy_outcomes import BASELINE, PolicyOutcome
from epifill.studies.uncertainty.backtest import Backtest

_MOST_LINES = 8  # of a figure


class View(CorrectedView[CompareResult, CompareSpec]):
    @property
    def point(self) -> ComparePoint:
        """The sentences are about the middle of a sweep."""
        return self.result.points[self.sweep.middle]

    @property
    def main_measure(self) -> OutcomeMeasure:
        return MEAN_SIZE

    def shown_points(self) -> list[ShownPoint]:
        shown = []
        for point in self.result.points:
            first = dict(list(point.every().items())[:_MOST_LINES])
            outcomes = {name: one.corrected for name, one in first.items()}
            intervals = {name: one.intervals for name, one in first.items() if one.intervals}
            shown.append(
                ShownPoint(
                    point.parameters, outcomes, intervals, point.between_days, point.sensitivity, measured_in(point.baseline.observed)
                )
            )
        return shown

    def backtests(self) -> list[Backtest | None]:
        return [point.backtest for point in self.result.points]

    def headline(self) -> str:
        baseline, (name, best) = self.point.baseline, self._ranked()[0]
        people, horizon = baseline.corrected.people, self.spec.epidemic.horizon
        when = f"From {counted(self.spec.epidemic.cases_at_start, 'first case')}"
        when = f"Over {lasting(horizon)}" if horizon else when
        expected = (
            f"{when}, about {out_of(self._cases(baseline), people)} of your {people:,} people are "
            "infected on average."
        )
        if best.reduction <= 0 or BASELINE in best.tied_with:
            return f"{expected} No policy clearly lowers that."
        return (
            f"{expected} {_named(name)} prevents the most: {self._averted(best)}, "
            f"{self._price(best)}."
        )

    def lead(self) -> Iterator[str]:
        ranked = self._ranked()
        if len(self.result.points) > 1:
            at = self.sweep.setting_at(self.sweep.middle)
            yield f"That is at {at}; the table has the other settings."
        useless = [name for name, one in ranked if BASELINE in one.tied_with]
        if useless:
            yield f"No effect can be shown for {listed(map(_named, useless))}."
        if worse := [name for name, one in ranked if one.reduction < 0 and name not in useless]:
            yield f"More people are infected with {listed(map(_named, worse))}."
        for k, (name, one) in enumerate(ranked):
            tied = [other for other, _ in ranked[k + 1 :] if other in one.tied_with]
            if tied and name not in useless:
                yield (
                    f"{_named(name)} cannot be told apart from {listed(map(_named, tied))} in the "
                    "cases prevented; choose between them by their cost."
                )

    def figures_at(self, k: int) -> Iterator[Figure]:
        """Many policies would hide each other, so curves show the baseline and the best."""
        every = self.result.points[k].every()
        yield from policy_figures(every)
        pair = {name: every[name].corrected for name in (BASELINE, self._ranked()[0][0])}
        yield from outcome_figures(pair, BASELINE, self.spec.epidemic.large_threshold)
        yield from self.backtest_figures(k)

    def reconstruction(self) -> Reconstruction:
        return self.point.reconstruction

    def lines_at(self, k: int) -> Iterator[dict[str, str]]:
        point = self.result.points[k]
        every, people = point.every(), point.baseline.corrected.people
        costs = [cost for cost in COSTS if any(cost.of(one) for one in every.values())]
        for name, one in every.items():

            def in_all(measure: OutcomeMeasure, value: float, one: PolicyOutcome = one) -> str:
                ends = one.intervals and one.intervals.of(measure)
                low, high = (about(end * people) for end in ends or (0, 0))
                return about(value * people) + (f" ({low} to {high})" if low != high else "")

            line = {"Policy": name, "Cases": in_all(MEAN_SIZE, one.corrected.mean_size)}
            ends = one.intervals.reduction if one.intervals else None
            line[REDUCTION.label] = (
                "" if name == BASELINE else amount(REDUCTION, one.reduction, ends)
            )
            line |= {cost.label: in_all(cost, cost.of(one) or 0.0) for cost in costs}
            if self._was_corrected():
                line["Raw data say"] = "" if name == BASELINE else share(one.observed_reduction)
            yield line

    def table_notes(self) -> Iterator[str]:
        yield "Cases and costs are means over the runs, summed over everyone."
        if intervals := self.point.baseline.intervals:
            cover = "who took part" if self._was_corrected() else "the finite number of runs only"
            yield f"In brackets: {intervals.level * 100:g}% intervals, which allow for {cover}."
        if self._was_corrected():
            yield "The last column is the reduction that the data suggest with nothing filled in."
        if not self.spec.epidemic.horizon:
            yield "With no horizon, costs count until each outbreak ends."

    def findings(self) -> Iterator[Paragraph]:
        yield Paragraph(_in_words(self.result.baseline), "The baseline, and every policy:", Section.SIMULATED)
        for name, measures in self.result.policies.items():
            yield Paragraph(_in_words(measures), f"{name}:", Section.SIMULATED)
        yield from super().findings()

    def behaviour(self) -> Iterator[str]:
        yield "People at home neither infect nor are infected, and tests have no false positives."
        yield "Those on site do not meet others more to make up for the absent."

    def _ranked(self) -> list[tuple[str, PolicyOutcome]]:
        return sorted(self.point.policies.items(), key=lambda pair: -pair[1].reduction)

    def _was_corrected(self) -> bool:
        added = self.point.reconstruction
        return added.added_people > 0 or added.added_contact_seconds > 0

    def _cases(self, policy: PolicyOutcome) -> float:
        return policy.corrected.mean_size * policy.corrected.people

    def _averted(self, policy: PolicyOutcome) -> str:
        people = policy.corrected.people
        text = f"about {about(policy.averted * people)} of these cases"
        ends = (policy.intervals and policy.intervals.averted) or (0, 0)
        low, high = (about(end * people) for end in ends)
        return text if low == high else f"{text} ({low} to {high})"

    def _price(self, policy: PolicyOutcome) -> str:
        baseline, changes = self.point.baseline, []
        for cost in COSTS:
            more = ((cost.of(policy) or 0) - (cost.of(baseline) or 0)) * baseline.corrected.people
            if abs(more) >= 1:
                direction = "more" if more > 0 else "fewer"
                changes.append(f"{about(abs(more))} {direction} {cost.label.lower()}")
        return f"with {listed(changes)} in all" if changes else "with no more days at home"


def _named(name: str) -> str:
    return f"\u201c{name}\u201d"


def _in_words(measures: Sequence[Measure]) -> str:
    return " ".join(measure.in_words() for measure in measures) or "No measure."
