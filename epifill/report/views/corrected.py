"""What the reports of jobs that fill gaps share: the method, and its back-test."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from epifill.base.units import HOUR
from epifill.report.charts import Figure
from epifill.report.figures.datasets import factorisation_figures
from epifill.report.figures.filled import Amount, filled_figures
from epifill.report.figures.outcomes import outbreaks_among, sizes_figure
from epifill.report.sections import Section
from epifill.report.views.base import Paragraph
from epifill.report.views.epidemic import EpidemicView
from epifill.report.wording import share
from epifill.studies.correcting_study import CorrectedResult
from epifill.studies.correction import CorrectingJob
from epifill.studies.estimate_point import Reconstruction
from epifill.studies.uncertainty.backtest import Backtest
from epifill.surrogates.registry import METHODS

R = TypeVar("R", bound=CorrectedResult)
S = TypeVar("S", bound=CorrectingJob)


class CorrectedView(EpidemicView[R, S]):
    @abstractmethod
    def backtests(self) -> Sequence[Backtest | None]:
        """One for each point."""

    @abstractmethod
    def reconstructions(self) -> Sequence[Reconstruction]:
        """One for each point."""

    @property
    def was_corrected(self) -> bool:
        return any(one.added_people or one.added_contact_seconds for one in self.reconstructions())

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
                section=Section.ASSUMPTIONS,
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
            yield sizes_figure(outbreaks, "truth", large, as_shares=True)._replace(
                name="backtest",
                title="Back-test",
                caption="The observed taken as the truth, with some of them hidden and then filled "
                "in. The corrected line should follow the true one.",
                section=Section.ASSUMPTIONS,
                is_telling=not test.passed,
            )

    def own_figures(self) -> Iterator[Figure]:
        """What was filled in comes next to the first picture of the answer."""
        figures = list(super().own_figures())
        answers = (
            k for k, one in enumerate(figures) if one.is_telling and one.section is Section.ANSWER
        )
        if (first := next(answers, None)) is None:
            yield from figures
            yield from (one._replace(section=Section.DATA) for one in self._filled_figures())
        else:
            place = first + 1 + (figures[first].name == "policies")  # its tradeoff stays beside it
            yield from (*figures[:place], *self._filled_figures(), *figures[place:])

    def _filled_figures(self) -> Iterator[Figure]:
        added = self.reconstructions()[self.sweep.middle]
        people = self.sweep.points[self.sweep.middle].outcomes[self.sweep.main].people
        amounts = [Amount("People", people - added.added_people, added.added_people)]
        if added.observed_links is not None and added.observed_contact_seconds is not None:
            hours = added.observed_contact_seconds / HOUR, added.added_contact_seconds / HOUR
            amounts.append(Amount("Pairs who met", added.observed_links, added.added_links))
            amounts.append(Amount("Hours of contact", *hours))
        caption = "The gaps are filled many times, each time differently. These are the means."
        if "population" in self.sweep.swept:
            caption += f" For {people:,} people."
        return filled_figures(amounts, caption)

    def figures(self) -> Iterator[Figure]:
        yield from super().figures()
        yield from factorisation_figures(self.result.factorisation)

    def caveats(self) -> Iterable[str]:
        return self.result.assumptions

    def sources(self) -> Iterator[str]:
        yield from super().sources()
        yield METHODS[self.result.method].source
