"""A few links that stand for all, to guess R0 in microseconds when a job is weighed."""

import math
from functools import cached_property

import numpy as np

from epifill.base.arrays import Floats
from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.epidemics.timing import Timing

_LINKS = 256
_RATES = np.logspace(-12, 6, 73)
_NEARLY_ALL = 0.99


class LinkSample:
    """Heavy links and bursts waste attempts, so R0 can be far below the attempts in a period.

    Periods are in steps, and a rate is the attempts in one contact. Each link stands for `growth`
    links among `people`.
    """

    def __init__(self, data: Dataset, people: int, growth: float) -> None:
        self._data, count = data, min(len(data.links), _LINKS)
        places = (np.arange(count) + 0.5) * len(data.links) / max(count, 1)
        self._links = np.argsort(data.weights)[places.astype(int)]
        self._ends_a_person = 2 * growth * len(data.links) / max(count, 1) / people
        self._shares: dict[int, Floats] = {}

    def r0(self, rate: float, period: float, timing: Timing) -> float:
        return float(self._r0s(np.array([rate]), period, timing)[0])

    def rate_for(self, r0: float, period: float, timing: Timing) -> float:
        r0s = self._r0s(_RATES, period, timing)
        return float(np.exp(np.interp(min(r0, _NEARLY_ALL * r0s[-1]), r0s, np.log(_RATES))))

    @cached_property
    def longest_silence(self) -> float:
        """In steps, during which nobody meets."""
        if not isinstance(self._data, Contacts):
            return 0.0
        steps = np.unique(self._data.timelines.steps[:: 1 + len(self._data) // 10**5])
        return float(np.diff(steps).max(initial=0))

    def _r0s(self, rates: Floats, period: float, timing: Timing) -> Floats:
        period = min(period, 1e18)
        weights, active = self._data.weights, self._share_active(period, timing)
        a_step = weights[self._links] / max(weights.sum(), 1e-300) * timing.contacts / timing.steps
        attempts = rates[:, None] * (a_step * period / active)
        return self._ends_a_person * (active * attempts / (1 + attempts)).sum(axis=1)

    def _share_active(self, period: float, timing: Timing) -> Floats:
        """For each link, the share of periods in which it has a contact."""
        if not isinstance(data := self._data, Contacts) or period >= timing.steps:
            return np.ones(len(self._links))
        bits = round(math.log2(max(period, 1)))
        if bits not in self._shares:
            steps = (data.timelines[link] >> bits for link in self._links)
            self._shares[bits] = np.array([1.0 + np.count_nonzero(np.diff(own)) for own in steps])
        return np.minimum(self._shares[bits] * 2**bits / timing.steps, 1)
