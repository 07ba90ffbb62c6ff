"""Figures across a sweep: lines along one parameter, and maps over two."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from epifill.epidemics.outcome import AnyOutcome
from epifill.epidemics.outcome_measures import PREVALENCE, Intervals, OutcomeMeasure
from epifill.epidemics.spec import Epidemic
from epifill.report import charts
from epifill.report.charts import Figure
from epifill.report.parameters import parameters_of
from epifill.report.wording import setting
from epifill.studies.uncertainty.what_ifs import AtActivity, BetweenDays


class ShownPoint(NamedTuple):
    """A point of any kind of result. `intervals` are by the name of the outcome they belong to."""

    parameters: Mapping[str, float]
    outcomes: Mapping[str, AnyOutcome]
    intervals: Mapping[str, Intervals]
    between_days: BetweenDays | None = None
    sensitivity: Sequence[AtActivity] | None = None


class Map(NamedTuple):
    """A value for every point of a sweep. Maps of the same `meaning` share a colour scale."""

    name: str
    title: str
    meaning: str
    cells: Sequence[float | None]
    signed: bool = False


class Sweep:
    def __init__(self, points: Sequence[ShownPoint], epidemic: Epidemic) -> None:
        self.parameters = parameters_of(epidemic, (point.parameters for point in points))
        names = list(points[0].outcomes)
        self.main = "corrected" if names == ["observed", "corrected"] else names[0]
        self.points, self._axis_names = points, _axis_names(epidemic)
        self.middle = len(points) // 2  # figures of a single setting show this one
        self._values = {
            name: sorted({point.parameters.get(name, 0) for point in points})
            for name in points[0].parameters
        }
        self.swept = [name for name, values in self._values.items() if len(values) > 1]
        self.fixed = {name: v[0] for name, v in self._values.items() if name not in self.swept}

    def in_words(self, values: Mapping[str, float]) -> str:
        return ", ".join(self.parameters[name].in_words(value) for name, value in values.items())

    def setting_at(self, k: int) -> str:
        """What sets point k apart from the others. A beta is given as the R0 that it leads to."""
        point = self.points[k]
        values = {name: value for name, value in point.parameters.items() if name in self.swept}
        if "beta" in values and (r0 := point.outcomes[self.main].basic_r0) is not None:
            values = {"r0": float(f"{r0:.2g}")} | {n: v for n, v in values.items() if n != "beta"}
        return self.in_words(values)

    def lines(self, measures: Sequence[OutcomeMeasure]) -> Iterator[Figure]:
        if not self.swept:
            return
        across, (chosen, at) = self.swept[0], self._along(self.swept[:1])
        points = [self.points[k] for k in chosen]
        bands = " The band is the interval." if points[0].intervals else ""
        for measure in measures:
            yield Figure(
                f"sweep-{measure.name}",
                "Phase diagram" if measure == PREVALENCE else measure.label,
                f"As {across.replace('_', ' ')} varies.{bands}{at}",
                partial(self._draw_lines, points=points, measure=measure),
            )

    def maps(self, maps: Sequence[Map]) -> Iterator[Figure]:
        if len(self.swept) < 2:
            return
        chosen, at = self._along(self.swept[:2])
        for one in maps:
            alike = (other.cells for other in maps if other.meaning == one.meaning)
            reach = charts.reach_of([cells[k] for k in chosen] for cells in alike)
            draw = partial(self._draw_map, shown=one, chosen=chosen, reach=reach)
            yield Figure(f"map-{one.name}", one.title, f"Over the grid.{at}", draw)

    def _along(self, names: Sequence[str]) -> tuple[list[int], str]:
        """The points that differ from the middle one only in these parameters, and a caption."""
        middle = self.points[self.middle].parameters
        held = {name: middle.get(name, 0) for name in self.swept if name not in names}
        chosen = [
            k
            for k, point in enumerate(self.points)
            if all(point.parameters.get(name, 0) == value for name, value in held.items())
        ]
        return chosen, f" At {setting(held)}." if held else ""

    def _draw_lines(self, axes: Axes, points: list[ShownPoint], measure: OutcomeMeasure) -> None:
        series = {
            name: [measure.of(point.outcomes.get(name)) for point in points]
            for name in points[0].outcomes
        }
        bands = {}
        for name in dict.fromkeys(name for point in points for name in point.intervals):
            each = (point.intervals.get(name) for point in points)
            ends = ((one and one.of(measure)) or (None, None) for one in each)
            bands[name] = list(zip(*ends, strict=True))
        x = [point.parameters.get(self.swept[0], 0) for point in points]
        charts.lines(axes, x, series, bands, marker="o")
        charts.finish(axes, self._axis_names[self.swept[0]], measure.label)

    def _draw_map(self, axes: Axes, shown: Map, chosen: list[int], reach: float) -> None:
        x, y = self.swept[:2]
        xs, ys = self._values[x], self._values[y]
        grid = np.full((len(ys), len(xs)), np.nan)
        for k in chosen:
            at = self.points[k].parameters
            grid[ys.index(at.get(y, 0)), xs.index(at.get(x, 0))] = shown.cells[k]
        columns, rows = ([f"{value:.3g}" for value in side] for side in (xs, ys))
        charts.heat_map(axes, grid, columns, rows, shown.meaning, reach=reach, signed=shown.signed)
        axes.set(xlabel=self._axis_names[x], ylabel=self._axis_names[y])


def _axis_names(epidemic: Epidemic) -> dict[str, str]:
    rate = "per second of contact" if epidemic.timing == "continuous" else "chance per contact"
    return {
        "beta": f"beta ({rate})",
        "r0": "R0",
        "mu": f"mu (per {'step' if epidemic.timing == 'discrete' else 'second'})",
        "infectious_period": "Infectious period (seconds)",
        "sd": "Its standard deviation (seconds)",
        "population": "Population (people)",
    }
