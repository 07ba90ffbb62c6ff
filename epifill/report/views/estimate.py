"""The report of an estimate."""

from collections.abc import Iterable, Iterator
from functools import partial

from epifill.report import charts
from epifill.report.charts import Figure
from epifill.report.figures.datasets import factorisation_figures
from epifill.report.figures.outcomes import outbreaks_among
from epifill.report.figures.sweeps import ShownPoint
from epifill.report.views.base import Paragraph
from epifill.report.views.epidemic import EpidemicView
from epifill.report.wording import share
from epifill.studies.jobs.estimate import EstimateResult, EstimateSpec
from epifill.surrogates.registry import METHODS


class View(EpidemicView[EstimateResult, EstimateSpec]):
    def shown_points(self) -> list[ShownPoint]:
        return [
            ShownPoint(
                point.parameters,
                {"observed": point.observed, "corrected": point.corrected},
                {"corrected": point.intervals} if point.intervals else {},
            )
            for point in self.result.points
        ]

    def headline(self) -> str:
        text, (first, *others) = self.risk("corrected"), self.result.points
        if not others and first.intervals and (ends := first.intervals.of(self.main_measure)):
            text += f", between {share(ends[0])} and {share(ends[1])}"
        bound = " (a lower bound)" if self.result.method == "survey" else ""
        return f"{text}{bound}; the raw data suggest {self.span_of('observed')}."

    def alarm(self) -> str:
        failed = any(point.backtest and not point.backtest.passed for point in self.result.points)
        return "The back-test failed." if failed else ""

    def introduction(self) -> Iterator[str]:
        yield from super().introduction()
        yield f"The gaps were filled by the method `{self.result.method}`."
        yield self.result.method_reason

    def findings(self) -> Iterator[Paragraph]:
        yield from super().findings()
        test = self.result.points[self.sweep.middle].backtest
        if test and test.method.error_pooled is not None:
            yield Paragraph(
                f"With {share(test.hidden_fraction)} of the observed hidden, the method recovered "
                f"the known answer to within {share(test.method.error_pooled)} of the people; "
                f"without it the error was {share(test.observed.error_pooled)}.",
                lead=f"Back-test {'passed' if test.passed else 'failed'}.",
            )

    def figures_at(self, k: int) -> Iterator[Figure]:
        yield from super().figures_at(k)
        if (test := self.result.points[k].backtest) is None:
            return
        tried = {"observed": test.observed.outcome, "corrected": test.method.outcome}
        if outbreaks := outbreaks_among({"truth": test.truth, **tried}):
            large = self.spec.epidemic.large_threshold
            yield Figure(
                "backtest",
                "Back-test",
                "The observed taken as the truth, with some of them hidden and then reconstructed.",
                partial(charts.sizes, outcomes=outbreaks, threshold=large),
            )

    def figures(self) -> Iterator[Figure]:
        yield from super().figures()
        yield from factorisation_figures(self.result.factorisation)

    def caveats(self) -> Iterable[str]:
        return self.result.assumptions

    def sources(self) -> Iterator[str]:
        yield from super().sources()
        yield METHODS[self.result.method].source
