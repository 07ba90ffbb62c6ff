"""What is known of the error of filling a gap."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from epifill.base.seeds import Seed
from epifill.contacts.dataset import Dataset
from epifill.epidemics.outcome import AnyOutcome
from epifill.epidemics.outcome_measures import Intervals
from epifill.epidemics.spec import Point
from epifill.studies.planning.series import Collected, Series
from epifill.surrogates.base import Aids, Builder


@dataclass(frozen=True)
class Filling:
    """A reconstruction whose error is wanted. `activity` is that of the missing people."""

    name: str
    whole: Dataset
    builder: Builder
    points: Sequence[Point]
    aids: Aids
    activity: float
    seed: Seed
    level: float


@dataclass
class GapError:
    """An error that is not measured, and the `warnings` that say so. Subclasses measure theirs.

    If it `swamps_the_rest`, an interval for the missing people alone would mislead.
    """

    warnings: list[str]
    swamps_the_rest: bool = False

    def series(self, runs_each: int) -> Iterator[Series]:
        yield from ()

    def intervals(
        self, collected: Collected, k: int, corrected: AnyOutcome, for_people: Intervals | None
    ) -> Intervals | None:
        """For all the gaps at point k, given the intervals for the missing people alone."""
        return for_people
