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

    `datasets` holds the other datasets that the method's options name, by ID. `learned` is the
    result of its `Learning`, if that has been run. Slow work calls `pulse` with its progress from 0
    to 1.
    """

    datasets: Mapping[str, Dataset] = field(default_factory=dict)
    learned: Tree | None = None
    pulse: Callable[[float], None] = _ignore


NO_AIDS = Aids()


@dataclass(frozen=True)
class Learning:
    """A slow fit that all surrogates share. If nobody runs it first, the first `build` does.

    `seconds` is a rough forecast of how long `run` takes.
    """

    run: Callable[[Generator], Tree]
    describe: Callable[[], Factorisation]
    seconds: float


@dataclass(frozen=True)
class Builder:
    """A method fitted to a dataset. Each call of `build` gives another surrogate.

    `reason` says why this method was used. Some data cannot be simulated as they are, such as a
    survey with no contact times: `observed` then gives a form of them that can.
    """

    method: "Method"
    build: Callable[[Generator], Dataset]
    warnings: list[str] = field(default_factory=list)
    reason: str = "It was asked for by name."
    observed: Callable[[Generator], Dataset] | None = None
    learning: Learning | None = None


class Method(Spec):
    """A way to fill the gaps in a dataset. `name` is its name in a spec."""

    name: str
    # The paper that a report cites for it, if any.
    source: ClassVar[str] = ""
    # Whether the gap that it fills is missing people. Only such methods get resamples and a
    # back-test, since both work by hiding more people.
    fills_in_people: ClassVar[bool] = False

    @abstractmethod
    def fit(self, data: Dataset, aids: Aids = NO_AIDS) -> Builder:
        """Measure what the method needs, or raise `ReconstructionError` if it is not there."""
