"""Rows without times as a static network."""

import numpy as np
import polars as pl

from epifill.base.arrays import Floats, Ints
from epifill.base.errors import InputError, counted, examples, quoted
from epifill.base.units import to_seconds
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster
from epifill.contacts.static import Network
from epifill.files.reading.bad_rows import list_rows
from epifill.files.reading.context import Context
from epifill.files.reading.rows_by_role import Table
from epifill.files.reading.times import TimeReader


def network_of(table: Table, roster: Roster, i: Ints, j: Ints, context: Context) -> Network:
    """One person's reports of a pair add up. If both report it, the larger total counts."""
    duration = context.options.duration
    if "w" not in table and (duration or context.options.weight_map):
        raise InputError("`duration` and `weight_map` describe weights, but no column holds any.")
    context.applied |= {"duration", "weight_map"}
    weights = _weights(table, context) if "w" in table else np.ones(len(table))
    if not weights.all():
        rows = counted((weights == 0).sum(), "row of weight 0 was", "rows of weight 0 were")
        context.warn(f"{rows} dropped.")
        list_rows(table, weights == 0, "weight 0 is no contact", context)
    reports, report_of = np.unique((i.astype(np.int64) << 32 | j)[weights > 0], return_inverse=True)
    totals = np.bincount(report_of, weights[weights > 0]) if "w" in table else np.ones(len(reports))
    directed = Links.from_keys(reports)
    keys, link_of = np.unique(
        Links.between(directed.first, directed.second).keys, return_inverse=True
    )
    largest = np.zeros(len(keys))
    np.maximum.at(largest, link_of, totals)
    if len(keys) == 0:
        raise InputError("Every row has weight 0, so there is no link.")
    if merged := len(report_of) - len(keys):
        context.read_as["duplicates"] = merged
        context.warn(
            f"{counted(merged, 'duplicate was', 'duplicates were')} merged: a pair listed again, "
            "or by both people."
        )
    if duration and largest.max() > duration:
        raise InputError(
            f"A pair has {largest.max():g} s of contact, in a `duration` of {duration:g} s."
        )
    return Network(roster, Links.from_keys(keys), largest, duration)


def _weights(table: Table, context: Context) -> Floats:
    options = context.options
    if options.weight_map is None:
        if not options.duration:
            context.warn(
                "The weights will not be used in simulations. If they are times in contact, give "
                "`duration`, the length of the record; for diary categories, add `weight_map`."
            )
        lengths = TimeReader(context).lengths(table, "w", "min")
        if options.time_unit != "step" or "time_unit" not in context.applied:
            return lengths
        if not options.resolution:
            context.warn("The weights count steps, each taken to last 1 s; give `resolution`.")
        context.applied.add("resolution")
        return lengths * (options.resolution or 1)
    if not options.duration:
        raise InputError(
            "`weight_map` needs `duration`, the time that the diaries cover, such as 1d."
        )
    seconds = _mapping(options.weight_map)
    categories = table["w"].str.strip_chars().str.strip_suffix(".0")
    mapped = categories.replace_strict(seconds, default=None, return_dtype=pl.Float64)
    if mapped.has_nulls():
        table.refuse(
            mapped.is_null(), "w", f"is not in `weight_map`, which has {examples(seconds)}."
        )
    return mapped.to_numpy()


def _mapping(stated: str) -> dict[str, float]:
    seconds = {}
    for entry in stated.strip("{} ").replace('"', "").split(","):
        category, _, length = entry.replace(":", "=").rpartition("=")
        try:
            seconds[category.strip()] = to_seconds(length)
        except ValueError:
            category = ""
        if not category.strip() or not 0 <= seconds[category.strip()] < 1e15:
            raise InputError(
                f"`weight_map` takes entries such as 1=2min,2=10min, not {quoted(entry)}."
            )
    return seconds
