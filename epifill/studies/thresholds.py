"""The SIS threshold of each series of a sweep, and warnings about its runs."""

from collections import defaultdict
from collections.abc import Iterable

from pydantic import BaseModel, Field

from epifill.epidemics.endemic import Endemic, threshold
from epifill.epidemics.outcome import AnyOutcome

_SPREAD = ("beta", "r0")

Found = tuple[str, dict[str, float], AnyOutcome | None]
"""A series, the parameters of a point, and the outcome there."""


class Threshold(BaseModel):
    """The beta above which SIS becomes endemic, found from one sweep over beta."""

    series: str
    parameters: dict[str, float] = Field(description="Those that the sweep's points share.")
    beta: float | None = Field(description="Null when the sweep does not bracket it.")


def thresholds_of(outcomes: Iterable[Found]) -> tuple[list[Threshold], list[str]]:
    curves: dict[tuple[str, tuple[tuple[str, float], ...]], dict[float, float]] = defaultdict(dict)
    drifting = 0
    for series, parameters, outcome in outcomes:
        if isinstance(outcome, Endemic):
            others = tuple(
                (name, value) for name, value in parameters.items() if name not in _SPREAD
            )
            curves[series, others][parameters.get("beta", outcome.beta or 0.0)] = (
                outcome.susceptibility
            )
            drifting += not outcome.stationary
    found = [
        Threshold(series=series, parameters=dict(others), beta=threshold([*c], [*c.values()]))
        for (series, others), c in curves.items()
        if len(c) > 1
    ]
    warnings = []
    if drifting:
        warnings.append(
            f"The prevalence was still drifting at the time limit in {drifting} of the outcomes "
            "(`stationary` is false), so it is rough there. "
            "This happens near or below the threshold."
        )
    if any(one.beta is None for one in found):
        warnings.append(
            "An epidemic threshold was not found: sweep beta further to both sides of it."
        )
    return found, warnings
