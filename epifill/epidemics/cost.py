"""Rough running times, which only decide how a job is cut into chunks."""

import math
from dataclasses import replace

from epifill.base.units import DAY
from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.epidemics.endemic import attempts_a_lap, most_copies, span_for, window_for
from epifill.epidemics.kernels.parameters import Disease, disease_at
from epifill.epidemics.kernels.people import rate_on_a_contact
from epifill.epidemics.spec import Point
from epifill.epidemics.timing import Timing, timing_of

_USUAL_WINDOWS = 6  # of an SIS run: a few to settle, and two to measure
_USUAL_SPANS = 4  # of copies of SIS that die out every night
_ATTEMPTS_AN_INFECTION = 4  # most attempts fall on the same few partners
_GENERATIONS = 12  # of an outbreak with no horizon
# Rough measurements, in seconds.
_A_MORNING, _A_PERSON_ON_A_MORNING, _A_DAY_OF_A_CASE, _A_VISIT = 2e-8, 2e-10, 1e-8, 1e-8
_A_RUN, _A_CASE, _A_LINK_IN_A_RUN = 1e-6, 3e-7, 1e-8
_AN_SIS_EVENT, _A_PERSON_COUNTED = 3e-8, 2e-9
_AN_EVENT_OF_A_COPY, _COPIES_OF_ONE_CASE, _COPIES_AT_MOST = 1e-7, 1e-4, 3.0
_A_SURROGATE, _A_CONTACT_BUILT, _A_LINK_BUILT = 1e-3, 5e-8, 5e-7


def seconds_per_run(data: Dataset, point: Point) -> float:
    """For an epidemic that reaches everyone, once the missing people are filled in."""
    people = len(data.roster)
    if point.epidemic.model != "sis":
        outbreak = _A_RUN + _A_CASE * people + _A_LINK_IN_A_RUN * len(data.links) * completion(data)
        return outbreak if point.measures is None else outbreak + _seconds_for_measures(data, point)
    timing = timing_of(data, point)
    if point.r0 is not None:
        point = replace(point, beta=_beta_at_a_guess(point, timing, len(data.roster.present)))
    disease = disease_at(point, timing)
    window = window_for(disease, timing)
    attempts = window.steps / timing.steps * attempts_a_lap(disease, timing) * completion(data)
    restarts = window.steps / disease.infectious.mean
    events, counted = attempts + restarts, window.looks * people
    alone = _USUAL_WINDOWS * (_AN_SIS_EVENT * events + _A_PERSON_COUNTED * counted)
    return alone + _seconds_for_copies(data, disease, timing, attempts / window.steps)


def _seconds_for_copies(
    data: Dataset, disease: Disease, timing: Timing, attempts_a_step: float
) -> float:
    """SIS runs as copies up to a little above the threshold, and if a night can end it."""
    people, period = len(data.roster), disease.infectious.mean
    spread, root = 2 * attempts_a_step * period / people, math.sqrt(people)
    seconds = 0.0
    if spread < 1.3 + 5 / root:
        # Both the work in a period and the periods needed grow with the number ill.
        ill = 1 / max(1 - spread, 1 / root)
        seconds = min(_COPIES_OF_ONE_CASE * ill**2, _COPIES_AT_MOST)
    if isinstance(data, Contacts) and period * timing.resolution < DAY / 4 < data.duration:
        attempts = attempts_a_step * span_for(disease, timing).steps * min(spread, 1)
        copies = most_copies(disease, timing, people)
        seconds += _USUAL_SPANS * _AN_EVENT_OF_A_COPY * copies * attempts
    return seconds


def _seconds_for_measures(data: Dataset, point: Point) -> float:
    """That kernel lives through every day, and may visit each contact of an infectious case."""
    epidemic, timing, people = point.epidemic, timing_of(data, point), len(data.roster)
    infectious = disease_at(replace(point, beta=0.0), timing).infectious.mean * timing.resolution
    course = point.earlier_seconds + infectious
    lasts = min(
        epidemic.horizon or _GENERATIONS * course, math.inf if epidemic.loop else data.duration or 0
    )
    ill = min(course, lasts)
    visits = 2 * len(data.links) * ill / DAY
    if isinstance(data, Contacts):
        beta = point.beta if point.r0 is None else _beta_at_a_guess(point, timing, people)
        chance = min(rate_on_a_contact(beta, epidemic, timing), 1.0)
        visits = 2 * len(data) * ill / data.duration * chance
    rules = 1 + len(point.measures or ())
    days = lasts / DAY * rules * (_A_MORNING + _A_PERSON_ON_A_MORNING * people)
    return days + _A_DAY_OF_A_CASE * people * ill / DAY + _A_VISIT * visits * completion(data)


def _beta_at_a_guess(point: Point, timing: Timing, people: int) -> float:
    """Calibrating would take longer than planning a job should."""
    period = disease_at(point, timing).infectious.mean
    contacts = max(2 * timing.contacts / people * period / timing.steps, 1e-9)
    rate = _ATTEMPTS_AN_INFECTION * (point.r0 or 0) / contacts
    return rate / timing.resolution if point.epidemic.timing == "continuous" else min(rate, 1.0)


def seconds_to_prepare(data: Dataset) -> float:
    """To build a surrogate and index it."""
    own = _A_CONTACT_BUILT * len(data) + _A_LINK_BUILT * len(data.links)
    return _A_SURROGATE + own * completion(data)


def completion(data: Dataset) -> float:
    """How many times larger than the data a surrogate will be."""
    backbone = sum(data.side.contacts) / max(len(data), 1) if data.side else 1
    return backbone * (len(data.roster) / len(data.roster.present)) ** 2
