"""The methods of Sapienza, Barrat, Cattuto and Gauvin, Phys. Rev. E 98, 012317 (2018)."""

from abc import abstractmethod
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from epifill.base.arrays import Ints, Tree
from epifill.base.errors import InputError, LimitError, ReconstructionError
from epifill.base.units import MINUTE, Duration, spoken
from epifill.contacts.dataset import Dataset, temporal
from epifill.contacts.rebinning import steps_in
from epifill.contacts.temporal import Contacts
from epifill.surrogates.base import NO_AIDS, Aids, Builder, Method
from epifill.surrogates.outages import factorisation as cp
from epifill.surrogates.outages.coarse_record import CoarseRecord
from epifill.surrogates.outages.components import NEAR_ZERO, towards_group_means
from epifill.surrogates.outages.fitted import Fitted
from epifill.surrogates.outages.thinning import cut_to_weights, within_shortfall
from epifill.surrogates.papers import SAPIENZA_2018

_MOST_PEOPLE, _MOST_STEPS = 5000, 20_000
_PAPER_RESOLUTION = 15 * MINUTE

# Masked entries count as zeros of this weight. A factor that was mostly seen hardly moves, and one
# that was seen for less than about this share can no longer grow to fit a few stray contacts.
_RESTRAINT = 0.01

_NO_YARDSTICK = (
    "Nearly everyone may have been off at any time, so nothing shows how much silence is ordinary. "
    "`cap` therefore fills only the coarse steps that lie wholly in a stated outage, and the risk "
    "may stay too low. Give the outages' times, or a finer `resolution` if they are short. With "
    "`cap` false every silence counts as lost, which can add far too much."
)


class Factorising(Method):
    """Factorises the record on coarse steps, and adds contacts where people were off."""

    source = SAPIENZA_2018
    resolution: Duration | None = Field(
        default=None,
        description="The time step of the tensor, a multiple of the dataset's. Default: about "
        "15 minutes.",
    )
    rank: int | None = Field(
        default=None,
        ge=1,
        le=50,
        description="The number of components. Default: raised for as long as the fit's core "
        "consistency stays at 85 or more.",
    )
    restarts: int = Field(
        default=5,
        ge=1,
        le=1000,
        description="How many fits to make from random starts. That with the best core "
        "consistency is used.",
    )
    cap: bool = Field(
        default=True,
        description="Add to a group no more contacts than it lacks, by the rates of those who were "
        "on. `ntf` also adds no more than its fit expects, and `jntf` gives the heaviest "
        "weights to the links that its fit expects most of. False is the paper's way.",
    )

    @abstractmethod
    def people(self, data: Contacts) -> Ints:
        """Those who get a row of the tensor."""

    @abstractmethod
    def tensors(self, record: CoarseRecord) -> tuple[list[cp.Tensor], float]:
        """The tensors to factorise together, and the penalty on the components' norms."""

    def settled(self, fit: Tree, record: CoarseRecord) -> Tree:
        """The best fit, after any adjustment that the method makes to it."""
        return fit

    @abstractmethod
    def thinned(self, added: Ints, fitted: Fitted, rng: Generator) -> Ints:
        """Those of the contacts that the components suggest which one surrogate keeps."""

    def fit(self, data: Dataset, aids: Aids = NO_AIDS) -> Builder:
        data = temporal(data, f'The method "{self.name}"')
        people, step = self.people(data), data.clock.resolution
        factor = (
            steps_in(self.resolution, data.clock)
            if self.resolution
            else max(round(_PAPER_RESOLUTION / step), 1)
        )
        if len(people) > _MOST_PEOPLE or data.clock.active_steps / factor > _MOST_STEPS:
            raise LimitError(
                f"{self.name} takes at most {_MOST_PEOPLE:,} people and {_MOST_STEPS:,} coarse "
                'steps. Give a coarser `resolution`, or use "transplant".'
            )
        if len(data) == 0:
            raise ReconstructionError("No contact was observed.")
        fitted = Fitted(self, CoarseRecord(data, factor, people), aids)
        warning = (
            f"The factorisation uses steps of {spoken(factor * step)}. Each contact that it adds "
            f"takes the pattern of a real one at the record's own {spoken(step)}, so rates keep "
            "their meaning. For the paper's setting, `rebin` first."
        )
        warnings = [warning] * (factor > 1)
        warnings += [_NO_YARDSTICK] * (self.cap and not fitted.record.has_yardstick)
        return Builder(self, fitted.build, warnings, learning=fitted.learning)


