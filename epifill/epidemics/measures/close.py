"""Closing a class, a department or the whole site."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from epifill.base.arrays import Floats
from epifill.base.errors import counted, listed
from epifill.epidemics.by_group import (
    GroupName,
    check_group,
)
from epifill.epidemics.kernels.seir_with_measures.rules import (
    CLOSE_ALL,
    CLOSE_THE_GROUP,
    Rule,
)
from epifill.epidemics.measures.base import (
    A_WEEK,
    Measure,
    Site,
    Stay,
    require_found_cases,
    require_groups,
    whole_days,
)


class Close(Measure):
    """Send a group, or everyone, home once enough of its cases were found since it last closed."""

    op: Literal["close"] = "close"
    after: int = Field(1, ge=1, le=10**7, description="How many found cases it takes.")
    duration: Stay = A_WEEK
    scope: Literal["group", "all"] = Field("group", description="Each group apart, or all as one.")
    groups: list[GroupName] | None = Field(
        None, min_length=1, description="Only these close, and only their cases count."
    )

    def _may_close(self, site: Site) -> Floats:
        if self.groups is not None:
            return site.each_group(dict.fromkeys(self.groups, 1.0), 0)
        return site.real_groups() if self.scope == "group" else site.each_group(1, 1)

    def rule(self, site: Site) -> Rule:
        kind = CLOSE_THE_GROUP if self.scope == "group" else CLOSE_ALL
        return Rule(kind, self._may_close(site), whole_days(self.duration), count=self.after)

    def in_words(self) -> str:
        who = "A group" if self.scope == "group" else "Everyone"
        among = f" (among {listed(self.groups)})" if self.groups else ""
        days, cases = counted(whole_days(self.duration), "day"), counted(self.after, "found case")
        return f"{who}{among} goes home for {days} after {cases}."

    def check(self, site: Site, policy: Sequence[Measure]) -> None:
        if self.scope == "group":
            require_groups("close", site, ', or give it the scope "all"')
        for name in self.groups or ():
            check_group("close.groups", name, site.roster)
        require_found_cases("close", policy)

    def warnings(self, site: Site) -> list[str]:
        sizes = site.roster.group_sizes() * self._may_close(site)
        if self.after <= (most := sizes.max() if self.scope == "group" else sizes.sum()):
            return []
        return [f"`close` never acts: it waits for {self.after:,} cases among {most:,.0f} people."]
