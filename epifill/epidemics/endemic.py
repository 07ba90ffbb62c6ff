"""How long SIS runs last, and what they add up to."""

import math
from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.arrays import Floats, Ints
from epifill.base.errors import InputError
from epifill.base.slow_imports import csgraph, sparse
from epifill.contacts.dataset import Dataset
from epifill.epidemics.kernels import sis_quasi_stationary as sis
from epifill.epidemics.kernels.parameters import Disease
from epifill.epidemics.kernels.sis_copies import FEWEST_COPIES, MOST_COPIES
from epifill.epidemics.tally import Tally
from epifill.epidemics.timing import Timing

_PERIODS_A_WINDOW = 10
_LOOKS_A_PERIOD = 4
_MOST_LAPS, _MOST_ATTEMPTS = 10**6, 5e6  # in one window
_PERIODS_A_SPAN, _SPAN_LOOKS_A_PERIOD, _MOST_LOOKS_A_SPAN = 3, 2, 20_000
_MOST_ATTEMPTS_OF_COPIES, _MOST_CASES_OF_COPIES = 1e6, 2**21  # in one span; in memory
# Runs that differ by more than this many times what their halves suggest are not fluctuating:
# they live in separate parts of the network.
_MOST_SCATTER = 5
_MOST_ATTEMPTS_A_LAP = 1e9
# Runs are stationary if few never settled, and two windows in a row differ by noise or by little.
_MOST_UNSETTLED, _DRIFT_ERRORS, _DRIFT_SHARE = 0.05, 3, 0.02


class Endemic(BaseModel):
    """The stationary state of SIS."""

    people: int
    runs: int
    prevalence: float = Field(description="Mean share of the people who are infectious.")
    susceptibility: float = Field(description="Variance over mean of the number infectious.")
    stationary: bool = Field(description="Whether the runs passed the test for stationarity.")
    p_restarted: float = Field(description="Share of runs that died out while being measured.")
    standard_errors: dict[str, float | None]
    beta: float | None = Field(default=None, description="As used; a mean, if it was fitted anew.")
    basic_r0: float | None = Field(
        default=None, description="Infected by one case spreading alone."
    )


def check_endemic(disease: Disease, timing: Timing) -> None:
    if disease.infectious.mean == math.inf:
        raise InputError('SIS needs a recovery rate above 0; with none, use the model "si".')
    if disease.infectious.mean < 0.1:
        raise InputError("For SIS the infectious period must be at least a tenth of a time step.")
    if attempts_a_lap(disease, timing) > _MOST_ATTEMPTS_A_LAP:
        raise InputError(
            "For SIS this beta is too large to simulate: nearly every contact is certain to infect "
            "many times over. Rates are per second."
        )


def attempts_a_lap(disease: Disease, timing: Timing) -> float:
    return timing.contacts / (disease.gap + disease.stepped / 2)


def window_for(disease: Disease, timing: Timing) -> sis.Window:
    """Whole cycles of the calendar that cover ten infectious periods, within a bound on work."""
    steps = _whole_cycles(disease, timing, _PERIODS_A_WINDOW)
    looks = max(steps / disease.infectious.mean, _PERIODS_A_WINDOW) * _LOOKS_A_PERIOD
    return sis.Window(steps, int(min(looks, sis.MOST_LOOKS)))


def span_for(disease: Disease, timing: Timing) -> sis.Window:
    """The shorter window of copies. The dead are replaced at looks, so those must be frequent."""
    steps = _whole_cycles(disease, timing, _PERIODS_A_SPAN)
    looks = max(steps / disease.infectious.mean, _PERIODS_A_SPAN) * _SPAN_LOOKS_A_PERIOD
    return sis.Window(steps, math.ceil(min(looks, _MOST_LOOKS_A_SPAN)))


def most_copies(disease: Disease, timing: Timing, people: int) -> int:
    """Within a bound on work and on memory."""
    attempts = span_for(disease, timing).steps * _attempts_a_step(disease, timing)
    affordable = min(_MOST_ATTEMPTS_OF_COPIES / max(attempts, 1), _MOST_CASES_OF_COPIES / people)
    return int(max(min(affordable, MOST_COPIES), FEWEST_COPIES))


