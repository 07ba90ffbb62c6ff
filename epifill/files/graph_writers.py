"""A dataset as GEXF or GraphML, for Gephi. Either uploads again as the same dataset."""

import gzip
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Literal, NamedTuple, get_args
from xml.sax.saxutils import escape

import numpy as np

from epifill.base.errors import InputError, quoted
from epifill.contacts.dataset import Dataset
from epifill.contacts.roster import NO_GROUP
from epifill.contacts.tables import plain_numbers
from epifill.contacts.temporal import Contacts

GraphFormat = Literal["gexf", "graphml"]

_LINES_AT_ONCE = 5_000
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_NODE_TYPES = {"group": "string", "observed": "boolean", "surrogate": "boolean"}
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'

_Node = tuple[str, dict[str, str]]
"""An ID and attributes, both escaped."""


class _Edge(NamedTuple):
    """`ends` is its source and target, as XML attributes. `spells` are in seconds."""

    ends: str
    weight: float
    spells: list[tuple[float, float]]


def graph_format_of(file_name: str) -> GraphFormat | None:
    name = file_name.lower().removesuffix(".gz")
    return next((form for form in get_args(GraphFormat) if name.endswith(f".{form}")), None)


def graph_text(data: Dataset, form: GraphFormat) -> Iterator[bytes]:
    """The file in pieces. Text that XML cannot hold is refused before the first."""
    nodes = _nodes(data)
    edges = _edges(data, [name for name, _ in nodes])
    lines = (_gexf if form == "gexf" else _graphml)(data, nodes, edges)
    return iter(lambda: "".join(f"{one}\n" for one in islice(lines, _LINES_AT_ONCE)).encode(), b"")


def write_pieces(pieces: Iterable[bytes], path: Path) -> None:
    with gzip.open(path, "wb", 6) if path.suffix.lower() == ".gz" else path.open("wb") as file:
        for piece in pieces:
            file.write(piece)


def _gexf(data: Dataset, nodes: list[_Node], edges: Iterator[_Edge]) -> Iterator[str]:
    timing = "; ".join(f"{name}={value}" for name, value in _timing(data).items())
    mode = 'mode="dynamic" timeformat="double"' if isinstance(data, Contacts) else 'mode="static"'
    yield _DECLARATION
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
    yield f"<meta><creator>epifill</creator><keywords>{timing}</keywords></meta>"
    yield f'<graph defaultedgetype="undirected" {mode}>'
    yield '<attributes class="node" mode="static">'
    for name, kind in _NODE_TYPES.items():
        yield f'<attribute id="{name}" title="{name}" type="{kind}"/>'
    yield "</attributes>\n<nodes>"
    for name, values in nodes:
        inner = "".join(f'<attvalue for="{key}" value="{text}"/>' for key, text in values.items())
        yield f'<node id="{name}" label="{name}"><attvalues>{inner}</attvalues></node>'
    yield "</nodes>\n<edges>"
    for k, edge in enumerate(edges):
        spells = "".join(f'<spell start="{start}" end="{end}"/>' for start, end in edge.spells)
        inner = spells and f"<spells>{spells}</spells>"
        yield f'<edge id="{k}" {edge.ends} weight="{edge.weight}">{inner}</edge>'
    yield "</edges>\n</graph>\n</gexf>"


def _graphml(data: Dataset, nodes: list[_Node], edges: Iterator[_Edge]) -> Iterator[str]:
    timing = _timing(data)
    keys = chain(
        (("graph", name, "string" if name == "activity_seconds" else "double") for name in timing),
        (("node", name, kind) for name, kind in _NODE_TYPES.items()),
        [("edge", "weight", "double")],
        [("edge", "episodes", "string")] if isinstance(data, Contacts) else [],
    )
    yield _DECLARATION
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for owner, name, kind in keys:
        yield f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>'
    yield f'<graph edgedefault="undirected">{_data(timing)}'
    for name, values in nodes:
        yield f'<node id="{name}">{_data(values)}</node>'
    for edge in edges:
        episodes = "; ".join(f"[{start}, {end}]" for start, end in edge.spells)
        values = {"weight": str(edge.weight)} | ({"episodes": episodes} if episodes else {})
        yield f"<edge {edge.ends}>{_data(values)}</edge>"
    yield "</graph>\n</graphml>"


def _data(values: dict[str, str]) -> str:
    return "".join(f'<data key="{key}">{text}</data>' for key, text in values.items())


def _timing(data: Dataset) -> dict[str, str]:
    """What the edges alone would not tell a reader."""
    if not isinstance(data, Contacts):
        return {"duration_seconds": str(float(data.duration))} if data.duration else {}
    return {
        "resolution_seconds": str(float(data.clock.resolution)),
        "activity_seconds": json.dumps(data.clock.activity()),
    }


def _nodes(data: Dataset) -> list[_Node]:
    roster, nodes = data.roster, []
    people = zip(roster.ids, roster.labels, roster.observed, roster.is_surrogate, strict=True)
    for name, group, observed, surrogate in people:
        flags = {"observed": str(observed).lower(), "surrogate": str(surrogate).lower()}
        nodes.append((_text(name), ({} if group == NO_GROUP else {"group": _text(group)}) | flags))
    return nodes


def _text(text: str) -> str:
    if _NOT_IN_XML.search(text):
        raise InputError(
            f"{quoted(ascii(text)[1:-1])} has a control character, which XML cannot hold. "
            "Export the dataset as CSV."
        )
    return escape(text, _ESCAPES)


def _edges(data: Dataset, ids: list[str]) -> Iterator[_Edge]:
    """A temporal link weighs its seconds in contact."""
    weights = data.seconds.round(3) if isinstance(data, Contacts) else data.weights
    links = zip(data.links.first, data.links.second, plain_numbers(weights), strict=True)
    for (first, second, weight), spells in zip(links, _episodes(data), strict=True):
        yield _Edge(f'source="{ids[first]}" target="{ids[second]}"', weight, spells)


def _episodes(data: Dataset) -> Iterator[list[tuple[float, float]]]:
    """For each link, when its episodes start and end. A step is named after its end."""
    if not isinstance(data, Contacts):
        yield from ([] for _ in range(len(data.links)))
        return
    steps, offsets = data.timelines.steps.astype(np.int64), data.timelines.offsets
    firsts = np.union1d(np.flatnonzero(np.diff(steps) != 1) + 1, offsets)
    times = data.clock.times(np.column_stack([steps[firsts[:-1]] - 1, steps[firsts[1:] - 1]]))
    times = plain_numbers(times.round(3).ravel()).to_numpy().reshape(-1, 2)
    bounds = np.searchsorted(firsts, offsets)
    for k in range(len(data.links)):
        yield times[bounds[k] : bounds[k + 1]].tolist()
