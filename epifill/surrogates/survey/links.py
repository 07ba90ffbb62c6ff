"""Who is linked, from a survey: the construction of Fournet and Barrat (2017)."""

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Floats, offsets_of
from epifill.base.errors import (
    InputError,
    LimitError,
    ReconstructionError,
    examples,
    quoted,
    suggestion,
)
from epifill.contacts import graph
from epifill.contacts.dataset import Dataset
from epifill.contacts.links import Links, pairs_among
from epifill.contacts.roster import NO_GROUP, Roster
from epifill.surrogates.genois.wiring import Mixing, grow

# The contact matrix is held in full, so its memory grows as the square of this.
_MOST_GROUPS = 3000


class SurveyWiring:
    """Draws links until the population has `factor` times the survey's density.

    They may join two respondents too, since a survey also misses links among those.
    """

    def __init__(self, data: Dataset, factor: float) -> None:
        roster = self._roster = data.roster
        self._observed = data.links
        if len(data.links) == 0:
            raise ReconstructionError("The survey has no link to learn from.")
        if len(roster.group_names) > _MOST_GROUPS:
            raise LimitError(f"The survey methods take at most {_MOST_GROUPS:,} groups.")
        densities, self.warnings = _densities(data.links, roster)
        possible = graph.possible_pairs(roster.group_sizes()) * (densities > 0)
        density = graph.density(data.links, roster) * factor
        self._links = round(density * pairs_among(len(roster)))
        most = int(np.triu(possible).sum())
        if not len(data.links) <= self._links <= most:
            raise ReconstructionError(
                f"A density of {density:.3g} cannot be reached: it needs {self._links:,} links, "
                f"but {len(data.links):,} are reported already, and the groups that mix have room "
                f"for {most:,}. Check the known density and the population."
            )
        sources, targets = (np.ascontiguousarray(part) for part in np.nonzero(possible))
        rows = offsets_of(np.bincount(sources, minlength=len(possible)))
        self._mixing = Mixing(
            roster.group, *roster.members(), targets, densities[sources, targets], rows
        )
        self._initiators = np.flatnonzero(np.diff(rows)[roster.group])

    def draw(self, rng: Generator) -> Links:
        return grow(self._observed, self._links, self._initiators, self._mixing, rng)[0]


def _densities(links: Links, roster: Roster) -> tuple[Floats, list[str]]:
    """The contact matrix, with the overall densities where the survey says nothing."""
    densities = graph.contact_matrix(links, roster)
    pairs, totals = (
        graph.possible_pairs(roster.group_sizes(roster.present)),
        graph.group_totals(links, roster),
    )
    inside = np.eye(len(pairs), dtype=bool)
    silent = totals.sum(axis=1) == 0
    unknown = (pairs == 0) | silent[:, None] | silent[None, :]
    for kind in (inside, ~inside):
        usual = (
            totals[kind].sum() / pairs[kind].sum()
            if pairs[kind].any()
            else graph.density(links, roster)
        )
        densities[kind & unknown] = usual
    guessed = np.diag(unknown) & (roster.group_sizes() > 1)
    names = examples(np.array(roster.group_names, object)[guessed])
    warning = (
        f"The survey shows too little of {names}, "
        "which got the usual densities within and between groups."
    )
    return densities, [warning] if guessed.any() else []


def sampled_density(data: Dataset, group: str | None) -> float:
    """The density of links among a group's respondents, or all of them if there are no groups."""
    roster = data.roster
    inside = _members(roster, group) & roster.observed
    links = int(data.links.among(inside).sum())
    if links == 0:
        raise ReconstructionError(
            f"The survey has no link within {quoted(group or 'the population')}, so its density "
            "cannot be compared with the known one. Choose another `known_group`."
        )
    return links / pairs_among(int(inside.sum()))


def measured_density(sensors: Dataset, survey: Roster, group: str | None) -> float:
    """The density of a survey's group in sensor data, found there by name or by members' IDs."""
    theirs = sensors.roster
    if group in theirs.group_names:
        inside = theirs.group == theirs.group_names.index(group)
    else:
        inside = np.zeros(len(theirs), bool)
        inside[theirs.find([survey.ids[k] for k in np.flatnonzero(_members(survey, group))])] = True
    inside &= theirs.observed
    if inside.sum() < 2:
        raise InputError(
            f"`density_from` does not cover {quoted(group or 'the population')}: it has neither a "
            "group of that name nor two of its members' IDs."
        )
    return int(sensors.links.among(inside).sum()) / pairs_among(int(inside.sum()))


def _members(roster: Roster, group: str | None) -> np.ndarray:
    if group is None and not roster.has_groups:
        group = NO_GROUP
    if group is None:
        raise InputError(f"Give `known_group`, one of {examples(roster.group_names)}.")
    if group not in roster.group_names:
        hint = suggestion(group, roster.group_names) if roster.has_groups else "it has no groups."
        raise InputError(f"`known_group`: the dataset has no group {quoted(group)}; {hint}")
    return roster.group == roster.group_names.index(group)
