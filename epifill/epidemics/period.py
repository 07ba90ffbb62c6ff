"""How long a stage of a disease lasts."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from epifill.base.spec import Spec
from epifill.base.units import Duration, spoken


class Period(Spec):
    """A random duration. `gamma` and `lognormal` need `sd`; `gamma` may take `shape` instead."""

    distribution: Literal["exponential", "fixed", "gamma", "lognormal"] = Field(
        "exponential", description="How the duration varies between people."
    )
    mean: Duration = Field(description='Seconds, or text such as "3d".')
    sd: Duration | None = Field(None, description="The standard deviation.")
    shape: float | None = Field(None, gt=0, description="The mean over the sd, squared.")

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

    def in_words(self) -> str:
        spread = f", sd {spoken(self.mean * self.variation)}" if self.variation else ""
        return f"{spoken(self.mean)} ({self.distribution}{spread})"


def _period_form(given: Any) -> str:
    return "<period>" if isinstance(given, dict | Period) else "<mean>"


AnyPeriod = Annotated[
    Annotated[Duration, Tag("<mean>")] | Annotated[Period, Tag("<period>")],
    Discriminator(_period_form),
]


def as_period(given: float | Period) -> Period:
    return given if isinstance(given, Period) else Period(mean=given)
