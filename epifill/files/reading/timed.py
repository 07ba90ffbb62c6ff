"""Rows with times, or with intervals, as contacts on a clock."""

from dataclasses import replace

import numpy as np
from pydantic import FiniteFloat, TypeAdapter, ValidationError

from epifill.base.arrays import Floats, Ints, pieces, positions_within
from epifill.base.errors import InputError
from epifill.base.units import DAY, spoken
from epifill.contacts.clock import MOST_STEPS, Clock
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts
from epifill.files.reading.context import Context
from epifill.files.reading.evidence import UNIX_ERA
from epifill.files.reading.grid import Grid, detected_step, grid_of, link_gaps
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.times import TimeReader

_USUAL_STEP, _SECOND = 20_000, 1000  # in milliseconds, as all times are here
_LONGEST_INTERVAL = 2_000_000  # steps
_PERIODS = TypeAdapter(list[tuple[FiniteFloat, FiniteFloat]])


def contacts_of(
    table: Table, roster: Roster, i: Ints, j: Ints, reader: TimeReader, context: Context
) -> Contacts:
    role = "t" if "t" in table else "start"
    times = _milliseconds(reader.seconds(table, role))
    _refuse_strays(table, role, times)
    _note_overlapping_files(table, times, context)
    if role == "t":
        times, grid = _on_grid(times, link_gaps(times, i, j), reader, context)
        steps = grid.steps(times, out=times)
    else:
        steps, row, grid = _intervals(table, times, reader, context)
        i, j = i[row], j[row]
    first, last = int(steps.min()), int(steps.max())
    if last - first >= MOST_STEPS:
        raise InputError(
            f"The record spans {last - first:,} steps of {grid.step / _SECOND:g} s, more than "
            f"{MOST_STEPS:,}. Give a coarser `resolution`, or the right `time_unit`."
        )
    origin, resolution = (grid.origin + first * grid.step) / _SECOND, grid.step / _SECOND
    steps -= first
    steps = steps.astype(np.int32)
    del times  # room for the sort
    clock = Clock.around(steps, origin, resolution, context.options.min_break)
    if context.options.activity:
        clock, steps = _stated_activity(clock, steps, context.options.activity)
    data = Contacts.from_records(roster, clock, steps, i, j)
    if repeats := len(steps) - len(data):
        context.read_as["duplicates"] = repeats
        context.warn(
            f"{repeats:,} duplicates were merged: the same pair, in either direction, in one step."
        )
    return data


def _milliseconds(seconds: Floats) -> Ints:
    """Overwrites its argument, since fresh memory is most of the cost of a large upload."""
    seconds = np.require(seconds, np.float64, ["C", "W"])
    whole = seconds.view(np.int64)
    for piece in pieces(len(seconds)):
        whole[piece] = np.rint(seconds[piece] * _SECOND)
    return whole


def _on_grid(times: Ints, gaps: Ints, reader: TimeReader, context: Context) -> tuple[Ints, Grid]:
    step, jittered = detected_step(times, gaps)
    step, scale = _settled_step(step, times, reader, context)
    times = times if scale == 1 else _milliseconds(times * (scale / _SECOND))
    grid = grid_of(times, step, jittered=jittered)
    if off := grid.share_off(times):
        context.warn(
            f"{max(off, 0.001):.1%} of the rows are off the grid of {step / _SECOND:g} s and were "
            "moved onto it. If that is not the sensors' period, give `resolution`."
        )
    return times, grid


def _settled_step(
    found: int, times: Ints, reader: TimeReader, context: Context
) -> tuple[int, float]:
    """The step in milliseconds, and what the times must be multiplied by if they count steps."""
    stated = context.options.resolution
    numbers = context.read_as.get("times") == "numbers"
    unitless = numbers and reader.unit is None and abs(times[0]) < UNIX_ERA * _SECOND
    counts_steps = reader.unit == "step" or (unitless and found == _SECOND)
    if stated and not 0.001 <= stated <= 1e9:
        raise InputError("The `resolution` must be between a millisecond and 1e9 seconds.")
    if counts_steps and stated and stated != 1:
        if reader.unit is None:
            context.warn(
                f"The times go up in ones, so they were read as numbers of steps of {stated:g} s. "
                "If they are seconds, set `time_unit` to s."
            )
        if np.abs(times).max() * stated > 1e17:
            raise InputError("The times are too large to be step numbers; check `time_unit`.")
        context.read_as["time_unit"], reader.step_seconds = "step", stated
        return round(stated * _SECOND), stated
    if stated:
        return round(stated * _SECOND), 1
    if counts_steps:
        context.warn(
            "The times look like step numbers, and each was taken to last 1 s. Rates are per "
            "second, so give `resolution`, the length of a step; or set `time_unit` to s."
        )
        return _SECOND, 1
    if found == 0:
        context.warn("All rows have one time, so a step was taken to be 20 s; give `resolution`.")
    elif unitless and found % 10**6 == 0:
        context.warn(
            f"A step lasts {found // _SECOND:,} s. If times are milliseconds, set `time_unit`."
        )
    elif found < _SECOND:
        context.warn(f"Each row counts as only {found} ms of contact. If more, give `resolution`.")
    return found or _USUAL_STEP, 1


