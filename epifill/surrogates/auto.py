"""The best method that the data allow."""

from dataclasses import replace
from typing import Any, Literal

from pydantic import Field

from epifill.base.errors import InputError
from epifill.base.spec import DatasetId
from epifill.contacts.dataset import Dataset
from epifill.contacts.static import Network
from epifill.files.backbone_file import parts_of
from epifill.surrogates.backbone.methods import OriginalActivities, RandomTies, RecomputedActivities
from epifill.surrogates.base import NO_AIDS, Aids, Builder, Method
from epifill.surrogates.papers import GENOIS_2015
from epifill.surrogates.survey.methods import KnownDensity, KnownGroup, RescaledSurvey, Survey
from epifill.surrogates.transplant.method import Transplant


class Auto(Method):
    """Choose the method that suits the kind of gap in the data. This is the default.

    In a spec: `"auto"`. It picks `Transplant` for missing people and outages, `RescaledSurvey` or
    `Survey` for a static list, and for a backbone the method that uses the most side information.
    The result says which was chosen, and why. The choice goes by the kind of dataset alone, so
    another method may do better on yours: an experiment can tell. The options apply to surveys
    only.

    Source: that of the method chosen.
    """

    source = GENOIS_2015
    name: Literal["auto"] = "auto"
    weights_from: DatasetId | None = Field(
        default=None,
        description="A dataset with contact times, from which the weight of every link is drawn.",
    )
    known_group: KnownGroup = None
    known_density: KnownDensity = None
    density_from: DatasetId | None = Field(
        default=None,
        description="Instead of `known_density`: a sensor dataset that covers `known_group`, to "
        "measure it from.",
    )

    def fit(self, data: Dataset, aids: Aids = NO_AIDS) -> Builder:
        method, reason = self.choice(data)
        return replace(method.fit(data, aids), reason=reason)

    def choice(self, data: Dataset) -> tuple[Method, str]:
        """The method to use, and the reason that the result gives for it."""
        options: dict[str, Any] = self.model_dump(exclude={"name"}, exclude_none=True)
        if data.side is not None and not options:
            parts = parts_of(data)
            if "activities" in parts:
                return OriginalActivities(), "A backbone that has the original activities."
            if "weights" in parts:
                return RandomTies(), "A backbone that has the dropped weights but no activities."
            return RecomputedActivities(), "A backbone with neither activities nor weights."
        if isinstance(data, Network):
            if self.known_density or self.density_from:
                options.pop("density_from" if self.known_density else "known_density", None)
                return RescaledSurvey(**options), "A survey, with the true density of one group."
            if self.known_group is not None:
                raise InputError("`known_group` needs `known_density` or `density_from`.")
            return Survey(**options), "A static list, with no known density to rescale it by."
        if options:
            raise InputError(
                f"`{next(iter(options))}` is for surveys, and this dataset is temporal."
            )
        if data.outages is not None and not data.outages.filled:
            return (
                Transplant(),
                "Sensors were off, and for that transplant measures better than ntf.",
            )
        if not len(data.roster.missing):
            return Transplant(), "Nobody is missing, so transplant had nothing to add."
        return Transplant(), (
            "People are missing from a temporal record. For that gap transplant has measured "
            "best, and it copes with any groups."
        )
