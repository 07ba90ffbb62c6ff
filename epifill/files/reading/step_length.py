"""How long a step lasts, from what the times show and what the user says. All in milliseconds."""

from typing import NamedTuple

import numpy as np

from epifill.base.arrays import Ints
from epifill.base.errors import InputError
from epifill.base.units import DAY, HOUR, spoken
from epifill.files.reading.context import Context
from epifill.files.reading.evidence import UNIX_ERA
from epifill.files.reading.time_numbers import NumberReader

SECOND = 1000
_USUAL_STEP = 20 * SECOND
_DAY = round(DAY * SECOND)
_LONG_EPISODE = 10  # steps; most episodes in a record of steps last one or two


class Rhythm(NamedTuple):
    """What the rows show: their step (0 if they have one time), and how long an episode lasts."""

    step: int
    episode: float
    are_intervals: bool = False
    header_counts_steps: bool = False


def settled_step(
    rhythm: Rhythm, times: Ints, numbers: NumberReader, context: Context
) -> tuple[int, float]:
    """The step, and what the times must be multiplied by if they count steps."""
    stated = _stated_resolution(context)
    are_numbers = context.read_as.get("times") == "numbers"
    unitless = are_numbers and numbers.unit is None and abs(times[0]) < UNIX_ERA * SECOND
    in_ones = unitless and rhythm.step == SECOND
    are_steps = are_numbers and numbers.unit == "step"
    if stated and stated != 1 and (are_steps or (in_ones and _count_steps(rhythm, times, context))):
        if np.abs(times).max() * stated > 1e17:
            raise InputError("The times are too large to be step numbers; check `time_unit`.")
        context.read_as["time_unit"], numbers.step_seconds = "step", stated
        return round(stated * SECOND), stated
    if stated:
        return round(stated * SECOND), 1
    if in_ones and rhythm.are_intervals and rhythm.episode >= _LONG_EPISODE * SECOND:
        context.warn("The times name no unit and were taken for seconds. If not, set `time_unit`.")
    elif in_ones or are_steps:
        context.warn(
            "The times look like step numbers, and each was taken to last 1 s. Rates are per "
            "second, so give `resolution`, the length of a step; or set `time_unit` to s."
        )
        return SECOND, 1
    elif are_numbers and isinstance(numbers.unit, float) and rhythm.step == 0:
        return max(round(numbers.unit * SECOND), 1), 1
    return _checked(rhythm, times, context, unitless=unitless), 1


def _stated_resolution(context: Context) -> float | None:
    """A `time_unit` such as 5min, for times that need no unit, can only mean the step."""
    stated, unit = context.options.resolution, context.options.time_unit
    if not stated and isinstance(unit, float) and "time_unit" not in context.applied:
        context.applied.add("time_unit")
        context.warn(
            f"The times are in seconds or dates already, so `time_unit` was taken for the "
            f"`resolution`: steps of {spoken(unit)}. If they count that unit, give both options."
        )
        stated = unit
    if stated and not 0.001 <= stated <= 1e9:
        raise InputError("The `resolution` must be between a millisecond and 1e9 seconds.")
    context.applied.add("resolution")
    return stated


def _count_steps(rhythm: Rhythm, times: Ints, context: Context) -> bool:
    """Whole numbers are taken for steps, unless that makes a record that nobody would measure."""
    if rhythm.header_counts_steps:
        return True
    stated = context.options.resolution or 1
    span, episode = np.ptp(times) / SECOND, rhythm.episode / SECOND
    is_long = episode >= _LONG_EPISODE and (episode >= stated / 2 or episode * stated > HOUR)
    is_scattered = episode == 0 and span > 1000 and len(np.unique(times[:100_000])) < span / 5
    if span >= 3 * stated and (is_long or is_scattered or span * stated > 365 * DAY):
        context.warn(
            f"The times were read as seconds, a record of {spoken(span)}, and put in steps of "
            f"{stated:g} s. If they are numbers of steps, set `time_unit` to step."
        )
        return False
    context.warn(
        f"The times go up in ones, so they were read as numbers of steps of {stated:g} s: a record "
        f"of {spoken((span + 1) * stated)}. If they are seconds, set `time_unit` to s."
    )
    return True


def _checked(rhythm: Rhythm, times: Ints, context: Context, *, unitless: bool) -> int:
    step = rhythm.step
    if context.read_as.get("times") == "dates" and step % _DAY == 0 and times[0] % _DAY == 0:
        counts = "whole days" if rhythm.are_intervals else "a whole day"
        context.warn(
            "The rows have dates but no times of day, so the length of a contact is unknown. Each "
            f"row counts as {counts} of contact. Give `resolution`, the length of one such as "
            "15min; or if another column holds the time, give `columns`."
        )
        return _DAY
    if step == 0:
        context.warn("All rows have one time, so a step was taken to be 20 s; give `resolution`.")
    elif unitless and step % 10**6 == 0:
        context.warn(
            f"A step lasts {step // SECOND:,} s. If times are milliseconds, set `time_unit`."
        )
    elif step < SECOND:
        unit = "; if the times are minutes, hours or days, set `time_unit`" if unitless else ""
        context.warn(
            f"Each row counts as only {step} ms of contact. If more, give `resolution`{unit}."
        )
    elif step >= _DAY / 4 and not rhythm.are_intervals:
        context.warn(
            f"A step lasts {spoken(step / SECOND)}, and each row counts as that much contact. If "
            "it was less, give `resolution`; if another column holds the time, give `columns`."
        )
    return step or _USUAL_STEP
