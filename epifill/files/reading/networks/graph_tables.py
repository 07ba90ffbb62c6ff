"""A GEXF or GraphML file as rows of contacts and of people."""

import re
from collections import Counter

import polars as pl

from epifill.base.errors import InputError, counted, examples, quoted
from epifill.files.reading.context import TOO_MANY_BYTES, Context
from epifill.files.reading.names import roles_by_name
from epifill.files.reading.networks.network_tables import NetworkTables
from epifill.files.reading.networks.safe_xml import Attributes
from epifill.files.reading.networks.xml_graphs import Element, Spell, XmlGraph, graph_in

_BYTES_A_CELL = 16
_OPEN = r"(?i)^([-+]?inf(inity)?)?$"
_FOR_DRAWING = {"x", "y", "z", "r", "g", "b", "size", "color", "id", "label", "edge label"}
_STATED = ("resolution", "activity", "duration")


def tables_of_graph(name: str, content: bytes, context: Context) -> NetworkTables:
    graph = graph_in(name, content, context)
    names = _names(name, graph, context)
    edges = pl.DataFrame(
        {
            "source": [names[edge.ends[0]] for edge in graph.edges],
            "target": [names[edge.ends[1]] for edge in graph.edges],
        },
        schema={"source": pl.String, "target": pl.String},
    )
    stated = {key: value for key in _STATED if (value := graph.values.get(f"{key}_seconds"))}
    spells = [_spells_of(edge) for edge in graph.edges]
    if any(spells):
        edges = _timed(name, edges, spells, graph, context)
        stated.pop("duration", None)
    else:
        edges = edges.hstack(_edge_columns(graph.edges, context))
        is_duration = "weight" in edges.columns and not {"t", "start"} & _roles(edges.columns)
        stated = {key: stated[key] for key in stated if key == "duration" and is_duration}
    return NetworkTables(graph.format, edges, _people(graph.nodes, names, context), stated)


def _roles(titles: list[str]) -> set[str]:
    return set(roles_by_name(titles))


def _names(name: str, graph: XmlGraph, context: Context) -> dict[str, str]:
    """Each node's ID, or its label where the IDs only count the nodes, as Gephi's and igraph's."""
    ids = [node.ends[0] for node in graph.nodes]
    for repeated, count in Counter(ids).most_common(1):
        if count > 1:
            raise InputError(f"{quoted(name)} has the node {quoted(repeated)} twice.")
    undeclared = {end for edge in graph.edges for end in edge.ends}.difference(ids)
    if undeclared and ids:
        context.warn(
            f"The edges of {quoted(name)} name people who are not among its nodes, such as "
            f"{examples(sorted(undeclared))}. They were added."
        )
    numbers = {re.sub(r"^n|\.0$", "", one) for one in ids}
    counts = any(numbers == set(map(str, range(k, len(ids) + k))) for k in (0, 1))
    for title in ("name", "label", "id") if counts and not undeclared else ():
        labels = [node.values.get(title, "").strip() for node in graph.nodes]
        if all(labels) and len(set(labels)) == len(ids) and labels != ids:
            context.read_as["ids"] = f"the nodes' attribute {quoted(title)}"
            for node in graph.nodes:
                del node.values[title]
            return dict(zip(ids, labels, strict=True))
    return {one: one for one in (*ids, *sorted(undeclared))}


def _spells_of(edge: Element) -> list[Spell] | None:
    """None if it has no times. A weight that changes says when it is there: while not 0."""
    weights = [(value, spell) for title, value, spell in edge.changes if title == "weight"]
    positive = [spell for value, spell in weights if not re.fullmatch(r"0*\.?0*", value)]
    if weights and (not edge.spells or len(positive) < len(weights)):
        return positive
    return edge.spells or [spell for _, _, spell in edge.changes] or None


