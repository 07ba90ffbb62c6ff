"""A disease as the kernels see it. Time is in steps: step s lasts from s to s + 1."""

import math
from typing import NamedTuple

from epifill.base.compiled import inlined
from epifill.base.draws import Stream, uniform
from epifill.epidemics.kernels.periods import NO_TIME, Law, law_of, memoryless
from epifill.epidemics.kernels.week import Week
from epifill.epidemics.period import Period, as_period
from epifill.epidemics.spec import Point
from epifill.epidemics.timing import Timing

ANY_TIME = -1.0
# Measured: with more attempts than this for each link, it is quicker to go link by link.
_ATTEMPTS_WORTH_A_TIE = 2.5


class Disease(NamedTuple):
    """Attempts to infect form a Poisson process along contacts, `gap` contacts apart on average.

    If `stepped`, an attempt takes effect at the end of its step, too late to be passed on in it.
    With more than `attempts_worth_a_tie` attempts for each link, a case goes link by link.
    """

    gap: float
    attempts_worth_a_tie: float
    stepped: bool
    latent: Law
    presymptomatic: Law
    infectious: Law
    loop: bool
    first_cases: int
    start: float
    horizon: float
    week: Week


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

    def stage(period: float | Period | None) -> Law:
        return NO_TIME if period is None else law_of(as_period(period), step, whole_steps=discrete)

    start = ANY_TIME
    if epidemic.start_time is not None:
        start = timing.opening + epidemic.start_time / step
    if discrete and not (start == ANY_TIME and timing.week.day):
        start = float(math.floor(max(start, 0)))
    return Disease(
        gap=gap,
        attempts_worth_a_tie=_ATTEMPTS_WORTH_A_TIE,
        stepped=stepped,
        latent=stage(epidemic.latent_period),
        presymptomatic=stage(epidemic.presymptomatic_period),
        infectious=infectious,
        loop=bool(epidemic.loop),
        first_cases=epidemic.cases_at_start,
        start=start,
        horizon=(epidemic.horizon or math.inf) / step,
        week=timing.week,
    )


@inlined
def draw_start(disease: Disease, rng: Stream) -> float:
    return uniform(rng) * disease.week.cycle if disease.start == ANY_TIME else disease.start


def _inverse(rate: float) -> float:
    return 1 / rate if rate else math.inf
