"""What every loss offers."""

from abc import abstractmethod
from typing import ClassVar

from numpy.random import Generator

from epifill.base.spec import Spec
from epifill.contacts.dataset import Dataset


class Loss(Spec):
    """A way to lose or scramble data on purpose. `op` is its name in a spec."""

    op: str
    # The paper that a report cites for it, if any.
    source: ClassVar[str] = ""

    def check(self, data: Dataset) -> None:
        """Raise `InputError` if the loss is sure to fail on these data."""

    def warnings(self) -> list[str]:
        """What a result should tell its reader about this loss."""
        return []

    @abstractmethod
    def apply(self, data: Dataset, rng: Generator) -> Dataset:
        """The data after the loss. Call `check` first."""
