"""networkx graphs as a table of contacts and a table of people."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from epifill.base.errors import InputError, quoted
from epifill.files.reading.names import roles_by_name
from epifill.files.reading.sources.columns import is_several, table_of_rows

_SINGULAR = {"times": "time", "timestamps": "time", "starts": "start", "ends": "end"}
_TIMING = ("t", "start", "end", "duration")


def table_of_edges(graph: Any) -> pl.DataFrame:
    """A row for each edge, or for each of its times if it has a list of them."""
    rows = [
        (str(one), str(other), record)
        for one, other, attributes in graph.edges(data=True)
        for record in _records(one, other, attributes)
    ]
    if not rows:
        raise InputError("The graph has no edges, so it holds no contacts.")
    return table_of_rows(rows, ("i", "j"))


def table_of_nodes(graphs: Sequence[Any]) -> pl.DataFrame:
    """Each node with its attributes, and again wherever two graphs disagree on one."""
    nodes: dict[Any, dict[str, Any]] = {}
    disagreeing = []
    for graph in graphs:
        for node, attributes in graph.nodes(data=True):
            single = {name: value for name, value in attributes.items() if not is_several(value)}
            known = nodes.setdefault(node, {})
            if any(known.get(name, value) != value for name, value in single.items()):
                disagreeing.append((str(node), dict(known)))
            known |= single
    for name, count in Counter(map(str, nodes)).items():
        if count > 1:
            raise InputError(f"Two different nodes are both written {quoted(name)}; relabel one.")
    rows = disagreeing + [(str(node), attributes) for node, attributes in nodes.items()]
    return table_of_rows(rows, ("id",)) if rows else pl.DataFrame()


def isolated_nodes(graphs: Sequence[Any]) -> set[Any]:
    linked = {node for graph in graphs for edge in graph.edges() for node in edge}
    return {node for graph in graphs for node in graph} - linked


def stated_options(graph: Any, edges: pl.DataFrame) -> dict[str, Any]:
    """The reading options that `to_networkx` left among the graph's own attributes."""
    roles = roles_by_name(edges.columns)
    if "t" in roles:
        return {"resolution": graph.graph.get("resolution_seconds")}
    return {"duration": graph.graph.get("duration_seconds")} if "w" in roles else {}


def _records(one: object, other: object, attributes: dict[Any, Any]) -> Iterator[dict[str, Any]]:
    named = {_SINGULAR.get(name, str(name)): value for name, value in attributes.items()}
    lists = {name: list(value) for name, value in named.items() if is_several(value)}
    if not lists:
        yield named
        return
    edge = f"The edge {quoted(one)} to {quoted(other)}"
    for name in lists:
        if not roles_by_name([name]).keys() & {*_TIMING, "signal", "w"}:
            raise InputError(
                f"{edge} has a list as its attribute {quoted(name)}. If it holds times, name it "
                '"times"; if not, remove it.'
            )
    if len(set(map(len, lists.values()))) > 1:
        raise InputError(f"{edge} has lists of different lengths as its attributes.")
    for values in zip(*lists.values(), strict=True):
        yield named | dict(zip(lists, values, strict=True))
