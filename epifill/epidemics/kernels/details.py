"""The optional sums over runs: who was infected, and how many were ill when."""

import math
from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.compiled import hot_kernel, inlined
from epifill.epidemics.kernels.parameters import Disease
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.timing import Timing

CURVE_POINTS = 101
CURVES = ("infectious", "cumulative")
_MOST_LEVELS = 1000
_GENERATIONS_SHOWN = 12


class Log(NamedTuple):
    """The cases of one run."""

    cases: Ints
    onsets: Floats
    recoveries: Floats


class Details(NamedTuple):
    """`levels[large, curve, time, level]` counts runs, and `totals` sums their people.

    `large` is 1 for the runs that end as large outbreaks, and 0 for the others.
    """

    wanted: bool
    hits: Ints
    spacing: float
    people_a_level: int
    people: int
    large_threshold: float
    changes: Ints
    levels: Ints
    totals: Ints


def empty_log(people: int) -> Log:
    return Log(np.zeros(people, np.int32), np.zeros(people), np.zeros(people))


def level_grid(people: int) -> tuple[int, int]:
    """People in one level, and the number of levels. Up to 1,000 people, each count is a level."""
    width = -(-people // _MOST_LEVELS)
    return width, -(-people // width) + 1


def details_for(
    epidemic: Epidemic, disease: Disease, timing: Timing, roster: int, people: int
) -> Details:
    times = CURVE_POINTS if "curve" in epidemic.details else 0
    width, levels = level_grid(people)
    return Details(
        wanted=bool(epidemic.details),
        hits=np.zeros(roster if epidemic.details else 0, np.int64),
        spacing=_curve_steps(epidemic, disease, timing) / (CURVE_POINTS - 1),
        people_a_level=width,
        people=people,
        large_threshold=float(epidemic.large_threshold),
        changes=np.zeros((len(CURVES), times + 1), np.int64),
        levels=np.zeros((2, len(CURVES), times, levels), np.int64),
        totals=np.zeros((2, len(CURVES), times), np.int64),
    )


def _curve_steps(epidemic: Epidemic, disease: Disease, timing: Timing) -> float:
    if epidemic.curve_until:
        return min(epidemic.curve_until / timing.resolution, disease.horizon)
    if not disease.loop:
        return min(disease.horizon, timing.steps - max(disease.start, 0))
    if disease.horizon < math.inf:
        return disease.horizon
    generation = disease.latent.mean + disease.presymptomatic.mean + disease.infectious.mean
    return _GENERATIONS_SHOWN * (generation if generation < 1e15 else timing.week.cycle)


@hot_kernel
def add_details(details: Details, log: Log, size: int, infected_at: Floats, start: float) -> None:
    for k in range(size):
        details.hits[log.cases[k]] += 1
    if details.totals.shape[2] == 0:
        return
    for k in range(size):
        details.changes[0, _first_point(details, log.onsets[k] - start)] += 1
        details.changes[0, _first_point(details, log.recoveries[k] - start)] -= 1
        details.changes[1, _first_point(details, infected_at[log.cases[k]] - start)] += 1
    large = int(size / details.people > details.large_threshold)
    for curve in range(len(CURVES)):
        people = 0
        for point in range(CURVE_POINTS):
            people += details.changes[curve, point]
            details.changes[curve, point] = 0
            level = (people + details.people_a_level // 2) // details.people_a_level
            details.levels[large, curve, point, min(level, details.levels.shape[3] - 1)] += 1
            details.totals[large, curve, point] += people


@inlined
def _first_point(details: Details, elapsed: float) -> int:
    """The first point of the curve that shows an event; the spare last one if none does."""
    return int(min(np.ceil(elapsed / details.spacing), CURVE_POINTS))
