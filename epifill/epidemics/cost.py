"""Rough running times, which only decide how a job is cut into chunks."""

from epifill.contacts.dataset import Dataset
from epifill.epidemics.endemic import attempts_a_lap, window_for
from epifill.epidemics.kernels.parameters import disease_at
from epifill.epidemics.spec import Point
from epifill.epidemics.timing import timing_of

_USUAL_WINDOWS = 6


def seconds_per_run(data: Dataset, point: Point) -> float:
    """For an epidemic that reaches everyone, once the missing people are filled in."""
    people = len(data.roster)
    if point.epidemic.model != "sis":
        return 1e-6 + 3e-7 * people + 1e-8 * len(data.links) * completion(data)
    timing = timing_of(data, point)
    disease = disease_at(point, timing)
    window = window_for(disease, timing)
    attempts = window.steps / timing.steps * attempts_a_lap(disease, timing) * completion(data)
    restarts = window.steps / disease.infectious.mean
    return _USUAL_WINDOWS * (3e-8 * (attempts + restarts) + 2e-9 * window.looks * people)


def seconds_to_prepare(data: Dataset) -> float:
    """To build a surrogate and index it."""
    return 1e-3 + (5e-8 * len(data) + 5e-7 * len(data.links)) * completion(data)


def completion(data: Dataset) -> float:
    """How many times larger than the data a surrogate will be."""
    backbone = sum(data.side.contacts) / max(len(data), 1) if data.side else 1
    return backbone * (len(data.roster) / len(data.roster.present)) ** 2
