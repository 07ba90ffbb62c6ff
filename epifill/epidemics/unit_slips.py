"""Warnings of numbers that were probably meant in days, though bare numbers are in seconds."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from epifill.base.spec import as_list
from epifill.base.units import HOUR, spoken
from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.epidemics.period import as_period
from epifill.epidemics.spec import Epidemic, Point

# Up to this many seconds, a duration makes more sense as that many days or hours.
_SUSPECT_SECONDS = 400
# At this rate a minute's contact infects about half of the time.
_SUSPECT_BETA = 0.01
_SUSPECT_SPREAD = 1e-3
_PERIODS = ("infectious_period", "latent_period", "presymptomatic_period")


def unit_warnings(data: Dataset, points: Sequence[Point]) -> Iterator[str]:
    """A record of a few minutes is made up or sped up, and there small numbers are in order."""
    epidemic = points[0].epidemic
    step = data.clock.resolution if isinstance(data, Contacts) else 0.0
    is_real = (data.duration or math.inf) >= HOUR or step == 0
    shortest = _SUSPECT_SECONDS if is_real else min(step, _SUSPECT_SECONDS)
    for name, seconds in _durations(epidemic):
        if 0 < seconds < shortest:
            yield (
                f"`{name}` is {seconds:g} seconds. A bare number counts seconds; "
                f'did you mean {seconds:g}d? Write "{seconds:g}d" or "{seconds:g}h".'
            )
    mu = max(as_list(epidemic.mu or 0.0))
    if mu and epidemic.timing != "discrete" and 1 / mu < shortest:
        yield (
            f"`mu` is {mu:g} per second, so a case recovers in {spoken(1 / mu)}; "
            f'did you mean {mu:g}/d? Write "{mu:g}/d".'
        )
    if mu and epidemic.timing == "discrete" and step / mu < shortest:
        yield (
            f"`mu` is a chance of {mu:g} in each step, so a case recovers in {spoken(step / mu)}; "
            f'did you mean {mu:g}/d? Write `infectious_period` "{1 / mu:.3g}d".'
        )
    beta = max(as_list(epidemic.beta or 0.0))
    if epidemic.timing == "continuous" and beta >= _SUSPECT_BETA and (is_real or beta * step >= 1):
        yield (
            f"`beta` is {beta:g} per second of contact, so a minute together infects with a chance "
            f"of {-math.expm1(-60 * beta):.0%}; did you mean {beta:g}/d or {beta:g}/h? Write "
            f'"{beta:g}/h", or the timing "per_contact" for a chance per contact, or give `r0`.'
        )


def _durations(epidemic: Epidemic) -> Iterator[tuple[str, float]]:
    """The shortest value of each field."""
    for name in _PERIODS:
        given: list[Any] = as_list(getattr(epidemic, name) or [])
        if periods := [as_period(one) for one in given]:
            yield name, min(period.mean for period in periods)
            if spreads := [p.sd for p in periods if p.sd and p.variation < _SUSPECT_SPREAD]:
                yield f"{name}.sd", min(spreads)
    for name in ("horizon", "introductions_every", "curve_until"):
        yield name, getattr(epidemic, name) or 0.0
