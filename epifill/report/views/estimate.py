"""The report of an estimate."""

from collections.abc import Iterator

from epifill.report.figures.sweeps import ShownPoint
from epifill.report.views.base import Paragraph
from epifill.report.views.corrected import CorrectedView
from epifill.report.wording import share
from epifill.studies.jobs.estimate import EstimateResult, EstimateSpec
from epifill.studies.uncertainty.backtest import Backtest
from epifill.surrogates.survey.methods import LOWER_BOUND


class View(CorrectedView[EstimateResult, EstimateSpec]):
    def shown_points(self) -> list[ShownPoint]:
        return [
            ShownPoint(
                point.parameters,
                {"observed": point.observed, "corrected": point.corrected},
                {"corrected": point.intervals} if point.intervals else {},
                point.between_days,
                point.sensitivity,
            )
            for point in self.result.points
        ]

    def headline(self) -> str:
        text, (first, *others) = self.risk("corrected"), self.result.points
        if not others and first.intervals and (ends := first.intervals.of(self.main_measure)):
            text += f", between {share(ends[0])} and {share(ends[1])}"
        bound = " (a lower bound)" if LOWER_BOUND in self.result.warnings else ""
        return f"{text}{bound}; the raw data suggest {self.span_of('observed')}."

    def lead(self) -> Iterator[str]:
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
                f"The holes should hold about {sum(g.expected_contacts for g in groups):,.0f} "
                f"contacts, and {sum(g.added_contacts for g in groups):,.0f} were added.",
                lead="Outages.",
            )

    def backtests(self) -> list[Backtest | None]:
        return [point.backtest for point in self.result.points]
