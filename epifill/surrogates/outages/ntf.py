"""The methods of Sapienza, Barrat, Cattuto and Gauvin, Phys. Rev. E 98, 012317 (2018)."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from epifill.base.arrays import Ints, Tree, positions_within
from epifill.base.errors import InputError, LimitError, ReconstructionError
from epifill.base.units import MINUTE, Duration, spoken
from epifill.contacts.dataset import Dataset, temporal
from epifill.contacts.links import Links
from epifill.contacts.rebinning import steps_in
from epifill.contacts.temporal import Contacts
from epifill.surrogates.base import NO_AIDS, Aids, Builder, Learning, Method
from epifill.surrogates.outages import factorisation as cp
from epifill.surrogates.outages.coarse_record import CoarseRecord
from epifill.surrogates.outages.components import (
    NEAR_ZERO,
    Component,
    Factorisation,
    above_otsu,
    member_links,
    towards_group_means,
)
from epifill.surrogates.papers import SAPIENZA_2018
from epifill.surrogates.transplant.method import with_the_unobserved

_MOST_PEOPLE, _MOST_STEPS = 5000, 20_000
_PAPER_RESOLUTION = 15 * MINUTE
_MOST_LINKS_LISTED = 1000

# The search for a rank goes up until none of a few fits reaches this core consistency.
_CONSISTENT = 85
_TRIES_A_RANK = 5
_HIGHEST_RANK = 30

# Rough figures, which only forecast the time and report progress.
_SECONDS_A_CONTACT_A_FIT = 1e-5
_FITS_IN_A_SEARCH = 25
_SEARCH_SHARE_OF_PROGRESS = 0.7
_RANK_HALF_WAY_THROUGH_A_SEARCH = 8


class Factorising(Method):
    """Factorises the record on coarse steps, and adds contacts where people were off."""

    source = SAPIENZA_2018
    resolution: Duration | None = Field(
        default=None,
        description="The time step of the tensor, a multiple of the dataset's. Default: about "
        "15 minutes.",
    )
    rank: int | None = Field(
        default=None,
        ge=1,
        le=50,
        description="The number of components. Default: raised for as long as the fit's core "
        "consistency stays at 85 or more.",
    )
    restarts: int = Field(
        default=5,
        ge=1,
        le=1000,
        description="How many fits to make from random starts. That with the best core "
        "consistency is used.",
    )

    @abstractmethod
    def people(self, data: Contacts) -> Ints:
        """Those who get a row of the tensor."""

    @abstractmethod
    def tensors(self, record: CoarseRecord) -> tuple[list[cp.Tensor], float]:
        """The tensors to factorise together, and the penalty on the components' norms."""

    def settled(self, fit: Tree, record: CoarseRecord) -> Tree:
        """The best fit, after any adjustment that the method makes to it."""
        return fit

    @abstractmethod
    def thinned(self, added: Ints, fitted: "Fitted", rng: Generator) -> Ints:
        """Those of the contacts that the components suggest which one surrogate keeps."""

    def fit(self, data: Dataset, aids: Aids = NO_AIDS) -> Builder:
        data = temporal(data, f'The method "{self.name}"')
        people, step = self.people(data), data.clock.resolution
        factor = (
            steps_in(self.resolution, data.clock)
            if self.resolution
            else max(round(_PAPER_RESOLUTION / step), 1)
        )
        if len(people) > _MOST_PEOPLE or data.clock.active_steps / factor > _MOST_STEPS:
            raise LimitError(
                f"{self.name} takes at most {_MOST_PEOPLE:,} people and {_MOST_STEPS:,} coarse "
                'steps. Give a coarser `resolution`, or use "transplant".'
            )
        if len(data) == 0:
            raise ReconstructionError("No contact was observed.")
        fitted = Fitted(self, CoarseRecord(data, factor, people), aids)
        warning = (
            f"The factorisation uses steps of {spoken(factor * step)}. Each contact that it adds "
            f"takes the pattern of a real one at the record's own {spoken(step)}, so rates keep "
            "their meaning. For the paper's setting, `rebin` first."
        )
        fits = self.restarts + (0 if self.rank else _FITS_IN_A_SEARCH)
        learning = Learning(
            fitted.learn,
            fitted.describe,
            fits * _SECONDS_A_CONTACT_A_FIT * len(fitted.record.contacts),
        )
        return Builder(self, fitted.build, [warning] * (factor > 1), learning=learning)


class NTF(Factorising):
    """Fill sensor outages from a non-negative tensor factorisation of the rest of the record.

    In a spec: `"ntf"`. The record is split into components, each a set of links that are active
    together, and their links are added where a sensor was off. The dataset needs outages. The fit
    starts at random and may miss the best one, and no interval covers the error of filling.
    `Transplant` is usually more accurate.

    Source: Sapienza et al., Physical Review E 98, 012317 (2018).
    """

    name: Literal["ntf"] = "ntf"
    shrink: bool = Field(
        default=True,
        description="Move a person's membership of a component towards their group's mean, by "
        "the share of it that they missed. False is the method as published.",
    )
    cap: bool = Field(
        default=True,
        description="Add only as many contacts as the fit expects in the outages. False is the "
        "method as published.",
    )

    def people(self, data: Contacts) -> Ints:
        if data.outages is None or data.outages.filled:
            raise InputError(
                "ntf fills outages, and the dataset has none: upload `outages` with it."
            )
        return data.roster.present

    def tensors(self, record: CoarseRecord) -> tuple[list[cp.Tensor], float]:
        return [record.contact_tensor()], 0.0

    def settled(self, fit: Tree, record: CoarseRecord) -> Tree:
        """Someone who was off for most of a component gets about their group's membership."""
        if not self.shrink:
            return fit
        energy = fit["c"] ** 2
        seen = ~record.off @ energy / np.maximum(energy.sum(axis=0), NEAR_ZERO)
        groups = record.coarse.roster.group[record.people]
        return fit | {side: towards_group_means(fit[side], seen, groups) for side in "ab"}

    def thinned(self, added: Ints, fitted: "Fitted", rng: Generator) -> Ints:
        """Cap the contacts: all links of the active components are several times too many."""
        return rng.permutation(added)[: round(fitted.expected_in_outages)] if self.cap else added


