"""Figures of the outcomes at one setting: sizes, curves and attack rates."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from epifill.base.units import DAY, HOUR
from epifill.epidemics.breakdown import Curve
from epifill.epidemics.endemic import Endemic
from epifill.epidemics.outcome import AnyOutcome, Outcome
from epifill.report import charts
from epifill.report.charts import Figure

_MOST_GROUPS = 20
_CURVES: dict[Literal["infectious", "cumulative"], str] = {
    "infectious": "Infectious",
    "cumulative": "Infected so far",
}


def outcome_figures(
    outcomes: Mapping[str, AnyOutcome], large_threshold: float, remark: str = ""
) -> Iterator[Figure]:
    """`remark` ends the caption of the first figure."""
    outbreaks = outbreaks_among(outcomes)
    endemics = {name: one for name, one in outcomes.items() if isinstance(one, Endemic)}
    if outbreaks:
        caption = f"Outbreaks right of the grey line count as large.{remark}"
        sizes = partial(charts.sizes, outcomes=outbreaks, threshold=large_threshold)
        yield Figure("sizes", "Outbreak sizes", caption, sizes)
    if len(endemics) > 1:
        prevalence = partial(_prevalence, outcomes=endemics)
        yield Figure("prevalence", "Prevalence", "In the stationary state.", prevalence)
    if curves := {name: one.curve for name, one in outbreaks.items() if one.curve}:
        for name, title in _CURVES.items():
            curve = partial(_curve, curves=curves, name=name)
            yield Figure(f"curve-{name}", title, "The mean, and the range of 90% of runs.", curve)
    rates = {name: one.attack_rates or {} for name, one in outbreaks.items()}
    if any(len(by_group) > 1 for by_group in rates.values()):
        caption = f"Over all runs; up to {_MOST_GROUPS} groups."
        yield Figure("groups", "Attack rate by group", caption, partial(_groups, rates=rates))


def outbreaks_among(outcomes: Mapping[str, AnyOutcome | None]) -> dict[str, Outcome]:
    return {name: one for name, one in outcomes.items() if isinstance(one, Outcome)}


def _prevalence(axes: Axes, outcomes: Mapping[str, Endemic]) -> None:
    charts.bars(axes, [""], {name: [one.prevalence] for name, one in outcomes.items()})
    charts.finish(axes, "Share of the people infectious", "", percent="x")


def _curve(
    axes: Axes, curves: Mapping[str, Curve], name: Literal["infectious", "cumulative"]
) -> None:
    seconds = np.array(next(iter(curves.values())).seconds)
    unit, size = ("days", DAY) if seconds[-1] > 3 * DAY else ("hours", HOUR)
    bands = {series: getattr(curve, name) for series, curve in curves.items()}
    means = {series: band.mean for series, band in bands.items()}
    ranges = {series: (band.q05, band.q95) for series, band in bands.items()}
    charts.lines(axes, (seconds / size).tolist(), means, ranges)
    charts.finish(axes, f"Time since the first case ({unit})", f"{_CURVES[name]} (share of people)")


def _groups(axes: Axes, rates: Mapping[str, Mapping[str, float]]) -> None:
    groups = list(dict.fromkeys(group for one in rates.values() for group in one))[:_MOST_GROUPS]
    bars = {name: [one.get(group) for group in groups] for name, one in rates.items()}
    charts.bars(axes, [charts.label(group) for group in groups], bars)
    charts.finish(axes, "Chance of infection", "", percent="x")
