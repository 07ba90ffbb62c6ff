"""The report of a transform."""

from collections.abc import Iterator

from epifill.base.errors import counted
from epifill.report.charts import Figure
from epifill.report.figures.datasets import factorisation_figures
from epifill.report.figures.filled import Amount, filled_figures
from epifill.report.views.base import ResultView, Table
from epifill.studies.jobs.transform import Reconstruct, TransformResult, TransformSpec


class View(ResultView[TransformResult, TransformSpec]):
    def headline(self) -> str:
        if (made := self.background.summaries.get("output")) is None:
            return f"A new dataset was made by {self._steps()}."
        people = counted(made.people, "person", "people")
        if made.contacts is None:
            return f"The new dataset has {people} and {counted(made.links, 'link')}."
        return f"The new dataset has {people} and {counted(made.contacts, 'contact')}."

    def introduction(self) -> Iterator[str]:
        if "output" in self.background.summaries:
            yield f"It was made by {self._steps()}."
        if self.spec.dataset != "local":  # only a server knows datasets by ID
            yield f"Its ID is {self.result.dataset}."

    def _steps(self) -> str:
        return ", then ".join(step.op for step in self.spec.steps)

    def own_figures(self) -> Iterator[Figure]:
        given, made = (self.background.summaries.get(role) for role in ("input", "output"))
        if given and made and all(isinstance(step, Reconstruct) for step in self.spec.steps):
            counts = {
                "People": (given.people, made.people),
                "Pairs who met": (given.links, made.links),
                "Contacts": (given.contacts or 0, made.contacts or 0),
            }
            amounts = [Amount(what, old, new - old) for what, (old, new) in counts.items()]
            yield from filled_figures(amounts, "This is one of many ways to fill the gaps.")

    def table(self) -> Table:
        return Table.of(
            {
                "Dataset": name,
                "Observed": f"{one.people:,}",
                "Unobserved": f"{one.unobserved:,}",
                "Links": f"{one.links:,}",
                "Contacts": "static" if one.contacts is None else f"{one.contacts:,}",
            }
            for name, one in self.background.summaries.items()
        )

    def figures(self) -> Iterator[Figure]:
        yield from super().figures()
        yield from factorisation_figures(self.result.factorisation)

    def sources(self) -> Iterator[str]:
        for step in self.spec.steps:
            yield step.method.source if isinstance(step, Reconstruct) else step.source
