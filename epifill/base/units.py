"""Durations and rates, given in seconds or with a unit."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from epifill.base.errors import quoted

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0

_SPELLINGS = {
    1e-3: "ms millisecond milliseconds",
    1.0: "s sec secs second seconds",
    MINUTE: "m min mins minute minutes",
    HOUR: "h hr hrs hour hours",
    DAY: "d day days",
    7 * DAY: "w week weeks",
}
SECONDS_IN = {name: size for size, names in _SPELLINGS.items() for name in names.split()}

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_DURATION = re.compile(rf"({_NUMBER}) *([a-z]*)")
_RATE = re.compile(rf"({_NUMBER}) *(?:/|per) *({_NUMBER})? *([a-z]+)")


def to_seconds(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    match = _DURATION.fullmatch(given[:100].strip().lower())
    if not match or (match[2] or "s") not in SECONDS_IN:
        raise ValueError(
            f'{quoted(given)} is not a duration; write seconds, or "20s", "15min", "4h", "3d"'
        )
    return float(match[1]) * SECONDS_IN[match[2] or "s"]


def has_a_unit(rate: Any) -> bool:
    return isinstance(rate, str) and bool(_RATE.fullmatch(rate[:100].strip().lower()))


def to_rate(given: Any) -> Any:
    """Per second, from text such as "0.33/d" or "1/3d"."""
    if not isinstance(given, str) or re.fullmatch(_NUMBER, text := given[:100].strip().lower()):
        return given
    match = _RATE.fullmatch(text)
    if not match or match[3] not in SECONDS_IN or float(match[2] or 1) <= 0:
        raise ValueError(
            f'{quoted(given)} is not a rate; write a number per second, or "0.33/d", "0.02/min"'
        )
    return float(match[1]) / (float(match[2] or 1) * SECONDS_IN[match[3]])


def spoken(seconds: float) -> str:
    """A duration in the largest unit that suits it."""
    for size, unit in ((DAY, "d"), (HOUR, "h"), (MINUTE, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"


Duration = Annotated[
    float,
    Field(ge=1e-6, le=1e15),
    BeforeValidator(to_seconds, json_schema_input_type=float | str),
]
