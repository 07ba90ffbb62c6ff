"""Extending a roster to the whole population."""

from dataclasses import replace
from itertools import count, islice
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from epifill.base.arrays import Ints
from epifill.base.errors import InputError, examples, quoted, suggestion
from epifill.base.spec import Spec, as_list
from epifill.base.sweeps import one_or_many
from epifill.contacts.dataset import D
from epifill.contacts.links import Links
from epifill.contacts.roster import NO_GROUP, Roster
from epifill.contacts.temporal import Contacts

MOST_PEOPLE = 10_000_000
MOST_ACTIVITY = 5

Headcount = Annotated[int, Field(ge=0, le=MOST_PEOPLE)]
if TYPE_CHECKING:
    Totals = int | list[int]
    Participations = float | list[float]
else:
    Totals = one_or_many(Headcount)
    Participations = one_or_many(Annotated[float, Field(gt=0, le=1)])


class Population(Spec):
    """How many people there are, observed or not. Give their number in one way; a list tries each.

    With only `missing_activity`, the people are those of the people file.
    """

    total: Totals | None = Field(None, description="Everyone, observed or not.")
    groups: dict[str, Headcount] | None = Field(None, description="Or the size of each group.")
    participation: Participations | None = Field(None, description="Or the share observed.")
    missing_activity: float | None = Field(
        None,
        ge=0,
        le=MOST_ACTIVITY,
        description="The contact time of the missing over that of the observed of their group. "
        "Default 1.",
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        ways = sum(way is not None for way in (self.total, self.groups, self.participation))
        if ways > 1 or (ways == 0 and self.missing_activity is None):
            raise ValueError("give exactly one of total, groups and participation")
        if max(len(as_list(self.total or 0)), len(as_list(self.participation or 0.0))) > 100:
            raise ValueError("list at most 100 populations")
        return self

    @property
    def has_a_size(self) -> bool:
        return (self.total, self.groups, self.participation) != (None, None, None)

    def largest(self, roster: Roster) -> int:
        """An upper bound on the size of the populations listed, found without building them."""
        if not self.has_a_size:
            return len(roster)
        if self.groups is not None:
            listed = dict(zip(roster.group_names, roster.group_sizes().tolist(), strict=True))
            return sum((listed | self.groups).values())
        if self.total is not None:
            return max(as_list(self.total))
        return round(min(len(roster.present) / min(as_list(self.participation or 1.0)), 1e15))

    def each(self) -> list["Population"]:
        if self.total is not None:
            return [self.model_copy(update={"total": total}) for total in as_list(self.total)]
        if self.participation is not None:
            return [
                self.model_copy(update={"participation": one})
                for one in as_list(self.participation)
            ]
        return [self]


def with_population(data: D, population: Population | None) -> tuple[D, list[str]]:
    """Put everyone on the roster, the newcomers as unobserved. Also return what was assumed.

    The unobserved whose group is not known are given one, with or without a `population`.
    """
    roster = data.roster
    if population is None or not population.has_a_size:
        if not _unplaced(roster).any():
            return data, []
        sizes, warnings = _sizes_from_total(roster, len(roster))
    elif population.groups is not None:
        sizes, warnings = _sizes_by_group(roster, population.groups)
    elif population.total is not None:
        sizes, warnings = _sizes_from_total(roster, as_list(population.total)[0])
    else:
        total = len(roster.present) / as_list(population.participation or 1.0)[0]
        sizes, warnings = _sizes_from_total(roster, round(min(total, 1e15)))
    if sum(sizes.values()) > MOST_PEOPLE:
        raise InputError(f"The population is above the limit of {MOST_PEOPLE:,} people.")
    return _resized(data, sizes), warnings


def _sizes_by_group(roster: Roster, given: dict[str, int]) -> tuple[dict[str, int], list[str]]:
    if not roster.has_groups:
        raise InputError(
            "The dataset has no groups: give the population as a total, "
            "or upload a people file that says who is in which group."
        )
    observed = dict(zip(roster.group_names, roster.group_sizes(roster.present), strict=True))
    left_out = [name for name in roster.group_names if name not in given]
    for name, size in given.items():
        # A new name may be a group in which nobody took part, unless it looks like a slip.
        if name not in observed and set(left_out) - {NO_GROUP}:
            raise InputError(
                f"The dataset has no group {quoted(name)}; {suggestion(name, left_out)} "
                "To add a group with no observed member, list all the other groups too."
            )
        if size < observed.get(name, 0):
            raise InputError(
                f"Group {quoted(name)} is given {size} people, but {observed[name]} were "
                "observed. The population counts everyone, observed or not."
            )
    listed = roster.group_sizes() - _unplaced(roster)
    sizes = dict(zip(roster.group_names, listed.tolist(), strict=True))
    left_out = [name for name in left_out if sizes[name]]
    warning = f"No size was given for {examples(left_out)}, so the dataset's own count was used."
    warnings = [warning] if left_out else []
    if unplaced := int(_unplaced(roster).sum()):
        room = sum(max(size - sizes.get(name, 0), 0) for name, size in given.items())
        warnings.append(
            f"{unplaced} unobserved people have no group. They count towards the sizes that were "
            f"given, which have room for {room}."
        )
        weights = np.array([observed[name] for name in left_out], np.int64)
        if unplaced > room and weights.any():
            warnings[-1] += f" The rest were shared out among {examples(left_out)}."
            for name, more in zip(left_out, share_out(unplaced - room, weights), strict=True):
                sizes[name] += int(more)
        elif unplaced > room:
            warnings[-1] += " The rest were left out."
    return sizes | given, warnings


def _unplaced(roster: Roster) -> Ints:
    """By group, the unobserved whose group is blank although the dataset has groups."""
    is_blank = np.array([name == NO_GROUP for name in roster.group_names]) & roster.has_groups
    return np.where(is_blank, roster.group_sizes(roster.missing), 0)


def _sizes_from_total(roster: Roster, total: int) -> tuple[dict[str, int], list[str]]:
    observed = roster.group_sizes(roster.present)
    if total < observed.sum():
        raise InputError(
            f"The population of {total} is smaller than the {observed.sum()} people observed. "
            "It counts everyone, observed or not."
        )
    warnings = []
    known: Ints = roster.group_sizes() - _unplaced(roster)
    if total < len(roster):
        known = observed if total < known.sum() else known
        warnings.append(
            f"The dataset lists {len(roster)} people, more than the population of {total}, "
            "so its list of the unobserved was not followed."
        )
    unplaced = total - int(known.sum())
    if unplaced and _unplaced(roster).any():
        warnings.append(
            f"{unplaced} unobserved people of no known group were shared out among the groups as "
            "the observed are. To avoid that guess, fill in their groups in the people file, or "
            "give `population.groups`."
        )
    elif unplaced and len(roster.group_names) > 1:
        warnings.append(
            f"{unplaced} unobserved people were shared out among the groups as the observed are. "
            "To avoid that guess, list everyone in the people file, or give `population.groups`."
        )
    sizes = known + share_out(unplaced, observed)
    return dict(zip(roster.group_names, sizes.tolist(), strict=True)), warnings


def share_out(total: int, weights: Ints) -> Ints:
    """Split a whole number in proportion to weights, by largest remainder."""
    shares = total * (weights / weights.sum())
    whole = np.floor(shares).astype(np.int64)
    whole[np.argsort(whole - shares, kind="stable")[: total - whole.sum()]] += 1
    return whole


def _resized(data: D, sizes: dict[str, int]) -> D:
    roster = data.roster
    places = dict(sizes)
    labels = roster.labels
    keep = np.zeros(len(roster), bool)
    for person in np.r_[roster.present, roster.missing]:
        keep[person] = places[labels[person]] > 0
        places[labels[person]] -= int(keep[person])
    newcomers = [name for name, left in places.items() for _ in range(left)]
    # Those of no known group take the open places first, so they keep their IDs and locations.
    placed = [person for person in np.flatnonzero(~keep) if labels[person] == NO_GROUP]
    for person, name in zip(placed, newcomers, strict=False):
        keep[person], labels[person] = True, name
    kept, newcomers = np.flatnonzero(keep), newcomers[len(placed) :]
    taken = set(roster.ids)
    fresh_ids = (name for k in count(1) if (name := f"unobserved-{k}") not in taken)
    extended = Roster.of(
        [*(roster.ids[person] for person in kept), *islice(fresh_ids, len(newcomers))],
        [labels[person] for person in kept] + newcomers,
        np.r_[roster.observed[kept], np.zeros(len(newcomers), bool)],
    ).with_surrogates(roster.is_surrogate[kept])
    index = np.cumsum(keep) - 1
    links = Links(index[data.links.first], index[data.links.second])
    changes: dict[str, Any] = {"roster": extended, "links": links}
    if isinstance(data, Contacts):
        changes["outages"] = data.outages and data.outages.among(keep, index)
        changes["locations"] = data.locations and data.locations.among(keep, index)
    return replace(data, **changes)


def observed_part(data: D) -> D:
    """The record as a complete population of those who took part."""
    roster = data.roster
    if len(roster.missing) == 0:
        return data
    sizes = roster.group_sizes(roster.present).tolist()
    return _resized(data, dict(zip(roster.group_names, sizes, strict=True)))
