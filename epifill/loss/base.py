"""What every loss offers."""

from abc import abstractmethod

from numpy.random import Generator

from epifill.base.spec import Spec
from epifill.contacts.temporal import Contacts


class Loss(Spec):
    op: str

    def check(self, data: Contacts) -> None:
        """Raise `InputError` if the loss is sure to fail on these data."""

    def warnings(self) -> list[str]:
        return []

    @abstractmethod
    def apply(self, data: Contacts, rng: Generator) -> Contacts: ...
