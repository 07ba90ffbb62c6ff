"""What the reports of jobs that fill gaps share: the method, and its back-test."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from epifill.report import charts
from epifill.report.charts import Figure
from epifill.report.figures.datasets import factorisation_figures
from epifill.report.figures.outcomes import outbreaks_among
from epifill.report.views.base import Paragraph
from epifill.report.views.epidemic import EpidemicView
from epifill.report.wording import share
from epifill.studies.correcting_study import CorrectedResult
from epifill.studies.correction import CorrectingJob
from epifill.studies.uncertainty.backtest import Backtest
from epifill.surrogates.registry import METHODS

R = TypeVar("R", bound=CorrectedResult)
S = TypeVar("S", bound=CorrectingJob)


class CorrectedView(EpidemicView[R, S]):
    @abstractmethod
    def backtests(self) -> Sequence[Backtest | None]:
        """One for each point."""

    def alarm(self) -> str:
        failed = any(test and not test.passed for test in self.backtests())
        return "The back-test failed." if failed else ""

    def introduction(self) -> Iterator[str]:
        yield from super().introduction()
        yield f"The gaps were filled by the method `{self.result.method}`."
        yield self.result.method_reason

    def findings(self) -> Iterator[Paragraph]:
        yield from super().findings()
        test = self.backtests()[self.sweep.middle]
        if test and test.method.error_pooled is not None:
            yield Paragraph(
                f"With {share(test.hidden_fraction)} of the observed hidden, the method recovered "
                f"the known answer to within {share(test.method.error_pooled)} of the people; "
                f"without it the error was {share(test.observed.error_pooled)}.",
                lead=f"Back-test {'passed' if test.passed else 'failed'}.",
            )

    def figures_at(self, k: int) -> Iterator[Figure]:
        yield from super().figures_at(k)
        yield from self.backtest_figures(k)

    def backtest_figures(self, k: int) -> Iterator[Figure]:
        if (test := self.backtests()[k]) is None:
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
