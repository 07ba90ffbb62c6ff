"""Learning a factorisation of one record, and reading from it the contacts that it suggests."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Floats, Ints, Tree
from epifill.base.stopping import poll, polled
from epifill.contacts.dataset import Dataset
from epifill.contacts.links import Links
from epifill.surrogates.base import Aids, Learning
from epifill.surrogates.outages import factorisation as cp
from epifill.surrogates.outages.coarse_record import CoarseRecord
from epifill.surrogates.outages.components import (
    NEAR_ZERO,
    Component,
    Factorisation,
    above_otsu,
    member_links,
)
from epifill.surrogates.outages.thinning import batches, whole_weights
from epifill.surrogates.transplant.method import with_the_unobserved

_MOST_LINKS_LISTED = 1000

# The search for a rank goes up until none of a few fits reaches this core consistency.
_CONSISTENT = 85
_TRIES_A_RANK = 5
_HIGHEST_RANK = 30

# Rough figures, which only forecast the time and report progress.
_SECONDS_A_CONTACT_A_FIT, _USUAL_RANK = 1e-5, 10
_FITS_IN_A_SEARCH = 25
_SEARCH_SHARE_OF_PROGRESS = 0.7
_RANK_HALF_WAY_THROUGH_A_SEARCH = 8


class Recipe(Protocol):
    """What a fit asks of its method. `Factorising` says what each part means."""

    @property
    def rank(self) -> int | None: ...
    @property
    def restarts(self) -> int: ...
    def tensors(self, record: CoarseRecord) -> tuple[list[cp.Tensor], float]: ...
    def settled(self, fit: Tree, record: CoarseRecord) -> Tree: ...
    def thinned(self, added: Ints, fitted: "Fitted", rng: Generator) -> Ints: ...


def seconds_to_learn(method: Recipe, contacts: float) -> float:
    fits = method.restarts + (0 if method.rank else _FITS_IN_A_SEARCH)
    size = max((method.rank or _USUAL_RANK) / _USUAL_RANK, 1) ** 2
    return fits * size * _SECONDS_A_CONTACT_A_FIT * contacts


class Fitted:
    """A factorisation of one record, learned once and shared by all its surrogates.

    Its factors are `a` and `b`, the memberships of a link's two ends (person by component), and
    `c`, the activities (step by component).
    """

    def __init__(self, method: Recipe, record: CoarseRecord, aids: Aids) -> None:
        self._method, self.record, self._pulse = method, record, aids.pulse
        self._learned = aids.learned

    @property
    def learning(self) -> Learning:
        seconds = seconds_to_learn(self._method, len(self.record.contacts))
        return Learning(self.learn, self.describe, seconds)

    def learn(self, rng: Generator) -> Tree:
        tensors, ridge = self._method.tensors(self.record)
        given = self._method.rank
        rank, found = (given, []) if given else self._consistent_rank(tensors[0], rng)
        searched, restarts = 0.0 if given else _SEARCH_SHARE_OF_PROGRESS, self._method.restarts
        fits = [
            _scored(
                tensors, rank, rng, ridge, self._pulsing(searched + (1 - searched) * k / restarts)
            )
            for k in range(restarts)
        ]
        # Consistent fits are rare at the chosen rank, so the one that the search met competes too.
        fits += found if len(tensors) == 1 else []
        best = max(fits, key=lambda fit: (round(fit["core_consistency"], 6), fit["fit"]))
        self._learned = self._method.settled(best, self.record)
        return self._learned

    def build(self, rng: Generator) -> Dataset:
        if self._learned is None:
            self.learn(rng)
        added = self._method.thinned(self._added, self, rng)
        return with_the_unobserved(self.record.with_added(added, rng), rng)

    def describe(self) -> Factorisation:
        assert self._learned is not None
        learned, clock = self._learned, self.record.coarse.clock
        ids = np.array(self.record.coarse.roster.ids, object)[self.record.people]
        components = []
        for links, a, b, c in zip(self._members, *(learned[name].T for name in "abc"), strict=True):
            membership, members = a / (a.max() or 1) + b / (b.max() or 1), np.unique(links)
            people = dict(zip(ids[members], membership[members] / 2, strict=True))
            parts = {
                "people": people,
                "links": len(links),
                "strongest_links": ids[links[:_MOST_LINKS_LISTED]].tolist(),
            }
            components.append(
                Component.model_validate(
                    parts | {"activity": c.tolist(), "active": above_otsu(c).tolist()}
                )
            )
        return Factorisation(
            rank=len(components),
            fit=learned["fit"],
            core_consistency=learned["core_consistency"],
            resolution_seconds=clock.resolution,
            times=clock.times(clock.from_active(np.arange(clock.active_steps))).tolist(),
            components=components,
        )

    @cached_property
    def expected_in_outages(self) -> float:
        """How many contacts the fit expects in the outages. The tensor holds each twice."""
        assert self._learned is not None
        (a, b, c), on = (self._learned[name] for name in "abc"), ~self.record.off.T
        return float(((a.sum(axis=0) * b.sum(axis=0) - (on @ a) * (on @ b)) * c).sum() / 2)

    def expected_by_link(self, links: Links) -> Floats:
        """How many contacts the fit expects of each link, in the steps where an end was off."""
        (a, b, c), off = self._factors, self.record.off
        expected = np.zeros(len(links))
        for part in batches(links):
            poll()
            i, j = links.first[part], links.second[part]
            expected[part] = (((off[i] | off[j]) @ c) * (a[i] * b[j] + b[i] * a[j])).sum(axis=1) / 2
        return expected

    @cached_property
    def whole_weights(self) -> Floats:
        return whole_weights(self.record)

    @cached_property
    def _factors(self) -> tuple[Floats, Floats, Floats]:
        assert self._learned is not None
        a, b = self._learned["a"], self._learned["b"].copy()
        # Locations share only the factor `a`, so people who were never on get their `b` from it.
        never_on = self.record.off.all(axis=1)
        b[never_on] = (
            a[never_on] * b[~never_on].sum(axis=0) / np.maximum(a[~never_on].sum(axis=0), NEAR_ZERO)
        )
        return a, b, self._learned["c"]

    @cached_property
    def _members(self) -> list[Ints]:
        """The links of each component."""
        a, b, _ = self._factors
        return [member_links(*columns) for columns in polled(zip(a.T, b.T, strict=True))]

    @cached_property
    def _added(self) -> Ints:
        """Each component's links in its active steps, only where one of the two people was off."""
        assert self._learned is not None
        found, off = [np.zeros((0, 3), np.int64)], self.record.off
        active = np.array([above_otsu(activity) for activity in self._learned["c"].T])
        for step in np.flatnonzero(off.any(axis=0) & active.any(axis=0)):
            poll()
            links = np.concatenate([self._members[r] for r in np.flatnonzero(active[:, step])])
            pairs = Links.from_keys(np.unique(Links(*links[off[links, step].any(axis=1)].T).keys))
            found.append(np.column_stack([pairs.first, pairs.second, np.full(len(pairs), step)]))
        return np.concatenate(found)

    def _consistent_rank(self, tensor: cp.Tensor, rng: Generator) -> tuple[int, list[Tree]]:
        """The last rank before one with no consistent fit, and its fit (none at rank 1)."""
        found: list[Tree] = []
        # The model stands in for masked entries, where it agrees with itself. So the core's errors
        # shrink with the share that was seen, and with a wide mask any rank would pass.
        least = 100 - (100 - _CONSISTENT) * self.record.on_record_share**2
        for rank in range(2, _HIGHEST_RANK + 1):
            pulse = self._pulsing(
                _SEARCH_SHARE_OF_PROGRESS * rank / (rank + _RANK_HALF_WAY_THROUGH_A_SEARCH)
            )
            tries = (_scored([tensor], rank, rng, 0.0, pulse) for _ in range(_TRIES_A_RANK))
            fit = next((fit for fit in tries if fit["core_consistency"] >= least), None)
            if fit is None:
                return rank - 1, found
            found = [fit]
        return _HIGHEST_RANK, found

    def _pulsing(self, progress: float) -> Callable[[], None]:
        return lambda: self._pulse(progress)


def _scored(
    tensors: list[cp.Tensor], rank: int, rng: Generator, ridge: float, pulse: Callable[[], None]
) -> Tree:
    """One fit from a random start, with its quality and its core consistency."""
    factors = cp.factorise(tensors, rank, rng, ridge, pulse)
    a, b, c = factors.rows, factors.columns[0], factors.steps
    scores = {
        "fit": 1 - cp.relative_error(tensors[0], a, b, c),
        "core_consistency": cp.core_consistency(tensors[0], a, b, c),
    }
    return {"a": a, "b": b, "c": c} | scores
