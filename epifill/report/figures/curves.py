"""Cases over time, in the outbreaks that take off."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from epifill.base.errors import counted, listed
from epifill.epidemics.breakdown import Curve
from epifill.epidemics.outcome import Outcome
from epifill.report import charts
from epifill.report.charts import Figure
from epifill.report.parameters import time_unit
from epifill.report.wording import in_quotes
from epifill.studies.tables import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = {"infectious": "Infectious at one time", "cumulative": "Infected so far"}


def curve_figures(
    outcomes: Mapping[str, Outcome], main: str, *, as_shares: bool
) -> Iterator[Figure]:
    chosen = outcomes[main]
    if chosen.curve is None:
        return
    caption = "The line is the median, and the bands hold half and 90% of them."
    if chosen.large_curve:
        curves = {name: one.large_curve for name, one in outcomes.items() if one.large_curve}
        large = counted(round(chosen.p_large * chosen.runs), "large outbreak")
        caption = f"In the {large} among {chosen.runs:,} simulated. {caption}"
        if without := [name for name in outcomes if name not in curves]:
            caption += f" There was none with {listed(map(in_quotes, without))}."
    else:  # none was large, or the result was stored by 0.1.0
        curves = {name: one.curve for name, one in outcomes.items() if one.curve}
        caption = f"In all runs, also those that died out. {caption}"
    people = {name: outcomes[name].people for name in curves}
    for part, title in _TITLES.items():
        scales = None if as_shares else people
        yield Figure(
            f"curve-{part}",
            title,
            caption,
            partial(_draw, curves=curves, main=main, part=part, people=scales),
            partial(_rows, curves, part, people),
            is_telling=chosen.p_large > 0,
        )


def _rows(curves: Mapping[str, Curve], part: str, people: Mapping[str, int]) -> Iterator[Row]:
    for name, curve in curves.items():
        unit, size = time_unit(curve.seconds[-1])
        for k, seconds in enumerate(curve.seconds):
            counts = {f"people_{at}": each[k] * people[name] for at, each in getattr(curve, part)}
            yield {"series": name, unit: seconds / size} | counts


def _draw(
    axes: Axes, curves: Mapping[str, Curve], main: str, part: str, people: Mapping[str, int] | None
) -> None:
    styles, end = charts.looks(list(curves)), _end_of(curves)
    unit, size = time_unit(end / 3)
    for name, curve in curves.items():
        times, scale = np.array(curve.seconds) / size, people[name] if people else 1
        bands = {at: np.array(each) * scale for at, each in getattr(curve, part)}
        axes.plot(times, bands["median"], linewidth=2, **styles[name])
        if name == main:
            shade = {"color": styles[name]["color"], "alpha": 0.15, "linewidth": 0}
            axes.fill_between(times, bands["q05"], bands["q95"], **shade)
            axes.fill_between(times, bands["q25"], bands["q75"], **shade)
    axes.set(xlim=(0, end / size), ylim=(0, None))
    if people:
        axes.locator_params(axis="y", integer=True, nbins=6)
    x, y = f"{unit.capitalize()} since the first case", "People" if people else "Share of people"
    charts.finish(axes, x, y, percent="" if people else "y")


def _end_of(curves: Mapping[str, Curve]) -> float:
    """A little after nearly all runs are over."""
    ends = []
    for curve in curves.values():
        going = np.flatnonzero(curve.infectious.q95)
        last = going[-1] + 3 if len(going) else len(curve.seconds)
        ends.append(curve.seconds[min(last, len(curve.seconds) - 1)])
    return max(ends) or 1.0
