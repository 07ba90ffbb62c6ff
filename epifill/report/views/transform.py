"""The report of a transform."""

from collections.abc import Iterator

from epifill.report.charts import Figure
from epifill.report.figures.datasets import factorisation_figures
from epifill.report.views.base import ResultView, Table
from epifill.studies.jobs.transform import Reconstruct, TransformResult, TransformSpec


class View(ResultView[TransformResult, TransformSpec]):
    def headline(self) -> str:
        return f"A new dataset was made by {', then '.join(step.op for step in self.spec.steps)}."

    def introduction(self) -> Iterator[str]:
        if self.spec.dataset != "local":  # only a server knows datasets by ID
            yield f"Its ID is {self.result.dataset}."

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
