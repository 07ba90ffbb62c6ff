"""Testing the class or department of a case."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from epifill.base.errors import InputError, listed
from epifill.base.units import DAY, to_seconds
from epifill.epidemics.by_group import (
    percentages,
)
from epifill.epidemics.kernels.seir_with_measures.rules import (
    LONGEST_MEMORY,
    TEST_THE_GROUP,
    Rule,
)
from epifill.epidemics.measures.base import (
    A_WEEK,
    AnySensitivity,
    Measure,
    Sensitivity,
    Site,
    Stay,
    require_groups,
    whole_days,
)
from epifill.epidemics.spec import Shares


def _in_days(given: Any) -> Any:
    """A bare delay counts days, as seconds would make no sense; whole days in seconds do too."""
    if isinstance(given, str) and not given.strip().isdigit():
        return to_seconds(given) / DAY
    return given / DAY if isinstance(given, int | float) and given >= DAY else given


Delay = Annotated[
    int, Field(ge=1, le=LONGEST_MEMORY), BeforeValidator(_in_days, json_schema_input_type=int | str)
]


class TestGroup(Measure):
    """Test the group of a case who was found by symptoms, some days later, open or not."""

    __test__ = False  # or pytest would collect it from a user's test module

    op: Literal["test_group"] = "test_group"
    delays: list[Delay] = Field(
        [1, 4], min_length=1, max_length=LONGEST_MEMORY, description="Days after the case is found."
    )
    adherence: Shares = Field(1.0, description="The share who take part, by group.")
    sensitivity: AnySensitivity = Sensitivity()
    duration: Stay = A_WEEK

    def rule(self, site: Site) -> Rule:
        return Rule(
            TEST_THE_GROUP,
            site.each_group(self.adherence, 0) * site.real_groups(),
            whole_days(self.duration),
            days=sum(1 << delay for delay in set(self.delays)),
            factors=self.sensitivity.by_stage,
        )

    def in_words(self) -> str:
        days = listed(sorted(set(self.delays)))
        return (
            f"The group of a case found by symptoms is tested on day {days} "
            f"after that (share who take part: {percentages(self.adherence, 0)})."
        )

    def check(self, site: Site, policy: Sequence[Measure]) -> None:
        require_groups("test_group", site)
        super().check(site, policy)
        if not any(measure.finds_cases_by == "symptoms" for measure in policy):
            raise InputError(
                "test_group responds to cases that are found by their symptoms; add `isolate` to "
                "the policy or the baseline."
            )

    def warnings(self, site: Site) -> list[str]:
        return self.sensitivity.warnings(site.epidemic)
