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
from epifill.surrogates.survey.methods import RescaledSurvey, Survey
from epifill.surrogates.transplant.method import Transplant


class Auto(Method):
    """The result says which method was chosen, and why. The options are for surveys."""

    source = GENOIS_2015
    name: Literal["auto"] = "auto"
    weights_from: DatasetId | None = None
    known_group: str | None = Field(None, max_length=1000, coerce_numbers_to_str=True)
    known_density: float | None = Field(None, gt=0, le=1)
    density_from: DatasetId | None = None

    def fit(self, data: Dataset, aids: Aids = NO_AIDS) -> Builder:
        method, reason = self.choice(data)
        return replace(method.fit(data, aids), reason=reason)

    def choice(self, data: Dataset) -> tuple[Method, str]:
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
        return Transplant(), (
            "People are missing from a temporal record. For that gap transplant has measured "
            "best, and it copes with any groups."
        )
