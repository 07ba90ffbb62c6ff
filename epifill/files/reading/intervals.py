"""Rows with a start and an end or a duration, and the steps that they cover."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from epifill.base.arrays import Bools, Floats, Ints, positions_within
from epifill.base.errors import counted, quoted
from epifill.base.units import MINUTE, spoken
from epifill.files.reading.bad_rows import HOW_TO_DROP, drops_bad_rows, refuse_rows
from epifill.files.reading.context import Context
from epifill.files.reading.grid import Grid, detected_step, grid_of, milliseconds
from epifill.files.reading.lengths import are_written_lengths
from epifill.files.reading.numbers import NO_TIME
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.step_length import SECOND, Rhythm, settled_step
from epifill.files.reading.time_units import header_counts_steps, unit_in_header
from epifill.files.reading.times import TimeReader

_LONGEST_INTERVAL = 2_000_000  # steps
_CHANCE_MULTIPLE, _FEW_ROWS = 5, 30  # a few times may mostly share so small a factor by chance
_OPEN = {
    "start": ["-inf", "-infinity"],
    "end": [*(word for word in NO_TIME if word != "-inf"), "+inf", "infinity", "ongoing", "\u221e"],
}


class Intervals(NamedTuple):
    """Milliseconds, the row that each is from, and which of them may include their last step."""

    starts: Ints
    ends: Ints
    rows: Ints
    are_stated: Bools


def intervals_of(table: Table, reader: TimeReader, context: Context) -> Intervals:
    no_start, no_end = _open(table, "start"), _open(table, "end")
    starts, ends = np.full((2, len(table)), np.nan)
    starts[~no_start] = reader.seconds(table.where(~no_start), "start")
    if "end" in table:
        known = np.where(no_start, np.nanmin(starts), starts)[~no_end]
        ends[~no_end] = reader.seconds(table.where(~no_end), "end", known)
    else:
        ends = starts + _durations(table, starts, reader, context)
    if (ends < starts).any():
        refuse_rows(table, ends < starts, "end", "is before the start.")
    if (is_open := no_start | no_end).any():
        if drops_bad_rows(context):
            role, rows = ("end", no_end) if no_end.any() else ("start", no_start)
            refuse_rows(table, rows, role, "leaves its interval open.")
        context.warn(
            f"{counted(is_open.sum(), 'open interval was', 'open intervals were')} cut to the "
            f"record, the first at {table.place(int(is_open.argmax()))}."
            + f" {HOW_TO_DROP}"
            * bool(is_open.mean() <= 0.5)
        )
        starts[no_start], ends[no_end] = np.nanmin([starts, ends]), np.nanmax([starts, ends])
    return Intervals(milliseconds(starts), milliseconds(ends), np.arange(len(table)), ~is_open)


def steps_of_intervals(
    table: Table, intervals: Intervals, reader: TimeReader, context: Context
) -> tuple[Ints, Ints, Grid]:
    """Every step of every interval, the row that each came from, and their grid."""
    role = next(role for role in ("end", "duration", "state") if role in table)
    lengths, edges = intervals.ends - intervals.starts, np.r_[intervals.starts, intervals.ends]
    found, _ = detected_step(edges, lengths[lengths > 0][:200_000])
    if len(lengths) < _FEW_ROWS:
        finest = int(np.gcd.reduce(edges - edges[0]))
        found = finest if found < _CHANCE_MULTIPLE * finest else found
    counts_steps = header_counts_steps(table, "t" if "t" in table else "start")
    rhythm = Rhythm(found and max(found, SECOND), float(np.median(lengths)), True, counts_steps)
    step, scale = settled_step(rhythm, edges, reader.numbers, context)
    starts, ends = (milliseconds(times * (scale / SECOND)) for times in intervals[:2])
    if role == "duration" and _say_their_unit(table):  # even if the starts count steps
        ends = starts + lengths
    grid = grid_of(np.r_[starts, ends], step)
    first, last = grid.steps(starts), grid.steps(ends)
    if are_inclusive := np.mean((lengths == 0) & intervals.are_stated) > 0.05:
        context.warn(
            "Some intervals end as they start, so each was taken to include its last step."
        )
        last += 1
    else:  # a step is named after its end
        grid = replace(grid, origin=grid.origin + step)
    counts = np.maximum(last - first, 1)
    if not are_inclusive:
        _note_rounding(float(np.sum(ends - starts, dtype=float)), counts, step, context)
    if (too_long := counts > _LONGEST_INTERVAL).any():
        refuse_rows(
            table,
            np.isin(np.arange(len(table)), intervals.rows[too_long]),
            role,
            f"makes an interval of over {_LONGEST_INTERVAL:,} steps. "
            "Correct it, or give a coarser `resolution`.",
        )
    what = (
        f"At steps of {step / SECOND:g} s (see `resolution`), the intervals hold too many contacts"
    )
    context.limits.enforce("max_rows", int(counts.sum()), what)
    steps = np.repeat(first, counts) + positions_within(counts)
    return steps, np.repeat(intervals.rows.astype(np.int32), counts), grid


def _note_rounding(written: float, counts: Ints, step: int, context: Context) -> None:
    rounded = np.sum(counts, dtype=float) * step
    if written and abs(rounded / written - 1) > 0.1 and step > SECOND:
        context.warn(
            f"In whole steps of {step / SECOND:g} s, the intervals' {spoken(written / SECOND)} of "
            f"contact became {spoken(rounded / SECOND)}. To keep it, give a finer `resolution`."
        )


def _open(table: Table, role: str) -> Bools:
    if "end" not in table or table.rows[role].dtype != pl.String:
        return np.zeros(len(table), bool)
    is_open = table[role].str.strip_chars().str.to_lowercase().is_in(_OPEN[role]).to_numpy()
    if is_open.all():
        table.refuse(is_open, role, f"is not a time, and no other row has its {role}.")
    return is_open


def _durations(table: Table, starts: Floats, reader: TimeReader, context: Context) -> Floats:
    """Starts that are timed to the second suggest durations that are too."""
    to_the_second = bool((starts % MINUTE).any())
    lengths = reader.lengths(table, "duration", "s" if to_the_second else "min")
    no_unit = context.read_as.get("times") != "numbers" and not context.options.time_unit
    if no_unit and not _say_their_unit(table) and not to_the_second and (lengths % 20).any():
        context.warn(
            f"The durations in column {quoted(table.names['duration'])} name no unit and were "
            "taken for seconds. If they are minutes, set `time_unit` to min."
        )
    return lengths


def _say_their_unit(table: Table) -> bool:
    return bool(unit_in_header(table, "duration")) or are_written_lengths(table, "duration")
