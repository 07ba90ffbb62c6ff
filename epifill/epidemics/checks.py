"""What can be known to fail before an epidemic is run."""

from collections.abc import Callable, Sequence

from epifill.base.errors import InputError
from epifill.base.units import spoken
from epifill.contacts.dataset import Dataset
from epifill.contacts.roster import Roster
from epifill.contacts.static import Network
from epifill.epidemics.by_group import check_groups
from epifill.epidemics.endemic import check_endemic
from epifill.epidemics.first_cases import check_first_cases
from epifill.epidemics.kernels.catalogue import kernels_for
from epifill.epidemics.kernels.parameters import disease_at
from epifill.epidemics.schedule import can_have_days, check_has_days
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import BY_GROUP, Point

# A long sweep is tried only at its hardest settings, which keeps submitting quick.
_MOST_POINTS_TRIED = 4


def check(
    points: Sequence[Point],
    data: Dataset,
    everyone: Roster | None = None,
    filled: Callable[[], Dataset | None] | None = None,
) -> None:
    """Raise `InputError` if the epidemic cannot run on this record.

    `everyone` is the roster whose groups it may name, if that is more than the record's.
    `filled` gives a surrogate; it is enough if that can reach the `r0`. Where it gives None, the
    result will say if the `r0` was missed.
    """
    epidemic = points[0].epidemic
    for field in BY_GROUP:
        check_groups(field, getattr(epidemic, field), everyone or data.roster)
    if epidemic.calendar not in (None, "record"):
        check_has_days(data)
    check_first_cases(epidemic, data.roster)
    _check_times(points, data)
    simulator = Simulator(data)
    if epidemic.r0 is not None:
        short = [p for p in _hardest(points) if not simulator.exposures(p).can_reach(p.r0 or 0)]
        if short and (surrogate := filled() if filled else data) is not None:
            fullest = simulator if surrogate is data else Simulator(surrogate)
            for point in short:
                _check_reach(point, fullest)
    _check_sis(points, simulator)


def check_sample(points: Sequence[Point], sample: Dataset) -> None:
    """The part of `check` that must also hold for what a loss leaves of a record."""
    anyone = points[0].epidemic.model_copy(update={"first_case": None, "first_group": None})
    check_first_cases(anyone, sample.roster)
    _check_times(points, sample)
    _check_sis(points, Simulator(sample))


def _hardest(points: Sequence[Point]) -> Sequence[Point]:
    return sorted(points, key=lambda point: (-(point.r0 or 0), -point.mu))[:_MOST_POINTS_TRIED]


def _check_sis(points: Sequence[Point], simulator: Simulator) -> None:
    if points[0].epidemic.model == "sis":
        for point in map(
            simulator.calibrated, points if points[0].r0 is None else _hardest(points)
        ):
            timing = simulator.timing(point)
            check_endemic(disease_at(point, timing), timing)


def _check_times(points: Sequence[Point], data: Dataset) -> None:
    epidemic, schedule = points[0].epidemic, points[0].schedule
    if isinstance(data, Network):
        if epidemic.timing != "continuous" or not epidemic.loop or epidemic.start_time:
            raise InputError(
                "A static dataset has no times, so its timing is continuous, with no `loop` or "
                "`start_time` to choose. The survey methods can add `timelines`."
            )
    elif epidemic.calendar_or_default != "record" and len(data) and not can_have_days(data):
        check_has_days(data)
    elif (epidemic.start_time or 0) >= (
        lasts := schedule.cycle_seconds if schedule else data.duration
    ):
        what = "whose calendar repeats after" if schedule else "which lasts"
        raise InputError(
            f"start_time counts from the start of the record, {what} {spoken(lasts)}; give a "
            "shorter one."
        )
    kernels_for(points[0], data)


def _check_reach(point: Point, simulator: Simulator) -> None:
    exposures = simulator.exposures(point)
    if not exposures.can_reach(point.r0 or 0):
        raise InputError(
            f"An R0 of {point.r0:g} is out of reach: even if every contact infected, a case would "
            f"infect {exposures.most:.3g} people on average, since that is how many it "
            "meets while infectious. "
            "Give a smaller r0, or check the period's unit and any factor of 0."
        )
