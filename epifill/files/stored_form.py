"""The stored form of a dataset. Every version ever released must stay readable."""

import hashlib
import json

import numpy as np

from epifill.base.arrays import Tree, pack, unpack
from epifill.base.errors import InputError
from epifill.contacts.clock import Clock
from epifill.contacts.dataset import Dataset
from epifill.contacts.links import Links
from epifill.contacts.outages import Locations, Outages
from epifill.contacts.roster import Roster
from epifill.contacts.side_information import PowerLaw, SideInformation
from epifill.contacts.static import Network
from epifill.contacts.temporal import Contacts
from epifill.contacts.timelines import Timelines

FORMAT_VERSION = 1


def to_bytes(data: Dataset) -> bytes:
    # Who is a surrogate changes no result, so it is stored but is no part of the hash.
    marks = {"surrogates": data.roster.surrogates} if len(data.roster.surrogates) else {}
    return pack({"version": FORMAT_VERSION, **_parts(data), **marks}, compress=False)


def from_bytes(packed: bytes) -> Dataset:
    parts = unpack(packed)
    if parts["version"] > FORMAT_VERSION:
        raise InputError(f"This dataset has format {parts['version']}; upgrade epifill to read it.")
    groups = parts["group"], tuple(parts["group_names"])
    roster = Roster(tuple(parts["ids"]), *groups, parts["observed"], parts.get("surrogates", []))
    links = Links(parts["first"], parts["second"])
    if parts["type"] == "static":
        return Network(roster, links, parts["weights"], parts["duration"], _side(parts.get("side")))
    clock = Clock(parts["origin"], parts["resolution"], parts["periods"])
    outages = Outages(*parts["outages"]) if "outages" in parts else None
    locations = Locations(parts["visits"], tuple(parts["places"])) if "visits" in parts else None
    return Contacts(
        roster,
        clock,
        links,
        Timelines(parts["offsets"], parts["steps"]),
        _side(parts.get("side")),
        outages,
        locations,
    )


def _side(parts: Tree | None) -> SideInformation | None:
    if parts is None:
        return None
    pairs = {name: parts[name] and tuple(parts[name]) for name in ("contacts", "dropped_weights")}
    laws = parts["durations"] and tuple(PowerLaw(*law) for law in parts["durations"])
    fields: Tree = parts | pairs | {"clock": Clock(*parts["clock"]), "durations": laws}
    return SideInformation(**fields)


def content_hash(data: Dataset) -> str:
    """SHA-256 of what the dataset holds, however its file was laid out."""
    digest = hashlib.sha256()
    for name, part in _parts(data).items():
        digest.update(name.encode())
        if isinstance(part, np.ndarray):
            digest.update(part.ravel().data)
        else:
            digest.update(json.dumps(part, default=lambda array: array.tolist()).encode())
    return digest.hexdigest()


def _parts(data: Dataset) -> Tree:
    shared: Tree = {
        "ids": data.roster.ids,
        "group": data.roster.group,
        "group_names": data.roster.group_names,
        "observed": data.roster.observed,
        "first": data.links.first,
        "second": data.links.second,
    }
    if (side := data.side) is not None:
        clock = side.clock.origin, side.clock.resolution, side.clock.periods
        shared["side"] = vars(side) | {"clock": clock}
    if isinstance(data, Network):
        return shared | {"type": "static", "weights": data.weights, "duration": data.duration}
    if data.outages is not None:
        shared["outages"] = data.outages.spans, data.outages.suspects, data.outages.filled
    if data.locations is not None:
        shared |= {"visits": data.locations.visits, "places": data.locations.places}
    return shared | {
        "type": "temporal",
        "origin": float(data.clock.origin),
        "resolution": float(data.clock.resolution),
        "periods": data.clock.periods,
        "offsets": data.timelines.offsets,
        "steps": data.timelines.steps,
    }
