"""How long SIS runs last, and what they add up to."""

import math
from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.errors import InputError
from epifill.epidemics.kernels import sis_quasi_stationary as sis
from epifill.epidemics.kernels.parameters import Disease
from epifill.epidemics.tally import Tally
from epifill.epidemics.timing import Timing

_PERIODS_A_WINDOW = 10
_LOOKS_A_PERIOD = 4
_MOST_LOOKS, _MOST_LAPS, _MOST_ATTEMPTS = 200, 10**6, 5e6  # in one window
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
    length = timing.week.cycle
    wanted = _PERIODS_A_WINDOW * disease.infectious.mean / length
    affordable = _MOST_ATTEMPTS / max(attempts_a_lap(disease, timing) * timing.week.laps, 1e-9)
    steps = max(math.ceil(min(wanted, affordable, _MOST_LAPS)), 1) * length
    looks = max(steps / disease.infectious.mean, _PERIODS_A_WINDOW) * _LOOKS_A_PERIOD
    return sis.Window(float(steps), int(min(looks, _MOST_LOOKS)))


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
        susceptibility=max(means[sis.VARIANCE], 0) / ill,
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


def _error(mean: float, mean_square: float, runs: int) -> float | None:
    return math.sqrt(max(mean_square - mean**2, 0) / (runs - 1)) if runs > 1 else None
