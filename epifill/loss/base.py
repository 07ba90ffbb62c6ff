"""What every loss offers."""

from abc import abstractmethod

from numpy.random import Generator

from epifill.base.spec import Spec
from epifill.contacts.dataset import Dataset


class Loss(Spec):
    op: str

    def check(self, data: Dataset) -> None:
        """Raise `InputError` if the loss is sure to fail on these data."""

    def warnings(self) -> list[str]:
        return []

    @abstractmethod
    def apply(self, data: Dataset, rng: Generator) -> Dataset: ...
