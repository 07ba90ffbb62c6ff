"""Runs under a policy: from its measures to the kernel's rules, and from its costs to a tally."""

from collections.abc import Sequence

import numpy as np

from epifill.base.arrays import Floats
from epifill.base.units import DAY
from epifill.contacts.dataset import Dataset
from epifill.epidemics.calendar import WEEK
from epifill.epidemics.kernels.people import People, people_at
from epifill.epidemics.kernels.seir_with_measures.days import TOTALS
from epifill.epidemics.kernels.seir_with_measures.rules import SCALE_INFECTIOUSNESS, Rules, compiled
from epifill.epidemics.measures.base import Site
from epifill.epidemics.schedule import Schedule
from epifill.epidemics.spec import Point
from epifill.epidemics.tally import Tally
from epifill.epidemics.timing import Timing

# Run k falls in fold k % FOLDS under every policy. The scatter between folds gives the Monte Carlo
# error of any comparison, without keeping each run.
FOLDS = 16
COLUMNS = ("runs", *TOTALS)


def site_of(data: Dataset, point: Point, step: float, schedule: Schedule | None) -> Site:
    return Site(data, point.epidemic, schedule.open if schedule else WEEK, step)


def people_and_rules(
    data: Dataset, point: Point, timing: Timing, applied: Schedule | None
) -> tuple[People, Rules]:
    """With no calendar every day is open, and the record is taken to begin in the morning."""
    roster, step = data.roster, timing.resolution
    schedule = applied if timing.week.day else None
    site, people = site_of(data, point, step, schedule), people_at(point, roster, timing)
    rules = [measure.rule(site) for measure in point.measures or ()]
    morning = schedule.recorded.morning / step if schedule else 0.0
    found = compiled(rules, roster, DAY / step, morning)
    scales = found.by_group[found.table["kind"] == SCALE_INFECTIOUSNESS].prod(axis=0)
    return people._replace(infectiousness=people.infectiousness * scales[roster.group]), found


def folded(totals: Floats, runs: range, people: int) -> Floats:
    """By fold, the number of runs and the sums of their totals for each person."""
    fold = np.arange(runs.start, runs.stop) % FOLDS
    columns = np.ones(len(runs)), *(totals.T / people)
    return np.column_stack([np.bincount(fold, column, FOLDS) for column in columns])


def folds_of(tallies: Sequence[Tally]) -> Floats:
    """The sums by policy, batch, fold and column. The tallies are of the same networks."""
    found = []
    for tally in tallies:
        batch, entry, sums = tally.columns("folds")
        numbers, row = np.unique(batch, return_inverse=True)
        dense = np.zeros((len(numbers), FOLDS * len(COLUMNS)))
        dense[row, entry] = sums
        found.append(dense.reshape(len(numbers), FOLDS, len(COLUMNS)))
    return np.array(found)
