"""The part that all jobs with an epidemic share: they run series, and read the tallies."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from epifill.base.arrays import Tree
from epifill.base.errors import listed
from epifill.base.stopping import polled
from epifill.base.units import HOUR
from epifill.contacts.dataset import Dataset, temporal
from epifill.epidemics.calendar_warnings import calendar_warnings
from epifill.epidemics.schedule import Schedule, can_have_days
from epifill.epidemics.setting import Setting, preset_warnings, setting_of
from epifill.epidemics.spec import Epidemic, Point
from epifill.epidemics.unit_slips import unit_warnings
from epifill.studies.base_specs import EpidemicJob
from epifill.studies.planning.footprint import (
    Content,
    Footprint,
    content_of,
    network_bytes,
    tally_bytes,
)
from epifill.studies.planning.series import Series
from epifill.studies.planning.shape import Shape
from epifill.studies.planning.size import JobSize
from epifill.studies.planning.study import Study
from epifill.studies.thresholds import Found

S = TypeVar("S", bound=EpidemicJob)

_REACHED = 0.97  # of the R0 that was asked for
_BYTES_OF_WORDS = 20_000  # warnings, assumptions and the setting


class SeriesStudy(Study[S]):
    """A study that only has to list its series, and read their tallies."""

    @cached_property
    def record(self) -> Dataset:
        """The data as an epidemic meets them before any correction. They set the calendar."""
        return self.data

    @property
    def epidemic(self) -> Epidemic:
        return self.spec.epidemic

    @cached_property
    def points(self) -> list[Point]:
        points, calendar = self.epidemic.points(), self.epidemic.calendar_or_default
        if calendar == "record" or not can_have_days(self.record):
            return points
        schedule = Schedule.of(calendar, temporal(self.record, "A calendar"))
        return [replace(point, schedule=schedule) for point in points]

    @abstractmethod
    def series(self) -> Iterable[Series]: ...

    def series_around(self, name: str) -> Iterable[Series]:
        """Some of the series, this one among them. A chunk should not have to list thousands."""
        return self.series()

    def size_of_networks(self) -> JobSize:
        size = super().size_of_networks()
        size.points = len(self.spec.epidemic.points()) * max(len(self.populations()), 1)
        size.result_values = size.points * size.people
        return size

    def size(self) -> JobSize:
        size = self.size_of_networks()
        for series in self._every_series:
            prepare, per_run = series.seconds_for_a_network_and_a_run()
            points = len(series.points)
            size.networks += series.networks
            size.runs += series.runs * points
            seconds = series.networks * (prepare + points * series.seconds_a_point)
            seconds += series.seconds_to_merge
            size.core_hours += (seconds + series.runs * points * per_run) / HOUR
        content, footprint = self.content(), self.footprint()
        size.result_values, size.result_bytes = content.values, round(content.text)
        size.memory_bytes = round(max(footprint.chunk, footprint.merge))
        return size

    def content(self) -> Content:
        """As if the result showed every series, though some only lead to an interval."""
        shared = Content.of(0, len(self.spec.model_dump_json()) + _BYTES_OF_WORDS)
        return sum(map(content_of, self._every_series), shared)

    def footprint(self) -> Footprint:
        tallies = [tally_bytes(series) for series in self._every_series]
        kept = sum(one.merge for one in tallies) + self.content().memory
        return Footprint(
            chunk=super().footprint().chunk + max(one.chunk for one in tallies),
            merge=network_bytes(Shape.of(self.data)) + kept,
        )

    @cached_property
    def _every_series(self) -> list[Series]:
        """To be weighed and planned, not run: they lack what earlier chunks have learned."""
        return list(self.series())

    def plan(self) -> list[list[Tree]]:
        every = self._every_series
        calibrating = [block for series in every for block in series.calibration_blocks()]
        running = [block for series in every for block in series.blocks()]
        return [calibrating, running] if calibrating else [running]

    def seconds_for(self, work: Tree | None) -> float:
        every = self._every_series
        if work is None:
            return sum(series.seconds_to_merge for series in every)
        return next(one for one in every if one.name == _series_of(work)).seconds_for(work)

    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        name = _series_of(work)
        series = next(one for one in polled(self.series_around(name)) if one.name == name)
        if "calibrate" in work:
            return series.calibrate(work)
        return series.with_shared_betas(work, earlier).run(work, self.seed.at("runs", name))

    def setting(self) -> Setting:
        return setting_of(self.record, self.points)

    def with_common_warnings(self, own: Iterable[str], outcomes: Iterable[Found]) -> list[str]:
        """The job's own warnings, then those on its epidemic and on reading its data."""
        is_measured = self.data.duration is not None or bool(self.aids.datasets)
        found = [
            *own,
            *unit_warnings(self.record, self.points),
            *calendar_warnings(self.record, self.points, is_measured=is_measured),
            *preset_warnings(self.spec.epidemic),
            *_r0_warnings(outcomes),
            *self.data.warnings,
        ]
        return list(dict.fromkeys(found))


def _series_of(work: Tree) -> str:
    return str(work.get("calibrate") or work["series"])


def _r0_warnings(outcomes: Iterable[Found]) -> Iterator[str]:
    short = {
        series: f"{series} ({outcome.basic_r0:.3g} for {parameters['r0']:g})"
        for series, parameters, outcome in outcomes
        if outcome
        and outcome.basic_r0 is not None
        and outcome.basic_r0 < _REACHED * parameters.get("r0", 0)
    }
    if short:
        yield (
            f"Some networks have too few links to reach the `r0`: {listed(short.values())}. "
            "There, nearly every contact infects; see `basic_r0`."
        )
