"""How people differ in a disease, as the kernels see it."""

import math
from typing import NamedTuple

from epifill.base.arrays import Floats, Ints
from epifill.contacts.roster import Roster
from epifill.epidemics.by_group import of_each_group
from epifill.epidemics.spec import Epidemic, Point
from epifill.epidemics.timing import Timing


class People(NamedTuple):
    """Arrays by person. `rate` is per contact, before any factor; `introductions_every` in steps.

    A disease that says nothing of symptoms has nobody `symptomatic`, and a `silent` factor of 1.
    """

    rate: float
    silent: float
    most_susceptible: float
    introductions_every: float
    present: Ints
    susceptibility: Floats
    infectiousness: Floats
    symptomatic: Floats
    immune: Floats


def has_symptoms(epidemic: Epidemic) -> bool:
    return epidemic.symptomatic_share is not None or epidemic.presymptomatic_period is not None


def rate_on_a_contact(beta: float, epidemic: Epidemic, timing: Timing) -> float:
    return beta * timing.resolution if epidemic.timing == "continuous" else beta


def people_at(point: Point, roster: Roster, timing: Timing) -> People:
    epidemic = point.epidemic

    def each(given: float | dict[str, float] | None, default: float) -> Floats:
        return of_each_group(given, roster, default)[roster.group]

    susceptibility, silent = each(epidemic.susceptibility, 1), epidemic.silent_infectiousness
    return People(
        rate=rate_on_a_contact(point.beta, epidemic, timing),
        silent=1.0 if silent is None else silent,
        most_susceptible=float(susceptibility[roster.present].max()),
        introductions_every=(epidemic.introductions_every or math.inf) / timing.resolution,
        present=roster.present,
        susceptibility=susceptibility,
        infectiousness=each(epidemic.infectiousness, 1),
        symptomatic=each(epidemic.symptomatic_share, has_symptoms(epidemic)),
        immune=each(epidemic.immune, 0),
    )
