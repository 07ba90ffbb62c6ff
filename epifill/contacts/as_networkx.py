"""A dataset as a networkx graph."""

import warnings
from typing import TYPE_CHECKING, Any

from epifill.base.errors import listed
from epifill.contacts.dataset import Dataset
from epifill.contacts.knowledge import held_by
from epifill.contacts.tables import people_table, times_of
from epifill.contacts.temporal import Contacts

if TYPE_CHECKING:
    from networkx import Graph


def graph_of(data: Dataset, *, times: bool) -> "Graph":
    try:
        import networkx
    except ImportError as error:
        raise ImportError("to_networkx() needs networkx: pip install networkx") from error

    if lost := held_by(data):
        warnings.warn(f"A graph cannot hold the {listed(lost)}; write() can.", stacklevel=3)
    graph = networkx.Graph()
    for person in people_table(data.roster).iter_rows(named=True):
        name = person.pop("id")
        graph.add_node(name, **{key: value for key, value in person.items() if value is not None})
    edges: list[dict[str, Any]] = [{"weight": weight} for weight in data.seconds.tolist()]
    if data.duration is not None:
        graph.graph["duration_seconds"] = float(data.duration)
    if isinstance(data, Contacts):
        graph.graph["resolution_seconds"] = float(data.clock.resolution)
    if isinstance(data, Contacts) and times:
        moments = times_of(data.timelines.steps, data.clock).to_list()
        offsets = data.timelines.offsets.tolist()
        for k, edge in enumerate(edges):
            edge["times"] = moments[offsets[k] : offsets[k + 1]]
    ids, links = data.roster.ids, data.links
    graph.add_edges_from(
        (ids[i], ids[j], edge) for i, j, edge in zip(links.first, links.second, edges, strict=True)
    )
    return graph
