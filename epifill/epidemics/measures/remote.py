"""Working or learning from home on planned days."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from epifill.base.errors import InputError
from epifill.epidemics.by_group import (
    by_group,
    in_words,
)
from epifill.epidemics.calendar import WEEK
from epifill.epidemics.kernels.seir_with_measures.rules import (
    AWAY_IN_TURNS,
    AWAY_ON_RANDOM_DAYS,
    FORTNIGHT,
    Rule,
)
from epifill.epidemics.measures.base import (
    Measure,
    Site,
    as_bits,
)

if TYPE_CHECKING:
    DaysAWeek = float | dict[str, float]
else:
    DaysAWeek = by_group(Annotated[int, Field(ge=0, le=7)])


class Remote(Measure):
    """Each person is away on fixed random open days, or the halves of each group take turns."""

    op: Literal["remote"] = "remote"
    days_a_week: DaysAWeek | None = Field(None, description="Open days away, by group.")
    rotate: Literal["day", "week"] | None = Field(None, description="Or how often halves swap.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.days_a_week is None) == (self.rotate is None):
            raise ValueError("give either days_a_week or rotate")
        return self

    def rule(self, site: Site) -> Rule:
        if self.days_a_week is not None:
            days = site.each_group(self.days_a_week, 0)
            return Rule(AWAY_ON_RANDOM_DAYS, days, days=as_bits(site.open))
        dates = [date for date in range(FORTNIGHT) if WEEK[date % 7] in site.open]
        first = WEEK.index(site.first_open_day)
        turns = [
            k % 2 if self.rotate == "day" else (date - first) // 7 % 2
            for k, date in enumerate(dates)
        ]
        bits = (1 << date + FORTNIGHT * turn for date, turn in zip(dates, turns, strict=True))
        return Rule(AWAY_IN_TURNS, days=sum(bits))

    def in_words(self) -> str:
        if self.rotate:
            return f"The halves of each group take turns on site, a {self.rotate} at a time."
        return f"People are away on fixed open days (days a week: {in_words(self.days_a_week, 0)})."

    def check(self, site: Site, policy: Sequence[Measure]) -> None:
        super().check(site, policy)
        if (most := site.each_group(self.days_a_week or 0, 0).max()) > len(site.open):
            raise InputError(
                f"remote takes {most:g} days a week, and the calendar is open on {len(site.open)}."
            )
