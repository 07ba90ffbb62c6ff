"""The edge lists that networkx writes by default, with lines such as `a b {'weight': 3}`."""

import re

import numpy as np
import polars as pl

from epifill.base.errors import InputError, quoted
from epifill.files.reading.context import Context
from epifill.files.reading.networks.network_tables import NetworkTables

_EDGE = r"^([^\s,;]+)[ \t,;]([^\s,;]+)[ \t,;]\{((?:'\w+': .*)?)\}\s*$"
_FIRST_ROW = re.compile(rb"^[^#\s].{0,9999}", re.MULTILINE)


def edge_list_in(name: str, text: bytes, context: Context) -> NetworkTables | None:
    first = _FIRST_ROW.search(text)
    if not first or not re.match(_EDGE, first[0].decode(errors="replace")):
        return None
    context.limits.enforce("max_rows", text.count(b"\n"), f"{quoted(name)} has too many rows")
    lines = pl.Series(text.decode().split("\n"))
    parts = lines.str.extract_groups(_EDGE).struct.rename_fields(["source", "target", "data"])
    rows = parts.struct.unnest()
    is_edge = rows["source"].is_not_null()
    if (odd := ~is_edge & ~lines.str.contains(r"^\s*(#|$)")).any():
        line = int(np.argmax(odd.to_numpy()))
        raise InputError(
            f"{quoted(name)}, line {line + 1}: {quoted(lines[line])} is not two IDs and a "
            "dictionary, as the other lines of this networkx edge list are."
        )
    rows = rows.filter(is_edge)
    keys = rows["data"].str.extract_all(r"'\w+': ").explode().drop_nulls()
    names = [key.strip("': ") for key in keys.unique(maintain_order=True)]
    context.limits.enforce("max_columns", len(names), f"{quoted(name)} has too many attributes")
    values = {
        f"{key} " if key in ("source", "target") else key: pl.col("data")
        .str.extract(rf"'{key}': (?:np\.\w+\()?('[^']*'|\[[^\]]*\]|[^,)]*)")
        .str.strip_chars("'")
        for key in names
    }
    people = pl.concat([rows["source"], rows["target"]]).unique(maintain_order=True).alias("id")
    edges = rows.select("source", "target", **values)
    return NetworkTables("networkx edge list", edges, people.to_frame())
