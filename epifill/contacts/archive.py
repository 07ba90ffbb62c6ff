"""The stored form of a dataset. Every version ever released must stay readable."""

import hashlib
import json

import numpy as np

from epifill.base.arrays import Tree, pack, unpack
from epifill.base.errors import InputError
from epifill.contacts.clock import Clock
from epifill.contacts.dataset import Dataset
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster
from epifill.contacts.static import Network
from epifill.contacts.temporal import Contacts
from epifill.contacts.timelines import Timelines

FORMAT_VERSION = 1


def to_bytes(data: Dataset) -> bytes:
    return pack({"version": FORMAT_VERSION, **_parts(data)}, compress=False)


def from_bytes(packed: bytes) -> Dataset:
    parts = unpack(packed)
    if parts["version"] > FORMAT_VERSION:
        raise InputError(f"This dataset has format {parts['version']}; upgrade epifill to read it.")
    groups = parts["group"], tuple(parts["group_names"])
    roster = Roster(tuple(parts["ids"]), *groups, parts["observed"])
    links = Links(parts["first"], parts["second"])
    if parts["type"] == "static":
        return Network(roster, links, parts["weights"], parts["duration"])
    clock = Clock(parts["origin"], parts["resolution"], parts["periods"])
    return Contacts(roster, clock, links, Timelines(parts["offsets"], parts["steps"]))


def content_hash(data: Dataset) -> str:
    """SHA-256 of what the dataset holds, however its file was laid out."""
    digest = hashlib.sha256()
    for name, part in _parts(data).items():
        digest.update(name.encode())
        digest.update(part.data if isinstance(part, np.ndarray) else json.dumps(part).encode())
    return digest.hexdigest()


def _parts(data: Dataset) -> Tree:
    shared = {
        "ids": data.roster.ids,
        "group": data.roster.group,
        "group_names": data.roster.group_names,
        "observed": data.roster.observed,
        "first": data.links.first,
        "second": data.links.second,
    }
    if isinstance(data, Network):
        return shared | {"type": "static", "weights": data.weights, "duration": data.duration}
    return shared | {
        "type": "temporal",
        "origin": float(data.clock.origin),
        "resolution": float(data.clock.resolution),
        "periods": data.clock.periods,
        "offsets": data.timelines.offsets,
        "steps": data.timelines.steps,
    }
