"""Tracing and quarantining the contacts of a case."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from epifill.base.errors import counted
from epifill.base.units import DAY, MINUTE, spoken
from epifill.contacts.temporal import Contacts
from epifill.epidemics.by_group import (
    percentages,
)
from epifill.epidemics.kernels.seir_with_measures.rules import (
    LONGEST_MEMORY,
    TRACE,
    Rule,
)
from epifill.epidemics.measures.base import (
    A_WEEK,
    Days,
    Measure,
    Site,
    Stay,
    require_found_cases,
    whole_days,
)
from epifill.epidemics.spec import Offset, Shares

# Under this, a bare number was probably meant in minutes.
_SUSPECT_SECONDS = 60


class Trace(Measure):
    """Send home those who lately met a found case for long enough, while both were on site."""

    op: Literal["trace"] = "trace"
    lookback: Annotated[Days, Field(le=LONGEST_MEMORY * DAY)] = Field(
        2 * DAY, description='Calendar days before the case is found, such as "2d".'
    )
    min_time: Offset = Field(15 * MINUTE, description='In contact in all, such as "15min".')
    share: Shares = Field(1.0, description="The chance that such a contact goes home, by group.")
    duration: Stay = A_WEEK

    def rule(self, site: Site) -> Rule:
        return Rule(
            TRACE,
            site.each_group(self.share, 0),
            whole_days(self.duration),
            count=whole_days(self.lookback),
            contacts=self.min_time / site.step * (1 - 1e-9),
        )

    def in_words(self) -> str:
        lately, days = (counted(whole_days(one), "day") for one in (self.lookback, self.duration))
        return (
            f"Those who met a found case for {spoken(self.min_time)} within {lately} stay home for "
            f"{days} (share who do: {percentages(self.share, 0)})."
        )

    def check(self, site: Site, policy: Sequence[Measure]) -> None:
        super().check(site, policy)
        require_found_cases("trace", policy)

    def warnings(self, site: Site) -> list[str]:
        one_step = site.data.clock.resolution if isinstance(site.data, Contacts) else 0
        if self.min_time == one_step or not 1 < self.min_time < _SUSPECT_SECONDS:
            return []
        return [f'`min_time` is {self.min_time:g} seconds; did you mean "{self.min_time:g}min"?']
