"""The parameters of a sweep in units that people think in: R0, days, and hours of contact."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from epifill.base.errors import counted
from epifill.base.units import DAY, HOUR, MINUTE
from epifill.epidemics.spec import Epidemic


class Parameter(NamedTuple):
    """How one parameter is shown: as `factor` times its value, or over it if it is a rate."""

    noun: str
    unit: str = ""
    factor: float = 1.0
    is_inverted: bool = False

    @property
    def label(self) -> str:
        noun = self.noun if self.noun == "beta" else self.noun[0].upper() + self.noun[1:]
        return f"{noun} ({self.unit})" if self.unit else noun

    def shown(self, value: float) -> float:
        if self.is_inverted:
            return self.factor / value if value else math.inf
        return self.factor * value

    def number(self, value: float) -> str:
        return number(self.shown(value))

    def in_words(self, value: float) -> str:
        if (shown := self.shown(value)) == math.inf:
            return "no recovery"
        unit = self.unit.removesuffix("s") if number(shown) == "1" else self.unit
        return f"{self.noun} {number(shown)} {unit}".rstrip()


def number(value: float) -> str:
    """Four significant digits at most, and whole numbers in full."""
    if value == math.inf:
        return "for ever"
    return f"{value:,.0f}" if value >= 1000 else f"{value:.{3 if value < 100 else 4}g}"


def parameters_of(
    epidemic: Epidemic, settings: Iterable[Mapping[str, float]]
) -> dict[str, Parameter]:
    periods = [
        one.get("infectious_period") or 1 / one["mu"]
        for one in settings
        if one.get("infectious_period") or one.get("mu")
    ]
    unit, size = time_unit(max(periods, default=DAY))
    is_a_rate = epidemic.timing == "continuous"
    recovery = ("steps", 1.0) if epidemic.timing == "discrete" else (unit, 1 / size)
    return {
        "r0": Parameter("R0"),
        "beta": Parameter("beta", "per hour of contact", HOUR)
        if is_a_rate
        else Parameter("beta", "per contact"),
        "mu": Parameter("infectious period", *recovery, is_inverted=True),
        "infectious_period": Parameter("infectious period", unit, 1 / size),
        "sd": Parameter("standard deviation", unit, 1 / size),
        "population": Parameter("population"),
    }


def time_unit(longest: float) -> tuple[str, float]:
    """Its name and its seconds."""
    units = (("days", DAY), ("hours", HOUR), ("minutes", MINUTE))
    return next((one for one in units if longest >= one[1]), ("seconds", 1.0))


def lasting(seconds: float) -> str:
    unit, size = time_unit(seconds)
    return counted(float(f"{seconds / size:.3g}"), unit.removesuffix("s"))
