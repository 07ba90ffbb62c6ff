"""Intervals for what policies avert and cost. See docs/policies.md.

All policies run on the same networks with the same random numbers, so a difference between two is
far better known than either. Sums come by policy, network, fold of the runs, and column.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from epifill.base.arrays import Floats
from epifill.epidemics.outcome_measures import (
    AVERTED,
    DAYS_AT_HOME,
    REDUCTION,
    Ends,
    OutcomeMeasure,
)
from epifill.epidemics.policy_runs import COLUMNS
from epifill.studies.uncertainty.intervals import ends_of
from epifill.studies.uncertainty.sampling import Sampling

_RUNS, _SIZE = COLUMNS.index("runs"), COLUMNS.index("size")
_BIAS = 0.08  # chosen on other samples than those in docs/validation.md
_ENOUGH_NETWORKS = 10  # to judge the scatter between them

Statistic = Callable[[Floats], Floats]
"""From sums whose first axis is the policy and whose last is the column."""

_SCALES: dict[str | None, tuple[Statistic, Statistic]] = {
    "log of the rest": (lambda value: np.log1p(-value), lambda end: -np.expm1(end)),
    "linear": (np.asarray, np.asarray),
    "square root": (np.sqrt, lambda end: np.maximum(end, 0) ** 2),
}


def reduction(policy: int, against: int) -> Statistic:
    return lambda sums: 1 - sums[policy, ..., _SIZE] / sums[against, ..., _SIZE]


def averted(policy: int) -> Statistic:
    return lambda sums: (sums[0, ..., _SIZE] - sums[policy, ..., _SIZE]) / sums[0, ..., _RUNS]


def cost(policy: int, measure: OutcomeMeasure) -> Statistic:
    return lambda sums: sums[policy, ..., COLUMNS.index(measure.name)] / sums[policy, ..., _RUNS]


def value_of(statistic: Statistic, sums: Floats) -> float:
    return float(statistic(sums.sum(axis=(1, 2))))


@dataclass(frozen=True)
class Evidence:
    """Without `resamples`, an interval covers only the Monte Carlo error of the `centre`."""

    centre: Floats
    resamples: Floats | None
    sampling: Sampling
    level: float

    def interval(self, statistic: Statistic, measure: OutcomeMeasure) -> Ends | None:
        """None if there are too few runs to tell."""
        onto, back = _SCALES[measure.scale]

        def scaled(sums: Floats) -> Floats:
            return onto(statistic(sums))

        by_network, by_fold = self.centre.sum(axis=2), self.centre.sum(axis=1)
        ways = [by_network, by_fold] if by_network.shape[1] >= _ENOUGH_NETWORKS else [by_fold]
        parts = [part for part in map(_with_runs, ways) if part.shape[1] > 1]
        if not parts:
            return None
        variance = max(float(_jackknife(scaled, part)) for part in parts)
        middle = value_of(scaled, self.centre)
        reach = stdtrit(parts[0].shape[1] - 1, (1 + self.level) / 2) * math.sqrt(variance)
        ends = middle + np.array([-reach, reach])
        if self.resamples is not None:
            values, noise = scaled(self.resamples.sum(axis=2)), _jackknife(scaled, self.resamples)
            bias = self.sampling.missing * _bias(measure, middle)
            ends = ends_of(middle, variance, values, noise, self.sampling, self.level, bias)
        low, high = np.sort(back(ends))
        return float(low) + 0.0, float(high) + 0.0


def _bias(measure: OutcomeMeasure, middle: float) -> float:
    """The method's own error on the measure's scale, for each unit of missing share.

    It vanishes with the effect. Tests and remote days hardly depend on who meets whom.
    """
    if measure == REDUCTION:
        return _BIAS * math.sqrt(abs(middle))
    return _BIAS * abs(middle) * {AVERTED: 1.0, DAYS_AT_HOME: 0.5}.get(measure, 0.0)


def _with_runs(parts: Floats) -> Floats:
    return parts[:, parts[0, :, _RUNS] > 0]


def _jackknife(statistic: Statistic, parts: Floats) -> Floats:
    """The variance of the statistic of all parts, which lie along the last axis but one."""
    without_each = statistic(np.maximum(parts.sum(axis=-2, keepdims=True) - parts, 0))
    return without_each.var(axis=-1) * (parts.shape[-2] - 1)
