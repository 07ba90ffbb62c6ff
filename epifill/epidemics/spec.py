"""The epidemic that a job asks for."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from epifill.base.spec import Spec, as_list
from epifill.base.sweeps import one_or_many
from epifill.base.units import Duration

Rate = Annotated[float, Field(ge=0, le=1e6)]

if TYPE_CHECKING:
    Rates = float | list[float]
    Periods = float | list[float]
else:
    Rates = one_or_many(Rate)
    Periods = one_or_many(Duration)


class Epidemic(Spec):
    """A disease. A list for `beta`, `mu` or `infectious_period` sweeps the grid."""

    model: Literal["sir", "sis"] = "sir"
    beta: Rates = Field(description="Infections per second of contact.")
    mu: Rates | None = Field(None, description="Recoveries per second.")
    infectious_period: Periods | None = Field(None, description='In place of `mu`: "3d".')
    timing: Literal["continuous"] = "continuous"
    loop: bool = Field(True, description="Repeat the record when it ends.")
    large_threshold: float = Field(0.2, ge=0, lt=1, description="A larger outbreak is large.")

    @model_validator(mode="after")
    def _one_recovery(self) -> Self:
        if (self.mu is None) == (self.infectious_period is None):
            raise ValueError("give either mu or infectious_period")
        if self.model == "sis" and not self.loop:
            raise ValueError("SIS is measured in its stationary state, so the record must loop")
        return self

    def points(self) -> list["Point"]:
        if self.mu is not None:
            recoveries = as_list(self.mu)
        else:
            recoveries = [1 / period for period in as_list(self.infectious_period or [])]
        return [Point(self, beta, mu) for beta in as_list(self.beta) for mu in recoveries]


@dataclass(frozen=True)
class Point:
    """One setting of a sweep."""

    epidemic: Epidemic
    beta: float
    mu: float

    @property
    def parameters(self) -> dict[str, float]:
        return {"beta": self.beta, "mu": self.mu}

    def scaled(self, factor: float) -> "Point":
        """As if each contact were `factor` contacts."""
        return replace(self, beta=self.beta * factor)
