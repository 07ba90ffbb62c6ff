"""A backbone as a portable file: gzipped JSON. See docs/backbones.md for the format."""

import gzip
import json
import re
from collections.abc import Collection
from dataclasses import replace
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from epifill.base.arrays import offsets_of
from epifill.base.errors import InputError
from epifill.base.spec import explain
from epifill.contacts.clock import MOST_STEPS, Clock
from epifill.contacts.dataset import Dataset
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster
from epifill.contacts.side_information import LONGEST_DURATION, PowerLaw, SideInformation
from epifill.contacts.static import Network
from epifill.contacts.temporal import Contacts
from epifill.contacts.timelines import Timelines
from epifill.files.limits import Limits

VERSION = 1
Part = Literal["timelines", "groups", "activities", "weights", "durations"]
PARTS: tuple[Part, ...] = get_args(Part)

Count = Annotated[int, Field(ge=0, le=MOST_STEPS)]
Weight = Annotated[int, Field(ge=1, le=MOST_STEPS)]
Amount = Annotated[float, Field(ge=0, le=1e12)]
Law = tuple[
    Annotated[float, Field(ge=-20, le=20)], Amount, Annotated[int, Field(ge=1, le=LONGEST_DURATION)]
]


class _Document(BaseModel):
    filter: Literal["tb", "st", "gst"]
    people: list[Annotated[str, Field(min_length=1, pattern="^[^\0]*$")]]
    unobserved: list[Count]
    surrogates: list[Count] = []
    origin: FiniteFloat
    resolution: float = Field(ge=1e-3, le=1e9)
    periods: list[tuple[Count, Count]] = Field(min_length=1)
    busy_steps: Weight
    contacts: tuple[Count, Count]
    original_bytes: int = Field(ge=0, lt=2**62)
    links: list[tuple[Count, Count, Weight]]
    timelines: list[Count] | None = None
    groups: list[str] | None = None
    activities: list[Amount] | None = None
    mixing: Amount | None = None
    weights: tuple[list[Weight], list[Weight]] | None = None
    durations: tuple[Law, Law] | None = None


def parts_of(data: Dataset) -> list[Part]:
    side = side_of(data)
    optional = side.activities, side.dropped_weights, side.durations
    present = isinstance(data, Contacts), data.roster.has_groups, *(p is not None for p in optional)
    return [part for part, there in zip(PARTS, present, strict=True) if there]


def side_of(data: Dataset) -> SideInformation:
    if data.side is None:
        raise InputError('This dataset is not a backbone; make one with the step "backbone".')
    return data.side


def link_weights(data: Dataset) -> Any:
    """In contacts, whether or not the timelines were kept."""
    return np.round(data.seconds / side_of(data).clock.resolution).astype(np.int64)


def written(data: Dataset, wanted: Collection[Part] = PARTS) -> bytes:
    """With those of the wanted parts that the backbone has."""
    side, roster = side_of(data), data.roster
    parts = set(wanted).intersection(parts_of(data))
    grouped = "groups" in parts
    document: dict[str, Any] = {
        "format": "epifill-backbone",
        "version": VERSION,
        "filter": side.filter,
        "people": roster.ids,
        "unobserved": roster.missing,
        "surrogates": roster.surrogates if len(roster.surrogates) else None,
        "origin": side.clock.origin,
        "resolution": side.clock.resolution,
        "periods": side.clock.periods,
        "busy_steps": side.busy_steps,
        "contacts": side.contacts if grouped else (sum(side.contacts), 0),
        "original_bytes": side.original_bytes,
        "links": np.column_stack([data.links.first, data.links.second, link_weights(data)]),
        "groups": roster.labels if grouped else None,
        "durations": side.durations if "durations" in parts else None,
    }
    if "timelines" in parts and isinstance(data, Contacts):
        document["timelines"] = _differences(data.timelines)
    if "activities" in parts:
        document |= {"activities": side.activities, "mixing": side.mixing}
    if "weights" in parts and (dropped := side.dropped_weights):
        document["weights"] = dropped if grouped else (np.sort(np.concatenate(dropped)), [])
    return _packed(document)


def size_in_full(data: Contacts) -> int:
    """The bytes of the whole record in the same encoding, for a fair comparison."""
    links = np.column_stack([data.links.first, data.links.second, data.weights])
    people = {"people": data.roster.ids, "groups": data.roster.labels}
    return len(_packed(people | {"links": links, "timelines": _differences(data.timelines)}))


