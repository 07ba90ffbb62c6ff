"""Runs epidemics on one record."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.seeds import Seed
from epifill.contacts.dataset import Dataset
from epifill.contacts.static import Network
from epifill.epidemics.basic_r0 import DRAWS, Exposures
from epifill.epidemics.endemic import most_copies, parts_of, reach_of, span_for, window_for
from epifill.epidemics.first_cases import pool_of
from epifill.epidemics.kernels import sis_quasi_stationary as sis
from epifill.epidemics.kernels.catalogue import (
    BIT_PARALLEL,
    QUASI_STATIONARY,
    STAGED,
    WITH_MEASURES,
    Kernel,
    kernels_for,
)
from epifill.epidemics.kernels.contacts_by_person import Index, index_of
from epifill.epidemics.kernels.contacts_by_time import Meetings, meetings_of
from epifill.epidemics.kernels.details import Details, details_for
from epifill.epidemics.kernels.lane_countdowns import LANES
from epifill.epidemics.kernels.parameters import disease_at
from epifill.epidemics.kernels.people import people_at
from epifill.epidemics.kernels.seir_staged import empty_state, run_staged
from epifill.epidemics.kernels.seir_with_measures.days import TOTALS, run_with_measures
from epifill.epidemics.kernels.seir_with_measures.state import state_for_measures
from epifill.epidemics.kernels.sir_bit_parallel import empty_lanes, run_in_lanes
from epifill.epidemics.kernels.sir_event_driven import Counts, run_outbreaks, scratch_for
from epifill.epidemics.kernels.sis_copies import empty_copies, run_copies
from epifill.epidemics.policy_runs import folded, people_and_rules
from epifill.epidemics.schedule import Schedule
from epifill.epidemics.spec import Epidemic, Point, changed
from epifill.epidemics.tally import Tally
from epifill.epidemics.timing import Timing, timing_of

_RUNS_WORTH_A_PILOT = 1000
_PILOT_RUNS = 24
MOST_EXPOSURES_KEPT = 32
# Rough nanoseconds. The event-driven kernel pays for each case and each of their links; the
# bit-parallel one for each contact of the record, and for each exposure that fails to infect.
# The kernels draw differently, so changing these changes the numbers that a seed gives.
_NS_A_CASE, _NS_A_LINK, _NS_A_CONTACT, _NS_A_MISS = 100, 20, 3, 8

_Which = tuple[Ints, np.uint64, tuple[int, int]]
"""The pool of first cases, the key of the random streams, and the range of runs."""


class Simulator:
    """A record made ready to simulate on. Only its observed people take part.

    `applied` is the schedule that made the record, if it is the chosen days of another.
    """

    def __init__(
        self,
        data: Dataset,
        planned_runs: int = _RUNS_WORTH_A_PILOT,
        draws: int = DRAWS,
        applied: Schedule | None = None,
    ) -> None:
        self._data, self._planned_runs = data, planned_runs
        self._draws, self._applied = draws, applied
        self._on_calendars: dict[object, Simulator] = {}
        self._exposures: dict[object, tuple[Epidemic, Exposures]] = {}

    @cached_property
    def index(self) -> Index:
        return index_of(self._data)

    @cached_property
    def meetings(self) -> Meetings:
        return meetings_of(self._data)

    @cached_property
    def _parts(self) -> Ints:
        return parts_of(self._data)

    def timing(self, point: Point) -> Timing:
        own = self._on_the_calendar_of(point)
        return timing_of(own._data, point, own._applied)

    def exposures(self, point: Point) -> Exposures:
        """What links beta and R0 here. The points of a sweep that share their periods share it."""
        # Holding the epidemic keeps its id from being used again.
        key = id(point.epidemic), point.mu, point.period, point.schedule
        if key not in self._exposures:
            if len(self._exposures) >= MOST_EXPOSURES_KEPT:
                self._exposures.popitem()
            data = self._on_the_calendar_of(point)._data
            found = Exposures(data, point, self.timing(point), self._draws)
            self._exposures[key] = point.epidemic, found
        return self._exposures[key][1]

    def calibrated(self, point: Point) -> Point:
        """With the beta that gives its `r0` on this record, unless it has a beta already."""
        if point.r0 is None or not math.isnan(point.beta):
            return point
        return replace(point, beta=self.exposures(point).fit(point.r0).beta)

    def run(self, point: Point, seed: Seed, runs: range, batch: int = 0) -> Tally:
        """Run k depends on `seed` and k alone, however the runs are split into ranges."""
        return self._on_the_calendar_of(point)._run(self.calibrated(point), seed, runs, batch)

    def _on_the_calendar_of(self, point: Point) -> "Simulator":
        calendar, schedule, data = point.epidemic.calendar_or_default, point.schedule, self._data
        if self._applied or calendar == "record":
            return self
        key = schedule, str(calendar)
        if key not in self._on_calendars:
            if not (schedule and schedule.fits(data)):
                if isinstance(data, Network) or len(data) == 0:
                    return self
                schedule = Schedule.of(calendar, data)
            days = schedule.applied_to(data)
            self._on_calendars[key] = Simulator(days, self._planned_runs, self._draws, schedule)
        return self._on_calendars[key]

    def _run(self, point: Point, seed: Seed, runs: range, batch: int) -> Tally:
        roster, timing, epidemic = self._data.roster, self.timing(point), point.epidemic
        size, people, disease = len(roster), len(roster.present), disease_at(point, timing)
        which = pool_of(epidemic, self._data), seed.key(), (runs.start, runs.stop)
        sizes = np.zeros(people + 1, np.int64)
        kernel = self.kernel_for(point)
        if kernel is QUASI_STATIONARY:
            moments = self._endemic(point, which, sizes)
            return Tally.of(people, batch, sizes=sizes, moments=moments)
        counts = Counts(sizes, np.zeros_like(sizes))
        details = details_for(epidemic, disease, timing, size, people)
        extra = {}
        if kernel is WITH_MEASURES:
            extra["folds"] = folded(
                self._under_measures(point, which, counts, details), runs, people
            )
        elif kernel is BIT_PARALLEL:
            lanes = empty_lanes(size, disease)
            run_in_lanes(self.meetings, disease, *which, lanes, counts, details)
        elif kernel is STAGED:
            differences, state = people_at(point, roster, timing), empty_state(self.index)
            run_staged(self.index, disease, differences, *which, state, counts, details)
        else:
            run_outbreaks(self.index, disease, *which, scratch_for(self.index), counts, details)
        tally = Tally.of(people, batch, **counts._asdict(), **extra)
        if details.wanted:
            sums = {"hits": details.hits, "levels": details.levels, "totals": details.totals}
            spacing = np.array([details.spacing * timing.resolution * len(runs)])
            # Nobody asks for these by batch, and pooling them keeps the tally small.
            pooled = Tally.of(
                people, -1, chances=roster.observed * len(runs), spacing=spacing, **sums
            )
            tally.tables.update(pooled.tables)
        return tally

    def _endemic(self, point: Point, which: _Which, sizes: Ints) -> Floats:
        """The moments of SIS. Runs that might die out are made again, as copies."""
        timing, size, (pool, key, (first, last)) = self.timing(point), len(self._parts), which
        disease = disease_at(point, timing)
        window, chain = (
            window_for(disease, timing),
            sis.empty_chain(size, reach_of(self._parts, pool)),
        )
        moments, measured = np.zeros(sis.MOMENTS), np.zeros(last - first, bool)
        sis.run_endemic(self.meetings, disease, window, *which, chain, sizes, moments, measured)
        if not measured.all():
            setting = self.index, disease, window, span_for(disease, timing)
            copies = empty_copies(self.index, most_copies(disease, timing, size))
            run_copies(
                *setting, pool, key, first + np.flatnonzero(~measured), copies, sizes, moments
            )
        return moments

    def _under_measures(
        self, point: Point, which: _Which, counts: Counts, details: Details
    ) -> Floats:
        """The `TOTALS` of each run."""
        timing, (first, last) = self.timing(point), which[2]
        people, rules = people_and_rules(self._data, point, timing, self._applied)
        state, totals = state_for_measures(people, rules), np.zeros((last - first, len(TOTALS)))
        setting = self.index, disease_at(point, timing), people, rules
        run_with_measures(*setting, *which, state, counts, details, totals)
        return totals

    def kernel_for(self, point: Point) -> Kernel:
        first, *others = kernels_for(point, self._data)
        return others[0] if first is BIT_PARALLEL and not self.bit_parallel_pays(point) else first

    def bit_parallel_pays(self, point: Point) -> bool:
        """Weigh the two kernels' costs. The pilot has a fixed seed, so all workers agree."""
        data = self._data
        if self._planned_runs < _RUNS_WORTH_A_PILOT:
            return False
        disease, people = disease_at(point, timing_of(data, point)), len(data.roster.present)
        nanoseconds_saved_a_case = (
            _NS_A_CASE + _NS_A_LINK * len(data.links) / people - _NS_A_MISS * disease.gap
        )
        nanoseconds_a_pass = _NS_A_CONTACT * len(data) / LANES
        if nanoseconds_saved_a_case * people < nanoseconds_a_pass:
            return False
        pilot = Simulator(data, planned_runs=0)
        pilot.index = self.index
        sizes = pilot.run(changed([point], details=[])[0], Seed(0), range(_PILOT_RUNS)).size_counts
        cases = sizes @ np.arange(len(sizes)) / _PILOT_RUNS
        return bool(nanoseconds_saved_a_case * cases > nanoseconds_a_pass)
