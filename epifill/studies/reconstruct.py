"""Drawing surrogates for a job."""

from epifill.base.errors import ReconstructionError
from epifill.base.seeds import Seed
from epifill.contacts.links import pairs_among
from epifill.contacts.temporal import Contacts
from epifill.surrogates.base import Builder

_TRIES = 20


def draw_surrogate(builder: Builder, seed: Seed) -> Contacts:
    """Some draws fail by bad luck alone, and that should not cost a user their job."""
    for attempt in range(_TRIES - 1):
        try:
            return builder.build(seed.at(attempt).generator())
        except ReconstructionError:
            continue
    return builder.build(seed.at(_TRIES).generator())


def implied_missing_seconds(data: Contacts) -> float:
    """The contact time that is missing if unobserved pairs meet as much as observed ones."""
    unseen = pairs_among(len(data.roster)) / max(pairs_among(len(data.roster.present)), 1) - 1
    return len(data) * data.clock.resolution * unseen