def starts_as_json(text: bytes) -> bool:
    return _decoded(text[:100]).lstrip().startswith("{")


def is_backbone(text: bytes) -> bool:
    return starts_as_json(text) and bool(
        re.search(r'"format"\s*:\s*"epifill-backbone"', _decoded(text))
    )


def read(text: bytes, limits: Limits) -> Dataset:
    try:
        given = json.loads(text)
        if given.get("version") != VERSION:
            raise InputError(f"This backbone file is not of version {VERSION}; upgrade epifill.")
        document = _Document.model_validate(given)
    except ValidationError as error:
        raise InputError(f"The backbone file is damaged: {explain(error.errors())}") from None
    except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"The backbone file is not whole JSON ({error}).") from None
    limits.enforce("max_people", len(document.people), "The backbone has too many people")
    limits.enforce("max_rows", sum(document.contacts), "The backbone stands for too many contacts")
    return _dataset_of(document)


def _decoded(text: bytes) -> str:
    """As `json.loads` will: Windows tools add a byte-order mark or save as UTF-16."""
    return text.decode(json.detect_encoding(text), errors="replace")


def _dataset_of(document: _Document) -> Dataset:
    people, table = len(document.people), np.array(document.links, np.int64).reshape(-1, 3)
    links, weights = Links(table[:, 0], table[:, 1]), table[:, 2]
    observed = ~np.isin(np.arange(people), document.unobserved)
    edges = np.ravel(document.periods)
    _require(len(set(document.people)) == people and observed.sum() >= 2, "people")
    _require(document.groups is None or len(document.groups) == people, "groups")
    _require((np.diff(edges) >= 0).all() and (edges[1::2] > edges[::2]).all(), "periods")
    _require((links.first < links.second).all() and (links.second < people).all(), "links")
    _require((np.diff(links.keys) > 0).all() and links.among(observed).all(), "links")
    _require(
        document.activities is None or len(document.activities) == observed.sum(), "activities"
    )
    _require(max(document.surrogates, default=0) < people, "surrogates")
    roster = Roster.of(document.people, document.groups, observed)
    roster = roster.with_surrogates(np.isin(np.arange(people), document.surrogates))
    clock, within = Clock(document.origin, document.resolution, edges), links.within(roster.group)
    _require((weights <= min(clock.active_steps, document.busy_steps)).all(), "links")
    left = np.array(document.contacts) - [weights[within].sum(), weights[~within].sum()]
    _require((left >= 0).all(), "contacts")
    dropped = document.weights and tuple(np.array(part, np.int64) for part in document.weights)
    _require(not dropped or [part.sum() for part in dropped] == left.tolist(), "weights")
    laws = document.durations
    side = SideInformation(
        filter=document.filter,
        clock=clock,
        busy_steps=document.busy_steps,
        contacts=document.contacts,
        original_bytes=document.original_bytes,
        activities=None if document.activities is None else np.array(document.activities),
        mixing=document.mixing,
        dropped_weights=(dropped[0], dropped[1]) if dropped else None,
        durations=(PowerLaw(*laws[0]), PowerLaw(*laws[1])) if laws else None,
    )
    if document.timelines is None:
        return Network(roster, links, weights * clock.resolution, clock.duration, side)
    return replace(
        Contacts(roster, clock, links, _timelines(document.timelines, weights, edges)), side=side
    )


def _differences(timelines: Timelines) -> Any:
    differences, firsts = np.diff(timelines.steps, prepend=0), timelines.offsets[:-1]
    differences[firsts] = timelines.steps[firsts]
    return differences


def _timelines(differences: list[int], weights: Any, edges: Any) -> Timelines:
    _require(len(differences) == weights.sum(), "timelines")
    offsets, gaps = offsets_of(weights), np.array(differences, np.int64)
    totals = gaps.cumsum()
    steps = totals - np.repeat(totals[offsets[:-1]] - gaps[offsets[:-1]], weights)
    in_periods = np.searchsorted(edges, steps, side="right") % 2 == 1
    _require(np.delete(gaps, offsets[:-1]).all() and in_periods.all(), "timelines")
    return Timelines(offsets, steps)


def _require(holds: Any, field: str) -> None:
    if not holds:
        raise InputError(f"The backbone file is damaged: `{field}` does not fit the rest.")


def _packed(document: dict[str, Any]) -> bytes:
    kept = {name: value for name, value in document.items() if value is not None}
    text = json.dumps(kept, separators=(",", ":"), default=lambda array: array.tolist())
    return gzip.compress(text.encode(), 6, mtime=0)
