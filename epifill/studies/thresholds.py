"""The SIS threshold of each series of a sweep, and warnings about its runs."""

from collections import defaultdict
from collections.abc import Iterable

from epifill.epidemics.endemic import Endemic, threshold
from epifill.epidemics.outcome import AnyOutcome
from epifill.studies.results import Threshold

Found = tuple[str, dict[str, float], AnyOutcome | None]
"""A series, the parameters of a point, and the outcome there."""


def thresholds_of(outcomes: Iterable[Found]) -> tuple[list[Threshold], list[str]]:
    curves: dict[tuple[str, tuple[tuple[str, float], ...]], dict[float, float]] = defaultdict(dict)
    drifting = 0
    for series, parameters, outcome in outcomes:
        if isinstance(outcome, Endemic):
            others = tuple((name, value) for name, value in parameters.items() if name != "beta")
            curves[series, others][parameters["beta"]] = outcome.susceptibility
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
            "(`stationary` is false), so it is rough there. This happens close to the threshold."
        )
    if any(one.beta is None for one in found):
        warnings.append(
            "An epidemic threshold was not found: sweep beta further to both sides of it."
        )
    return found, warnings
