"""What the reports of all jobs that run an epidemic share."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar

from epifill.base.errors import listed
from epifill.base.spec import as_list
from epifill.base.units import spoken
from epifill.epidemics.outcome import AnyOutcome, Outcome
from epifill.epidemics.outcome_measures import (
    BASIC_R0,
    MEAN_SIZE,
    MEASURES,
    P_LARGE,
    PREVALENCE,
    R0,
    Intervals,
    OutcomeMeasure,
)
from epifill.report.charts import Figure
from epifill.report.figures.assumptions import assumption_figures
from epifill.report.figures.at_risk import at_risk_in_words, people_figures
from epifill.report.figures.outcomes import outcome_figures
from epifill.report.figures.sweeps import Map, ShownPoint, Sweep
from epifill.report.headlines import Answer, risk_headline, sizes_in_words
from epifill.report.parameters import number
from epifill.report.sections import Section
from epifill.report.views.base import Paragraph, ResultView, Table
from epifill.report.wording import amount, share, span
from epifill.studies.base_specs import EpidemicJob
from epifill.studies.policy_outcomes import BASELINE
from epifill.studies.results import EpidemicResult

R = TypeVar("R", bound=EpidemicResult)
S = TypeVar("S", bound=EpidemicJob)

_MOST_THRESHOLDS = 20
_OFTEN = 0.25
_NAMES = {"covid": "COVID-19", "omicron": "COVID-19 (Omicron)", "influenza": "Influenza"}


class EpidemicView(ResultView[R, S]):
    @abstractmethod
    def shown_points(self) -> Sequence[ShownPoint]: ...

    @cached_property
    def sweep(self) -> Sweep:
        return Sweep(self.shown_points(), self.spec.epidemic)

    @property
    def main_measure(self) -> OutcomeMeasure:
        return PREVALENCE if self.spec.epidemic.model == "sis" else P_LARGE

    def risk(self, whose: str) -> str:
        """The headline of an estimate or a simulation."""
        sweep = self.sweep
        answers = [
            Answer(point.outcomes[sweep.main], sweep.setting_at(k))
            for k, point in enumerate(sweep.points)
        ]
        return risk_headline(answers, self.spec.epidemic, whose)

    def in_figures(self) -> Iterator[str]:
        """The headline's number with its interval, and how large the outbreaks are."""
        epidemic = self.spec.epidemic
        is_one_case = epidemic.cases_at_start == 1 and not epidemic.introductions_every
        if len(self.sweep.points) == 1:
            yield from self._at_its_one_point()
        if is_one_case and self.main_measure == P_LARGE:
            yield "An introduction is one infected person coming in."

    def _at_its_one_point(self) -> Iterator[str]:
        (point,), measure = self.sweep.points, self.main_measure
        outcome, intervals = point.outcomes[self.sweep.main], point.intervals.get(self.sweep.main)
        value = share(measure.of(outcome))
        text = f"That is a chance of {value}" if measure == P_LARGE else f"That is {value} of them"
        is_sure = measure.of(outcome) in (0, 1)  # of the runs, which does not make it certain
        if intervals and (ends := intervals.of(measure)):
            level = f"{intervals.level * 100:g}% interval"
            what = "chance" if measure == P_LARGE else "share"
            yield (
                f"The {level} for the {what} is {span(ends)}."
                if is_sure
                else f"{text} ({level}: {span(ends)})."
            )
        elif not is_sure:
            yield f"{text}."
        if isinstance(outcome, Outcome):
            yield from sizes_in_words(outcome, self.spec.epidemic)
        elif outcome.p_restarted > _OFTEN:
            yield "It often dies out instead."

    def span_of(self, series: str) -> str:
        return span(self.main_measure.of(point.outcomes[series]) for point in self.sweep.points)

    def question(self) -> str:
        epidemic = self.spec.epidemic
        disease = _NAMES.get(epidemic.disease or "", f"An {epidemic.model.upper()} disease")
        if epidemic.r0 is None:
            return disease
        r0s = dict.fromkeys(number(end(as_list(epidemic.r0))) for end in (min, max))
        return f"{disease}, where one case infects {' to '.join(r0s)} others (R0)"

    def introduction(self) -> Iterator[str]:
        if understood := self.result.setting:
            yield from (understood.disease, understood.calendar.description)
            if understood.calendar.days and self.spec.epidemic.calendar in (None, "auto"):
                yield understood.calendar.reason
            yield f"Each outcome has {self.runs()}."
            return
        epidemic, fixed = self.spec.epidemic, self.sweep.fixed  # a result stored with no setting
        text = f"{epidemic.model.upper()} with {epidemic.timing.replace('_', '-')} timing"
        text += f", {self.sweep.in_words(fixed)}" if fixed else ""
        if isinstance(epidemic.latent_period, float):
            text += f", latent for {spoken(epidemic.latent_period)}"
        yield f"{text}; {self.runs()}."

    def runs(self) -> str:
        return f"{self.spec.runs:,} runs"

    def table(self) -> Table:
        return Table.of(
            self._swept_cells(point) | line
            for k, point in enumerate(self.sweep.points)
            for line in self.lines_at(k)
        )

    def _swept_cells(self, point: ShownPoint) -> dict[str, str]:
        shown = {name: self.sweep.parameters[name] for name in self.sweep.swept}
        return {
            "R0 asked" if name == "r0" else one.label: one.number(point.parameters[name])
            for name, one in shown.items()
        }

    def lines_at(self, k: int) -> Iterator[dict[str, str]]:
        """The table's rows for point k."""
        point = self.sweep.points[k]
        for name, outcome in point.outcomes.items():
            line, intervals = (
                {"Data": name, "People": f"{outcome.people:,}"},
                point.intervals.get(name),
            )
            for measure in (MEASURES[one] for one in outcome.standard_errors):
                ends = intervals.of(measure) if intervals else None
                line[measure.label] = amount(measure, measure.of(outcome), ends)
            yield line | self.spread_cells(outcome, intervals)

    def spread_cells(self, outcome: AnyOutcome, intervals: Intervals | None) -> dict[str, str]:
        """R0, and beta if that was worked out from it."""
        ends = intervals.basic_r0 if intervals else None
        cells = (
            {}
            if outcome.basic_r0 is None
            else {BASIC_R0.label: amount(BASIC_R0, outcome.basic_r0, ends)}
        )
        if self.spec.epidemic.r0 is not None and outcome.beta is not None:
            beta = self.sweep.parameters["beta"]
            cells[beta.label] = beta.number(outcome.beta)
        return cells

    def table_notes(self) -> Iterator[str]:
        for intervals in list(self.sweep.points[0].intervals.values())[:1]:
            yield (
                f"In brackets: {intervals.level * 100:g}% intervals for the true value in the "
                "whole population."
            )
        if self.spec.epidemic.model != "sis":
            large = share(self.spec.epidemic.large_threshold)
            yield f"Sizes are shares of the people, and large is above {large}."
        header = self.table().header
        if BASIC_R0.label in header:
            yield "R0 is how many one case would infect here if nobody else spread or was immune."
        if R0.label in header:
            yield f"{R0.label} leaves out those whom others reach first."

    def what_ifs(self) -> Iterator[Paragraph]:
        point, measure = self.sweep.points[self.sweep.middle], self.main_measure
        what = f"the {measure.label.lower()}" + " of the baseline" * (measure == MEAN_SIZE)
        what += f" (at {self.sweep.setting_at(self.sweep.middle)})" * bool(self.sweep.swept)
        refit = " Each has the R0 that was asked for." * (self.spec.epidemic.r0 is not None)
        if point.sensitivity:
            cases = (
                f"{share(measure.of(one.outcome))} at {one.missing_activity:g} times"
                for one in point.sensitivity
            )
            yield Paragraph(
                f"Then {what} is {listed(cases)} the contact time of the observed.{refit}",
                lead="If the missing are quieter or busier.",
                section=Section.ASSUMPTIONS,
            )
        if days := point.between_days:
            yield Paragraph(
                f"With any one of {len(days.days)} recorded days standing for all, {what} is "
                f"{span(days.values[measure.name])}. No interval covers that.{refit}",
                lead="Days differ.",
                section=Section.ASSUMPTIONS,
            )

    def findings(self) -> Iterator[Paragraph]:
        sweep = self.sweep
        for one in self.result.thresholds[:_MOST_THRESHOLDS]:
            if one.beta:
                series = one.series.replace("outcome", "observed")
                others = {n: value for n, value in one.parameters.items() if n in sweep.parameters}
                yield Paragraph(
                    f"{sweep.in_words({'beta': one.beta})}. That is where the number infectious "
                    "fluctuates most, so it is only as fine as the sweep.",
                    lead=f"Epidemic threshold, {series} ({sweep.in_words(others)}):",
                )
        point = sweep.points[sweep.middle]
        if isinstance(outcome := point.outcomes[sweep.main], Outcome):
            if outcome.curve and outcome.p_large == 0:
                yield Paragraph(f"No curve is drawn, since no outbreak took off.{self.at_middle}")
            if said := " ".join(at_risk_in_words(outcome, point.measured)):
                lead = "In the baseline." * (sweep.main == BASELINE)
                yield Paragraph(said + self.at_middle, lead, Section.AT_RISK)

    @property
    def at_middle(self) -> str:
        return f" At {self.sweep.setting_at(self.sweep.middle)}." * bool(self.sweep.swept)

    def own_figures(self) -> Iterator[Figure]:
        sweep, measure = self.sweep, self.main_measure
        yield from sweep.lines([measure, MEAN_SIZE] if measure == P_LARGE else [measure])
        yield from sweep.maps(list(self.maps()))
        point = sweep.points[sweep.middle]
        figures = [*self.figures_at(sweep.middle), *assumption_figures(point, sweep.main, measure)]
        if isinstance(outcome := point.outcomes[sweep.main], Outcome):
            figures += people_figures(outcome, point.measured)
        for figure in figures:
            yield figure._replace(caption=figure.caption + self.at_middle)

    def figures_at(self, k: int) -> Iterable[Figure]:
        outcomes = self.sweep.points[k].outcomes
        return outcome_figures(outcomes, self.sweep.main, self.spec.epidemic.large_threshold)

    def maps(self) -> Iterator[Map]:
        measure, points = self.main_measure, self.sweep.points
        for name in points[0].outcomes:
            cells = [measure.of(point.outcomes[name]) for point in points]
            yield Map(name, f"{measure.label}: {name}", measure.label, cells)

    def assumptions(self) -> Iterator[str]:
        yield from self.caveats()
        epidemic = self.spec.epidemic
        yield (
            "The disease spreads only through the kind of contact that was recorded, so not "
            "through room air or at home."
        )
        yield from self.behaviour()
        if epidemic.immune is None:
            yield "Nobody is immune at the start."
        has_days = not self.result.setting or self.result.setting.calendar.name != "none"
        if epidemic.loop and has_days:
            yield "The recorded days are typical: they repeat for as long as the epidemic lasts."

    def behaviour(self) -> Iterator[str]:
        yield "Nobody changes their behaviour, or stays at home when ill."

    def sources(self) -> Iterator[str]:
        if self.result.setting and (source := self.result.setting.source):
            yield f"{source}, for the values of {self.spec.epidemic.disease}"
