"""Losing time resolution."""

from typing import Literal

from numpy.random import Generator

from epifill.base.units import Duration
from epifill.contacts.dataset import Dataset, temporal
from epifill.contacts.rebinning import rebinned, steps_in
from epifill.contacts.temporal import Contacts
from epifill.loss.base import Loss


class Rebin(Loss):
    """Merge steps, counting from the first. `resolution` is a multiple of the dataset's."""

    op: Literal["rebin"] = "rebin"
    resolution: Duration

    def check(self, data: Dataset) -> None:
        steps_in(self.resolution, temporal(data, "rebin").clock)

    def warnings(self) -> list[str]:
        return [
            f"After rebinning, any contact counts as a whole step of {self.resolution:g} s. "
            "Rates are not rescaled, so the same beta means something else."
        ]

    def apply(self, data: Dataset, rng: Generator) -> Contacts:
        data = temporal(data, "rebin")
        return rebinned(data, steps_in(self.resolution, data.clock))
