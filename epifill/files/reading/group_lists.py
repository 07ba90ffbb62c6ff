"""People files with a column for each group, under its name."""

from dataclasses import replace

import polars as pl

from epifill.base.errors import examples
from epifill.files.reading.context import Context
from epifill.files.reading.rows_by_role import Roles, Sample, Table

_LIST = "members of "  # such a role ends in a full stop, since a last number would mark a part


def group_lists_in(sample: Sample, met: set[str]) -> Roles:
    """A role for each column, if all hold IDs, none twice, and most some from the contacts."""
    header = sample.header or [cells[0] if cells else "" for cells in sample.columns]
    lists = {k: ids for k, cells in enumerate(sample.columns) if (ids := list(filter(None, cells)))}
    names, ids = {header[k] for k in lists}, [person for one in lists.values() for person in one]
    known = [len(met.intersection(one)) for one in lists.values()]
    is_spread = max(known, default=0) < 0.9 * sum(known) and sum(map(bool, known)) > len(lists) / 2
    are_named = len(names - met - {""}) == len(lists)
    is_each_once = len(set(ids)) == len(ids)
    return (
        {f"{_LIST}{header[k]}.": k for k in lists}
        if is_spread and are_named and is_each_once
        else {}
    )


def as_rows_of_people(table: Table, context: Context) -> Table:
    """The table itself, unless its columns are such lists."""
    groups = {role: role[len(_LIST) : -1] for role in table.names if role.startswith(_LIST)}
    if not groups:
        return table
    context.warn(
        "Each column of the people file was taken for the members of a group: "
        f"{examples(groups.values())}. If that is wrong, give `people_columns`."
    )
    rows = pl.concat(
        table.rows.select("file", "line", id=table[role].str.strip_chars(), group=pl.lit(group))
        for role, group in groups.items()
    )
    # A header of plain words comes as a first row.
    rows = rows.filter(pl.col("id") != "", pl.col("id") != pl.col("group"))
    names = {"id": "id", "group": "group", "_": "id"}
    return replace(table, rows=rows.with_columns(_=pl.col("id")), names=names)
