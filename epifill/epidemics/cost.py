"""Rough running times, which cut a job into chunks and weigh it. See benchmarks/bounds.py."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import NamedTuple

from epifill.base.units import DAY
from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.epidemics.endemic import attempts_a_lap, most_copies, span_for, window_for
from epifill.epidemics.kernels.parameters import Disease, disease_at
from epifill.epidemics.kernels.people import rate_on_a_contact
from epifill.epidemics.link_sample import LinkSample
from epifill.epidemics.measures.trace import Trace
from epifill.epidemics.spec import Point
from epifill.epidemics.timing import Timing, timing_of

_USUAL_WINDOWS = 6  # of an SIS run: a few to settle, and two to measure
_USUAL_SPANS = 4  # of copies of SIS that die out every night
_GENERATIONS = 12  # of an outbreak with no horizon
_MOST_POINTS_WEIGHED = 32
_WEEKEND = 2.7 * DAY
# Rough measurements, in seconds.
_A_MORNING, _A_PERSON_ON_A_MORNING, _A_DAY_OF_A_CASE, _A_VISIT = 2e-8, 1e-9, 1e-8, 2.5e-8
_A_RUN, _A_CASE, _A_LINK_IN_A_RUN, _A_CONTACT_TRACED = 1e-6, 3e-7, 1e-8, 5e-9
_A_CURVE = 2e-6
_AN_SIS_EVENT, _A_PERSON_COUNTED = 3e-8, 2e-9
_AN_EVENT_OF_A_COPY, _COPIES_OF_ONE_CASE, _COPIES_AT_MOST = 1e-7, 1e-4, 3.0
_A_SURROGATE, _A_CONTACT_BUILT, _A_LINK_BUILT = 1e-3, 5e-8, 5e-7


class Growth(NamedTuple):
    """How many times the links and the contacts of some data a network has."""

    links: float = 1
    contacts: float = 1


class RunCosts:
    """Of epidemics that reach everyone, on a network that has grown from the data."""

    def __init__(self, data: Dataset, growth: Growth) -> None:
        self._data, self._growth, self._busier = data, growth.links, growth.contacts / growth.links
        self._people = len(data.roster if growth.links > 1 else data.roster.present)

    def of_the_dearest(self, points: Sequence[Point]) -> float:
        """Seconds for one run. A long sweep is weighed at its ends and at a sample of the rest."""
        if points[0].epidemic.model != "sis" and points[0].measures is None:
            return self._outbreak(points[0])
        if len(points) > _MOST_POINTS_WEIGHED:
            ends = [
                end(points, key=lambda point: (point.r0 or point.beta, sign * point.mu))
                for end in (min, max)
                for sign in (1, -1)
            ]
            points = [*ends, *Random(0).sample(points, _MOST_POINTS_WEIGHED - len(ends))]
        return max(map(self._run, points))

    @cached_property
    def _sample(self) -> LinkSample:
        return LinkSample(self._data, self._people, self._growth)

    def _run(self, point: Point) -> float:
        timing = timing_of(self._data, point)
        timing = timing._replace(contacts=timing.contacts * self._busier)
        if point.r0 is not None:  # calibrating would take longer than planning a job should
            period = disease_at(replace(point, beta=0.0), timing).infectious.mean
            rate = self._sample.rate_for(point.r0, period, timing)
            is_rate = point.epidemic.timing == "continuous"
            point = replace(point, beta=rate / timing.resolution if is_rate else min(rate, 1.0))
        if point.epidemic.model == "sis":
            return self._endemic(point, timing)
        return self._outbreak(point) + self._measures(point, timing)

    def _outbreak(self, point: Point) -> float:
        links = len(self._data.links) * self._growth
        curve = _A_CURVE * ("curve" in point.epidemic.details)
        return _A_RUN + curve + _A_CASE * self._people + _A_LINK_IN_A_RUN * links

    def _endemic(self, point: Point, timing: Timing) -> float:
        whole = timing._replace(contacts=timing.contacts * self._growth)
        disease = disease_at(point, whole)
        window = window_for(disease, whole)
        a_step = attempts_a_lap(disease, whole) / whole.steps
        events = window.steps * (a_step + 1 / disease.infectious.mean)
        looks = _A_PERSON_COUNTED * window.looks * self._people
        rate = rate_on_a_contact(point.beta, point.epidemic, timing)
        r0 = self._sample.r0(rate, disease.infectious.mean, timing)
        alone = _USUAL_WINDOWS * (_AN_SIS_EVENT * events + looks)
        return alone + self._copies(point, disease, whole, r0)

    def _copies(self, point: Point, disease: Disease, timing: Timing, r0: float) -> float:
        """SIS runs as copies up to a little above the threshold, and if a silence can end it."""
        people, period = self._people, disease.infectious.mean
        root, seconds = math.sqrt(people), 0.0
        if r0 < 1.3 + 5 / root:
            # Both the work in a period and the periods needed grow with the number ill. Where
            # people differ, the threshold lies below an R0 of 1.
            ill = 1 / max(1 - r0 / 0.8, 1 / root)
            seconds = min(_COPIES_OF_ONE_CASE * ill**2, _COPIES_AT_MOST)
        silence = self._sample.longest_silence
        if point.schedule is not None:
            silence = max(silence, _WEEKEND / timing.resolution)
        prevalence = 1 - 1 / max(r0, 1)
        if silence and prevalence * people * math.exp(-silence / period) < 2 * root:
            span, copies = span_for(disease, timing), most_copies(disease, timing, people)
            attempts = attempts_a_lap(disease, timing) / timing.steps * span.steps * min(r0 * 2, 1)
            seconds += _USUAL_SPANS * _AN_EVENT_OF_A_COPY * copies * (attempts + span.looks)
        return seconds

    def _measures(self, point: Point, timing: Timing) -> float:
        """That kernel lives through every day, and may visit each contact of an infectious case."""
        data, epidemic, measures = self._data, point.epidemic, point.measures or ()
        course = (
            point.earlier_seconds + disease_at(point, timing).infectious.mean * timing.resolution
        )
        end = math.inf if epidemic.loop else data.duration or 0
        lasts = min(epidemic.horizon or _GENERATIONS * course, end)
        ill, rules = min(course, lasts) / DAY, 1 + len(measures)
        a_day, chance = 2.0 * len(data.links), 1.0
        if isinstance(data, Contacts):
            a_day = 2 * timing.contacts * DAY / data.duration
            chance = min(rate_on_a_contact(point.beta, epidemic, timing), 1.0)
        traced = sum(one.lookback / DAY for one in measures if isinstance(one, Trace))
        contacts = a_day * self._growth * (_A_VISIT * ill * chance + _A_CONTACT_TRACED * traced)
        days = lasts / DAY * rules * (_A_MORNING + _A_PERSON_ON_A_MORNING * self._people)
        return days + _A_DAY_OF_A_CASE * self._people * ill * rules + contacts


def seconds_to_build(contacts: float, links: float) -> float:
    """To build a surrogate of this size, and index it."""
    return _A_SURROGATE + _A_CONTACT_BUILT * contacts + _A_LINK_BUILT * links


def completion(data: Dataset) -> float:
    """How many times larger than the data a surrogate will be."""
    backbone = sum(data.side.contacts) / max(len(data), 1) if data.side else 1
    return backbone * (len(data.roster) / len(data.roster.present)) ** 2
