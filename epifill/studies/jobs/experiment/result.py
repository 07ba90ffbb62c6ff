"""What an experiment gives."""

from collections.abc import Iterator
from itertools import product
from typing import Any, Literal

from pydantic import BaseModel, Field

from epifill.contacts.statistics import MOST_GROUPS_IN_A_MATRIX
from epifill.epidemics.by_group import OTHERS
from epifill.epidemics.outcome import AnyOutcome
from epifill.studies.results import EpidemicResult
from epifill.studies.tables import LabelledOutcome, Row
from epifill.studies.uncertainty.scores import Score
from epifill.studies.uncertainty.structure import MeanMatrices, Structure


class Scenario(BaseModel):
    """One loss, and how well each method mended it."""

    loss: dict[str, Any]
    observed: Score
    methods: dict[str, Score]

    def scores(self) -> dict[str, Score]:
        return {"observed": self.observed, **self.methods}

    def loss_label(self) -> str:
        fields = {n: value for n, value in self.loss.items() if n != "op" and value is not None}
        if by_group := fields.pop("fraction_by_group", None):
            shares = by_group | {OTHERS: by_group.get(OTHERS, fields["fraction"])}
            fields["fraction"] = ",".join(f"{name}:{share}" for name, share in shares.items())
        return " ".join([self.loss["op"], *(f"{n}={value}" for n, value in fields.items())])


class ExperimentPoint(BaseModel):
    """The truth and the scores at one setting of a sweep."""

    parameters: dict[str, float] = Field(description="The values of this setting.")
    truth: AnyOutcome = Field(description="On the data before any loss.")
    scenarios: list[Scenario] = Field(description="One for each loss.")


class ExperimentResult(EpidemicResult):
    """What `experiment` gives."""

    kind: Literal["experiment"] = "experiment"
    points: list[ExperimentPoint] = Field(description="One for each setting of the sweep.")
    truth_structure: Structure | None = Field(
        default=None, description="To set beside the `structure` of each score."
    )
    matrices: list[MeanMatrices] = Field(
        default=[],
        description="Of the truth, then of each score that has an outcome. They hold for every "
        f"point. Empty above {MOST_GROUPS_IN_A_MATRIX} groups.",
    )

    def outcomes(self) -> Iterator[LabelledOutcome]:
        for point in self.points:
            yield LabelledOutcome(point.parameters | {"loss": None, "series": "truth"}, point.truth)
            for scenario in point.scenarios:
                for series, score in scenario.scores().items():
                    labels = point.parameters | {"loss": scenario.loss_label(), "series": series}
                    yield LabelledOutcome(labels, score.outcome, score.cells())

    def rows(self) -> list[Row]:
        """The quartiles and the structure go last, as scripts may count on the other columns."""
        last: list[Row] = []
        for point in self.points:
            last.append(self.truth_structure.cells() if self.truth_structure else {})
            last += (s.spread_cells() for one in point.scenarios for s in one.scores().values())
        return [row | more for row, more in zip(super().rows(), last, strict=True)]

    def matrix_rows(self) -> Iterator[Row]:
        losses = [scenario.loss_label() for scenario in self.points[0].scenarios]
        for one in self.matrices:
            loss = None if one.scenario is None else losses[one.scenario]
            for (a, group), (b, other) in product(enumerate(one.groups), repeat=2):
                yield {
                    "loss": loss,
                    "series": one.series,
                    "group": group,
                    "other_group": other,
                    "link_density": one.link_density[a][b],
                    "time_density": one.time_density[a][b],
                }
