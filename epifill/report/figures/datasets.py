"""Figures of a dataset: who meets whom, and the components of a factorisation."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from epifill.base.units import HOUR
from epifill.contacts.statistics import ContactMatrices
from epifill.report import charts
from epifill.report.charts import Figure
from epifill.surrogates.outages.components import Factorisation

_MOST_COMPONENTS = 30


def matrix_plot(
    groups: Sequence[str], link_density: Sequence[Sequence[float | None]], reach: float
) -> charts.Draw:
    labels = [charts.label(group) for group in groups]
    return partial(
        charts.heat_map,
        values=link_density,
        columns=labels,
        rows=labels,
        meaning="Share of pairs linked",
        reach=reach,
    )


def matrix_figures(matrices: Mapping[str, ContactMatrices]) -> Iterator[Figure]:
    for name, matrix in matrices.items():
        reach = charts.reach_of(one.link_density for one in matrices.values())
        draw = matrix_plot(matrix.groups, matrix.link_density, reach)
        title = f"Who meets whom: {name}" if len(matrices) > 1 else "Who meets whom"
        yield Figure(f"matrix-{name}", title, "Links by pair of groups.", draw)


def factorisation_figures(factors: Factorisation | None) -> Iterator[Figure]:
    if factors:
        caption = (
            f"When each is active. Fit {factors.fit:.2f}, core consistency "
            f"{factors.core_consistency:,.0f} (100 is ideal; well under 85 suggests too many "
            "components)."
        )
        yield Figure("components", "Components", caption, partial(_components, factors=factors))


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
