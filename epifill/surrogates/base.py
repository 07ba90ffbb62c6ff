"""What every reconstruction method offers."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from numpy.random import Generator

from epifill.base.spec import Spec
from epifill.contacts.dataset import Dataset


@dataclass(frozen=True)
class Aids:
    """What a method may use besides the incomplete data: the datasets that its options name."""

    datasets: Mapping[str, Dataset] = field(default_factory=dict)


NO_AIDS = Aids()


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


class Method(Spec):
    name: str
    # Intervals and the back-test rest on hiding more people, which mimics only that gap.
    fills_in_people: ClassVar[bool] = False

    @abstractmethod
    def fit(self, data: Dataset, aids: Aids = NO_AIDS) -> Builder:
        """Measure what the method needs, or raise `ReconstructionError` if it is not there."""
