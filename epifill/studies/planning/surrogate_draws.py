"""Drawing surrogates for a job."""

from epifill.base.errors import ReconstructionError
from epifill.base.seeds import Seed
from epifill.base.stopping import poll
from epifill.contacts.dataset import Dataset
from epifill.epidemics.cost import seconds_to_prepare
from epifill.surrogates.base import Builder

_TRIES = 20
_QUICK_SECONDS = 0.05


def draw_surrogate(builder: Builder, seed: Seed) -> Dataset:
    """Some draws fail by bad luck alone, and that should not cost a user their job."""
    for attempt in range(_TRIES - 1):
        poll()
        try:
            return builder.build(seed.at(attempt).generator())
        except ReconstructionError:
            continue
    return builder.build(seed.at(_TRIES).generator())


def rehearse(builder: Builder, whole: Dataset, seed: Seed) -> None:
    """Draw a surrogate if that is quick, so that a method which cannot is refused at once."""
    if builder.learning is None and seconds_to_prepare(whole) < _QUICK_SECONDS:
        draw_surrogate(builder, seed)
