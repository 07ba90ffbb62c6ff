"""Staying home when ill."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from epifill.base.errors import InputError, counted
from epifill.epidemics.by_group import (
    percentages,
)
from epifill.epidemics.kernels.people import has_symptoms
from epifill.epidemics.kernels.seir_with_measures.rules import (
    FIND_BY_SYMPTOMS,
    Rule,
)
from epifill.epidemics.measures.base import (
    A_WEEK,
    Measure,
    Site,
    Stay,
    whole_days,
)
from epifill.epidemics.spec import Shares


class Isolate(Measure):
    """On the first morning after symptoms begin, a case may be found, and then stays home."""

    op: Literal["isolate"] = "isolate"
    share: Shares = Field(1.0, description="The chance of being found, by group.")
    duration: Stay = A_WEEK
    finds_cases_by = "symptoms"

    def rule(self, site: Site) -> Rule:
        return Rule(FIND_BY_SYMPTOMS, site.each_group(self.share, 0), whole_days(self.duration))

    def in_words(self) -> str:
        days, share = counted(whole_days(self.duration), "day"), percentages(self.share, 0)
        return f"People with symptoms stay home for {days} (share who do: {share})."

    def check(self, site: Site, policy: Sequence[Measure]) -> None:
        super().check(site, policy)
        share = site.epidemic.symptomatic_share
        if not (has_symptoms(site.epidemic) and (share is None or site.each_group(share, 1).any())):
            raise InputError(
                "isolate finds cases by their symptoms, and this disease has none; name a "
                '`disease`, or give the model "seir" a `symptomatic_share`.'
            )
