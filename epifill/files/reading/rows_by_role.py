"""The rows of all the files of one part of an upload, by role."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np
import polars as pl

from epifill.base.arrays import Bools
from epifill.base.errors import InputError, quoted, suggestion
from epifill.files.reading.context import Context, File
from epifill.files.reading.joined_columns import JOINABLE, joined
from epifill.files.reading.names import stem_and_unit
from epifill.files.reading.parquet import ParquetSheet
from epifill.files.reading.plain_tables import sheet_of
from epifill.files.reading.sheet import Sheet

_SAMPLE_BYTES = 2**17

Roles = dict[str, int]
Layout = tuple[int, tuple[str, ...], frozenset[int]]
"""A table's width, its header, and its columns of durations."""


@dataclass(frozen=True)
class Sample:
    """Some rows of the files that share a layout. `header` is empty if they have none."""

    header: tuple[str, ...]
    columns: list[tuple[str, ...]]
    in_seconds: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Table:
    """For each role a column of strings or numbers, and each row's `file` and `line`.

    `in_seconds` holds the roles whose columns were typed as durations. `without_lines` holds the
    files that are not text, for which `line` is a row's position.
    """

    rows: pl.DataFrame
    files: list[str]
    names: dict[str, str]
    in_seconds: frozenset[str]
    without_lines: frozenset[int]

    def __contains__(self, role: str) -> bool:
        return role in self.rows.columns

    def __getitem__(self, role: str) -> pl.Series:
        return self.rows[role].cast(pl.String)

    def some(self, role: str, count: int) -> pl.Series:
        return self.rows[role].gather_every(len(self) // count + 1).cast(pl.String)

    def __len__(self) -> int:
        return len(self.rows)

    def unit(self, role: str) -> str | None:
        return "s" if role in self.in_seconds else stem_and_unit(self.names[role])[1]

    def where(self, keep: Bools) -> "Table":
        return self if keep.all() else replace(self, rows=self.rows.filter(pl.Series(keep)))

    def place(self, row: int) -> str:
        file, line = self.rows["file"][row], self.rows["line"][row]
        where = f"row {line} (counting from 0)" if file in self.without_lines else f"line {line}"
        return f"{quoted(self.files[file])}, {where}"

    def refuse(self, bad: Bools | pl.Series, role: str, complaint: str) -> NoReturn:
        """Raise for the first bad row."""
        row = int(np.argmax(np.asarray(bad)))
        cell = f"{quoted(str(self.rows[role][row]).strip())} in column {quoted(self.names[role])}"
        raise InputError(f"{self.place(row)}: {cell} {complaint}")


def table_of(
    files: Sequence[File], part: str, assign: Callable[[Sample], Roles], context: Context
) -> Table:
    layouts = _by_layout(files, context)
    if not layouts:
        raise InputError(f"The {part} file is empty: it has no rows.")
    blocks, sources, names = [], list[str](), dict[str, str]()
    in_seconds, without_lines = set[frozenset[str]](), set[int]()
    for (width, header, durations), sheets in layouts.items():
        share = max(_SAMPLE_BYTES // len(sheets), 1024)
        rows = [row for sheet in sheets for row in sheet.sample(share)]
        sample = Sample(header, list(zip(*rows, strict=True)) or [()] * width, durations)
        context.samples.setdefault(part, sample)
        try:
            roles = assign(sample)
        except InputError as error:
            raise InputError(f"{quoted(sheets[0].name)}: {error}") from None
        if names and set(roles) != set(names):
            raise InputError(
                f"{quoted(sheets[0].name)} has the columns {', '.join(roles)}, but "
                f"{quoted(sources[0])} has {', '.join(names)}. Send only {part} in this part."
            )
        names = names or {role: (header and header[k]) or str(k + 1) for role, k in roles.items()}
        in_seconds.add(frozenset(role for role, k in roles.items() if k in durations))
        by_column = {k: re.sub(r"(?<!keep) \d+$", "", role) for role, k in reversed(roles.items())}
        context.read_as.setdefault("columns", [by_column.get(k, "_") for k in range(width)])
        while sheets:
            if isinstance(sheets[0], ParquetSheet):
                without_lines.add(len(sources))
            sources.append(sheets[0].name)
            number = pl.lit(len(sources) - 1, pl.UInt32)
            read = sheets.pop(0).columns({role: roles[role] for role in names})
            blocks += [block.with_columns(file=number) for block in read]
    if len(in_seconds) > 1:
        raise InputError(f"Only some of the {part} tables have timedeltas; make them alike.")
    whole = joined(pl.concat(blocks, how="vertical_relaxed", rechunk=False))
    if "year" in names:
        names["date"] = names["day"]
    table = Table(whole, sources, names, in_seconds.pop(), frozenset(without_lines))
    context.read_as |= {"files": len(sources), "rows": len(table)}
    if len(table) == 0:
        raise InputError(f"The {part} file is empty: it has no rows.")
    return table


def _by_layout(files: Sequence[File], context: Context) -> dict[Layout, list[Sheet | ParquetSheet]]:
    layouts: dict[Layout, list[Sheet | ParquetSheet]] = {}
    for file in files:
        if not (sheet := sheet_of(file, context)).is_empty:
            layouts.setdefault((sheet.width, sheet.header, sheet.in_seconds), []).append(sheet)
    return layouts


def stated_roles(stated: str, option: str, sample: Sample, allowed: Sequence[str]) -> Roles:
    """Roles as the user lists them. `_` skips a column, and so does stopping early."""
    names = [name.strip().lower() for name in stated.split(",")]
    if len(names) > len(sample.columns):
        raise InputError(
            f"`{option}` lists {len(names)} columns, but there are {len(sample.columns)}."
        )
    roles: Roles = {}
    for column, name in enumerate(names):
        if name in roles and name in JOINABLE and option in ("columns", "people_columns"):
            roles[f"{name} {names[: column + 1].count(name)}"] = column
            continue
        if name in roles:
            raise InputError(f"`{option}` gives the role {quoted(name)} twice.")
        if name not in (*allowed, "_", ""):
            raise InputError(
                f"`{option}` has no role {quoted(name)}; {suggestion(name, [*allowed, '_'])}"
            )
        if name in allowed:
            roles[name] = column
    return roles
