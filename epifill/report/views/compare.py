"""The report of a comparison of policies, in people and days."""

from collections.abc import Iterator, Sequence

from epifill.base.errors import counted, listed
from epifill.epidemics.measures.base import Measure
from epifill.epidemics.outcome_measures import COSTS, MEAN_SIZE, REDUCTION, OutcomeMeasure
from epifill.report.charts import Figure
from epifill.report.figures.at_risk import measured_in
from epifill.report.figures.outcomes import outcome_figures
from epifill.report.figures.policies import policy_figures
from epifill.report.figures.sweeps import ShownPoint
from epifill.report.parameters import lasting
from epifill.report.sections import Section
from epifill.report.views.base import Paragraph
from epifill.report.views.corrected import CorrectedView
from epifill.report.wording import about, amount, in_quotes, out_of, share
from epifill.studies.estimate_point import Reconstruction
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
                    point.parameters,
                    outcomes,
                    intervals,
                    point.between_days,
                    point.sensitivity,
                    measured_in(point.baseline.observed),
                )
            )
        return shown

    def backtests(self) -> list[Backtest | None]:
        return [point.backtest for point in self.result.points]

    def headline(self) -> str:
        (name, best), epidemic = self._ranked()[0], self.spec.epidemic
        when = f"from {counted(epidemic.cases_at_start, 'first case')}"
        when = f"over {lasting(epidemic.horizon)}" if epidemic.horizon else when
        when = f"at {self.sweep.setting_at(self.sweep.middle)} and " * bool(self.sweep.swept) + when
        expected = (
            f"{when[0].upper()}{when[1:]}, about {_cases(self.point.baseline)} of your "
            f"{best.corrected.people:,} people are infected on average."
        )
        if not _helps(best):
            return f"{expected} No policy clearly lowers that."
        return f"{expected} {in_quotes(name)} prevents the most, and leaves about {_cases(best)}."

    def lead(self) -> Iterator[str]:
        ranked = self._ranked()
        if _helps(best := ranked[0][1]):
            ends = best.intervals.reduction if best.intervals else None
            fewer = amount(REDUCTION, best.reduction, ends)
            yield f"That is {fewer} fewer cases than in the baseline, {self._price(best)}."
        if tie := self._tie(0):
            yield f"{tie} Choose between them by their cost."
        useless = [name for name, one in ranked if BASELINE in one.tied_with]
        if useless:
            yield f"No effect can be shown for {listed(map(in_quotes, useless))}."
        if worse := [name for name, one in ranked if one.reduction < 0 and name not in useless]:
            yield f"More people are infected with {listed(map(in_quotes, worse))}."
        if self.result.baseline:
            yield f"In the baseline and under every policy: {_in_words(self.result.baseline)}"
        if self.sweep.swept:
            yield "The table has the other settings."

    def figures_at(self, k: int) -> Iterator[Figure]:
        """Many policies would hide each other, so curves show the baseline and the best."""
        every = self.result.points[k].every()
        yield from policy_figures(every)
        pair = {name: every[name].corrected for name in (BASELINE, self._ranked()[0][0])}
        yield from outcome_figures(pair, BASELINE, self.spec.epidemic.large_threshold)
        yield from self.backtest_figures(k)

    def reconstructions(self) -> list[Reconstruction]:
        return [point.reconstruction for point in self.result.points]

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
            if self.was_corrected:
                line["Raw data say"] = "" if name == BASELINE else share(one.observed_reduction)
            yield line

    def table_notes(self) -> Iterator[str]:
        yield "Cases and costs are means over the runs, summed over everyone."
        if intervals := self.point.baseline.intervals:
            cover = "who took part" if self.was_corrected else "the finite number of runs only"
            yield f"In brackets: {intervals.level * 100:g}% intervals, which allow for {cover}."
        if self.was_corrected:
            yield "The last column is the reduction that the data suggest with nothing filled in."
        if not self.spec.epidemic.horizon:
            yield "With no horizon, costs count until each outbreak ends."

    def findings(self) -> Iterator[Paragraph]:
        if ties := " ".join(filter(None, map(self._tie, range(1, len(self.point.policies))))):
            yield Paragraph(ties + self.at_middle, "Too close to call.", Section.NUMBERS)
        for name, measures in self.result.policies.items():
            yield Paragraph(_in_words(measures), f"{name}:", Section.SIMULATED)
        yield from super().findings()

    def behaviour(self) -> Iterator[str]:
        yield "People at home neither infect nor are infected, and tests have no false positives."
        yield "Those on site do not meet others more to make up for the absent."

    def _ranked(self) -> list[tuple[str, PolicyOutcome]]:
        return sorted(self.point.policies.items(), key=lambda pair: -pair[1].reduction)

    def _tie(self, place: int) -> str:
        """Of the policy at that place in the ranking with those after it."""
        (name, one), *others = self._ranked()[place:]
        tied = [in_quotes(other) for other, _ in others if other in one.tied_with]
        if not tied or BASELINE in one.tied_with:
            return ""
        return f"{in_quotes(name)} cannot be told apart from {listed(tied)} in the cases prevented."

    def _price(self, policy: PolicyOutcome) -> str:
        baseline, changes = self.point.baseline, []
        for cost in COSTS:
            more = ((cost.of(policy) or 0) - (cost.of(baseline) or 0)) * baseline.corrected.people
            if abs(more) >= 1:
                direction = "more" if more > 0 else "fewer"
                changes.append(f"{about(abs(more))} {direction} {cost.label.lower()}")
        return f"with {listed(changes)} in all" if changes else "with no more days at home"


def _helps(policy: PolicyOutcome) -> bool:
    return policy.reduction > 0 and BASELINE not in policy.tied_with


def _cases(policy: PolicyOutcome) -> str:
    return out_of(policy.corrected.mean_size * policy.corrected.people, policy.corrected.people)


def _in_words(measures: Sequence[Measure]) -> str:
    return " ".join(measure.in_words() for measure in measures) or "No measure."
