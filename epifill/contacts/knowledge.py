"""What a dataset knows besides its contacts and its people, so that no step drops it in silence."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts

OUTAGES, LOCATIONS, SIDE = "outages", "locations", "backbone's side information"
_WITHOUT = {
    OUTAGES: "The contacts lost in them stay lost, so the risk comes out too low. To fill them, "
    'put the step "reconstruct" first.',
    LOCATIONS: "The method jntf can no longer use them.",
    SIDE: "The dropped links can no longer be rebuilt, so the risk comes out too low. To rebuild "
    'them, put the step "reconstruct" first.',
}


def people_with_holes(data: Dataset) -> int:
    """How many of the observed have an outage, known or suspected, that is still to fill."""
    if not isinstance(data, Contacts) or data.outages is None or data.outages.filled:
        return 0
    return int(np.count_nonzero(data.roster.observed[data.outages.people]))


def held_by(data: Dataset) -> list[str]:
    held = {
        OUTAGES: people_with_holes(data) > 0,
        LOCATIONS: isinstance(data, Contacts) and data.locations is not None,
        SIDE: data.side is not None,
    }
    return [name for name, is_held in held.items() if is_held]


def dropped_by(
    step: str, before: Dataset, after: Dataset, among: Collection[str] = tuple(_WITHOUT)
) -> list[str]:
    """A warning for each thing that is no longer known. Whoever was hidden has no outage left."""
    held = held_by(replace(before, roster=after.roster))
    lost = [name for name in held if name in among and name not in held_by(after)]
    return [f"{step} dropped the {name}. {_WITHOUT[name]}" for name in lost]
