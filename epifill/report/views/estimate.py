"""The report of an estimate."""

from collections.abc import Iterator

from epifill.epidemics.outcome_measures import P_LARGE
from epifill.report.figures.at_risk import measured_in
from epifill.report.figures.sweeps import ShownPoint
from epifill.report.sections import Section
from epifill.report.views.base import Paragraph
from epifill.report.views.corrected import CorrectedView
from epifill.studies.estimate_point import Reconstruction
from epifill.studies.jobs.estimate import EstimateResult, EstimateSpec
from epifill.studies.uncertainty.backtest import Backtest
from epifill.surrogates.survey.methods import BOUND_IF_THE_DEFAULT_SUITS, LOWER_BOUND


class View(CorrectedView[EstimateResult, EstimateSpec]):
    def shown_points(self) -> list[ShownPoint]:
        return [
            ShownPoint(
                point.parameters,
                {"observed": point.observed, "corrected": point.corrected},
                {"corrected": point.intervals} if point.intervals else {},
                point.between_days,
                point.sensitivity,
                measured_in(point.observed),
            )
            for point in self.result.points
        ]

    def headline(self) -> str:
        bound = " That is a lower bound." * (LOWER_BOUND in self.result.warnings)
        bound += " That may be a lower bound." * (
            BOUND_IF_THE_DEFAULT_SUITS in self.result.warnings
        )
        return self.risk("your {}people") + bound

    def lead(self) -> Iterator[str]:
        yield from self.in_figures()
        if self.was_corrected:
            what = "chance" if self.main_measure == P_LARGE else "share"
            alike = " but the same R0" * (self.spec.epidemic.r0 is not None)
            yield f"With nothing filled in{alike}, the {what} would be {self.span_of('observed')}."

    def table_notes(self) -> Iterator[str]:
        yield "Observed is on the data as they are, and corrected is with the gaps filled in."
        yield from super().table_notes()
        point = self.result.points[self.sweep.middle]
        if self.spec.epidemic.r0 is not None and point.observed.beta and point.corrected.beta:
            yield (
                "Both have the R0 that was asked for. To reach it, the raw data need a beta "
                f"{point.observed.beta / point.corrected.beta:.2g} times the corrected one."
            )

    def findings(self) -> Iterator[Paragraph]:
        yield from super().findings()
        if groups := self.result.points[0].reconstruction.outages:
            yield Paragraph(
                "While sensors were off there should have been about "
                f"{sum(g.expected_contacts for g in groups):,.0f} contacts, and "
                f"{sum(g.added_contacts for g in groups):,.0f} were added.",
                lead="Outages.",
                section=Section.DATA,
            )

    def reconstructions(self) -> list[Reconstruction]:
        return [point.reconstruction for point in self.result.points]

    def backtests(self) -> list[Backtest | None]:
        return [point.backtest for point in self.result.points]
