"""Reading `t i j` files."""

import gzip
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from epifill.base.errors import InputError, quoted
from epifill.base.units import SECONDS_IN
from epifill.contacts.clock import MOST_STEPS, Clock
from epifill.contacts.reading.options import ReadOptions
from epifill.contacts.roster import NO_GROUP, Roster
from epifill.contacts.temporal import Contacts


@dataclass(frozen=True)
class Reading:
    data: Contacts
    read_as: dict[str, Any]
    warnings: list[str]


def read_dataset(contacts: bytes, people: bytes | None, options: ReadOptions) -> Reading:
    table = _table(contacts)
    width = table.width - 1
    usual = ["t", "i", "j"] + (["group_i", "group_j"] if width == 5 else [])
    roles = options.columns.split(",") if options.columns else usual
    if len(roles) != width or not {"t", "i", "j"} <= set(roles):
        raise InputError(f"The file has {width} columns; name them with `columns`, as in t,i,j.")
    table = table.rename({str(k): role for k, role in enumerate(roles) if role != "_"})
    times = table["t"].cast(pl.Float64, strict=False)
    bad = table.filter(~times.is_finite().fill_null(False))
    if len(bad):
        raise InputError(f"line {bad['line'][0]}: {quoted(bad['t'][0])} is not a time.")
    seconds = times.to_numpy() * SECONDS_IN[options.time_unit]
    origin = float(seconds.min())
    offsets = np.round((np.unique(seconds) - origin) * 1000).astype(np.int64)
    resolution = options.resolution or int(np.gcd.reduce(offsets)) / 1000 or 20.0
    if (seconds.max() - origin) / resolution > MOST_STEPS:
        raise InputError("The record spans too many steps; give a coarser `resolution`.")
    steps = np.round((seconds - origin) / resolution).astype(np.int32)

    roster = _roster(table, people)
    i, j = (table[end].cast(pl.Enum(roster.ids)).to_physical().to_numpy() for end in "ij")
    clock = Clock.around(steps, origin, resolution, options.min_break)
    data = Contacts.from_records(roster, clock, steps[i != j], i[i != j], j[i != j])
    dropped = len(table) - len(data)
    warnings = [f"{dropped} self-contacts and repeats were dropped."] if dropped else []
    return Reading(data, {"columns": roles}, warnings)


def _roster(table: pl.DataFrame, people: bytes | None) -> Roster:
    groups = dict.fromkeys(pl.concat([table["i"], table["j"]]).unique(), NO_GROUP)
    observed = set(groups)
    for end in "ij":
        if f"group_{end}" in table.columns:
            groups.update(table.select(end, f"group_{end}").unique(maintain_order=True).iter_rows())
    if people is not None:
        for _, person, *rest in _table(people).iter_rows():
            if person != "id":
                groups[person] = rest[0] if rest else NO_GROUP
                observed |= {person} if rest[1:] == ["1"] else set()
    ids = sorted(groups, key=lambda p: (0, len(p), p) if p.isdecimal() else (1, 0, p))
    return Roster.of(ids, [groups[person] for person in ids], [p in observed for p in ids])


def _table(content: bytes) -> pl.DataFrame:
    try:
        text = (gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content).decode()
    except (OSError, EOFError, zlib.error, UnicodeDecodeError) as error:
        raise InputError(f"The file is neither UTF-8 text nor whole gzip: {error}.") from error
    lines = pl.DataFrame({"text": text.splitlines()}, {"text": pl.String}).with_row_index("line", 1)
    rows = lines.select("line", cells=pl.col("text").str.extract_all(r"[^\s,]+"))
    rows = rows.filter(pl.col("cells").list.len() > 0)
    if rows.is_empty():
        raise InputError("The file is empty.")
    width = len(rows["cells"][0])
    ragged = rows.filter(pl.col("cells").list.len() != width)
    if len(ragged):
        found = len(ragged["cells"][0])
        raise InputError(f"line {ragged['line'][0]}: {found} columns, not {width} as before it.")
    return rows.select("line", *(pl.col("cells").list.get(k).alias(str(k)) for k in range(width)))
