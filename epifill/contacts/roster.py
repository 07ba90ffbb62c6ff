"""Who is in the population, whether or not they ever met anyone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from epifill.base.arrays import Bools, Ints, frozen, offsets_of

NO_GROUP = ""


@dataclass(frozen=True, eq=False)
class Roster:
    """People by index: their IDs, their groups, and whether the dataset has their contacts.

    A reconstruction makes up contacts for the unobserved, who from then on count as `observed`.
    `surrogates` lists their indices.
    """

    ids: tuple[str, ...]
    group: Ints
    group_names: tuple[str, ...]
    observed: Bools
    surrogates: Ints = field(default_factory=lambda: np.zeros(0, np.int32))

    def __post_init__(self) -> None:
        object.__setattr__(self, "group", frozen(self.group, np.int32))
        object.__setattr__(self, "observed", frozen(self.observed, np.bool_))
        object.__setattr__(self, "surrogates", frozen(self.surrogates, np.int32))

    @classmethod
    def of(
        cls,
        ids: Sequence[str],
        groups: Sequence[str] | None = None,
        observed: Sequence[bool] | Bools | None = None,
    ) -> Self:
        labels = [NO_GROUP] * len(ids) if groups is None else groups
        index = {name: number for number, name in enumerate(sorted(set(labels)))}
        return cls(
            ids=tuple(ids),
            group=np.array([index[label] for label in labels], np.int32),
            group_names=tuple(index),
            observed=np.ones(len(ids), bool) if observed is None else np.asarray(observed),
        )

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def has_groups(self) -> bool:
        return self.group_names != (NO_GROUP,)

    @property
    def labels(self) -> list[str]:
        """Each person's group, by name."""
        return [self.group_names[group] for group in self.group]

    @cached_property
    def present(self) -> Ints:
        """Indices of the observed."""
        return frozen(np.flatnonzero(self.observed), np.int32)

    @cached_property
    def missing(self) -> Ints:
        """Indices of the unobserved."""
        return frozen(np.flatnonzero(~self.observed), np.int32)

    @property
    def is_surrogate(self) -> Bools:
        marked = np.zeros(len(self), bool)
        marked[self.surrogates] = True
        return marked

    def find(self, ids: Sequence[str]) -> Ints:
        """Indices of those of the IDs that are on the roster."""
        wanted = set(ids)
        return np.array([k for k, person in enumerate(self.ids) if person in wanted], np.int64)

    def group_sizes(self, people: Ints | None = None) -> Ints:
        """How many of `people` (by default, everyone) each group has."""
        groups = self.group if people is None else self.group[people]
        return np.bincount(groups, minlength=len(self.group_names))

    def members(self, people: Ints | None = None) -> tuple[Ints, Ints]:
        """`people` (by default, everyone) sorted by group, and where each group starts."""
        chosen = np.arange(len(self)) if people is None else people
        by_group = chosen[np.argsort(self.group[chosen], kind="stable")]
        return by_group.astype(np.int32), offsets_of(self.group_sizes(chosen))

    def with_observed(self, observed: Bools) -> Self:
        return replace(self, observed=observed)

    def with_surrogates(self, is_surrogate: Bools) -> Self:
        return replace(self, surrogates=np.flatnonzero(is_surrogate))

    def completed(self) -> Self:
        """After a reconstruction: everyone has a record, and those who had none are surrogates."""
        marked = self.with_surrogates(self.is_surrogate | ~self.observed)
        return marked.with_observed(np.ones(len(self), bool))

    def ungrouped(self) -> Self:
        return replace(self, group=np.zeros(len(self), np.int32), group_names=(NO_GROUP,))
