"""The report of an experiment. Figures of one loss show the last."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from epifill.epidemics.outcome_measures import MEAN_SIZE, PREVALENCE, R0
from epifill.report import charts
from epifill.report.charts import Figure
from epifill.report.figures.datasets import matrix_figure
from epifill.report.figures.outcomes import outcome_figures
from epifill.report.figures.sweeps import Map, ShownPoint
from epifill.report.views.epidemic import EpidemicView
from epifill.report.wording import about, share
from epifill.studies.jobs.experiment import ExperimentResult, ExperimentSpec
from epifill.studies.jobs.experiment.result import ExperimentPoint
from epifill.studies.tables import Row
from epifill.studies.uncertainty.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MAPS = 4


class View(EpidemicView[ExperimentResult, ExperimentSpec]):
    def shown_points(self) -> list[ShownPoint]:
        shown = []
        for point in self.result.points:
            scores = point.scenarios[-1].scores()
            built = {name: score.outcome for name, score in scores.items() if score.outcome}
            shown.append(ShownPoint(point.parameters, {"truth": point.truth, **built}, {}))
        return shown

    def headline(self) -> str:
        errors: dict[str, list[float | None]] = defaultdict(list)
        for scenario in (scenario for point in self.result.points for scenario in point.scenarios):
            for name, score in scenario.scores().items():
                errors[name].append(score.error_pooled)
        means = {
            name: sum(filter(None, each)) / len(each)
            for name, each in errors.items()
            if None not in each
        }
        people = self.result.points[0].truth.people
        raw = about(means.pop("observed") * people)
        if not means:
            return (
                "No method could be scored on every loss. With nothing filled in, the answer is "
                f"off by about {raw} of the {people:,} people."
            )
        best = min(means, key=lambda name: means[name])
        who = f"{best} comes closest to the truth: it" if len(means) > 1 else best
        return (
            f"The method {who} is off by about {about(means[best] * people)} of the {people:,} "
            f"people, against {raw} with nothing filled in."
        )

    def runs(self) -> str:
        return f"{super().runs()} in each of {self.spec.repeats} repeats"

    def lines_at(self, k: int) -> Iterator[dict[str, str]]:
        point = self.result.points[k]
        measure = PREVALENCE if self.main_measure == PREVALENCE else MEAN_SIZE
        truth = {"Loss": "none", "Method": "truth", measure.label: share(measure.of(point.truth))}
        if true_structure := self.result.truth_structure:  # a result stored by 0.1.0 has none
            truth |= {"Quartiles": "", "Error": "", "Failed": ""} | _structure_cells(true_structure)
        yield truth
        for scenario in point.scenarios:
            for name, score in scenario.scores().items():
                line = {"Loss": scenario.loss_label(), "Method": name}
                line[measure.label] = share(measure.of(score.outcome))
                line |= {"Error": share(score.error_pooled), "Failed": share(score.failure_rate)}
                if spread := score.spread.get(measure.name):
                    line["Quartiles"] = f"{share(spread.q1)} to {share(spread.q3)}"
                line |= _structure_cells(score.structure) if score.structure else {}
                coverage = (score.coverage or {}).get(measure.name)
                yield line | ({} if coverage is None else {"Coverage": share(coverage)})

    def table_notes(self) -> Iterator[str]:
        yield from super().table_notes()
        yield "The error is the distance from the true distribution of sizes."
        if self.result.truth_structure:
            yield (
                "Half of the repeats lie between the quartiles. Density and clustering are means "
                "over the repeats, among the people who have a record or a surrogate."
            )
        if "Coverage" in self.table().header:
            yield "Coverage is how often the interval held the truth."

    def figures_at(self, k: int) -> Iterator[Figure]:
        point, large = self.result.points[k], self.spec.epidemic.large_threshold
        caption = "The distance of the size distribution from the true one; shorter is better."
        draw, rows = partial(_errors, point=point), partial(_error_rows, point)
        yield Figure("errors", "Error by method and loss", caption, draw, rows)
        loss = f" After {point.scenarios[-1].loss_label()}."
        for one in outcome_figures(self.sweep.points[k].outcomes, "truth", large, as_shares=True):
            yield one._replace(caption=one.caption + loss)

    def own_figures(self) -> Iterator[Figure]:
        yield from super().own_figures()
        scenarios = self.result.points[0].scenarios
        shown = [one for one in self.result.matrices if one.scenario in (None, len(scenarios) - 1)]
        if not shown or len(shown[0].groups) < 2:
            return
        reach = charts.reach_of(one.link_density for one in shown)
        for number, one in enumerate(shown[: 1 + _MOST_MAPS]):
            caption = "Links by pair of groups"
            if one.scenario is not None:
                caption += f", averaged over the repeats, after {scenarios[-1].loss_label()}"
            name, title = f"mean-matrix-{number}", f"Who meets whom: {one.series}"
            yield matrix_figure(name, title, f"{caption}.", one.groups, one.link_density, reach)

    def figures(self) -> Iterator[Figure]:
        """The true matrix is among those of the experiment."""
        for one in super().figures():
            is_repeated = one.name == "matrix-input" and bool(self.result.matrices)
            yield one._replace(is_telling=False) if is_repeated else one

    def maps(self) -> Iterator[Map]:
        scores = [point.scenarios[-1].scores() for point in self.result.points]
        for measure in [PREVALENCE] if self.main_measure == PREVALENCE else [R0, MEAN_SIZE]:
            for number, name in enumerate(list(scores[0])[:_MOST_MAPS]):
                yield Map(
                    f"{measure.name}-{number}",
                    f"{measure.label}: error of {name}",
                    f"{measure.label}, relative error",
                    [each[name].relative_errors.get(measure.name) for each in scores],
                    signed=True,
                )

    def sources(self) -> Iterator[str]:
        yield from super().sources()
        yield from (step.source for step in (*self.spec.prepare, *self.spec.losses))
        yield from (method.source for method in self.spec.methods)


def _structure_cells(structure: Structure) -> dict[str, str]:
    return {
        "Density": f"{structure.density.mean:.3g}",
        "Clustering": f"{structure.clustering.mean:.3g}",
    }


def _error_rows(point: ExperimentPoint) -> Iterator[Row]:
    for scenario in point.scenarios:
        for name, score in scenario.scores().items():
            yield {"loss": scenario.loss_label(), "method": name, "error": score.error_pooled}


def _errors(axes: Axes, point: ExperimentPoint) -> None:
    scores = [scenario.scores() for scenario in point.scenarios]
    losses = [scenario.loss_label().replace(" ", "\n") for scenario in point.scenarios]
    errors = {name: [each[name].error_pooled for each in scores] for name in scores[0]}
    charts.bars(axes, losses, errors)
    charts.finish(axes, "Error (share of the people)", "", percent="x")
