"""Devices that scan at a steady period, each on a clock of its own that drifts. In milliseconds."""

import numpy as np

from epifill.base.arrays import Ints
from epifill.files.reading.grid import Grid, link_gaps

_FEWEST_GAPS = 6
_FEWEST_TICKS = 10  # in a period, for its jitter to be told from chance
_LONGEST_RUN = 12  # of periods; over longer gaps the drift adds up


def scan_period(times: Ints, i: Ints, j: Ints, tick: int) -> int | None:
    """The period whose multiples are near most gaps between one person's sightings of another."""
    gaps = link_gaps(times, i, j, directed=True)
    if len(gaps) < _FEWEST_GAPS:
        return None
    shortest = np.quantile(gaps, 0.1, method="lower")
    period = float(np.median(gaps[(gaps > 0.8 * shortest) & (gaps < 1.25 * shortest)]))
    periods = gaps[gaps < _LONGEST_RUN * period] / period
    fits = (np.abs(periods - np.round(periods)) < 0.1) & (periods > 0.5)
    single = np.count_nonzero(fits & (periods < 1.5))
    if (
        period < _FEWEST_TICKS * tick
        or fits.sum() < _FEWEST_GAPS
        or single < 3
        or fits.mean() < 0.85
    ):
        return None
    digits = 10 ** max(int(np.log10(period)) - 1, 0)
    return int(round(period / digits) * digits)


def steps_of_scans(times: Ints, i: Ints, j: Ints, grid: Grid) -> Ints:
    """Successive scans get successive steps, even where their times straddle the grid."""
    order = np.lexsort((times, j, i))
    steps = grid.steps(times[order])
    same_link = (np.diff(i[order]) == 0) & (np.diff(j[order]) == 0)
    periods = np.diff(times[order]) / grid.step
    goes_on = np.r_[False, same_link & (periods < 1.5)]
    counted = np.cumsum(np.r_[0, np.round(periods) * goes_on[1:]]).astype(np.int64)
    first = np.maximum.accumulate(np.where(goes_on, 0, np.arange(len(times))))
    chained = np.empty_like(times)
    # A long run whose period is not quite the step must not stray from its own times.
    chained[order] = np.clip(steps[first] + counted - counted[first], steps - 1, steps + 1)
    return chained
