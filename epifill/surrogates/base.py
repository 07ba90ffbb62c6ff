"""What every reconstruction method offers."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from numpy.random import Generator

from epifill.base.arrays import Tree
from epifill.base.spec import Spec
from epifill.contacts.dataset import Dataset
from epifill.surrogates.outages.components import Factorisation


def _ignore(progress: float) -> None:
    pass


@dataclass(frozen=True)
class Aids:
    """What a method may use besides the incomplete data.

    `datasets` are those that its options name, and `learned` is what its `Learning` gave earlier.
    Long work calls `pulse` with its progress, which raises once the job is no longer wanted.
    """

    datasets: Mapping[str, Dataset] = field(default_factory=dict)
    learned: Tree | None = None
    pulse: Callable[[float], None] = _ignore


NO_AIDS = Aids()


@dataclass(frozen=True)
class Learning:
    """A slow fit that all surrogates share. If nobody runs it first, the first `build` does."""

    run: Callable[[Generator], Tree]
    describe: Callable[[], Factorisation]
    seconds: float


@dataclass(frozen=True)
class Builder:
    """A method fitted to a dataset. Each call of `build` gives another surrogate.

    `observed` is there if the data cannot be simulated as they are, and gives a form that can.
    """

    method: "Method"
    build: Callable[[Generator], Dataset]
    warnings: list[str] = field(default_factory=list)
    reason: str = "It was asked for by name."
    observed: Callable[[Generator], Dataset] | None = None
    learning: Learning | None = None


class Method(Spec):
    name: str
    # The paper that a report cites for it, if any.
    source: ClassVar[str] = ""
    # Intervals and the back-test rest on hiding more people, which mimics only that gap.
    fills_in_people: ClassVar[bool] = False

    @abstractmethod
    def fit(self, data: Dataset, aids: Aids = NO_AIDS) -> Builder:
        """Measure what the method needs, or raise `ReconstructionError` if it is not there."""