def parts_of(data: Dataset) -> Ints:
    """For each person, the number of their connected part of the network."""
    size, links = len(data.roster), data.links
    graph = sparse.coo_array((np.ones(len(links)), (links.first, links.second)), shape=(size, size))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1])


def reach_of(parts: Ints, pool: Ints) -> Ints:
    """The people of the largest part in which an epidemic can start."""
    possible = parts[pool]
    return np.flatnonzero(parts == possible[np.argmax(np.bincount(parts)[possible])])


def endemic_of(tally: Tally) -> Endemic:
    moments = tally.pooled("moments", sis.MOMENTS)
    runs = int(moments[sis.RUNS])
    means = moments / runs
    ill, drift = means[sis.PREVALENCE], means[sis.DRIFT]
    error = _error(ill, means[sis.PREVALENCE_SQUARED], runs)
    batches = [part.pooled("moments", sis.MOMENTS) for part in tally.batches().values()]
    if error is not None and len(batches) > 1:
        deviations = [batch[sis.PREVALENCE] - ill * batch[sis.RUNS] for batch in batches]
        error = max(error, math.sqrt(np.var(deviations, ddof=1) * len(batches)) / runs)
    drift_error = _error(drift, means[sis.DRIFT_SQUARED], runs) or math.inf
    tolerance = max(_DRIFT_ERRORS * drift_error, _DRIFT_SHARE * ill)
    return Endemic(
        people=tally.people,
        beta=tally.noted("beta"),
        basic_r0=tally.noted("basic_r0"),
        runs=runs,
        prevalence=ill / tally.people,
        susceptibility=max(means[sis.VARIANCE] + _variance_of_means(batches), 0) / ill,
        stationary=bool(means[sis.UNSETTLED] <= _MOST_UNSETTLED and abs(drift) <= tolerance),
        p_restarted=means[sis.RESTARTS],
        standard_errors={"prevalence": None if error is None else error / tally.people},
    )


def threshold(betas: Sequence[float], susceptibilities: Sequence[float]) -> float | None:
    """The beta at which susceptibility peaks, or None if the sweep does not bracket the peak.

    It is the top of a parabola in log beta through the highest point and its two neighbours.
    """
    curve = sorted({b: s for b, s in zip(betas, susceptibilities, strict=True) if b > 0}.items())
    peak = max(range(len(curve)), key=lambda k: curve[k][1], default=0)
    if peak in (0, len(curve) - 1):
        return None
    around, heights = np.array(curve[peak - 1 : peak + 2]).T
    bend, slope, _ = np.polyfit(np.log(around / around[1]), heights, 2)
    return float(around[1] * math.exp(-slope / (2 * bend)))


def _whole_cycles(disease: Disease, timing: Timing, periods: float) -> float:
    length = timing.week.cycle
    wanted = periods * disease.infectious.mean / length
    affordable = _MOST_ATTEMPTS / max(attempts_a_lap(disease, timing) * timing.week.laps, 1e-9)
    return float(max(math.ceil(min(wanted, affordable, _MOST_LAPS)), 1) * length)


def _attempts_a_step(disease: Disease, timing: Timing) -> float:
    return attempts_a_lap(disease, timing) * timing.week.laps / timing.week.cycle


def _variance_of_means(batches: Sequence[Floats]) -> float:
    """The fluctuations too slow to show within a run. Those between networks do not count."""
    sums = np.array(batches).T
    runs = sums[sis.RUNS]
    from_halves = float(sums[sis.DRIFT_SQUARED].sum() / runs.sum() / 4)
    if runs.max() < 2:
        return from_halves
    squares = sums[sis.PREVALENCE_SQUARED] - sums[sis.PREVALENCE] ** 2 / runs
    return min(float(squares.sum() / (runs - 1).sum()), _MOST_SCATTER * from_halves)


def _error(mean: float, mean_square: float, runs: int) -> float | None:
    return math.sqrt(max(mean_square - mean**2, 0) / (runs - 1)) if runs > 1 else None
