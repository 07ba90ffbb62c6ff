"""Losing the times at which contacts happened."""

from dataclasses import replace
from typing import Literal

from numpy.random import Generator

from epifill.contacts.dataset import Dataset, aggregated
from epifill.contacts.static import Network
from epifill.loss.base import Loss


class Aggregate(Loss):
    """Keep only each link's total contact time, and the length of the record.

    In a spec: `"op": "aggregate"`. The result is a static network, whose links transmit at a steady
    rate day and night. It does not keep the order of contacts, so it overestimates fast epidemics.
    """

    op: Literal["aggregate"] = "aggregate"
    can_follow_a_backbone = True

    def apply(self, data: Dataset, rng: Generator) -> Network:
        return replace(aggregated(data), side=data.side)
