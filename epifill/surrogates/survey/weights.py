"""Weights for links that came without any. A *share* is a pair's fraction of time in contact."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from epifill.base.arrays import Bools, Floats, Ints
from epifill.base.errors import InputError
from epifill.base.units import DAY
from epifill.contacts.dataset import Dataset

# A lognormal with the mean and the geometric mean of all links of InVS13, InVS15 and SFHH, the
# SocioPatterns data sets that are CC0. The ratio is that of the two offices, which have groups.
DEFAULT_MEDIAN_SHARE = 2.358e-4
DEFAULT_LOG_SD = 1.678
DEFAULT_WITHIN_OVER_BETWEEN = 3.98
# The share of links taken to be within groups, when the default is split so as to keep its mean.
_DEFAULT_WITHIN_LINKS = 0.5
# The lognormal is stood in for by this many evenly spaced quantiles.
_DEFAULT_QUANTILES = 4000

DEFAULT_WARNING = (
    "The links have no contact times, so these were drawn from a default fitted to two offices and "
    "a conference. Settings differ severalfold: give `weights_from`, a sensor dataset like yours."
)


@dataclass(frozen=True)
class WeightSource:
    """Real links to draw from. `within` is None if the source has no groups to tell them by."""

    seconds: Floats
    within: Bools | None
    duration: float

    def draw(self, within: Bools | None, count: int, rng: Generator) -> Ints:
        """For `count` new links, indices into `seconds`; of the same kind if `within` is given."""
        if within is None or self.within is None:
            return rng.integers(len(self.seconds), size=count)
        chosen = np.empty(count, np.int64)
        for kind in (True, False):
            wanted = within == kind
            chosen[wanted] = rng.choice(np.flatnonzero(self.within == kind), wanted.sum())
        return chosen


def source_of(data: Dataset) -> WeightSource:
    if data.duration is None or len(data.links) == 0:
        raise InputError(
            "`weights_from` must be a dataset with contact times: a temporal one, or a static "
            "one uploaded with `duration`."
        )
    within = data.links.within(data.roster.group)
    has_both = within.any() and not within.all()
    return WeightSource(data.seconds, within if has_both else None, data.duration)


def default_source(*, by_group: bool) -> WeightSource:
    normal = ndtri((np.arange(_DEFAULT_QUANTILES) + 0.5) / _DEFAULT_QUANTILES)
    seconds = DAY * DEFAULT_MEDIAN_SHARE * np.exp(DEFAULT_LOG_SD * normal)
    if not by_group:
        return WeightSource(seconds, None, DAY)
    ratio = DEFAULT_WITHIN_OVER_BETWEEN
    between = seconds / (_DEFAULT_WITHIN_LINKS * ratio + 1 - _DEFAULT_WITHIN_LINKS)
    within = np.arange(2 * len(seconds)) < len(seconds)
    return WeightSource(np.r_[between * ratio, between], within, DAY)
