"""Losing time resolution."""

from typing import Literal

from numpy.random import Generator
from pydantic import Field

from epifill.base.units import Duration
from epifill.contacts.dataset import Dataset, temporal
from epifill.contacts.rebinning import rebinned, steps_in
from epifill.contacts.temporal import Contacts
from epifill.loss.base import Loss


class Rebin(Loss):
    """Merge time steps into longer ones, counting from the first.

    In a spec: `"op": "rebin"`. A pair is in contact for a whole new step if it was in any part of
    it. Contact time thus grows, and rates are not rescaled, so the same `beta` gives a larger
    epidemic.
    """

    op: Literal["rebin"] = "rebin"
    resolution: Duration = Field(
        description='The length of a new step, in seconds or as text such as "15min". It must '
        "be a multiple of the dataset's."
    )

    def check(self, data: Dataset) -> None:
        steps_in(self.resolution, temporal(data, "rebin").clock)

    def warnings(self, data: Dataset | None = None) -> list[str]:
        return [
            f"After rebinning, any contact counts as a whole step of {self.resolution:g} s. "
            "Rates are not rescaled, so the same beta means something else."
        ]

    def apply(self, data: Dataset, rng: Generator) -> Contacts:
        data = temporal(data, "rebin")
        return rebinned(data, steps_in(self.resolution, data.clock))
