"""The epidemic that a job asks for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from epifill.base.errors import quoted, suggestion
from epifill.base.spec import Spec, as_list, lowered
from epifill.base.sweeps import LONGEST_SWEEP, one_or_many
from epifill.base.units import Duration, has_a_unit, to_rate, to_seconds
from epifill.epidemics.by_group import Factor, Share, by_group
from epifill.epidemics.calendar import AnyCalendar
from epifill.epidemics.period import AnyPeriod, Period, as_period
from epifill.epidemics.presets import PRESETS, filled_in
from epifill.epidemics.schedule import Schedule

MOST_POINTS = 100_000
LARGEST_RATE = 1e6

STAGES = ("presymptomatic_period", "symptomatic_share", "silent_infectiousness")
BY_GROUP = ("age", "susceptibility", "infectiousness", "symptomatic_share", "immune")
# An epidemic with none of these is the papers', whose record repeats end to end.
_REAL_LIFE = ("r0", "disease", "introductions_every", *STAGES, *BY_GROUP)

Offset = Annotated[
    float, Field(ge=0, le=1e15), BeforeValidator(to_seconds, json_schema_input_type=float | str)
]
Name = Annotated[str, Field(max_length=1000, coerce_numbers_to_str=True)]
Age = Annotated[Literal["adult", "adolescent", "child"], BeforeValidator(lowered)]


def _rate_schemas() -> list[dict[str, Any]]:
    """Text is listed apart from numbers, so that the schemas of numbers stay as released."""
    number, text = {"type": "number", "minimum": 0, "maximum": LARGEST_RATE}, {"type": "string"}
    sweep = {"type": "array", "minItems": 1, "maxItems": LONGEST_SWEEP}
    mixed = sweep | {"items": {"oneOf": [number, text]}, "contains": text}
    return [number, sweep | {"items": number}, text, mixed]


if TYPE_CHECKING:
    from epifill.epidemics.measures.base import Measure

    Rates = float | list[float] | None
    Beta = Rates
    R0s = Rates
    Periods = float | Period | list[float | Period]
    Names = str | list[str]
    Shares = float | dict[str, float]
    Factors = Shares
    Ages = str | dict[str, str]
else:
    _Rates = one_or_many(Annotated[float, Field(ge=0, le=LARGEST_RATE), BeforeValidator(to_rate)])
    Rates = Annotated[_Rates, WithJsonSchema({"oneOf": _rate_schemas()})] | None
    Beta = Annotated[_Rates | None, WithJsonSchema({"oneOf": [*_rate_schemas(), {"type": "null"}]})]
    R0s = one_or_many(Annotated[float, Field(ge=0, le=1e6)]) | None
    Periods, Names = one_or_many(AnyPeriod), one_or_many(Name)
    Shares, Factors, Ages = by_group(Share), by_group(Factor), by_group(Age)


class Epidemic(Spec):
    """A disease, and how it meets the record. See docs/epidemics.md.

    A list for `r0`, `beta`, `mu` or `infectious_period` sweeps the grid. A value *by group* is
    one value, or a dict such as `{"Teachers": 0.8, "*": 0.2}`, where "*" stands for the others.

    Example:
        >>> flu = epifill.Epidemic(disease="influenza", r0=[1.3, 1.8], calendar="weekdays")
        >>> flu.model, flu.infectious_period.mean / 86_400
        ('seir', 4.0)
    """

    disease: Literal["covid", "omicron", "influenza"] | None = Field(
        None, description="A preset, which fills the fields that are left out."
    )
    age: Ages | None = Field(
        None, description="For a preset: `adult` (default), `adolescent` or `child`, by group."
    )
    r0: R0s = Field(None, description="How many one case would infect here. In place of `beta`.")
    calendar: AnyCalendar | None = Field(
        None, description="How the recorded days recur. Default: see docs/epidemics.md."
    )
    model: Literal["sir", "sis", "seir", "si"] = Field("sir", description="A preset is `seir`.")
    timing: Literal["continuous", "per_contact", "discrete"] = Field(
        "continuous", description="Whether `beta` is a rate, or a chance on each contact."
    )
    beta: Beta = Field(
        None, description='Per second of contact, or "0.02/min"; a chance if not continuous.'
    )
    mu: Rates = Field(None, description='Recoveries per second, or "0.33/d"; if discrete, a step.')
    infectious_period: Periods | None = Field(None, description='In place of `mu`: "3d".')
    latent_period: AnyPeriod | None = Field(None, description="For `seir`.")
    presymptomatic_period: AnyPeriod | None = Field(
        None, description="For `seir`: between the latent and the infectious period."
    )
    symptomatic_share: Shares | None = Field(None, description="For `seir`, by group.")
    silent_infectiousness: Factor | None = Field(
        None, description="The factor before symptoms, and for those who get none."
    )
    susceptibility: Factors | None = Field(None, description="A factor on beta, by group.")
    infectiousness: Factors | None = Field(None, description="A factor on beta, by group.")
    immune: Shares | None = Field(None, description="The share immune at the start, by group.")
    introductions_every: Duration | None = Field(
        None, description="One more case comes from outside in each such window."
    )
    loop: bool | None = Field(
        None, description="Repeat the record. Default: see docs/epidemics.md."
    )
    first_case: Names | None = Field(None, description="Start from this person, or these people.")
    first_group: Name | None = Field(None, description="Draw the first cases from this group.")
    first_cases: int = Field(1, ge=1, le=10**7, description="How many to draw.")
    start_time: Offset | None = Field(None, description="After the start of the record.")
    horizon: Duration | None = Field(None, description="Stop this long after the first case.")
    large_threshold: float = Field(0.2, ge=0, lt=1, description="A larger outbreak is large.")
    details: list[Literal["curve", "groups", "people"]] = Field(
        [], max_length=3, description="What to give besides the sizes."
    )
    curve_until: Duration | None = Field(None, description="How far the curve goes.")

    @classmethod
    def completed(cls, given: dict[str, Any]) -> dict[str, Any]:
        chances = {"per_contact": ["beta"], "discrete": ["beta", "mu"]}.get(
            str(given.get("timing"))
        )
        for name in chances or ():
            if any(map(has_a_unit, as_list(given.get(name)))):
                raise ValueError(f"with {given['timing']} timing {name} is a chance, with no unit")
        if not isinstance(disease := given.get("disease"), str):
            return given
        if disease not in PRESETS:
            raise ValueError(f"unknown disease {quoted(disease)}; {suggestion(disease, PRESETS)}")
        return filled_in(PRESETS[disease], given)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.loop is None:
            repeats = self.timing == "continuous" or self.model == "sis"
            object.__setattr__(self, "loop", repeats or self._calendar_if_looping != "record")
        for rule, broken in (self._rules_of_the_disease() | self._rules_of_a_run()).items():
            if broken:
                raise ValueError(rule)
        return self

    def _rules_of_the_disease(self) -> dict[str, object]:
        recoveries = (self.mu is not None) + (self.infectious_period is not None)
        stages = [name for name in STAGES if getattr(self, name) is not None]
        return {
            "give either r0 or beta; a `disease` has neither, as they depend on the setting": (
                (self.r0 is None) == (self.beta is None)
            ),
            'a `disease` has stages, so its model is "seir"': self.disease and self.model != "seir",
            "age chooses among the values of a `disease`; name one": self.age and not self.disease,
            'in the model "si" nobody recovers, so leave out mu and infectious_period': (
                self.model == "si" and (self.infectious_period or any(as_list(self.mu or 0)))
            ),
            "give either mu or infectious_period, or a `disease`": (
                self.model != "si" and recoveries != 1
            ),
            'the model "seir" needs latent_period, and no other takes one': (
                (self.model == "seir") != (self.latent_period is not None)
            ),
            f'only the model "seir" takes {" and ".join(stages)}': stages and self.model != "seir",
            "silent_infectiousness needs presymptomatic_period or symptomatic_share": (
                stages == ["silent_infectiousness"]
            ),
            f"with {self.timing} timing beta is a probability, so at most 1": (
                self.timing != "continuous" and max(as_list(self.beta or 0)) > 1
            ),
            "with discrete timing mu is a probability, so at most 1": (
                self.timing == "discrete" and max(as_list(self.mu or 0)) > 1
            ),
            "someone who never recovers infects all whom they meet, whatever beta is; so give "
            "beta, not r0": (
                self.r0 is not None and self.loop and any(mu == 0 for mu, _ in self._recoveries())
            ),
        }

    def _rules_of_a_run(self) -> dict[str, object]:
        named = as_list(self.first_case or [])
        settings = len(as_list(self.r0 or self.beta or 0)) * len(self._recoveries())
        return {
            "SIS is measured in its stationary state: it loops, and has no horizon or details": (
                self.model == "sis" and (not self.loop or self.horizon or self.details)
            ),
            "a calendar repeats the recorded days, so leave out loop": (
                self.calendar not in (None, "record") and not self.loop
            ),
            "introductions_every needs a horizon, or they would go on for ever": (
                self.introductions_every and not self.horizon and self.model != "sis"
            ),
            "first_case names the people, so leave out first_group and first_cases": (
                named and (self.first_group is not None or self.first_cases not in (1, len(named)))
            ),
            "first_case names someone twice": len(set(named)) < len(named),
            f"the sweep has more than {MOST_POINTS:,} points": settings > MOST_POINTS,
        }

    @property
    def _calendar_if_looping(self) -> AnyCalendar:
        is_real = any(getattr(self, name) is not None for name in _REAL_LIFE)
        return self.calendar or ("auto" if is_real else "record")

    @property
    def calendar_or_default(self) -> AnyCalendar:
        return self._calendar_if_looping if self.loop else "record"

    @property
    def cases_at_start(self) -> int:
        return len(as_list(self.first_case)) if self.first_case else self.first_cases

    def _recoveries(self) -> list[tuple[float, Period | None]]:
        if (given := self.infectious_period) is None:
            return [(mu, None) for mu in as_list(self.mu or 0.0)]
        periods = map(as_period, given if isinstance(given, list) else [given])
        return [(1 / period.mean, period) for period in periods]

    def points(self) -> list["Point"]:
        recoveries = self._recoveries()
        if self.r0 is not None:
            return [
                Point(self, math.nan, *one, r0) for r0 in as_list(self.r0) for one in recoveries
            ]
        return [Point(self, beta, *one) for beta in as_list(self.beta or 0.0) for one in recoveries]


@dataclass(frozen=True)
class Point:
    """One setting of a sweep. With a `period`, `mu` is only one over its mean.

    With an `r0`, `beta` is NaN until it has been calibrated on some network. `measures` is
    None outside a comparison; within one it may be empty, so that all policies share a kernel.
    """

    epidemic: Epidemic
    beta: float
    mu: float
    period: Period | None
    r0: float | None = None
    schedule: Schedule | None = None
    measures: tuple["Measure", ...] | None = None

    @property
    def parameters(self) -> dict[str, float]:
        spread = {"beta": self.beta} if self.r0 is None else {"r0": self.r0}
        if self.period is None:
            return spread | {"mu": self.mu}
        if self.period.distribution == "exponential" and self.epidemic.timing != "discrete":
            return spread | {"mu": self.mu}
        sd = {"sd": self.period.mean * self.period.variation} if self.period.variation else {}
        return spread | {"infectious_period": self.period.mean} | sd

    @property
    def earlier_seconds(self) -> float:
        """From infection to the start of the infectious period, on average."""
        stages = self.epidemic.latent_period, self.epidemic.presymptomatic_period
        return sum(as_period(stage).mean for stage in stages if stage)

    def scaled(self, factor: float) -> "Point":
        """As if each contact were `factor` contacts. An `r0` stays as it is."""
        if self.epidemic.timing == "continuous":
            return replace(self, beta=self.beta * factor)
        return replace(self, beta=1 - (1 - self.beta) ** factor)


def changed(points: Sequence[Point], **fields: Any) -> list[Point]:
    """The points of one epidemic, with some of its fields replaced."""
    epidemic = points[0].epidemic.model_copy(update=fields)
    return [replace(point, epidemic=epidemic) for point in points]
