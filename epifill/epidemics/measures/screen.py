"""Regular tests of everyone on site."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from epifill.base.errors import InputError, counted, listed
from epifill.epidemics.by_group import (
    percentages,
)
from epifill.epidemics.calendar import DAY_NAMES, Weekdays, open_in_words
from epifill.epidemics.kernels.seir_with_measures.rules import (
    TEST_ON_DAYS,
    Rule,
)
from epifill.epidemics.measures.base import (
    A_WEEK,
    AnySensitivity,
    Measure,
    Sensitivity,
    Site,
    Stay,
    as_bits,
    whole_days,
)
from epifill.epidemics.spec import Shares


class Screen(Measure):
    """Test those on site who adhere, on fixed days. Whoever tests positive stays home at once."""

    op: Literal["screen"] = "screen"
    days: Weekdays | None = Field(None, description="By default the first open day of the week.")
    every_weeks: int = Field(1, ge=1, le=520, description="2 tests every other week.")
    adherence: Shares = Field(1.0, description="The share who take part, by group.")
    sensitivity: AnySensitivity = Sensitivity()
    duration: Stay = A_WEEK
    finds_cases_by = "tests"

    def rule(self, site: Site) -> Rule:
        return Rule(
            TEST_ON_DAYS,
            site.each_group(self.adherence, 0),
            whole_days(self.duration),
            days=as_bits(self.days or [site.first_open_day]),
            count=self.every_weeks,
            factors=self.sensitivity.by_stage,
        )

    def in_words(self) -> str:
        days = listed(DAY_NAMES[day] for day in self.days) if self.days else "the first open day"
        weeks = "every week" if self.every_weeks == 1 else f"every {self.every_weeks} weeks"
        return (
            f"Those on site are tested on {days}, {weeks} (share who take part: "
            f"{percentages(self.adherence, 0)}), and stay home for "
            f"{counted(whole_days(self.duration), 'day')} if positive."
        )

    def check(self, site: Site, policy: Sequence[Measure]) -> None:
        super().check(site, policy)
        if closed := [DAY_NAMES[day] for day in self.days or () if day not in site.open]:
            raise InputError(
                f"screen tests those on site, and the site is closed on {listed(closed)}; the "
                f"calendar is open {open_in_words(site.open)}."
            )

    def warnings(self, site: Site) -> list[str]:
        return self.sensitivity.warnings(site.epidemic)
