"""Rough running times, which only decide how a job is cut into chunks."""

from epifill.contacts.temporal import Contacts
from epifill.epidemics.disease import disease_at
from epifill.epidemics.endemic import window_for
from epifill.epidemics.spec import Point

_USUAL_WINDOWS = 6


def seconds_per_run(data: Contacts, point: Point) -> float:
    """For an epidemic that reaches everyone, once the missing people are filled in."""
    people = len(data.roster)
    if point.epidemic.model != "sis":
        return 1e-6 + 3e-7 * people + 1e-8 * len(data.links) * completion(data)
    disease, contacts = disease_at(point, data.clock), int(len(data) * completion(data))
    window = window_for(disease, data.clock.steps, contacts)
    attempts = window.steps / data.clock.steps * contacts / (disease.gap + 1e-2)
    restarts = window.steps / disease.infectious.mean
    return _USUAL_WINDOWS * (3e-8 * (attempts + restarts) + 2e-9 * window.looks * people)


def seconds_to_prepare(data: Contacts) -> float:
    """To build a surrogate and index it."""
    return 1e-3 + 5e-8 * len(data) * completion(data)


def completion(data: Contacts) -> float:
    """How many times more pairs the whole population has than its observed part."""
    return (len(data.roster) / len(data.roster.present)) ** 2
