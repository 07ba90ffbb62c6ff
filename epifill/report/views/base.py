"""The parts that every report has, and the way from a result to its view."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from importlib import import_module
from typing import Any, Generic, NamedTuple, TypeVar

from epifill.report.charts import Figure
from epifill.report.figures.datasets import matrix_figures
from epifill.report.sections import Section
from epifill.studies.base_specs import BaseJob
from epifill.studies.results import Background, BaseResult
from epifill.studies.specs import JOB_SPEC

R = TypeVar("R", bound=BaseResult)
S = TypeVar("S", bound=BaseJob)


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]

    @classmethod
    def of(cls, lines: Iterable[Mapping[str, str]]) -> "Table":
        """From rows of named cells, which need not all have the same names."""
        rows = list(lines)
        header = list(dict.fromkeys(name for row in rows for name in row))
        return cls(header, [[row.get(name, "") for name in header] for row in rows])


class Paragraph(NamedTuple):
    """`lead` is set in bold before the text."""

    text: str
    lead: str = ""
    section: Section = Section.ANSWER


class ResultView(ABC, Generic[R, S]):
    """A result in words, a table and figures, for the page, the terminal and the notebook."""

    def __init__(self, result: R, spec: S, background: Background) -> None:
        self.result, self.spec, self.background = result, spec, background

    @abstractmethod
    def headline(self) -> str: ...

    @abstractmethod
    def table(self) -> Table: ...

    def alarm(self) -> str:
        """A reason not to trust the result, so grave that it stands next to the headline."""
        return ""

    def lead(self) -> Iterable[str]:
        """Sentences that belong with the headline."""
        return ()

    def question(self) -> str:
        """What was asked, in a few words."""
        return ""

    def introduction(self) -> Iterable[str]:
        """Sentences on what was computed."""
        return ()

    def table_notes(self) -> Iterable[str]:
        return ()

    def what_ifs(self) -> Iterable[Paragraph]:
        """How the answer moves with its assumptions. The terminal shows these too."""
        return ()

    def findings(self) -> Iterable[Paragraph]:
        return ()

    def own_figures(self) -> Iterable[Figure]:
        return ()

    def caveats(self) -> Iterable[str]:
        """The assumptions that are special to this result. The terminal shows these too."""
        return ()

    def assumptions(self) -> Iterable[str]:
        return self.caveats()

    def sources(self) -> Iterable[str]:
        """The papers to cite. Repeats and blanks are dropped."""
        return ()

    def figures(self) -> Iterator[Figure]:
        yield from self.own_figures()
        yield from matrix_figures(self.background.matrices)


def view_of(result: BaseResult, background: Background | None = None) -> ResultView[Any, Any]:
    spec = JOB_SPEC.validate_python(result.provenance.spec)
    view = import_module(f"epifill.report.views.{spec.kind}").View
    return view(result, spec, background or Background())
