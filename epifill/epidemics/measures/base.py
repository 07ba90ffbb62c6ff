"""What every measure offers, and the fields that several share."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from epifill.base.arrays import Floats
from epifill.base.errors import InputError
from epifill.base.spec import Spec
from epifill.base.units import DAY, to_seconds
from epifill.contacts.dataset import Dataset
from epifill.contacts.roster import NO_GROUP, Roster
from epifill.epidemics.by_group import Share, check_groups, of_each_group
from epifill.epidemics.calendar import WEEK, Weekday
from epifill.epidemics.kernels.people import has_symptoms
from epifill.epidemics.kernels.seir_with_measures.rules import Rule
from epifill.epidemics.spec import Epidemic

_LONGEST_STAY = 3650 * DAY


def _at_least_a_day(seconds: float) -> float:
    if seconds < DAY:
        meant = f'did you mean "{seconds:g}d"?' if seconds < 1000 else "give a day or more."
        raise ValueError(f"measures decide once a day, and this is {seconds:g} seconds; {meant}")
    return seconds


Days = Annotated[
    float,
    Field(le=_LONGEST_STAY),
    BeforeValidator(to_seconds, json_schema_input_type=float | str),
    AfterValidator(_at_least_a_day),
]
Stay = Annotated[Days, Field(description='How long people stay home, such as "7d".')]
A_WEEK = 7 * DAY


def whole_days(seconds: float) -> int:
    """People come back in the morning, so a part of a day counts as one."""
    return math.ceil(round(seconds / DAY, 9))


def as_bits(days: Sequence[Weekday]) -> int:
    return sum(1 << WEEK.index(day) for day in days)


class Sensitivity(Spec):
    """The chance that a test finds a case, in each stage."""

    latent: Share = Field(0.0, description="Before they are infectious.")
    presymptomatic: Share = Field(0.5, description="Whether or not symptoms follow.")
    symptomatic: Share = Field(0.8, description="After that, with symptoms.")
    silent: Share = Field(0.7, description="After that, with none.")

    @property
    def by_stage(self) -> tuple[float, ...]:
        return self.latent, self.presymptomatic, self.symptomatic, self.silent

    def warnings(self, epidemic: Epidemic) -> list[str]:
        """Of a value that was set apart for a stage which the disease does not have."""
        has = {
            "presymptomatic": epidemic.presymptomatic_period,
            "symptomatic": has_symptoms(epidemic),
        }
        return [
            f"The disease has no {stage} stage, so a test's `sensitivity` there has no effect."
            for stage, is_there in has.items()
            if not is_there
            and getattr(self, stage) not in (self.silent, Sensitivity.model_fields[stage].default)
        ]


def _in_every_infectious_stage(given: Any) -> Any:
    is_one = isinstance(given, int | float | str)
    return dict.fromkeys(("presymptomatic", "symptomatic", "silent"), given) if is_one else given


AnySensitivity = Annotated[
    Sensitivity,
    BeforeValidator(_in_every_infectious_stage, json_schema_input_type=float | Sensitivity),
    Field(description="By stage, or one number for all stages but the latent."),
]


@dataclass(frozen=True)
class Site:
    """Where a measure applies. `step` is the length of the kernels' step of time, in seconds."""

    data: Dataset
    epidemic: Epidemic
    open: tuple[Weekday, ...]
    step: float

    @property
    def roster(self) -> Roster:
        return self.data.roster

    @property
    def first_open_day(self) -> Weekday:
        """That after the longest break, so Sunday in a week from Sunday to Thursday."""
        numbers = [WEEK.index(day) for day in self.open]
        breaks = [(day - numbers[k - 1]) % 7 for k, day in enumerate(numbers)]
        return self.open[breaks.index(max(breaks))]

    def each_group(self, given: float | dict[str, float], default: float) -> Floats:
        return of_each_group(given, self.roster, default)

    def real_groups(self) -> Floats:
        """1 for each group, but 0 for the people who have none."""
        return of_each_group({NO_GROUP: 0.0}, self.roster, 1)


class Measure(Spec):
    op: str
    finds_cases_by: ClassVar[Literal["symptoms", "tests"] | None] = None
    acts_on_certain_days: ClassVar[bool] = True

    @abstractmethod
    def rule(self, site: Site) -> Rule:
        """The measure in the terms of the kernel."""

    @abstractmethod
    def in_words(self) -> str:
        """A sentence for the report."""

    def check(self, site: Site, policy: Sequence["Measure"]) -> None:
        """Raise `InputError` if the measure cannot work here, beside the others of its policy."""
        for field, value in self:
            check_groups(f"{self.op}.{field}", value, site.roster)

    def warnings(self, site: Site) -> list[str]:
        return []


def require_groups(op: str, site: Site, otherwise: str = "") -> None:
    if not site.roster.has_groups:
        raise InputError(
            f"{op} acts on a case's group, and the dataset has no groups; upload a people file "
            f"that says who is in which{otherwise}."
        )


def require_found_cases(op: str, policy: Sequence[Measure]) -> None:
    if not any(measure.finds_cases_by for measure in policy):
        raise InputError(
            f"{op} responds to cases that are found, and nothing finds any; add `isolate` or "
            "`screen` to the policy or the baseline."
        )
