"""Intervals for the true value in the whole population. See docs/transplant.md.

Who took part matters more than which surrogate was drawn. To see how much, each *resample* hides
more of the observed and reconstructs the whole population from the rest.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import ndtri, stdtrit

from epifill.base.arrays import Floats
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.outcome_measures import BASIC_R0, WITH_INTERVALS, Intervals, OutcomeMeasure
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.tally import Tally
from epifill.studies.uncertainty.sampling import Sampling

# Resamples overstate the variance that comes from single heavy links, though not from people.
_OVERSTATEMENT = 2 / 3
# Transplant's own bias, which no resample shows, for each unit of missing fraction.
_BIAS = 0.04
# Resamples that come out low say that the estimate may be low too, by about this share of that.
_SHARE_OF_THE_DRIFT = 0.5


def intervals_of(
    centre: AnyOutcome,
    resamples: Sequence[Tally],
    sampling: Sampling,
    epidemic: Epidemic,
    level: float,
) -> Intervals:
    """`centre` is the transplant estimate."""
    outcomes = [outcome_of(tally, epidemic) for tally in resamples]
    found = {}
    for measure in WITH_INTERVALS:
        usable = [scaled for one in outcomes if (scaled := scaled_and_noise(one, measure))]
        own = scaled_and_noise(centre, measure)
        if measure == BASIC_R0 and epidemic.r0 is not None:
            continue  # it was given, not estimated
        if own is None or len(usable) < max(len(outcomes) / 4, 3):
            continue
        values, noise = np.array(usable).T
        ends = ends_of(*own, values, noise, sampling, level, _BIAS * sampling.missing)
        found[measure.name] = _unscaled(ends, measure)
    return Intervals.model_validate({"level": level, **found})


def ends_of(
    middle: float,
    own_noise: float,
    values: Floats,
    noise: Floats,
    sampling: Sampling,
    level: float,
    bias: float = 0.0,
) -> Floats:
    """An interval, from the estimate and the resamples' values, each with its own noise."""
    scatter = max(values.var(ddof=1) - noise.mean(), 0)
    who_took_part = scatter * (1 - _OVERSTATEMENT * sampling.partners_missing)
    variance, drift = who_took_part + own_noise + bias**2, values.mean() - middle
    share = who_took_part / variance if variance else 0.0
    freedom = 1 / (1 / (len(values) - 1) + share**2 / sampling.freedom)
    beyond_noise = max(drift**2 - values.var(ddof=1) / len(values) - own_noise, 0)
    sides = np.array([-1.0, 1.0])
    variances = variance + (sides * drift < 0) * _SHARE_OF_THE_DRIFT**2 * beyond_noise
    return middle + sides * stdtrit(freedom, (1 + level) / 2) * np.sqrt(variances)


def noise_intervals(outcome: AnyOutcome, level: float) -> Intervals:
    """For complete data, where the only doubt is the finite number of runs."""
    found = {}
    for measure in WITH_INTERVALS:
        if measure != BASIC_R0 and (own := scaled_and_noise(outcome, measure)):
            reach = ndtri((1 + level) / 2) * math.sqrt(own[1])
            found[measure.name] = _unscaled(own[0] + np.array([-reach, reach]), measure)
    return Intervals.model_validate({"level": level, **found})


def _unscaled(ends: Floats, measure: OutcomeMeasure) -> tuple[float, ...]:
    if measure.scale == "log":
        return tuple(np.exp(ends))
    return tuple(np.sin(np.clip(ends, 0, math.pi / 2)) ** 2)


def widened(
    intervals: Intervals, outcome: AnyOutcome, reaches: Mapping[OutcomeMeasure, tuple[float, float]]
) -> Intervals:
    """Add an independent error, given as how far it reaches down and up on each measure's scale.

    A measure for which that error is not known loses its interval.
    """
    found = {}
    for measure, further in reaches.items():
        own, ends = scaled_and_noise(outcome, measure), intervals.of(measure)
        if own is not None and (ends is not None or own[1] == 0):
            onto = np.log if measure.scale == "log" else lambda end: np.arcsin(np.sqrt(end))
            down, up = np.hypot(0 if ends is None else onto(ends) - own[0], further)
            found[measure.name] = _unscaled(np.array([own[0] - down, own[0] + up]), measure)
    return Intervals.model_validate({"level": intervals.level, **found})


def stretched_to(intervals: Intervals, outcome: AnyOutcome) -> Intervals:
    """Another method's estimate may lie outside; then the methods' disagreement counts too."""
    wider = {}
    for measure in WITH_INTERVALS:
        ends, value = intervals.of(measure), measure.of(outcome)
        if ends is not None and value is not None:
            wider[measure.name] = min(ends[0], value), max(ends[1], value)
    return intervals.model_copy(update=wider)


def scaled_and_noise(outcome: AnyOutcome, measure: OutcomeMeasure) -> tuple[float, float] | None:
    """A value on the measure's scale, and its Monte Carlo variance there, if it has both."""
    value, error = measure.of(outcome), outcome.standard_errors.get(measure.name)
    if measure.scale == "log":  # R0, which is worked out and not simulated
        return (math.log(value), 0.0) if value else None
    if value is None or error is None:
        return None
    low, angle, high = np.arcsin(np.sqrt(np.clip([value - error, value, value + error], 0, 1)))
    noise = ((high - low) / 2) ** 2
    if measure.unit == "share of runs" and value in (0, 1):  # an exception is not ruled out
        noise = 1 / (4 * outcome.runs)
    return angle, noise
