"""R0 from beta and beta from R0, with no epidemic simulated. See docs/epidemics.md.

A first case who spreads alone infects each partner with chance `1 - exp(-beta * exposure)`, and R0
is the mean sum of these. Most windows of infectiousness hold no contact of a given link, so
sampling windows would waste most of its draws. Here a contact is drawn first, and then a window
around it, with a weight that makes up for windows with many contacts being drawn more often.

The draws are evenly spread, not random, so the answer depends on no seed.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.compiled import inlined, kernel
from epifill.base.slow_imports import optimize
from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.epidemics.kernels.parameters import Disease, disease_at
from epifill.epidemics.kernels.people import people_at, rate_on_a_contact
from epifill.epidemics.kernels.periods import Law, quantiles_of
from epifill.epidemics.kernels.record_repeats import divide
from epifill.epidemics.kernels.week import to_calendar_time, to_record_time
from epifill.epidemics.spec import LARGEST_RATE, Point
from epifill.epidemics.timing import Timing

DRAWS, DRAWS_ON_ONE_OF_MANY = 2**16, 2**13
_QUANTILES = 4096
_CYCLES_AS_GOOD_AS_FOREVER = 1e9
# Beyond this share of the most that the data can reach, R0 hardly says what beta is.
_NEARLY_ALL = 0.999


class Fit(NamedTuple):
    """R0 at one beta, and the exponent with which it grows with beta there."""

    beta: float
    r0: float
    exponent: float


class _Shares(NamedTuple):
    """For each random choice, numbers that are evenly spread between 0 and 1."""

    contact: Floats
    lap: Floats
    offset: Floats
    latent: Floats
    presymptomatic: Floats
    infectious: Floats
    direction: Floats
    symptoms: Floats


class Exposures:
    """A weighted sample of how much first cases expose their partners, in either stage."""

    def __init__(self, data: Dataset, point: Point, timing: Timing, draws: int) -> None:
        self._is_chance = point.epidemic.timing != "continuous"
        self._largest_beta = 1.0 if self._is_chance else LARGEST_RATE
        self._weights: Floats = np.zeros(0)
        self._contacts: Floats = np.zeros((2, 0))
        self._rates = self._contacts
        self._fits: dict[float, Fit] = {}
        if data.weights.sum() > 0:
            self._sample(data, point, timing, _evenly_spread(draws))

    def r0(self, beta: float) -> float:
        if self._is_chance:
            hazards = -np.log1p(-np.minimum(beta * self._rates, 1 - 2**-53)) * self._contacts
            return float((self._weights * -np.expm1(-hazards.sum(axis=0))).sum())
        return float((self._weights * -np.expm1(-beta * self._exposures)).sum())

    @cached_property
    def most(self) -> float:
        """The R0 if every contact were sure to infect."""
        return self.r0(self._largest_beta)

    def can_reach(self, r0: float) -> bool:
        return r0 <= _NEARLY_ALL * self.most

    def fit(self, r0: float) -> Fit:
        """The beta for this R0; if that is out of reach, for nearly the most that is not."""
        if r0 not in self._fits:
            self._fits[r0] = self._solved(min(r0, _NEARLY_ALL * self.most))
        return self._fits[r0]

    def _solved(self, wanted: float) -> Fit:
        if wanted == 0:
            return Fit(0.0, 0.0, 1.0)
        # R0 is concave in beta, so its slope at 0 gives too small a beta.
        low = high = wanted / (self._weights * self._exposures).sum() / 2
        while self.r0(high := min(4 * high, self._largest_beta)) < wanted:
            low = high
        # scipy leaves the function in a cycle of garbage, so it must not hold these large arrays.
        beta = optimize.brentq(
            lambda beta, held: held.r0(beta) - wanted,
            low,
            high,
            args=(self,),
            xtol=1e-9 * low,
            rtol=1e-7,
        )
        return Fit(beta, wanted, math.log(wanted / self.r0(0.99 * beta)) / -math.log(0.99))

    @cached_property
    def _exposures(self) -> Floats:
        return self._contacts[0] * self._rates[0] + self._contacts[1] * self._rates[1]

    def _sample(self, data: Dataset, point: Point, timing: Timing, shares: _Shares) -> None:
        disease, draws = disease_at(point, timing), len(shares.contact)
        # Between drawing links evenly, which suits a large beta, and by weight, for a small one.
        importance = np.sqrt(data.weights)
        running = np.cumsum(importance)
        link = np.searchsorted(running, (np.arange(draws) + 0.5) / draws * running[-1])
        weights = 2 * running[-1] / (draws * importance[link] * len(data.roster.present))
        longest = timing.week.cycle * (_CYCLES_AS_GOOD_AS_FOREVER if disease.loop else 1)
        laws = (
            (disease.presymptomatic, shares.presymptomatic),
            (disease.infectious, shares.infectious),
        )
        stages = np.minimum([_periods(*law) for law in laws], longest)
        if isinstance(data, Contacts):
            timelines = data.timelines.offsets, data.timelines.steps
            contacts, onsets = _around_a_contact(
                *timelines, timing.steps, disease, link, shares, stages
            )
            on_average = data.weights[link] * timing.week.laps / timing.week.cycle
            weights *= on_average * stages.sum(axis=0) / np.maximum(contacts.sum(axis=0), 1e-12)
            if not disease.loop:  # the case must have been infected within the record
                weights *= onsets >= _periods(disease.latent, shares.latent)
        else:
            contacts = stages * data.weights[link] / (data.duration or math.inf)
        people = people_at(point, data.roster, timing)
        ends = data.links.first[link], data.links.second[link]
        source, target = np.where(shares.direction < 0.5, ends, ends[::-1])
        later = np.where(shares.symptoms < people.symptomatic[source], 1.0, people.silent)
        factors = people.infectiousness[source] * people.susceptibility[target]
        factors *= rate_on_a_contact(1.0, point.epidemic, timing)
        self._weights, self._contacts = weights, contacts
        self._rates = np.stack([factors * people.silent, factors * later])


def shared_beta(fits: Sequence[Fit], r0: float) -> float:
    """The one beta at which networks that were each fitted alone have this R0 on average."""
    betas, r0s, exponents = np.array([fit for fit in fits if fit.beta > 0]).reshape(-1, 3).T
    if len(betas) == 0:
        return 0.0

    def excess(beta: float) -> float:
        return float((r0s * (beta / betas) ** exponents).sum() / len(fits) - r0)

    if excess(betas.max()) <= 0 or excess(betas.min()) >= 0:
        return float(betas.max() if excess(betas.max()) <= 0 else betas.min())
    return optimize.brentq(excess, betas.min(), betas.max(), xtol=1e-9 * betas.min())


@lru_cache(4)
def _evenly_spread(draws: int) -> _Shares:
    """Multiples of the square roots of primes, modulo 1, fill the unit cube evenly."""
    roots = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19])
    return _Shares(*(roots[:, None] * (np.arange(draws) + 0.5) % 1))


@lru_cache(64)
def _quantile_table(law: Law) -> Floats:
    return quantiles_of(law, (np.arange(_QUANTILES) + 0.5) / _QUANTILES)


def _periods(law: Law, shares: Floats) -> Floats:
    return _quantile_table(law)[(shares * _QUANTILES).astype(np.int64)]


@kernel
def _around_a_contact(
    offsets: Ints,
    steps: Ints,
    length: int,
    disease: Disease,
    links: Ints,
    shares: _Shares,
    stages: Floats,
) -> tuple[Floats, Floats]:
    """The link's contacts in each stage of a window around one of them, and the window's onset."""
    contacts, onsets = np.empty((2, len(links))), np.empty(len(links))
    for k in range(len(links)):
        own = steps[offsets[links[k]] : offsets[links[k] + 1]]
        position = shares.contact[k] * len(own)
        moment = own[int(position)] + (1.0 if disease.stepped else position % 1)
        moment += int(shares.lap[k] * disease.week.laps) * length
        window = stages[0, k] + stages[1, k]
        time = onsets[k] = to_calendar_time(disease.week, moment) - shares.offset[k] * window
        so_far = _contacts_by(own, length, disease, time)
        for stage in range(2):
            time += stages[stage, k]
            by_its_end = _contacts_by(own, length, disease, time) if stages[stage, k] else so_far
            contacts[stage, k], so_far = by_its_end - so_far, by_its_end
    return contacts, onsets


@inlined
def _contacts_by(own: Ints, length: int, disease: Disease, time: float) -> float:
    """A link's contacts from calendar time 0 to this one."""
    laps, phase = divide(to_record_time(disease.week, time), length)
    if laps != 0 and not disease.loop:
        return len(own) if laps > 0 else 0
    passed = _steps_before(own, int(phase))
    is_in_one = passed < len(own) and own[passed] == int(phase) and not disease.stepped
    return laps * len(own) + passed + (phase % 1 if is_in_one else 0.0)


@inlined
def _steps_before(steps: Ints, step: int) -> int:
    """As `np.searchsorted`, which takes half a second to compile."""
    low, high = 0, len(steps)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if steps[middle] < step else (low, middle)
    return low
