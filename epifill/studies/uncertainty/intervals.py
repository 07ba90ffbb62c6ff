"""Intervals for the true value in the whole population. See docs/transplant.md.

Who took part matters more than which surrogate was drawn. To see how much, each *resample* hides
more of the observed and reconstructs the whole population from the rest.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri, stdtrit

from epifill.base.arrays import Floats
from epifill.base.seeds import Seed
from epifill.base.spec import as_list
from epifill.contacts.dataset import Dataset
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.outcome_measures import WITH_INTERVALS, Intervals, OutcomeMeasure
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.tally import Tally
from epifill.loss.people import hide
from epifill.surrogates.transplant.method import Transplant

LEAST_OBSERVED = 4

# Resamples overstate the variance that comes from single heavy links, though not from people.
_OVERSTATEMENT = 2 / 3
# Transplant's own bias, which no resample shows, for each unit of missing fraction.
_BIAS = 0.03


def missing_fraction(whole: Dataset) -> float:
    return len(whole.roster.missing) / len(whole.roster)


def can_resample(whole: Dataset) -> bool:
    return len(whole.roster) > len(whole.roster.present) >= LEAST_OBSERVED


def resample(whole: Dataset, epidemic: Epidemic, seed: Seed) -> Dataset:
    """Keep m of the n observed, where 1/m - 1/n = 1/n - 1/N.

    A mean over the m then scatters around that over the n as the latter does around the truth.
    """
    rng, present, missing = seed.generator(), whole.roster.present, missing_fraction(whole)
    count = int(len(present) * missing / (1 + missing) + rng.random())
    hidden = rng.choice(present, count, replace=False)
    if epidemic.first_case:  # the question is about these very people
        hidden = np.setdiff1d(hidden, whole.roster.find(as_list(epidemic.first_case)))
    fewer = hide(whole, hidden)
    return Transplant().fit(fewer).build(rng)


def intervals_of(
    centre: AnyOutcome, resamples: Sequence[Tally], missing: float, epidemic: Epidemic, level: float
) -> Intervals:
    """`centre` is the transplant estimate. Work on the arcsine scale keeps the ends in [0, 1]."""
    outcomes = [outcome_of(tally, epidemic) for tally in resamples]
    found = {}
    for measure in WITH_INTERVALS:
        usable = [one for one in outcomes if one.standard_errors.get(measure.name) is not None]
        if centre.standard_errors.get(measure.name) is None or len(usable) < max(
            len(outcomes) / 4, 3
        ):
            continue
        angles, noise = np.array([_angle_and_noise(one, measure) for one in usable]).T
        middle, own_noise = _angle_and_noise(centre, measure)
        variance = sampling_variance(angles, noise, missing) + own_noise + (_BIAS * missing) ** 2
        reach = stdtrit(len(usable) - 1, (1 + level) / 2) * math.sqrt(variance)
        found[measure.name] = _around(middle, reach)
    return Intervals.model_validate({"level": level, **found})


def sampling_variance(values: Floats, noise: Floats, missing: float) -> float:
    """The variance that is due to who took part, from each resample's value and its own noise."""
    return float(max(values.var(ddof=1) - noise.mean(), 0) * (1 - _OVERSTATEMENT * missing))


def noise_intervals(outcome: AnyOutcome, level: float) -> Intervals:
    """For complete data, where the only doubt is the finite number of runs."""
    found = {}
    for measure in WITH_INTERVALS:
        if outcome.standard_errors.get(measure.name) is not None:
            middle, noise = _angle_and_noise(outcome, measure)
            found[measure.name] = _around(middle, ndtri((1 + level) / 2) * math.sqrt(noise))
    return Intervals.model_validate({"level": level, **found})


def _around(angle: float, reach: float) -> tuple[float, ...]:
    return tuple(np.sin(np.clip([angle - reach, angle + reach], 0, math.pi / 2)) ** 2)


def stretched_to(intervals: Intervals, outcome: AnyOutcome) -> Intervals:
    """Another method's estimate may lie outside; then the methods' disagreement counts too."""
    wider = {}
    for measure in WITH_INTERVALS:
        ends, value = intervals.of(measure), measure.of(outcome)
        if ends is not None and value is not None:
            wider[measure.name] = min(ends[0], value), max(ends[1], value)
    return intervals.model_copy(update=wider)


def _angle_and_noise(outcome: AnyOutcome, measure: OutcomeMeasure) -> tuple[float, float]:
    """A share on the arcsine scale, and its Monte Carlo variance there."""
    value, error = measure.of(outcome) or 0.0, outcome.standard_errors[measure.name] or 0.0
    low, angle, high = np.arcsin(np.sqrt(np.clip([value - error, value, value + error], 0, 1)))
    noise = ((high - low) / 2) ** 2
    if measure.unit == "share of runs" and value in (0, 1):  # an exception is not ruled out
        noise = 1 / (4 * outcome.runs)
    return angle, noise
