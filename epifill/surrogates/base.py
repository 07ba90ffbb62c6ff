"""What every reconstruction method offers."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

from numpy.random import Generator

from epifill.base.spec import Spec
from epifill.contacts.temporal import Contacts


@dataclass(frozen=True)
class Builder:
    """A method fitted to a record. Each call of `build` gives another surrogate."""

    method: "Method"
    build: Callable[[Generator], Contacts]
    warnings: list[str] = field(default_factory=list)
    reason: str = "It was asked for by name."


class Method(Spec):
    name: str

    @abstractmethod
    def fit(self, data: Contacts) -> Builder:
        """Measure what the method needs, or raise `ReconstructionError` if it is not there."""
