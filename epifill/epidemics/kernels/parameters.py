"""A disease as the kernels see it. Time is in steps: step s lasts from s to s + 1."""

import math
from typing import NamedTuple

from epifill.base.compiled import inlined
from epifill.base.draws import Stream, uniform
from epifill.epidemics.kernels.periods import NO_TIME, Law, law_of, memoryless
from epifill.epidemics.spec import Point, as_period
from epifill.epidemics.timing import Timing

ANY_TIME = -1.0
# Measured: with more attempts than this for each link, it is quicker to go link by link.
_ATTEMPTS_WORTH_A_TIE = 2.5


class Disease(NamedTuple):
    """Attempts to infect form a Poisson process along contacts, `gap` contacts apart on average.

    If `stepped`, an attempt takes effect at the end of its step, too late to be passed on in it.
    With more than `contacts_worth_a_tie` contacts for each link, a case goes link by link.
    """

    gap: float
    contacts_worth_a_tie: float
    stepped: bool
    latent: Law
    infectious: Law
    loop: bool
    first_cases: int
    start: float
    horizon: float


def disease_at(point: Point, timing: Timing) -> Disease:
    epidemic, step = point.epidemic, timing.resolution
    discrete, stepped = epidemic.timing == "discrete", epidemic.timing != "continuous"
    if stepped:
        gap = _inverse(-math.log1p(-point.beta)) if point.beta < 1 else 0.0
    else:
        gap = _inverse(point.beta * step)
    if point.period is None:
        infectious = memoryless(
            _inverse(point.mu * (1 if discrete else step)), whole_steps=discrete
        )
    else:
        infectious = law_of(point.period, step, whole_steps=discrete)
    latent = NO_TIME
    if epidemic.latent_period is not None:
        latent = law_of(as_period(epidemic.latent_period), step, whole_steps=discrete)
    start = ANY_TIME if epidemic.start_time is None else epidemic.start_time / step
    return Disease(
        gap=gap,
        contacts_worth_a_tie=_ATTEMPTS_WORTH_A_TIE * (gap + stepped / 2),
        stepped=stepped,
        latent=latent,
        infectious=infectious,
        loop=bool(epidemic.loop),
        first_cases=epidemic.cases_at_start,
        start=float(math.floor(max(start, 0))) if discrete else start,
        horizon=(epidemic.horizon or math.inf) / step,
    )


@inlined
def draw_start(disease: Disease, length: int, rng: Stream) -> float:
    return uniform(rng) * length if disease.start == ANY_TIME else disease.start


def _inverse(rate: float) -> float:
    return 1 / rate if rate else math.inf
