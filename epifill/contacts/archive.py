"""The stored form of a dataset. Every version ever released must stay readable."""

import hashlib
import json

import numpy as np

from epifill.base.arrays import Tree, pack, unpack
from epifill.base.errors import InputError
from epifill.contacts.clock import Clock
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts
from epifill.contacts.timelines import Timelines

FORMAT_VERSION = 1


def to_bytes(data: Contacts) -> bytes:
    return pack({"version": FORMAT_VERSION, **_parts(data)}, compress=False)


def from_bytes(packed: bytes) -> Contacts:
    parts = unpack(packed)
    if parts["version"] > FORMAT_VERSION:
        raise InputError(f"This dataset has format {parts['version']}; upgrade epifill to read it.")
    return Contacts(
        Roster(tuple(parts["ids"]), parts["group"], tuple(parts["group_names"]), parts["observed"]),
        Clock(parts["origin"], parts["resolution"], parts["periods"]),
        Links(parts["first"], parts["second"]),
        Timelines(parts["offsets"], parts["steps"]),
    )


def content_hash(data: Contacts) -> str:
    """SHA-256 of what the dataset holds, however its file was laid out."""
    digest = hashlib.sha256()
    for name, part in _parts(data).items():
        digest.update(name.encode())
        digest.update(part.data if isinstance(part, np.ndarray) else json.dumps(part).encode())
    return digest.hexdigest()


def _parts(data: Contacts) -> Tree:
    return {
        "type": "temporal",
        "ids": data.roster.ids,
        "group": data.roster.group,
        "group_names": data.roster.group_names,
        "observed": data.roster.observed,
        "first": data.links.first,
        "second": data.links.second,
        "origin": float(data.clock.origin),
        "resolution": float(data.clock.resolution),
        "periods": data.clock.periods,
        "offsets": data.timelines.offsets,
        "steps": data.timelines.steps,
    }
