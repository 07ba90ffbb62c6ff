"""The error of filling outages. See docs/outages.md.

A surrogate is a *world* whose truth is known. A *refill* gives the same outages to other people of
that world, and fills them in again.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.random import Generator
from scipy.special import stdtrit

from epifill.base.arrays import Ints, Tree
from epifill.contacts.dataset import Dataset, temporal
from epifill.contacts.holes import Holes
from epifill.contacts.links import pair_keys, split_keys
from epifill.contacts.outages import Outages, merged
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.outcome_measures import BASIC_R0, WITH_INTERVALS, Intervals
from epifill.loss.times import erased
from epifill.studies.planning.series import Collected, Series
from epifill.studies.uncertainty.gaps.base import Filling, GapError
from epifill.studies.uncertainty.intervals import noise_intervals, scaled_and_noise, widened
from epifill.studies.uncertainty.sampling import LEAST_OBSERVED
from epifill.surrogates.missing_activity import with_activity
from epifill.surrogates.transplant.method import Transplant

_WORLDS, _REFILLS_A_WORLD = 4, 4
# In units of a resample's runs. The error is small, and must stand out from their noise.
_RUNS_A_WORLD, _RUNS_A_REFILL = 6, 3
# Errors have heavy tails, since a few heavy links decide them.
_FREEDOM = 6
# A fill that joins circles which never met raises the risk. A world has such links already, so
# its refills show only a part of that rise: this many times as much again is allowed for.
_HIDDEN_RISE = 2
# A group is dark while more than this share of it is off; this share of the holes may lie there.
_DARK, _MOST_IN_THE_DARK = 0.75, 0.05

_NOT_COVERED = "No interval or back-test covers the error of filling the outages."
_GUESSED = (
    "No interval or back-test covers the error of filling the outages, since their times were "
    "guessed from silences. Give each a start and an end."
)
_TOGETHER = (
    "There is no interval or back-test: most of a group's sensors were off together, so its holes "
    "were filled from other days or groups, and nothing shows how unusual the lost time was."
)
_COVERED = (
    "The interval covers the error of filling the outages, if they struck at random within each "
    "group. No back-test covers it."
)


def outage_error(filling: Filling, whole: Contacts, *, is_wanted: bool) -> GapError:
    holes, roster = Holes(whole).spans, whole.roster
    if _share_in_the_dark(holes, roster) > _MOST_IN_THE_DARK:
        return GapError([_TOGETHER], swamps_the_rest=True)
    if whole.outages is not None and roster.observed[whole.outages.suspects].any():
        return GapError([_GUESSED])
    can_refill = (
        isinstance(filling.builder.method, Transplant) and len(roster.present) >= LEAST_OBSERVED
    )
    return _Refills(filling, holes) if is_wanted and can_refill else GapError([_NOT_COVERED])


class _Refills(GapError):
    def __init__(self, filling: Filling, holes: Ints) -> None:
        super().__init__([_COVERED])
        self._filling, self._holes = filling, holes
        self._worlds, self._refills = f"{filling.name}/worlds", f"{filling.name}/refills"

    def series(self, runs_each: int) -> Iterator[Series]:
        filling, roster = self._filling, self._filling.whole.roster
        builder = with_activity(filling.builder, roster, filling.activity)

        @lru_cache(1)
        def world(k: int) -> tuple[Dataset, Tree]:
            return builder.build(filling.seed.at("world", k).generator()), {}

        def refill(k: int) -> tuple[Dataset, Tree]:
            rng = filling.seed.at("refill", k).generator()
            filled = temporal(world(k // _REFILLS_A_WORLD)[0], "Filling outages")
            holed = _with_outages(filled, _shuffled(self._holes, roster, rng))
            return builder.method.fit(holed).build(rng), {}

        for name, count, runs, draw in (
            (self._worlds, _WORLDS, _RUNS_A_WORLD, world),
            (self._refills, _WORLDS * _REFILLS_A_WORLD, _RUNS_A_REFILL, refill),
        ):
            yield Series(name, filling.whole, filling.points, count * runs * runs_each, count, draw)

    def intervals(
        self, collected: Collected, k: int, corrected: AnyOutcome, for_people: Intervals | None
    ) -> Intervals | None:
        if (self._refills, k) not in collected.tallies:  # an older version planned the job
            return None
        filling, roster = self._filling, self._filling.whole.roster
        epidemic = filling.points[k].epidemic
        worlds, refills = (
            {
                n: outcome_of(one, epidemic)
                for n, one in collected.tallies[name, k].batches().items()
            }
            for name in (self._worlds, self._refills)
        )
        # What was filled in among the observed is copied to the missing too.
        factor = stdtrit(_FREEDOM, (1 + filling.level) / 2) * len(roster) / len(roster.present)
        reaches = {}
        for measure in WITH_INTERVALS:
            pairs = [
                (after[0] - before[0], after[1] + before[1])
                for n, refill in refills.items()
                if (after := scaled_and_noise(refill, measure))
                and (before := scaled_and_noise(worlds[n // _REFILLS_A_WORLD], measure))
            ]
            was_given = measure == BASIC_R0 and epidemic.r0 is not None
            if len(pairs) >= len(refills) / 2 and not was_given:
                errors, noise = np.array(pairs).T
                spread = math.sqrt(max(np.mean(errors**2 - noise), 0))
                down = math.hypot(spread, _HIDDEN_RISE * max(errors.mean(), 0))
                reaches[measure] = factor * down, factor * spread
        return widened(for_people or noise_intervals(corrected, filling.level), corrected, reaches)


def _shuffled(holes: Ints, roster: Roster, rng: Generator) -> Ints:
    """Hand each person's holes to a random observed member of their group. The times stay."""
    heir = np.arange(len(roster))
    heir[roster.members(roster.present)[0]] = roster.members(rng.permuted(roster.present))[0]
    return merged(np.column_stack([heir[holes[:, 0]], holes[:, 1:]]))


def _with_outages(data: Contacts, spans: Ints) -> Contacts:
    return replace(erased(data, spans), outages=Outages(spans, np.zeros(0, np.int64)))


def _share_in_the_dark(holes: Ints, roster: Roster) -> float:
    """By the wall clock, since a time when all sensors were off looks like a night."""
    groups, steps, off = _depths(roster.group[holes[:, 0]], holes)
    lost = off[:-1] * np.diff(steps)
    is_dark = off > _DARK * roster.group_sizes(roster.present)[groups]
    return float(lost[is_dark[:-1]].sum() / max(lost.sum(), 1))


def _depths(owners: Ints, spans: Ints) -> tuple[Ints, Ints, Ints]:
    """Each edge of a span in order: its owner, its step, and the owner's spans that are open."""
    keys = pair_keys(np.tile(owners, 2), np.maximum(spans[:, 1:].T.ravel(), 0))
    order = np.argsort(keys, kind="stable")
    return *split_keys(keys[order]), np.where(order < len(spans), 1, -1).cumsum()
