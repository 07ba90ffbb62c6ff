"""The density, clustering and contact matrices of an experiment's networks, over its repeats."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.arrays import Floats, Tree
from epifill.contacts import graph
from epifill.contacts.dataset import Dataset
from epifill.contacts.roster import Roster
from epifill.contacts.statistics import MOST_GROUPS_IN_A_MATRIX
from epifill.epidemics.tally import Tally
from epifill.studies.uncertainty.spread import Spread

_KINDS = ("link_density", "time_density")
_SECONDS_A_NEIGHBOUR = 1e-9  # roughly, in the search for triangles

Matrix = list[list[float | None]]


class Structure(BaseModel):
    """Who ever met whom, over the repeats. People who are unobserved there do not count."""

    density: Spread = Field(description="Share of the pairs that are linked.")
    clustering: Spread = Field(description="Mean over people; 0 for those with under two links.")
    transitivity: Spread = Field(description="Share of the paths of two links that are closed.")

    @classmethod
    def of(cls, reports: Sequence[Tree]) -> Self | None:
        """From those of the reports that `describe` had a part in, if there are any."""
        described = [report for report in reports if "density" in report]
        if not described:
            return None
        return cls(
            **{name: Spread.of([one[name] for one in described]) for name in cls.model_fields}
        )

    def cells(self) -> dict[str, float | None]:
        parts = ({name: spread.mean} | spread.cells(name) for name, spread in self)
        return {name: value for part in parts for name, value in part.items()}


class MeanMatrices(BaseModel):
    """Contact matrices, averaged over the repeats.

    A cell leaves out the repeats in which its groups had no pair of observed people, and is null
    if that is all of them.
    """

    scenario: int | None = Field(description="Its place in `scenarios`; null for the truth.")
    series: str = Field(description='"truth", "observed" or a method.')
    groups: list[str] = Field(description="Of the rows and the columns.")
    link_density: Matrix = Field(description="Share of the pairs that are linked.")
    time_density: Matrix = Field(description="A pair's mean seconds in contact over the record.")


def matrix_values(roster: Roster) -> int:
    """How many numbers one `MeanMatrices` holds; 0 if there are too many groups to have any."""
    groups = len(roster.group_names)
    return len(_KINDS) * groups**2 if groups <= MOST_GROUPS_IN_A_MATRIX else 0


def seconds_to_describe(data: Dataset) -> float:
    degrees = data.links.degrees(len(data.roster))
    visits = np.minimum(degrees[data.links.first], degrees[data.links.second]).sum()
    return _SECONDS_A_NEIGHBOUR * float(visits)


def describe(data: Dataset, duration: float) -> Tree:
    """One repeat's network. Its contact times are scaled to a record of `duration` seconds."""
    links, roster = data.links, data.roster
    clustering, transitivity = graph.clustering_and_transitivity(links, roster)
    found: Tree = {
        "density": graph.density(links, roster),
        "clustering": clustering,
        "transitivity": transitivity,
    }
    if matrix_values(roster):
        seconds = data.seconds * (duration / (data.duration or duration))
        # Single precision leaves room to add these exactly, however the job is cut into chunks.
        matrices = {
            kind: np.triu(graph.contact_matrix(links, roster, weights)).astype(np.float32)
            for kind, weights in zip(_KINDS, (None, seconds), strict=True)
        }
        found["matrices"] = {
            "sums": Tally.of(0, 0, **matrices).tables,
            "group_sizes": np.minimum(roster.group_sizes(roster.present), 2).astype(np.int8)[None],
        }
    return found


def add_up_matrices(reports: Sequence[Tree]) -> None:
    """Leave the sum of their matrices in the first, so that a chunk stores only one."""
    having = [one for one in reports if "matrices" in one]
    if having:
        having[0]["matrices"] = _total([one.pop("matrices") for one in having])


def mean_matrices(
    reports: Sequence[Tree], roster: Roster, scenario: int | None, series: str
) -> MeanMatrices | None:
    parts = [one["matrices"] for one in reports if "matrices" in one]
    if not parts:
        return None
    total, groups = _total(parts), len(roster.group_names)
    is_seen = (total["group_sizes"] > 0) * 1.0
    with_a_pair = is_seen.T @ is_seen
    np.fill_diagonal(with_a_pair, (total["group_sizes"] > 1).sum(axis=0))

    def mean(kind: str) -> Matrix:
        upper: Floats = Tally(0, total["sums"]).pooled(kind, groups**2).reshape(groups, groups)
        means = (upper + np.triu(upper, 1).T) / np.maximum(with_a_pair, 1)
        cells = means.astype(object)
        cells[with_a_pair == 0] = None
        return cells.tolist()

    return MeanMatrices(
        scenario=scenario,
        series=series,
        groups=list(roster.group_names),
        link_density=mean("link_density"),
        time_density=mean("time_density"),
    )


def _total(parts: Sequence[Tree]) -> Tree:
    """`group_sizes` has a row for each repeat, and counts only up to 2: enough to have a pair."""
    return {
        "sums": Tally.total([Tally(0, part["sums"]) for part in parts]).tables,
        "group_sizes": np.concatenate([part["group_sizes"] for part in parts]),
    }
