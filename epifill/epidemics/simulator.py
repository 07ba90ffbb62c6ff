"""Runs epidemics on one record."""

from functools import cached_property

import numpy as np

from epifill.base.errors import InputError
from epifill.base.seeds import Seed
from epifill.base.units import spoken
from epifill.contacts.dataset import Dataset
from epifill.contacts.static import Network
from epifill.epidemics.endemic import check_endemic, window_for
from epifill.epidemics.first_cases import check_first_cases, pool_of
from epifill.epidemics.kernels import sis_quasi_stationary as sis
from epifill.epidemics.kernels.catalogue import BIT_PARALLEL, QUASI_STATIONARY, Kernel, kernels_for
from epifill.epidemics.kernels.contacts_by_person import Index, index_of
from epifill.epidemics.kernels.contacts_by_time import Meetings, meetings_of
from epifill.epidemics.kernels.details import details_for
from epifill.epidemics.kernels.parameters import disease_at
from epifill.epidemics.kernels.sir_bit_parallel import LANES, empty_lanes, run_in_lanes
from epifill.epidemics.kernels.sir_event_driven import Counts, run_outbreaks, scratch_for
from epifill.epidemics.spec import Epidemic, Point
from epifill.epidemics.tally import Tally
from epifill.epidemics.timing import timing_of

_RUNS_WORTH_A_PILOT = 1000
_PILOT_RUNS = 24
# Measured nanoseconds. The event-driven kernel pays for each case and each of their links; the
# bit-parallel one for each contact of the record, and for each exposure that fails to infect.
_NS_A_CASE, _NS_A_LINK, _NS_A_CONTACT, _NS_A_MISS = 100, 20, 3, 8


def check(epidemic: Epidemic, data: Dataset) -> None:
    """Raise `InputError` if this epidemic cannot run on this record."""
    check_first_cases(epidemic, data.roster)
    if isinstance(data, Network):
        if epidemic.timing != "continuous" or not epidemic.loop or epidemic.start_time:
            raise InputError(
                "A static dataset has no times, so its timing is continuous, with no `loop` or "
                "`start_time` to choose. The survey methods can add `timelines`."
            )
    elif (epidemic.start_time or 0) >= data.duration:
        raise InputError(
            f"start_time counts from the start of the record, which lasts "
            f"{spoken(data.duration)}; give a shorter one."
        )
    kernels_for(epidemic, data)
    if epidemic.model == "sis":
        for point in epidemic.points():
            timing = timing_of(data, point)
            check_endemic(disease_at(point, timing), timing)


class Simulator:
    """A record made ready to simulate on. Only its observed people take part."""

    def __init__(self, data: Dataset, planned_runs: int = _RUNS_WORTH_A_PILOT) -> None:
        self._data, self._planned_runs = data, planned_runs

    @cached_property
    def index(self) -> Index:
        return index_of(self._data)

    @cached_property
    def meetings(self) -> Meetings:
        return meetings_of(self._data)

    def run(self, point: Point, seed: Seed, runs: range, batch: int = 0) -> Tally:
        """Run k depends on `seed` and k alone, however the runs are split into ranges."""
        roster, timing, epidemic = self._data.roster, timing_of(self._data, point), point.epidemic
        size, people, disease = len(roster), len(roster.present), disease_at(point, timing)
        which = pool_of(epidemic, self._data), seed.key(), (runs.start, runs.stop)
        sizes = np.zeros(people + 1, np.int64)
        kernel = self.kernel_for(point)
        if kernel is QUASI_STATIONARY:
            window = window_for(disease, timing)
            chain, moments = sis.empty_chain(size), np.zeros(sis.MOMENTS)
            sis.run_endemic(self.meetings, disease, window, *which, chain, sizes, moments)
            return Tally.of(people, batch, sizes=sizes, moments=moments)
        counts = Counts(sizes, np.zeros_like(sizes))
        details = details_for(epidemic, disease, timing, size, people)
        if kernel is BIT_PARALLEL:
            run_in_lanes(self.meetings, disease, *which, empty_lanes(size), counts, details)
        else:
            run_outbreaks(self.index, disease, *which, scratch_for(self.index), counts, details)
        tally = Tally.of(people, batch, **counts._asdict())
        if details.wanted:
            sums = {"hits": details.hits, "levels": details.levels, "totals": details.totals}
            spacing = np.array([details.spacing * timing.resolution * len(runs)])
            # Nobody asks for these by batch, and pooling them keeps the tally small.
            pooled = Tally.of(
                people, -1, chances=roster.observed * len(runs), spacing=spacing, **sums
            )
            tally.tables.update(pooled.tables)
        return tally

    def kernel_for(self, point: Point) -> Kernel:
        first, *others = kernels_for(point.epidemic, self._data)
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
        sizes = pilot.run(point.changed(details=[]), Seed(0), range(_PILOT_RUNS)).size_counts
        cases = sizes @ np.arange(len(sizes)) / _PILOT_RUNS
        return bool(nanoseconds_saved_a_case * cases > nanoseconds_a_pass)