class NTF(Factorising):
    """Fill sensor outages from a non-negative tensor factorisation of the rest of the record.

    In a spec: `"ntf"`. The record is split into components, each a set of links that are active
    together, and their links are added where a sensor was off. The dataset needs outages. The fit
    starts at random and may miss the best one, and no interval covers the error of filling.
    `Transplant` is usually more accurate.

    Source: Sapienza et al., Physical Review E 98, 012317 (2018).
    """

    name: Literal["ntf"] = "ntf"
    shrink: bool = Field(
        default=True,
        description="Hold down the parts of the fit that were hardly observed, and move a person's "
        "membership of a component towards their group's mean, by the share of it that they "
        "missed. False is the method as published.",
    )

    def people(self, data: Contacts) -> Ints:
        if data.outages is None or data.outages.filled:
            raise InputError(
                "ntf fills outages, and the dataset has none: upload `outages` with it."
            )
        return data.roster.present

    def tensors(self, record: CoarseRecord) -> tuple[list[cp.Tensor], float]:
        return [record.contact_tensor()._replace(restraint=_RESTRAINT * self.shrink)], 0.0

    def settled(self, fit: Tree, record: CoarseRecord) -> Tree:
        """Someone who was off for most of a component gets about their group's membership."""
        if not self.shrink:
            return fit
        energy = fit["c"] ** 2
        seen = ~record.off @ energy / np.maximum(energy.sum(axis=0), NEAR_ZERO)
        return fit | {side: towards_group_means(fit[side], seen, record.groups) for side in "ab"}

    def thinned(self, added: Ints, fitted: Fitted, rng: Generator) -> Ints:
        """Cap the contacts: all links of the active components are several times too many."""
        if not self.cap:
            return added
        added = within_shortfall(added, fitted.record, rng)
        return rng.permutation(added)[: round(fitted.expected_in_outages)]


class JNTF(Factorising):
    """Fill gaps from a joint tensor factorisation of the contacts and of people's locations.

    In a spec: `"jntf"`. It works as `NTF` does, but also reaches people with no contact at all, so
    long as their locations are known. Each filled link is cut to a weight drawn from the complete
    ones or, if there are none, from all weights scaled up for the time lost. The dataset needs
    locations. The fit starts at random and may miss the best one, and no interval covers the error
    of filling.

    Source: Sapienza et al., Physical Review E 98, 012317 (2018).
    """

    name: Literal["jntf"] = "jntf"
    location_weight: float = Field(
        default=1.0,
        gt=0,
        le=1e6,
        description="The weight of the locations in the fit, where the contacts have weight 1.",
    )
    ridge: float = Field(
        default=0.0, ge=0, le=1e6, description="The penalty on the squared norms of the components."
    )

    def people(self, data: Contacts) -> Ints:
        if data.locations is None:
            raise InputError("jntf needs to know where people were: upload `locations` too.")
        return np.union1d(data.roster.present, data.locations.visits[:, 1])

    def tensors(self, record: CoarseRecord) -> tuple[list[cp.Tensor], float]:
        return [record.contact_tensor(), record.location_tensor(self.location_weight)], self.ridge

    def thinned(self, added: Ints, fitted: Fitted, rng: Generator) -> Ints:
        """Sharing a place is not yet meeting, so cut each link to a weight like the real ones."""
        record, weights = fitted.record, fitted.whole_weights
        if not self.cap:
            return cut_to_weights(added, record, weights, rng)
        added = cut_to_weights(added, record, weights, rng, fitted.expected_by_link)
        return within_shortfall(added, record, rng)
