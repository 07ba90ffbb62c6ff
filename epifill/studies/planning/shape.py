"""How many people, links and contacts a surrogate will have, foreseen without building it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from epifill.base.arrays import Floats
from epifill.base.errors import InputError
from epifill.contacts.dataset import Dataset
from epifill.contacts.holes import has_outages
from epifill.contacts.population import Population
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts
from epifill.loss.backbone import Backbone
from epifill.loss.times import MaskTimes
from epifill.surrogates.auto import Auto
from epifill.surrogates.base import Aids, Method
from epifill.surrogates.outages.ntf import Factorising
from epifill.surrogates.survey.methods import RescaledSurvey, Survey

_GROWTH_BY_FILLED_OUTAGES = 2


@dataclass(frozen=True)
class Shape:
    """A static network has no `contacts`. Filling outages takes them `as_rows` of a table."""

    people: int
    groups: int
    links: float
    contacts: float
    as_rows: bool = False

    @classmethod
    def of(cls, data: Dataset) -> Self:
        contacts = len(data) if isinstance(data, Contacts) else 0
        return cls(len(data.roster), len(data.roster.group_names), len(data.links), contacts)

    @classmethod
    def filled(cls, data: Dataset, population: Population | None, activity: float = 1) -> Self:
        """With everyone in it. Pairs meet as often as the observed pairs of their groups do."""
        roster, links = data.roster, data.links
        sizes = _group_sizes(roster, population)
        seen = np.pad(roster.group_sizes(roster.present), (0, len(sizes) - len(roster.group_names)))
        first, second = roster.group[links.first], roster.group[links.second]
        own, people = cls.of(data), round(sizes.sum())

        def grown(weights: Floats, sizes: Floats) -> float:
            more = sizes / np.maximum(seen, 1)
            inside = _pairs(sizes) / np.maximum(_pairs(seen), 1)
            known = weights @ np.where(first == second, inside[first], more[first] * more[second])
            # Groups in which nobody took part meet as the others do, within and between them.
            a_pair_inside = weights[first == second].sum() / max(_pairs(seen).sum(), 1)
            a_pair = weights.sum() / max(_pairs(seen.sum()), 1)
            unknown = _pairs(sizes.sum()) - _pairs(sizes[seen > 0].sum())
            unknown -= _pairs(sizes[seen == 0]).sum()
            return float(known + a_pair * unknown + a_pair_inside * _pairs(sizes[seen < 2]).sum())

        shape = cls(people, len(sizes), grown(np.ones(len(links)), sizes), 0)
        if own.contacts:
            busy = sizes + (max(activity, 1) - 1) * np.maximum(sizes - seen, 0)
            contacts, has_holes = grown(data.weights * 1.0, busy), has_outages(data)
            contacts *= _GROWTH_BY_FILLED_OUTAGES if has_holes else 1
            shape = replace(shape, contacts=contacts, as_rows=has_holes)
        if data.side is not None:
            whole = sum(data.side.contacts) * (people / len(roster.present)) ** 2
            shape = replace(shape, contacts=whole * max(activity, 1) ** 2).from_a_backbone()
        return shape

    def from_a_backbone(self) -> Self:
        """The dropped contacts may each fall on another pair."""
        return replace(self, links=max(self.links, min(self.contacts, _pairs(self.people))))

    def rebuilt_after(self, losses: Sequence[object]) -> Self:
        """A method brings back about what these took away."""
        kinds = set(map(type, losses))
        shape = self.from_a_backbone() if Backbone in kinds else self
        return replace(shape, as_rows=self.as_rows or MaskTimes in kinds)

    def built_by(self, method: Method, data: Dataset, aids: Aids) -> Self:
        """What a method adds beyond the missing people, or holds while it works."""
        if isinstance(method, Factorising):
            return replace(self, as_rows=True)
        if isinstance(method, Auto) and (method.known_density or method.density_from):
            with suppress(InputError):  # the job's own check says what is wrong
                method = RescaledSurvey(**method.model_dump(exclude={"name"}))
        if not isinstance(method, Survey):
            return self
        links = self.links
        with suppress(InputError):
            links = min(links * max(method.density_factor(data, aids), 1), _pairs(self.people))
        contacts = self.contacts
        if method.timelines and (donor := aids.datasets.get(method.weights_from or "")):
            contacts = max(contacts, links * len(donor) / max(len(donor.links), 1))
        return replace(self, links=links, contacts=contacts)


def _pairs(people: Any) -> Any:
    return people * (people - 1) / 2


def _group_sizes(roster: Roster, population: Population | None) -> Floats:
    """Of the roster's groups, then of any that only the population names."""
    listed = roster.group_sizes() * 1.0
    if population is None:
        return listed
    if population.groups is not None:
        sizes = dict(zip(roster.group_names, listed, strict=True)) | population.groups
        return np.array(list(sizes.values()), float)
    total, seen = population.largest(roster), roster.group_sizes(roster.present)
    known = listed if total >= len(roster) else seen
    return known + (total - known.sum()) * (seen / seen.sum())
