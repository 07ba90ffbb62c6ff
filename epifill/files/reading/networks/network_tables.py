"""What every reader of a network gives: a table of its edges and one of its people."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from epifill.base.arrays import Floats, Ints
from epifill.base.errors import InputError, counted, quoted
from epifill.contacts.links import Links
from epifill.files.reading.context import Context


@dataclass(frozen=True)
class NetworkTables:
    """`edges` starts with the columns `source` and `target`, and `nodes` with `id`.

    `stated` holds what the file says of its own timing, under the names of the reading options.
    """

    format: str
    edges: pl.DataFrame
    nodes: pl.DataFrame
    stated: dict[str, str] = field(default_factory=dict)


def tables_of_entries(
    name: str, form: str, ids: Sequence[str], entries: tuple[Ints, Ints, Floats], context: Context
) -> NetworkTables:
    """From the row, the column and the value of a matrix's entries."""
    row, column, value = entries
    if (bad := ~np.isfinite(value) | (value < 0)).any():
        k = int(bad.argmax())
        raise InputError(
            f"{quoted(name)}: the entry for {quoted(ids[row[k]])} and {quoted(ids[column[k]])} is "
            f"{value[k]:g}. A matrix of contacts holds weights from 0 up."
        )
    if value[row == column].any():
        context.leave_unused(f"the diagonal of {quoted(name)}", "nobody is their own contact")
    row, column, value = (part[(row != column) & (value > 0)] for part in entries)
    if len(value) == 0:
        raise InputError(f"{quoted(name)} is a matrix with nothing but zeros off its diagonal.")
    keys, link = np.unique(Links.between(row, column).keys, return_inverse=True)
    above, below = (
        np.bincount(link[side], value[side], len(keys)) for side in (row < column, row > column)
    )
    unequal = int((~np.isclose(above, below, rtol=1e-6, atol=0)).sum())
    is_triangular = not (above.any() and below.any())
    shape = "triangular" if is_triangular else "not symmetric" if unequal else "symmetric"
    context.read_as["matrix"] = shape
    if shape == "not symmetric":
        context.warn(
            f"The matrix in {quoted(name)} is not symmetric. For {counted(unequal, 'pair')}, the "
            "larger of the two entries was taken."
        )
    links, people = Links.from_keys(keys), pl.Series("id", ids, dtype=pl.String)
    edges = {
        "source": people.gather(links.first),
        "target": people.gather(links.second),
        "weight": np.maximum(above, below),
    }
    return NetworkTables(form, pl.DataFrame(edges), people.to_frame())


def numbered(people: int, context: Context) -> list[str]:
    context.limits.enforce("max_people", people, "The matrix has too many people")
    context.read_as["ids"] = "row numbers, from 1"
    return [str(k + 1) for k in range(people)]
