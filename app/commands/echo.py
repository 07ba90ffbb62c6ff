"""A job's parameters as they were understood, in units that make a slip stand out."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from app.commands.terminal import Line
from epifill.base.errors import listed
from epifill.base.spec import as_list
from epifill.base.units import DAY, HOUR, MINUTE, spoken
from epifill.contacts.population import Population
from epifill.epidemics.by_group import in_words, percentages
from epifill.epidemics.calendar import Calendar, open_in_words
from epifill.epidemics.period import as_period
from epifill.epidemics.presets import DEFAULT_AGE
from epifill.epidemics.spec import Epidemic
from epifill.studies.base_specs import BaseJob, EpidemicJob
from epifill.studies.correction import CorrectingJob
from epifill.studies.jobs.transform import Reconstruct, TransformSpec

_MOST_OF_A_SWEEP = 4
_A_MEETING = 15 * MINUTE


def understood(spec: BaseJob) -> Iterator[Line]:
    if isinstance(spec, EpidemicJob):
        yield from _spread(spec.epidemic)
        yield from _stages(spec.epidemic)
        yield from _setting(spec.epidemic)
    if isinstance(spec, CorrectingJob):
        yield from _population(spec.population)
    for step in spec.steps if isinstance(spec, TransformSpec) else ():
        if isinstance(step, Reconstruct):
            yield from _population(step.population)
    yield "seed", str(spec.seed)


def _each(values: Any, words: Callable[[Any], str] = "{:g}".format) -> str:
    given = as_list(values)
    if len(given) > _MOST_OF_A_SWEEP:
        return f"{len(given):,} values, the first {words(given[0])} and the last {words(given[-1])}"
    return listed(map(words, given))


def _spread(epidemic: Epidemic) -> Iterator[Line]:
    if epidemic.disease:
        yield "disease", f"{epidemic.disease}; age: {in_words(epidemic.age, DEFAULT_AGE)}"
    else:
        yield "model", epidemic.model.upper()
    if epidemic.r0 is not None:
        yield "R0", _each(epidemic.r0)
    elif epidemic.timing != "continuous":
        yield "beta", f"a chance of {_each(epidemic.beta, _percent)} on each contact"
    else:
        hourly = _each(epidemic.beta, lambda beta: f"{beta * HOUR:,.5g}")
        chance = _each(epidemic.beta, lambda beta: _percent(-math.expm1(-beta * _A_MEETING)))
        yield "beta", f"{hourly} per hour of contact"
        yield "", f"{spoken(_A_MEETING)} together infect with a chance of {chance}"


def _percent(share: float) -> str:
    return f"{share * 100:.3g}%"


def _stages(epidemic: Epidemic) -> Iterator[Line]:
    for label, periods in (
        ("latent for", epidemic.latent_period),
        ("presymptomatic for", epidemic.presymptomatic_period),
        ("infectious for", epidemic.infectious_period),
    ):
        if periods is not None:
            yield label, _each(periods, lambda one: spoken(as_period(one).mean)) + " on average"
    if epidemic.mu is None or not any(as_list(epidemic.mu)):
        return
    if epidemic.timing == "discrete":
        yield "mu", f"a chance of {_each(epidemic.mu, _percent)} to recover in each step"
    else:
        lengths = _each(epidemic.mu, lambda mu: spoken(1 / mu) if mu else "ever")
        yield "mu", _each(epidemic.mu, lambda mu: f"{mu * DAY:,.5g}") + " recoveries per day"
        yield "infectious for", f"{lengths} on average"


def _setting(epidemic: Epidemic) -> Iterator[Line]:
    if epidemic.immune is not None:
        yield "immune", percentages(epidemic.immune, 0)
    if isinstance(calendar := epidemic.calendar, Calendar):
        yield "open", open_in_words(calendar.open)
    elif calendar:
        yield "calendar", calendar
    if epidemic.introductions_every:
        yield "a case from outside", f"every {spoken(epidemic.introductions_every)}"
    if epidemic.horizon:
        yield "cases counted for", spoken(epidemic.horizon)


def _population(population: Population | None) -> Iterable[Line]:
    if population is None:
        return
    if population.total is not None:
        yield "population", _each(population.total, "{:,}".format) + ", observed or not"
    if population.groups:
        yield "population", f"{sum(population.groups.values()):,}, by group"
    if population.participation is not None:
        yield "share observed", _each(population.participation, _percent)
    if (activity := population.missing_activity) is not None:
        yield "the missing have", f"{activity:g} times the contact time of the observed"
