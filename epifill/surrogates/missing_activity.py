"""Making the people whom a surrogate filled in more or less active than the observed.

A link's contact time is multiplied by the activity once for each end that was missing. Dropping
whole links instead gave too small a risk: quiet people meet nearly as many others, but briefly.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Floats, Ints
from epifill.base.compiled import kernel
from epifill.contacts.dataset import Dataset
from epifill.contacts.population import Population
from epifill.contacts.roster import Roster
from epifill.contacts.static import Network
from epifill.contacts.temporal import Contacts
from epifill.contacts.timelines import Timelines
from epifill.surrogates.base import Builder

NOBODY_TO_SCALE = "`missing_activity` has no effect, since nobody is missing."


def activity_of(population: Population | None) -> float:
    return (
        1.0
        if population is None or population.missing_activity is None
        else population.missing_activity
    )


def with_activity(builder: Builder, roster: Roster, activity: float) -> Builder:
    """`roster` says who was missing."""
    if activity == 1:
        return builder
    return replace(builder, build=lambda rng: scaled(builder.build(rng), roster, activity, rng))


def scaled(surrogate: Dataset, roster: Roster, activity: float, rng: Generator) -> Dataset:
    if activity == 1:
        return surrogate
    own, links = np.where(roster.observed, 1.0, activity), surrogate.links
    factors = own[links.first] * own[links.second]
    if isinstance(surrogate, Network):
        return replace(surrogate, weights=surrogate.weights * factors).keep_links(factors > 0)
    clock, timelines = surrogate.clock, surrogate.timelines
    wanted = np.minimum(timelines.lengths * factors + rng.random(len(links)), clock.active_steps)
    active = clock.to_active(timelines.steps).astype(np.int32)
    offsets, steps = _stretched(
        timelines.offsets,
        active,
        wanted.astype(np.int64),
        rng.random(len(links)),
        clock.active_steps,
    )
    new = Contacts.from_links(
        surrogate.roster, clock, links, Timelines(offsets, clock.from_active(steps))
    )
    return replace(surrogate, links=new.links, timelines=new.timelines)


@kernel
def _stretched(
    offsets: Ints, steps: Ints, wanted: Ints, phases: Floats, length: int
) -> tuple[Ints, Ints]:
    """Timelines of the wanted lengths, from evenly spaced contacts of the old ones.

    A contact that is picked again takes the next free step, so episodes grow longer.
    """
    new_offsets, new_steps = np.zeros(len(offsets), np.int64), np.empty(wanted.sum(), np.int32)
    for link in range(len(wanted)):
        filled, last = new_offsets[link], -1
        spacing = (offsets[link + 1] - offsets[link]) / max(wanted[link], 1)
        for k in range(wanted[link]):
            picked = min(offsets[link] + int((k + phases[link]) * spacing), offsets[link + 1] - 1)
            last = min(max(steps[picked], last + 1), length - wanted[link] + k)
            new_steps[filled + k] = last
        new_offsets[link + 1] = filled + wanted[link]
    return new_offsets, new_steps