class JNTF(Factorising):
    """Fill gaps from a joint tensor factorisation of the contacts and of people's locations.

    In a spec: `"jntf"`. It works as `NTF` does, but also reaches people with no contact at all, so
    long as their locations are known. Each filled link is cut to a weight drawn from the complete
    ones. The dataset needs locations. The fit starts at random and may miss the best one, and no
    interval covers the error of filling.

    Source: Sapienza et al., Physical Review E 98, 012317 (2018).
    """

    name: Literal["jntf"] = "jntf"
    location_weight: float = Field(
        default=1.0,
        gt=0,
        le=1e6,
        description="The weight of the locations in the fit, where the contacts have weight 1.",
    )
    ridge: float = Field(
        default=0.0, ge=0, le=1e6, description="The penalty on the squared norms of the components."
    )

    def people(self, data: Contacts) -> Ints:
        if data.locations is None:
            raise InputError("jntf needs to know where people were: upload `locations` too.")
        return np.union1d(data.roster.present, data.locations.visits[:, 1])

    def tensors(self, record: CoarseRecord) -> tuple[list[cp.Tensor], float]:
        return [record.contact_tensor(), record.location_tensor(self.location_weight)], self.ridge

    def thinned(self, added: Ints, fitted: "Fitted", rng: Generator) -> Ints:
        """Sharing a place is not yet meeting, so cut each link to a weight like the real ones."""
        record = fitted.record
        complete = record.off.sum(axis=1) == 0
        keys, weights = np.unique(Links(*record.contacts[:, :2].T).keys, return_counts=True)
        sound = weights[Links.from_keys(keys).among(complete)]
        added = added[rng.permutation(len(added))]
        added = added[np.argsort(Links(*added[:, :2].T).keys, kind="stable")]
        links, counts = np.unique(Links(*added[:, :2].T).keys, return_counts=True)
        place = np.minimum(np.searchsorted(keys, links), len(keys) - 1)
        room = rng.choice(sound if len(sound) else weights, len(links)) - weights[place] * (
            keys[place] == links
        )
        return added[positions_within(counts) < np.repeat(room, counts)]


class Fitted:
    """A factorisation of one record, learned once and shared by all its surrogates.

    Its factors are `a` and `b`, the memberships of a link's two ends (person by component), and
    `c`, the activities (step by component).
    """

    def __init__(self, method: Factorising, record: CoarseRecord, aids: Aids) -> None:
        self._method, self.record, self._pulse = method, record, aids.pulse
        self._learned = aids.learned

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

    @cached_property
    def _members(self) -> list[Ints]:
        """The links of each component."""
        assert self._learned is not None
        a, b = self._learned["a"], self._learned["b"].copy()
        # Locations share only the factor `a`, so people who were never on get their `b` from it.
        never_on = self.record.off.all(axis=1)
        b[never_on] = (
            a[never_on] * b[~never_on].sum(axis=0) / np.maximum(a[~never_on].sum(axis=0), NEAR_ZERO)
        )
        return [member_links(*columns) for columns in zip(a.T, b.T, strict=True)]

    @cached_property
    def _added(self) -> Ints:
        """Each component's links in its active steps, only where one of the two people was off."""
        assert self._learned is not None
        found, off = [np.zeros((0, 3), np.int64)], self.record.off
        active = np.array([above_otsu(activity) for activity in self._learned["c"].T])
        for step in np.flatnonzero(off.any(axis=0) & active.any(axis=0)):
            links = np.concatenate([self._members[r] for r in np.flatnonzero(active[:, step])])
            pairs = Links.from_keys(np.unique(Links(*links[off[links, step].any(axis=1)].T).keys))
            found.append(np.column_stack([pairs.first, pairs.second, np.full(len(pairs), step)]))
        return np.concatenate(found)

    def _consistent_rank(self, tensor: cp.Tensor, rng: Generator) -> tuple[int, list[Tree]]:
        """The last rank before one with no consistent fit, and its fit (none at rank 1)."""
        found: list[Tree] = []
        for rank in range(2, _HIGHEST_RANK + 1):
            pulse = self._pulsing(
                _SEARCH_SHARE_OF_PROGRESS * rank / (rank + _RANK_HALF_WAY_THROUGH_A_SEARCH)
            )
            tries = (_scored([tensor], rank, rng, 0.0, pulse) for _ in range(_TRIES_A_RANK))
            fit = next((fit for fit in tries if fit["core_consistency"] >= _CONSISTENT), None)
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
