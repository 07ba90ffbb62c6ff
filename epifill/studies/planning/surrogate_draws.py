"""Drawing surrogates for a job."""

from epifill.base.errors import ReconstructionError
from epifill.base.seeds import Seed
from epifill.base.stopping import poll
from epifill.contacts.dataset import Dataset
from epifill.surrogates.base import Builder

_TRIES = 20


def draw_surrogate(builder: Builder, seed: Seed) -> Dataset:
    """Some draws fail by bad luck alone, and that should not cost a user their job."""
    for attempt in range(_TRIES - 1):
        poll()
        try:
            return builder.build(seed.at(attempt).generator())
        except ReconstructionError:
            continue
    return builder.build(seed.at(_TRIES).generator())
