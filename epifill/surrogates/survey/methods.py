"""The methods of Fournet and Barrat, Sci. Rep. 7, 9975 (2017), for surveys and diaries."""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from epifill.base.arrays import Floats
from epifill.base.errors import InputError
from epifill.base.spec import DatasetId
from epifill.contacts import graph
from epifill.contacts.dataset import Dataset, aggregated, temporal
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster
from epifill.contacts.static import Network
from epifill.contacts.temporal import Contacts
from epifill.surrogates.base import NO_AIDS, Aids, Builder, Method
from epifill.surrogates.papers import FOURNET_2017
from epifill.surrogates.survey import weights
from epifill.surrogates.survey.links import SurveyWiring, measured_density, sampled_density

KnownGroup = Annotated[
    str | None,
    Field(
        max_length=1000,
        coerce_numbers_to_str=True,
        description="The group whose true density of links is known. Leave it out if there are "
        "no groups.",
    ),
]
KnownDensity = Annotated[
    float | None,
    Field(
        gt=0,
        le=1,
        description="The share of the pairs in `known_group` that are truly linked.",
    ),
]

_HOW_TO_RESCALE = (
    "measure the density of links in one group, for instance with sensors, and use the method "
    '"survey_rescaled" with `known_group` and `known_density`.'
)
LOWER_BOUND = (
    f"A survey misses most links, so this estimate is a lower bound. To fix that, {_HOW_TO_RESCALE}"
)
BOUND_IF_THE_DEFAULT_SUITS = (
    "If the survey missed most links, and the default contact times are no longer than yours, "
    f"this estimate is a lower bound. To add those links, {_HOW_TO_RESCALE}"
)
NO_BOUND = (
    "The links that people did not report were not added, but this estimate may still be too high "
    f"as well as too low. To add them, {_HOW_TO_RESCALE}"
)
OWN_WEIGHTS = (
    "The list's own contact times were taken at face value. If people reported them, they may be "
    "many times what sensors record, and a beta that is meant for sensor data then makes the risk "
    "far too high: give `weights_from` instead."
)


class Survey(Method):
    """Complete a survey or diary at its own density of links.

    In a spec: `"survey"`. The missing people are added, and links are drawn by the survey's contact
    matrix. Links that nobody reported stay missing, so prefer `RescaledSurvey`. The risk is a
    lower bound only if the survey missed most links and all weights are drawn from sensor data that
    suit `beta`. With the list's own times it can be too high. There is no interval.

    Source: Fournet and Barrat, Scientific Reports 7, 9975 (2017).
    """

    source = FOURNET_2017
    name: Literal["survey"] = "survey"
    weights_from: DatasetId | None = Field(
        default=None,
        description="A dataset with contact times, from which the weight of every link is "
        "drawn. Without it, the list's own times are used, or else a default.",
    )
    weights_by_group: bool = Field(
        default=False, description="Draw the weights of links within and between groups apart."
    )
    timelines: bool = Field(
        default=False,
        description="Copy whole timelines from `weights_from`, which makes the surrogate temporal.",
    )

    def density_factor(self, data: Dataset, aids: Aids) -> float:
        """The true density of links over the survey's."""
        return 1.0

    def fit(self, data: Dataset, aids: Aids = NO_AIDS) -> Builder:
        survey = aggregated(data)
        factor = self.density_factor(survey, aids)
        wiring, weigher = SurveyWiring(survey, factor), Weigher(self, survey, aids, factor)

        def build(rng: Generator) -> Dataset:
            return weigher.dress(survey.roster.completed(), wiring.draw(rng), rng)

        caveats = [self._what_it_bounds(survey, aids)] if self.name == "survey" else []
        caveats += [OWN_WEIGHTS] if weigher.keeps_own else []
        builder = Builder(self, build, caveats + wiring.warnings + weigher.warnings)
        return builder if weigher.keeps_own else replace(builder, observed=weigher.observed)

    def _what_it_bounds(self, survey: Network, aids: Aids) -> str:
        """Reported links are the heavy ones, and random weights on a full network overshoot."""
        if not self.weights_from:
            return BOUND_IF_THE_DEFAULT_SUITS if survey.duration is None else NO_BOUND
        sensors = aids.datasets[self.weights_from]
        links_each = graph.density(survey.links, survey.roster) * (len(survey.roster) - 1)
        sensed_each = 2 * len(sensors.links) / len(sensors.roster.present)
        return LOWER_BOUND if links_each < sensed_each / 2 else NO_BOUND


