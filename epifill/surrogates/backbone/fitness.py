"""The temporal fitness model, against which a link's weight is judged significant.

In each step, i and j meet with chance a_i * a_j, the product of their *activities*, times a factor
`mixing` if their groups differ (Kobayashi, Takaguchi and Barrat 2019; Presigny et al. 2021).
"""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.compiled import kernel
from epifill.base.errors import LimitError, ReconstructionError
from epifill.base.slow_imports import stats
from epifill.base.stopping import poll
from epifill.contacts.links import Links

TOLERANCE = 1e-8
MOST_PEOPLE = 20_000
_MOST_ROUNDS = 2000
# A product of two activities is a chance, so the first guess is scaled to stay below 1.
_LARGEST_FIRST_ACTIVITY = 0.9
# The factor between groups takes this power of its correction in a round, to damp the iteration.
_MIXING_DAMPING = 0.7

# P-values below this are near underflow, so they are summed again relative to their first term.
_TINY_P_VALUE = 1e-250
_NEAR_ZERO = 1e-300
_NEGLIGIBLE_TERM = 1e-17  # relative to the sum, and below the precision of a float


class NotConverged(ReconstructionError):
    name = "not_converged"


class Fitness(NamedTuple):
    activities: Floats
    mixing: float

    def chances(self, links: Links, group: Ints) -> Floats:
        product = self.activities[links.first] * self.activities[links.second]
        return product * np.where(links.within(group), 1, self.mixing)


def check_size(people: int) -> None:
    if people > MOST_PEOPLE:
        raise LimitError(f"Activities involve every pair, so take at most {MOST_PEOPLE:,} people.")


def fit(links: Links, weights: Ints | Floats, group: Ints, steps: int) -> Fitness:
    """Solve the likelihood equations until the two sides of each agree to `TOLERANCE`."""
    people, ends = len(group), np.r_[links.first, links.second]
    between = ~links.within(group)
    strengths = np.bincount(ends, np.tile(weights, 2), people)
    active = np.flatnonzero(strengths)
    check_size(len(active))
    if len(active) == 0:
        return Fitness(np.zeros(people), 1.0)
    start = strengths / np.sqrt(strengths.sum() * steps)
    model = Fitness(start * min(1, _LARGEST_FIRST_ACTIVITY / start.max()), float(between.any()))
    previous, residual = model, np.inf
    for _ in range(_MOST_ROUNDS):
        poll()
        sums, across, largest = _pair_sums(
            model.activities[active], group[active].astype(np.int64), model.mixing
        )
        if largest >= 1:  # the last round overshot, to a chance above 1: go back half way
            model = Fitness(
                np.sqrt(model.activities * previous.activities),
                np.sqrt(model.mixing * previous.mixing),
            )
            continue
        seen = weights / (1 - model.chances(links, group))
        ratios = np.bincount(ends, np.tile(seen, 2), people)[active] / (steps * sums)
        mixing_ratio = seen[between].sum() / (steps * across) if between.any() else 1.0
        residual = max(np.abs(ratios - 1).max(), abs(mixing_ratio - 1))
        if residual < TOLERANCE:
            return model
        # Each chance has two activities in it, so each takes half of the correction.
        activities = model.activities.copy()
        activities[active] *= np.sqrt(ratios)
        relative = mixing_ratio / np.average(ratios, weights=sums)
        previous, model = (
            model,
            Fitness(activities, float(model.mixing * relative**_MIXING_DAMPING)),
        )
    raise NotConverged(
        f"not_converged: after {_MOST_ROUNDS} rounds the equations for the activities still miss "
        f"by {residual:.1g}. They have no solution if a few people or pairs hold nearly all the "
        'contacts; the filter "tb" and the method "backbone_rt" do without them.'
    )


@kernel
def _pair_sums(activities: Floats, group: Ints, mixing: float) -> tuple[Floats, float, float]:
    """Sum the odds u / (1 - u) of each pair's chance u of meeting in a step.

    Return the sum for each person, the sum over pairs from different groups, and the largest u.
    """
    sums, across, largest = np.zeros(len(activities)), 0.0, 0.0
    for i in range(len(activities)):
        for j in range(i):
            apart = group[i] != group[j]
            chance = activities[i] * activities[j] * (mixing if apart else 1.0)
            odds = chance / (1 - chance)
            sums[i] += odds
            sums[j] += odds
            across += odds * apart
            largest = max(largest, chance)
    return sums, across, largest


def log_p_values(weights: Ints, steps: int, chances: Floats) -> Floats:
    """For each link, the log of the binomial chance of at least its weight.

    Logarithms keep the strongest links in order, where their p-values would all round to 0.
    """
    plain = stats.binom.sf(weights - 1, steps, chances)
    logs, tiny = np.log(np.maximum(plain, _NEAR_ZERO)), plain < _TINY_P_VALUE
    count, odds = weights[tiny] * 1.0, chances[tiny] / (1 - chances[tiny])
    term, total = np.ones(len(count)), np.ones(len(count))
    while (term > _NEGLIGIBLE_TERM * total).any():
        poll()
        term *= np.maximum(steps - count, 0) / (count + 1) * odds
        total += term
        count += 1
    logs[tiny] = stats.binom.logpmf(weights[tiny], steps, chances[tiny]) + np.log(total)
    return logs
