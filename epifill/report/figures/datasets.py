"""Figures of a dataset: who meets whom, and the components of a factorisation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

import numpy as np

from epifill.base.units import HOUR
from epifill.contacts.statistics import ContactMatrices
from epifill.report import charts
from epifill.report.charts import Figure
from epifill.report.sections import Section
from epifill.studies.tables import Row
from epifill.surrogates.outages.components import Factorisation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Grid = Sequence[Sequence[float | None]]

_MOST_COMPONENTS, _MOST_GROUPS_LEGIBLE = 30, 50


def matrix_figure(
    name: str, title: str, caption: str, groups: Sequence[str], density: Grid, reach: float
) -> Figure:
    labels = [charts.label(group) for group in groups]
    meaning = "Share of pairs who met"
    return Figure(
        name,
        title,
        caption,
        partial(
            charts.heat_map,
            values=density,
            columns=labels,
            rows=labels,
            meaning=meaning,
            reach=reach,
        ),
        lambda: (
            {
                "group": groups[one],
                "other_group": groups[other],
                "link_density": density[one][other],
            }
            for one, other in combinations_with_replacement(range(len(groups)), 2)
        ),
        Section.DATA,
        is_telling=len(groups) <= _MOST_GROUPS_LEGIBLE,
    )


def matrix_figures(matrices: Mapping[str, ContactMatrices]) -> Iterator[Figure]:
    for name, matrix in matrices.items():
        reach = charts.reach_of(one.link_density for one in matrices.values())
        title = f"Who meets whom: {name}" if len(matrices) > 1 else "Who meets whom"
        caption = "For each pair of groups, the share of their people who ever met."
        yield matrix_figure(
            f"matrix-{name}", title, caption, matrix.groups, matrix.link_density, reach
        )


def factorisation_figures(factors: Factorisation | None) -> Iterator[Figure]:
    if factors:
        caption = (
            f"When each is active. Fit {factors.fit:.2f}, core consistency "
            f"{factors.core_consistency:,.0f} (100 is ideal; well under 85 suggests too many "
            "components)."
        )
        draw, rows = partial(_components, factors=factors), partial(_component_rows, factors)
        yield Figure("components", "Components", caption, draw, rows, Section.DATA)


def _component_rows(factors: Factorisation) -> Iterator[Row]:
    shown = list(enumerate(factors.components[:_MOST_COMPONENTS], 1))
    for k, time in enumerate(factors.times):
        seconds = {"seconds_from_the_start": time - factors.times[0]}
        yield seconds | {f"component_{number}": one.activity[k] for number, one in shown}


def _components(axes: Axes, factors: Factorisation) -> None:
    components = factors.components[:_MOST_COMPONENTS]
    steps = np.round((np.array(factors.times) - factors.times[0]) / factors.resolution_seconds)
    hours = steps * factors.resolution_seconds / HOUR
    activity = np.array([one.activity for one in components])
    names = [f"{k + 1}: {len(one.people)} people" for k, one in enumerate(components)]
    peaks = np.maximum(activity.max(axis=1, keepdims=True), 1e-300)
    charts.heat_map(
        axes, activity / peaks, [""] * len(hours), names, "Activity (share of its peak)"
    )
    marks = range(0, len(hours), max(len(hours) // 8, 1))
    axes.set_xticks(marks, [f"{hours[k]:.0f}" for k in marks], rotation=0, ha="center")
    axes.set(xlabel="Hours from the start (breaks cut out)")
