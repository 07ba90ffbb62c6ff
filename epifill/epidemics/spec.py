"""The epidemic that a job asks for."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from epifill.base.spec import Spec, as_list
from epifill.base.sweeps import one_or_many
from epifill.base.units import Duration, to_seconds

MOST_POINTS = 100_000


class Period(Spec):
    """A random duration. `gamma` and `lognormal` need `sd`; `gamma` may take `shape` instead."""

    distribution: Literal["exponential", "fixed", "gamma", "lognormal"] = "exponential"
    mean: Duration
    sd: Duration | None = None
    shape: float | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _spread_suits_the_distribution(self) -> Self:
        given = [name for name in ("sd", "shape") if getattr(self, name) is not None]
        allowed = {"gamma": [["sd"], ["shape"]], "lognormal": [["sd"]]}.get(self.distribution, [[]])
        if given not in allowed:
            needs = " or ".join(name for names in allowed for name in names) or "no sd or shape"
            raise ValueError(f"a period that is {self.distribution} takes {needs}")
        if given and not 1e-4 <= self.variation <= 10:
            raise ValueError("sd must lie between 0.0001 and 10 times the mean")
        return self

    @property
    def variation(self) -> float:
        """The standard deviation over the mean."""
        return self.shape**-0.5 if self.shape else (self.sd or 0) / self.mean


def _period_form(given: Any) -> str:
    return "<period>" if isinstance(given, dict | Period) else "<mean>"


AnyPeriod = Annotated[
    Annotated[Duration, Tag("<mean>")] | Annotated[Period, Tag("<period>")],
    Discriminator(_period_form),
]
Offset = Annotated[
    float, Field(ge=0, le=1e15), BeforeValidator(to_seconds, json_schema_input_type=float | str)
]
Name = Annotated[str, Field(max_length=1000, coerce_numbers_to_str=True)]

if TYPE_CHECKING:
    Rates = float | list[float]
    Periods = float | Period | list[float | Period]
    Names = str | list[str]
else:
    Rates = one_or_many(Annotated[float, Field(ge=0, le=1e6)])
    Periods = one_or_many(AnyPeriod)
    Names = one_or_many(Name)


class Epidemic(Spec):
    """A disease. A list for `beta`, `mu` or `infectious_period` sweeps the grid."""

    model: Literal["sir", "sis", "seir", "si"] = "sir"
    timing: Literal["continuous", "per_contact", "discrete"] = "continuous"
    beta: Rates = Field(description="Per second of contact if continuous, else chance per contact.")
    mu: Rates | None = Field(None, description="Recoveries per second; if discrete, per step.")
    infectious_period: Periods | None = Field(None, description='In place of `mu`: "3d".')
    latent_period: AnyPeriod | None = Field(None, description="For `seir`.")
    loop: bool | None = Field(None, description="Repeat the record. Default: if continuous or SIS.")
    first_case: Names | None = Field(None, description="Start from this person, or these people.")
    first_group: Name | None = Field(None, description="Draw the first cases from this group.")
    first_cases: int = Field(1, ge=1, le=10**7, description="How many to draw.")
    start_time: Offset | None = Field(None, description="After the start of the record.")
    horizon: Duration | None = Field(None, description="Stop this long after the first case.")
    large_threshold: float = Field(0.2, ge=0, lt=1, description="A larger outbreak is large.")
    details: list[Literal["curve", "groups", "people"]] = Field([], max_length=3)
    curve_until: Duration | None = Field(None, description="How far the curve goes.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.loop is None:
            object.__setattr__(self, "loop", self.timing == "continuous" or self.model == "sis")
        recoveries = (self.mu is not None) + (self.infectious_period is not None)
        named = as_list(self.first_case or [])
        rules = {
            'in the model "si" nobody recovers, so leave out mu and infectious_period': (
                self.model == "si" and (self.infectious_period or any(as_list(self.mu or 0)))
            ),
            "give either mu or infectious_period": self.model != "si" and recoveries != 1,
            'the model "seir" needs latent_period, and no other takes one': (
                (self.model == "seir") != (self.latent_period is not None)
            ),
            f"with {self.timing} timing beta is a probability, so at most 1": (
                self.timing != "continuous" and max(as_list(self.beta)) > 1
            ),
            "with discrete timing mu is a probability, so at most 1": (
                self.timing == "discrete" and max(as_list(self.mu or 0)) > 1
            ),
            "SIS is measured in its stationary state: it loops, and has no horizon or details": (
                self.model == "sis" and (not self.loop or self.horizon or self.details)
            ),
            "first_case names the people, so leave out first_group and first_cases": (
                named and (self.first_group is not None or self.first_cases not in (1, len(named)))
            ),
            "first_case names someone twice": len(set(named)) < len(named),
            f"the sweep has more than {MOST_POINTS:,} points": (
                len(as_list(self.beta))
                * (len(as_list(self.mu or 0.0)) * max(len(self._periods()), 1))
                > MOST_POINTS
            ),
        }
        for rule, broken in rules.items():
            if broken:
                raise ValueError(rule)
        return self

    @property
    def cases_at_start(self) -> int:
        return len(as_list(self.first_case)) if self.first_case else self.first_cases

    def _periods(self) -> list[Period]:
        given = self.infectious_period or []
        return [as_period(period) for period in (given if isinstance(given, list) else [given])]

    def points(self) -> list["Point"]:
        recoveries: list[tuple[float, Period | None]] = [
            (mu, None) for mu in as_list(self.mu or 0.0)
        ]
        if self.infectious_period is not None:
            recoveries = [(1 / period.mean, period) for period in self._periods()]
        return [
            Point(self, beta, *recovery) for beta in as_list(self.beta) for recovery in recoveries
        ]


def as_period(given: float | Period) -> Period:
    return given if isinstance(given, Period) else Period(mean=given)


@dataclass(frozen=True)
class Point:
    """One setting of a sweep. With a `period`, `mu` is only one over its mean."""

    epidemic: Epidemic
    beta: float
    mu: float
    period: Period | None

    @property
    def parameters(self) -> dict[str, float]:
        if self.period is None:
            return {"beta": self.beta, "mu": self.mu}
        is_a_rate = self.period.distribution == "exponential" and self.epidemic.timing != "discrete"
        if is_a_rate:
            return {"beta": self.beta, "mu": self.mu}
        spread = {"sd": self.period.mean * self.period.variation} if self.period.variation else {}
        return {"beta": self.beta, "infectious_period": self.period.mean} | spread

    def scaled(self, factor: float) -> "Point":
        """As if each contact were `factor` contacts."""
        if self.epidemic.timing == "continuous":
            return replace(self, beta=self.beta * factor)
        return replace(self, beta=1 - (1 - self.beta) ** factor)

    def changed(self, **fields: Any) -> "Point":
        return replace(self, epidemic=self.epidemic.model_copy(update=fields))