def _timed(
    name: str,
    edges: pl.DataFrame,
    spells: list[list[Spell] | None],
    graph: XmlGraph,
    context: Context,
) -> pl.DataFrame:
    rows = [
        (k, *spell)
        for k, own in enumerate(spells)
        for spell in ([("", "")] if own is None else own)
    ]
    schema = {"edge": pl.UInt32, "start": pl.String, "end": pl.String}
    times = pl.DataFrame(rows, schema=schema, orient="row")
    edges, times = edges[times["edge"]], times.drop("edge")
    changing = {title for edge in graph.edges for title, _, _ in edge.changes}
    for title in sorted(changing.union(*(edge.values for edge in graph.edges))):
        context.leave_unused(f"the edges' {quoted(title)}", "their times give the contacts")
    if changing:
        context.warn(
            f"The edges' values of {examples(sorted(changing))} change over time, and were not "
            "used: a pair is in contact for the whole of each spell, unless its weight is 0."
        )
    is_open = times.select(pl.all().str.contains(_OPEN))
    if count := int((is_open["start"] | is_open["end"]).sum()):
        first, last = _extent(name, times, graph.span)
        times = times.select(
            start=pl.when(is_open["start"]).then(pl.lit(first)).otherwise("start"),
            end=pl.when(is_open["end"]).then(pl.lit(last)).otherwise("end"),
        )
        context.warn(
            f"{quoted(name)} has {counted(count, 'spell')} with no start or no end. Each was taken "
            f"to reach to that end of the record, which runs from {first[:40]} to {last[:40]}."
        )
    is_instants = (times["start"] == times["end"]).all()
    return edges.hstack(times.select(time="start") if is_instants else times)


def _extent(name: str, times: pl.DataFrame, span: Spell) -> Spell:
    known = pl.concat([times["start"], times["end"], pl.Series(span)])
    known = known.filter(~known.str.contains(_OPEN))
    if known.is_empty():
        raise InputError(f"The spells in {quoted(name)} have neither starts nor ends.")
    numbers = known.cast(pl.Float64, strict=False)
    order = (known if numbers.has_nulls() else numbers).arg_sort()  # ISO dates sort as text
    return known[order[0]], known[order[-1]]


def _columns(values: list[Attributes], context: Context) -> list[pl.Series]:
    titles = list(dict.fromkeys(title for own in values for title in own))
    context.limits.enforce("max_columns", len(titles), "A graph has too many attributes")
    size = len(titles) * len(values) * _BYTES_A_CELL
    context.limits.enforce("max_unpacked_bytes", size, TOO_MANY_BYTES)
    return [pl.Series(title, [own.get(title) for own in values], pl.String) for title in titles]


def _edge_columns(edges: list[Element], context: Context) -> list[pl.Series]:
    kept = []
    for column in _columns([edge.values for edge in edges], context):
        if column.name.lower() in {*_FOR_DRAWING, "source", "target", "edge id", "networkx_key"}:
            context.leave_unused(f"the edges' {quoted(column.name)}", "it only names or draws them")
        else:  # both formats leave out a weight of 1
            kept.append(column.fill_null("1") if column.name == "weight" else column)
    return kept


def _people(nodes: list[Element], names: dict[str, str], context: Context) -> pl.DataFrame:
    """Measures such as a degree come last, and only if `people_columns` could ask for one."""
    if any(node.spells for node in nodes):
        context.leave_unused("the nodes' spells", "to say when sensors were off, send `outages`")
    for node in nodes:
        for title, value, _ in node.changes:
            if node.values.setdefault(title, value) != value and "group" in _roles([title]):
                context.warn(f"The nodes' {quoted(title)} changes over time; the first was taken.")
    values = [node.values for node in nodes] + [{}] * (len(names) - len(nodes))
    labels, measures = [pl.Series("id", list(names.values()), pl.String)], []
    for column in _columns(values, context):
        what = f"the nodes' {quoted(column.name)}"
        is_numbers = not column.drop_nulls().cast(pl.Float64, strict=False).has_nulls()
        is_id = column.name.lower() == "id" or column.equals(labels[0])
        if is_id or (is_numbers and column.name.lower() in _FOR_DRAWING):
            context.leave_unused(what, "it only names or draws them")
        elif not is_numbers or _roles([column.name]) & {"group", "observed", "surrogate"}:
            labels.append(column)
        elif context.options.people_columns:
            measures.append(column)
        else:
            context.leave_unused(what, "it holds numbers; `people_columns` can make it the groups")
    return pl.DataFrame(labels + measures)
