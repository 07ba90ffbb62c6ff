"""Durations, given in seconds or with a unit."""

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

_DURATION = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?) *([a-z]*)")


def to_seconds(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    match = _DURATION.fullmatch(given[:100].strip().lower())
    if not match or (match[2] or "s") not in SECONDS_IN:
        raise ValueError(
            f'{quoted(given)} is not a duration; write seconds, or "20s", "15min", "4h", "3d"'
        )
    return float(match[1]) * SECONDS_IN[match[2] or "s"]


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