def _intervals(
    table: Table, starts: Ints, reader: TimeReader, context: Context
) -> tuple[Ints, Ints, Grid]:
    """Every step of every interval, the row that each came from, and their grid."""
    role = "end" if "end" in table else "duration"
    if role == "end":
        ends = _milliseconds(reader.seconds(table, role))
    else:
        ends = starts + _milliseconds(reader.lengths(table, role))
    if (ends < starts).any():
        table.refuse(ends < starts, role, "is before the start.")
    lengths = ends - starts
    found, _ = detected_step(np.r_[starts, ends], lengths[lengths > 0][:200_000])
    step, scale = _settled_step(found and max(found, _SECOND), starts, reader, context)
    starts, ends = (_milliseconds(times * (scale / _SECOND)) for times in (starts, ends))
    if role == "duration" and role in table.in_seconds:  # even if the starts count steps
        ends = starts + lengths
    grid = grid_of(np.r_[starts, ends], step)
    first, last = grid.steps(starts), grid.steps(ends)
    if np.mean(lengths == 0) > 0.05:
        context.warn(
            "Some intervals end as they start, so each was taken to include its last step."
        )
        last += 1
    else:  # a step is named after its end
        grid = replace(grid, origin=grid.origin + step)
    counts = np.maximum(last - first, 1)
    if (too_long := counts > _LONGEST_INTERVAL).any():
        table.refuse(
            too_long,
            role,
            f"makes an interval of over {_LONGEST_INTERVAL:,} steps. "
            "Correct it, or give a coarser `resolution`.",
        )
    what = (
        f"At steps of {step / _SECOND:g} s (see `resolution`), the intervals hold too many contacts"
    )
    context.limits.enforce("max_rows", int(counts.sum()), what)
    row = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    return first[row] + positions_within(counts), row, grid


def _refuse_strays(table: Table, role: str, times: Ints) -> None:
    """One wild time would stretch the record, and dilute every epidemic that loops over it."""
    year = 365 * DAY * _SECOND
    if np.ptp(times) < year or len(times) < 3:
        return
    some = np.sort(times[:: len(times) // 10_000 + 1])
    trim = max(len(some) // 100, 1)
    low, high = some[trim], some[-1 - trim]
    reach = max(year, 20.0 * (high - low))
    if (strays := (times < low - reach) | (times > high + reach)).any():
        away = spoken(abs(times[strays][0] - low) / _SECOND)
        table.refuse(strays, role, f"is {away} away from the other times. Correct or remove it.")


def _note_overlapping_files(table: Table, times: Ints, context: Context) -> None:
    if len(table.files) > 1:
        starts = np.flatnonzero(np.diff(table.rows["file"].to_numpy().astype(np.int64), prepend=-1))
        lows, highs = np.minimum.reduceat(times, starts), np.maximum.reduceat(times, starts)
        if len(starts) > 1 and lows.max() < highs.min():
            context.warn(
                "The files cover the same times, and were laid over each other. If each is a day "
                "whose times start again, add the day to the times."
            )


def _stated_activity(clock: Clock, steps: Ints, stated: str) -> tuple[Clock, Ints]:
    try:
        periods = np.array(sorted(_PERIODS.validate_json(stated)), float).reshape(-1, 2)
    except ValidationError:
        raise InputError(
            "`activity` must be JSON such as [[28800, 64800], [115200, 151200]]."
        ) from None
    places = (np.clip(periods, -1e14, 1e14) - clock.origin) / clock.resolution
    bounds = np.column_stack([np.ceil(places[:, 0] - 1e-6), np.floor(places[:, 1] + 1e-6) + 1])
    edges = bounds.ravel()
    if len(edges) == 0 or (np.diff(edges) < 0).any() or (bounds[:, 1] <= bounds[:, 0]).any():
        raise InputError("The periods of `activity` must each hold a step, and must not overlap.")
    if edges[-1] - edges[0] >= MOST_STEPS:
        raise InputError(f"`activity` spans more than {MOST_STEPS:,} steps.")
    if (outside := np.searchsorted(edges, steps, side="right") % 2 == 0).any():
        time = clock.times(steps[outside][:1].astype(np.int64))[0]
        raise InputError(f"{outside.sum():,} contacts lie outside `activity`, one at {time:.15g}.")
    origin = clock.origin + edges[0] * clock.resolution
    return Clock(float(origin), clock.resolution, bounds - edges[0]), steps - int(edges[0])
