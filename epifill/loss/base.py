"""What every loss offers."""

from abc import abstractmethod
from typing import ClassVar, Literal, Self

from numpy.random import Generator
from pydantic import PrivateAttr

from epifill.base.spec import Spec
from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.epidemics.spec import Epidemic
from epifill.loss.sparing import Spared

KeepOrDrop = Literal["keep", "drop"]


class Loss(Spec):
    """A way to lose or scramble data on purpose. `op` is its name in a spec."""

    op: str
    # The paper that a report cites for it, if any.
    source: ClassVar[str] = ""
    # A backbone's side information sums up the links that it dropped, so few losses can follow it.
    can_follow_a_backbone: ClassVar[bool] = False
    _spared: Spared = PrivateAttr(Spared())

    def sparing(self, epidemic: Epidemic) -> Self:
        """This loss, but it hides no named first case, and leaves enough of `first_group`.

        Others are hidden in their place, as long as there are any.
        """
        loss = self.model_copy()
        loss._spared = Spared.first_cases_of(epidemic)
        return loss

    def check(self, data: Dataset) -> None:
        """Raise `InputError` if the loss is sure to fail on these data."""

    def warnings(self, data: Dataset | None = None) -> list[str]:
        """What a result should tell its reader about this loss, when it is applied to `data`."""
        return []

    @abstractmethod
    def apply(self, data: Dataset, rng: Generator) -> Dataset:
        """The data after the loss. Call `check` first."""


def locations_warnings(choice: KeepOrDrop | None, data: Dataset | None, whose: str) -> list[str]:
    """For a loss of contacts that keeps the locations because it was not told otherwise."""
    if choice is not None or not isinstance(data, Contacts) or data.locations is None:
        return []
    return [
        f"The locations of {whose} were kept, and a method may use them. If they would be lost "
        'with the contacts, set `locations` to "drop".'
    ]
