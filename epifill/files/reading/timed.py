"""Rows with times, with intervals or with events, as contacts on a clock."""

import numpy as np
import polars as pl
from pydantic import FiniteFloat, TypeAdapter, ValidationError

from epifill.base.arrays import Bools, Ints
from epifill.base.errors import InputError, counted, quoted
from epifill.contacts.clock import MOST_STEPS, Clock
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts
from epifill.files.reading import time_checks
from epifill.files.reading.bad_rows import BadRowsError, list_rows, rows_to_keep
from epifill.files.reading.context import Context
from epifill.files.reading.events import intervals_of_events
from epifill.files.reading.grid import Grid, detected_step, grid_of, link_gaps, milliseconds
from epifill.files.reading.intervals import Intervals, intervals_of, steps_of_intervals
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.scans import scan_period, steps_of_scans
from epifill.files.reading.step_length import SECOND, Rhythm, settled_step
from epifill.files.reading.time_units import header_counts_steps
from epifill.files.reading.times import TimeReader

_PERIODS = TypeAdapter(list[tuple[FiniteFloat, FiniteFloat]])
_MOST_KINDS_OF_FAULT = 12


def contacts_of(
    table: Table, roster: Roster, i: Ints, j: Ints, reader: TimeReader, context: Context
) -> Contacts:
    keep = _weighty_rows(table, context) if "w" in table else None
    for _ in range(_MOST_KINDS_OF_FAULT):
        if keep is not None:
            table, i, j = table.where(keep), i[keep], j[keep]
        warned = len(context.warnings)
        try:
            steps, i, j, grid = _steps(table, i, j, reader, context)
            break
        except BadRowsError as error:
            del context.warnings[warned:]
            keep = rows_to_keep(table, error, context)
            reader.start_again()
    else:
        raise InputError("The times have too many kinds of fault to drop; check `columns`.")
    first, last = int(steps.min()), int(steps.max())
    if last - first >= MOST_STEPS:
        raise InputError(
            f"The record spans {last - first:,} steps of {grid.step / SECOND:g} s, more than "
            f"{MOST_STEPS:,}. Give a coarser `resolution`, or the right `time_unit`."
        )
    origin, resolution = (grid.origin + first * grid.step) / SECOND, grid.step / SECOND
    steps -= first
    steps = steps.astype(np.int32)
    clock = Clock.around(steps, origin, resolution, context.options.min_break)
    if context.options.activity:
        clock, steps = _stated_activity(clock, steps, context.options.activity)
    context.applied.add("activity" if context.options.activity else "min_break")
    data = Contacts.from_records(roster, clock, steps, i, j)
    if repeats := len(steps) - len(data):
        time_checks.note_duplicates(repeats, len(steps), context)
    return data


def _weighty_rows(table: Table, context: Context) -> Bools | None:
    """A row of weight 0 is no contact. Other weights play no part, since a contact has none."""
    name, cells = quoted(table.names["w"]), table.rows["w"]
    if not cells.dtype.is_numeric():
        cells = table["w"].str.strip_chars().str.replace(",", ".").cast(pl.Float64, strict=False)
    is_zero = (cells == 0).fill_null(False).to_numpy()
    context.leave_unused(f"the weights in column {name}", "a contact in a time step has no weight")
    if cells.filter(~is_zero).n_unique() > 1:
        lasts = ". If they are lengths of time, give that column the role duration in `columns`"
        context.warn(
            f"The weights in column {name} were not used: every row counts alike"
            f"{lasts * ('t' in table)}. To leave out weak contacts, give `keep`."
        )
    if is_zero.all() or not is_zero.any():
        return None
    context.warn(
        f"{counted(is_zero.sum(), 'row of weight 0 was', 'rows of weight 0 were')} dropped."
    )
    list_rows(table, is_zero, "weight 0 is no contact", context)
    return ~is_zero


def _steps(
    table: Table, i: Ints, j: Ints, reader: TimeReader, context: Context
) -> tuple[Ints, Ints, Ints, Grid]:
    """The step and the two people of every contact, and the grid of the steps."""
    intervals = None if "t" in table else intervals_of(table, reader, context)
    times = intervals.starts if intervals else milliseconds(reader.seconds(table, "t"))
    time_checks.refuse_strays(table, "start" if intervals else "t", times)
    time_checks.note_years_of_silence(times, context)
    time_checks.note_overlapping_files(table, times, context)
    lacks_zone = reader.has_local_dates and not context.options.timezone
    clocks_changed = lacks_zone and time_checks.note_clock_change(table, times, context)
    logged_as_they_end = intervals and (np.diff(intervals.ends) >= 0).all()
    if not clocks_changed and not logged_as_they_end:
        time_checks.note_backward_clock(table, times, i, j, context)
    if intervals:
        time_checks.note_outlasting_interval(table, intervals.ends - intervals.starts, context)
    elif "state" in table:
        starts, ends, rows = intervals_of_events(table, times, i, j, context)
        intervals = Intervals(starts, ends, rows, np.zeros(len(rows), bool))
    if intervals:
        steps, rows, grid = steps_of_intervals(table, intervals, reader, context)
        return steps, i[rows], j[rows], grid
    steps, grid = _steps_of_instants(table, times, i, j, reader, context)
    return steps, i, j, grid


def _steps_of_instants(
    table: Table, times: Ints, i: Ints, j: Ints, reader: TimeReader, context: Context
) -> tuple[Ints, Grid]:
    gaps = link_gaps(times, i, j)
    step, jittered = detected_step(times, gaps)
    episode = _usual_episode(gaps, step)
    if 0 < step <= SECOND and not episode and (period := scan_period(times, i, j, step)):
        step, jittered = period, True
    rhythm = Rhythm(step, episode, False, header_counts_steps(table, "t"))
    step, scale = settled_step(rhythm, times, reader.numbers, context)
    times = times if scale == 1 else milliseconds(times * (scale / SECOND))
    grid = grid_of(times, step, jittered=jittered)
    if off := grid.share_off(times):
        context.warn(
            f"{max(off, 0.001):.1%} of the rows are off the grid of {step / SECOND:g} s and were "
            "moved onto it. If that is not the sensors' period, give `resolution`."
        )
    if jittered and step == rhythm.step and (off > 0.9 or not grid.rounds):
        return steps_of_scans(times, i, j, grid), grid
    return grid.steps(times, out=times), grid


def _usual_episode(gaps: Ints, step: int) -> float:
    """The mean length of a run of rows one step apart, or 0 if hardly any rows are."""
    going_on = np.count_nonzero(gaps == step)
    return 0 if going_on <= len(gaps) / 20 else step * (len(gaps) + 1) / (len(gaps) - going_on + 1)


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
        strays = counted(int(outside.sum()), "contact lies", "contacts lie")
        raise InputError(f"{strays} outside `activity`, one at {time:.15g}.")
    origin = clock.origin + edges[0] * clock.resolution
    return Clock(float(origin), clock.resolution, bounds - edges[0]), steps - int(edges[0])
