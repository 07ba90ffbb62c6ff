"""Losing the times."""

from typing import Literal

from numpy.random import Generator

from epifill.contacts.dataset import Dataset, aggregated
from epifill.contacts.static import Network
from epifill.loss.base import Loss


class Aggregate(Loss):
    """Keep only each link's total contact time, and the length of the record."""

    op: Literal["aggregate"] = "aggregate"

    def apply(self, data: Dataset, rng: Generator) -> Network:
        return aggregated(data)
