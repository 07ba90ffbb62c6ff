"""Either kind of dataset."""

from typing import TypeVar

from epifill.base.errors import InputError
from epifill.contacts.static import Network
from epifill.contacts.temporal import Contacts

Dataset = Contacts | Network
D = TypeVar("D", bound=Dataset)


def temporal(data: Dataset, user: str) -> Contacts:
    if not isinstance(data, Contacts):
        raise InputError(f"{user} needs a temporal dataset, and this one is static.")
    return data


def aggregated(data: Dataset) -> Network:
    if isinstance(data, Network):
        return data
    return Network(data.roster, data.links, data.seconds, data.clock.duration)
