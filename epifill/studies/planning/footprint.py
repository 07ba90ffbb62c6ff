"""The memory that a job takes, which `benchmarks.footprint` checks, and the size of its result."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from pydantic_core import to_json

from epifill.contacts.roster import Roster
from epifill.epidemics.kernels.details import CURVE_POINTS, CURVES, level_grid
from epifill.epidemics.policy_runs import COLUMNS, FOLDS
from epifill.epidemics.simulator import MOST_EXPOSURES_KEPT
from epifill.studies.planning.series import CHUNK_SECONDS, Series
from epifill.studies.planning.shape import Shape
from epifill.studies.uncertainty.structure import matrix_values

# Measured bytes, rounded up.
_ANY_CHUNK = 30e6
_A_PERSON, _A_LINK, _A_CONTACT = 1500, 200, 50
_A_CONTACT_AS_A_ROW, _A_PAIR_OF_GROUPS, _MOST_GROUPS_PAIRED = 150, 60, 3000
_A_TALLY, _A_ROW, _A_POINT, _A_DRAW = 2500, 24, 1000, 50
_A_COUNT_IN_MEMORY, _MEMORY_FOR_A_BYTE_OF_JSON = 12, 6
# As JSON, at most: a float with its comma, and the names and numbers of a bare outcome.
_A_FLOAT, _AN_OUTCOME, _VALUES_AN_OUTCOME = 24, 1200, 30
_BANDS, _USUAL_MOST_OFFSPRING, _COPIES_WHILE_SUMMING = 6, 50, 4


@dataclass(frozen=True)
class Footprint:
    """Peak bytes above an idle worker's: of any one chunk, and of the merge that ends the job."""

    chunk: float
    merge: float


@dataclass(frozen=True)
class Content:
    """Part of a result: how many numbers it has, their bytes as JSON, and as objects too."""

    values: int = 0
    text: float = 0
    memory: float = 0

    @classmethod
    def of(cls, values: int, names: float = 0) -> Self:
        """Floats, and the bytes of the names that go with them."""
        text = values * _A_FLOAT + names
        return cls(values, text, text * _MEMORY_FOR_A_BYTE_OF_JSON)

    def __add__(self, other: "Content") -> "Content":
        return Content(
            self.values + other.values, self.text + other.text, self.memory + other.memory
        )

    def __mul__(self, times: int) -> "Content":
        return Content(self.values * times, self.text * times, self.memory * times)


def network_bytes(shape: Shape) -> float:
    """To build one network, and to index it and run epidemics on it."""
    a_contact = _A_CONTACT + _A_CONTACT_AS_A_ROW * shape.as_rows
    mixing = _A_PAIR_OF_GROUPS * min(shape.groups, _MOST_GROUPS_PAIRED) ** 2
    own = _A_PERSON * shape.people + _A_LINK * shape.links + a_contact * shape.contacts
    return _ANY_CHUNK + own + mixing


def content_of(series: Series) -> Content:
    """The outcomes of a series, with the `details` that its epidemic asks for."""
    roster, epidemic = series.like.roster, series.points[0].epidemic
    each = Content.of(_VALUES_AN_OUTCOME, _AN_OUTCOME - _VALUES_AN_OUTCOME * _A_FLOAT)
    if epidemic.model != "sis":
        counts = len(roster) + 1
        # Each has a digit and a comma. Further digits are most if the runs are spread evenly.
        text = counts * (2 + math.log10(1 + series.runs / counts))
        each += Content(counts, text, counts * _A_COUNT_IN_MEMORY + 2 * text)
        each += _details(roster, epidemic.details)
    return each * len(series.points)


def _details(roster: Roster, details: Iterable[str]) -> Content:
    found = Content()
    for detail in set(details):
        if detail == "curve":
            found += Content.of((1 + len(CURVES) * _BANDS) * CURVE_POINTS) * 2  # all runs; large
        else:
            names = roster.ids if detail == "people" else roster.group_names
            found += Content.of(len(names), len(to_json(names)))
    return found


def tally_bytes(series: Series) -> Footprint:
    """A chunk keeps a tally for each network and point, and the merge reads those of all chunks."""
    prepare, per_run = series.seconds_for_a_network_and_a_run()
    points, networks, runs = len(series.points), series.networks, series.runs / series.networks
    longest = max(CHUNK_SECONDS, 4 * prepare)
    a_point = runs * per_run + series.seconds_a_point
    cuts = math.ceil(min(runs * per_run / longest, runs))
    networks_a_chunk = min(max(CHUNK_SECONDS // (prepare + points * a_point), 1), networks)
    points_a_chunk = min(max(longest // a_point, 1), points)
    own, pooled = _rows(series, runs / cuts)
    in_a_chunk = points_a_chunk * networks_a_chunk * (_A_TALLY + _A_ROW * (own + pooled))
    # Details are pooled over the networks of a chunk.
    pooled = _rows(series, runs / cuts * networks_a_chunk)[1]
    outputs = math.ceil(networks / networks_a_chunk)
    at_a_point = cuts * (outputs * (_A_TALLY + _A_ROW * pooled) + networks * _A_ROW * own)
    summed = _A_TALLY + _A_ROW * (_rows(series, series.runs)[1] + networks * _rows(series, runs)[0])
    for_r0 = min(points_a_chunk, MOST_EXPOSURES_KEPT) * series.draws * _A_DRAW
    cells = min(matrix_values(series.like.roster), 2 * len(series.like.links))
    matrices = _A_ROW * cells * _COPIES_WHILE_SUMMING if series.describe else 0
    return Footprint(
        chunk=2 * in_a_chunk + for_r0 + points * _A_POINT + networks_a_chunk * matrices,
        merge=points * (at_a_point + summed + _A_POINT) + networks * _A_POINT + outputs * matrices,
    )


def _rows(series: Series, runs: float) -> tuple[float, float]:
    """In a tally of so many runs, at most: those kept for each network, and those of details."""
    people, point = len(series.like.roster), series.points[0]
    details = point.epidemic.details
    sizes = people + 1 if point.epidemic.model == "sis" else min(people + 1, runs)
    own = sizes + min(sizes, _USUAL_MOST_OFFSPRING) + 2
    own += min(FOLDS, runs) * len(COLUMNS) * (point.measures is not None)
    curves = len(CURVES) * CURVE_POINTS * (2 + min(2 * level_grid(people)[1], runs))
    return own, 2 * people * bool(details) + curves * ("curve" in details)
