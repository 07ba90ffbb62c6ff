"""Figures across a sweep: lines along one parameter, and maps over two."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from epifill.epidemics.outcome import AnyOutcome
from epifill.epidemics.outcome_measures import PREVALENCE, Intervals, OutcomeMeasure
from epifill.epidemics.spec import Epidemic
from epifill.report import charts
from epifill.report.charts import Figure, Range
from epifill.report.parameters import Parameter, number, parameters_of
from epifill.report.wording import in_quotes, share
from epifill.studies.tables import Row
from epifill.studies.uncertainty.what_ifs import AtActivity, BetweenDays

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_GAP = 0.005
_MOST_WRITTEN = 5  # on each side of a map whose cells show their numbers
_CENTRED: Any = {"ha": "center", "va": "center", "fontsize": 9, "in_layout": False}


class ShownPoint(NamedTuple):
    """A point of any kind of result. `intervals` are by the name of the outcome they belong to."""

    parameters: Mapping[str, float]
    outcomes: Mapping[str, AnyOutcome]
    intervals: Mapping[str, Intervals]
    between_days: BetweenDays | None = None
    sensitivity: Sequence[AtActivity] | None = None
    measured: Collection[str] = ()  # the people whose own chance of infection may be shown


class Map(NamedTuple):
    """A value for every point of a sweep. Maps of the same `meaning` share a colour scale."""

    name: str
    title: str
    meaning: str
    cells: Sequence[float | None]
    signed: bool = False


class Sweep:
    def __init__(self, points: Sequence[ShownPoint], epidemic: Epidemic) -> None:
        self.points = _in_the_same_terms(points)
        self.middle = len(points) // 2  # figures of a single setting show this one
        names = list(points[0].outcomes)
        self.main = "corrected" if names == ["observed", "corrected"] else names[0]
        settings = [point.parameters for point in self.points]
        self.parameters = parameters_of(epidemic, settings)
        self.swept = _independent(settings)
        self.fixed = {
            name: value
            for name, value in settings[0].items()
            if all(one[name] == value for one in settings)
        }

    def in_words(self, values: Mapping[str, float]) -> str:
        return ", ".join(self.parameters[name].in_words(value) for name, value in values.items())

    def setting_at(self, k: int) -> str:
        """What sets point k apart from the others. A beta is given as the R0 that it leads to."""
        point = self.points[k]
        values = {name: point.parameters[name] for name in self.swept}
        if "beta" in values and (r0 := point.outcomes[self.main].basic_r0) is not None:
            values = {"r0": float(f"{r0:.2g}")} | {n: v for n, v in values.items() if n != "beta"}
        return self.in_words(values)

    def lines(self, measures: Sequence[OutcomeMeasure]) -> Iterator[Figure]:
        if not self.swept:
            return
        chosen, at = self._along(self.swept[:1])
        points = [self.points[k] for k in chosen]
        across, x = self._across(points)
        caption = f"As the {across.noun} varies.".replace("the R0", "R0")
        if self.swept[0] == "beta" and across.noun == "R0" and len(points[0].outcomes) > 1:
            caption += f" All lines have the same beta, and R0 is that of {in_quotes(self.main)}."
        caption += " The band is the interval." * bool(points[0].intervals) + at
        for measure in measures:
            series = _series_of(points, measure)
            yield Figure(
                f"sweep-{measure.name}",
                "Share infectious in the long run" if measure == PREVALENCE else measure.label,
                caption,
                partial(_draw_lines, x=x, series=series, labels=(across.label, measure.label)),
                partial(_line_rows, across.label, x, series, measure.name),
                is_telling=_varies(one.value for each in series.values() for one in each),
            )

    def maps(self, maps: Sequence[Map]) -> Iterator[Figure]:
        if len(self.swept) < 2:
            return
        chosen, at = self._along(self.swept[:2])
        for one in maps:
            alike = (other.cells for other in maps if other.meaning == one.meaning)
            reach = charts.reach_of([cells[k] for k in chosen] for cells in alike)
            yield Figure(
                f"map-{one.name}",
                one.title,
                f"At each pair of values.{at}",
                partial(self._draw_map, shown=one, chosen=chosen, reach=reach),
                partial(self._map_rows, one, chosen),
                is_telling=_varies(one.cells[k] for k in chosen),
            )

    def _along(self, names: Sequence[str]) -> tuple[list[int], str]:
        """The points that differ from the middle one only in these parameters, and a caption."""
        middle = self.points[self.middle].parameters
        held = {name: middle[name] for name in self.swept if name not in names}
        chosen = [
            k
            for k, point in enumerate(self.points)
            if all(point.parameters[name] == value for name, value in held.items())
        ]
        return chosen, f" At {self.in_words(held)}." if held else ""

    def _across(self, points: Sequence[ShownPoint]) -> tuple[Parameter, list[float]]:
        """A beta is shown as the R0 that it leads to, unless that fails to tell them apart."""
        name = self.swept[0]
        r0s = [point.outcomes[self.main].basic_r0 for point in points]
        if name == "beta" and len(set(r0s) - {None}) == len(points):
            return self.parameters["r0"], [r0 or 0.0 for r0 in r0s]
        return self.parameters[name], [self._shown(point, name) for point in points]

    def _shown(self, point: ShownPoint, name: str) -> float:
        return self.parameters[name].shown(point.parameters[name])

    def _map_rows(self, shown: Map, chosen: list[int]) -> Iterator[Row]:
        for k in chosen:
            at = {self.parameters[n].label: self._shown(self.points[k], n) for n in self.swept[:2]}
            yield at | {shown.meaning: shown.cells[k]}

    def _draw_map(self, axes: Axes, shown: Map, chosen: list[int], reach: float) -> None:
        x, y = self.swept[:2]
        places = [(self._shown(self.points[k], x), self._shown(self.points[k], y)) for k in chosen]
        xs, ys = (sorted(set(side)) for side in zip(*places, strict=True))
        grid = np.full((len(ys), len(xs)), np.nan)
        for k, (across, up) in zip(chosen, places, strict=True):
            grid[ys.index(up), xs.index(across)] = shown.cells[k]
        columns, rows = ([number(value) for value in side] for side in (xs, ys))
        charts.heat_map(axes, grid, columns, rows, shown.meaning, reach=reach, signed=shown.signed)
        if len(xs) <= _MOST_WRITTEN and len(ys) <= _MOST_WRITTEN:
            for (row, column), value in np.ndenumerate(grid):
                if not math.isnan(value):
                    is_light = (abs(value) < 0.55 * reach) == shown.signed
                    colour = "black" if is_light else "white"
                    axes.text(column, row, share(value), color=colour, **_CENTRED)
        axes.set(xlabel=self.parameters[x].label, ylabel=self.parameters[y].label)


def _in_the_same_terms(points: Sequence[ShownPoint]) -> Sequence[ShownPoint]:
    """An exponential period comes as a `mu`, and a fixed one has no `sd`; a sweep may mix them."""
    if len({tuple(point.parameters) for point in points}) == 1:
        return points

    def as_a_period(given: Mapping[str, float]) -> dict[str, float]:
        mean = given.get("infectious_period") or 1 / given["mu"]
        period = {"infectious_period": mean, "sd": mean if "mu" in given else given.get("sd", 0)}
        return {name: one for name, one in given.items() if name not in ("mu", *period)} | period

    return [point._replace(parameters=as_a_period(point.parameters)) for point in points]


def _independent(settings: Sequence[Mapping[str, float]]) -> list[str]:
    """The parameters that vary, without any that only follows others, as `sd` may the mean."""
    names: list[str] = []
    told_apart = 1
    for name in settings[0]:
        count = len({tuple(one[other] for other in (*names, name)) for one in settings})
        if count > told_apart:
            names, told_apart = [*names, name], count
    return names


def _varies(values: Iterable[float | None]) -> bool:
    known = [value for value in values if value is not None and not math.isnan(value)]
    return len(known) > 1 and max(known) - min(known) >= _LEAST_GAP


def _series_of(points: Sequence[ShownPoint], measure: OutcomeMeasure) -> dict[str, list[Range]]:
    def at(point: ShownPoint, name: str) -> Range:
        value, intervals = measure.of(point.outcomes.get(name)), point.intervals.get(name)
        ends = intervals.of(measure) if intervals else None
        return Range(name, math.nan if value is None else value, ends)

    return {name: [at(point, name) for point in points] for name in points[0].outcomes}


def _line_rows(
    across: str, x: Sequence[float], series: Mapping[str, list[Range]], meaning: str
) -> Iterator[Row]:
    for each in series.values():
        for value, one in zip(x, each, strict=True):
            yield {across: value} | one.row("series", meaning)


def _draw_lines(
    axes: Axes, x: Sequence[float], series: Mapping[str, list[Range]], labels: tuple[str, str]
) -> None:
    bands = {
        name: list(zip(*(one.ends or (None, None) for one in each), strict=True))
        for name, each in series.items()
        if any(one.ends for one in each)
    }
    charts.lines(axes, x, {n: [one.value for one in each] for n, each in series.items()}, bands)
    charts.finish(axes, *labels)