class RescaledSurvey(Survey):
    """Complete a survey or diary, and add the links that its respondents did not report.

    In a spec: `"survey_rescaled"`. The survey's density is multiplied by a ratio measured in one
    group: its true density over its density in the survey. The result depends much on that group,
    so try several if you can. An interval needs groups and `weights_from`.

    Source: Fournet and Barrat, Scientific Reports 7, 9975 (2017).
    """

    name: Literal["survey_rescaled"] = "survey_rescaled"  # type: ignore[assignment]
    known_group: KnownGroup = None
    known_density: KnownDensity = None
    density_from: DatasetId | None = Field(
        default=None,
        description="Instead of `known_density`: a sensor dataset that covers `known_group`, to "
        "measure it from. Default: `weights_from`.",
    )

    @model_validator(mode="after")
    def _one_known_density(self) -> Self:
        if self.known_density is not None and self.density_from is not None:
            raise ValueError("give known_density or density_from, not both")
        if not (self.known_density or self.density_from or self.weights_from):
            raise ValueError("give known_density, or density_from: sensor data for known_group")
        return self

    def density_factor(self, data: Dataset, aids: Aids) -> float:
        sampled = sampled_density(data, self.known_group)
        if self.known_density is not None:
            return self.known_density / sampled
        sensors = aids.datasets[self.density_from or self.weights_from or ""]
        return measured_density(sensors, data.roster, self.known_group) / sampled


class Weigher:
    """Gives links contact times: from `weights_from`, else the survey's own, else the default."""

    def __init__(self, options: Survey, survey: Network, aids: Aids, factor: float = 1.0) -> None:
        self._survey, self._factor = survey, factor
        self._by_group = options.weights_by_group and len(survey.roster.group_names) > 1
        self._default = weights.default_source(by_group=self._by_group)
        donor = aids.datasets[options.weights_from] if options.weights_from else None
        self.keeps_own = donor is None and survey.duration is not None
        self.warnings = [] if donor or self.keeps_own else [weights.DEFAULT_WARNING]
        timed = survey if self.keeps_own else donor
        self._source = self._default if timed is None else weights.source_of(timed)
        self._timelines: Contacts | None = None
        if options.timelines:
            if donor is None:
                raise InputError("`timelines` needs `weights_from`, the dataset to copy them from.")
            self._timelines = temporal(donor, "The option `timelines`")

    def observed(self, rng: Generator) -> Dataset:
        """The reported links alone, with contact times so that they can be simulated."""
        none = Links(np.zeros(0, np.int32), np.zeros(0, np.int32))
        return self.dress(self._survey.roster, none, rng)

    def dress(self, roster: Roster, added: Links, rng: Generator) -> Dataset:
        """The reported and the `added` links, each with a weight or a timeline."""
        links = self._survey.links.followed_by(added)
        within = links.within(roster.group) if self._by_group else None
        chosen = self._source.draw(within, len(links), rng)
        if self._timelines is not None:
            donor = self._timelines
            return Contacts.from_links(roster, donor.clock, links, donor.timelines.take(chosen))
        seconds = self._source.seconds[chosen]
        if self.keeps_own:
            reported = len(self._survey.links)
            seconds[:reported] = self._survey.weights
            self._weaken_unreported(seconds[reported:], len(links), rng)
        return Network.from_links(roster, links, seconds, self._source.duration)

    def _weaken_unreported(self, added: Floats, links: int, rng: Generator) -> None:
        """Lighten, in place, the links that rescaling added: people omit their light ones."""
        unreported = 1 - 1 / self._factor
        if unreported > 0:
            light = rng.permutation(len(added))[: round(unreported * links)]
            shares = np.quantile(
                self._default.seconds / self._default.duration,
                rng.uniform(0, unreported, len(light)),
            )
            added[light] = np.minimum(added[light], shares * self._source.duration)
