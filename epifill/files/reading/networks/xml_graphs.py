"""The nodes and edges of a GEXF or GraphML file, as they stand in it."""

import re
from dataclasses import dataclass, field

from epifill.base.errors import InputError, quoted
from epifill.files.reading.context import Context
from epifill.files.reading.foreign_formats import foreign_xml
from epifill.files.reading.networks.safe_xml import Attributes, walk

Spell = tuple[str, str]
"""A start and an end. Either is empty if it is open, and an instant has both the same."""

_FORMATS = {"gexf": "GEXF", "graphml": "GraphML"}
_LISTS_OF_TIMES = frozenset(("intervals", "timestamps", "episodes"))
_BRACKETS = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_KEYWORD = re.compile(r"(\w{1,40})=([^;]+)")


@dataclass(slots=True)
class Element:
    """A node, whose `ends` hold just its ID, or an edge. `changes` are its timed attributes."""

    ends: tuple[str, ...]
    values: Attributes = field(default_factory=dict)
    spells: list[Spell] = field(default_factory=list)
    changes: list[tuple[str, str, Spell]] = field(default_factory=list)


@dataclass
class XmlGraph:
    """`values` are the attributes of the whole graph, and `span` is its own start and end."""

    format: str = ""
    nodes: list[Element] = field(default_factory=list)
    edges: list[Element] = field(default_factory=list)
    values: Attributes = field(default_factory=dict)
    span: Spell = ("", "")


def graph_in(name: str, content: bytes, context: Context) -> XmlGraph:
    collector = _Collector(name, context)
    walk(name, content, context.limits, collector.opened, collector.closed)
    return collector.graph


class _Collector:
    """The two formats differ in the names of their elements, but hardly in their shape."""

    def __init__(self, name: str, context: Context) -> None:
        self.graph, self._name, self._limits = XmlGraph(), name, context.limits
        self._open: list[Element] = []
        self._titles: dict[tuple[str, str], str] = {}  # by the kind of owner, and the key
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}, "graph": {}}
        self._owners = ["node"]  # of the attribute that is being declared
        self._key, self._graphs, self._slice = "", 0, list[Spell]()

    def opened(self, tag: str, parent: str, attributes: Attributes) -> None:
        if not parent:
            if tag not in _FORMATS:
                raise foreign_xml(tag).refusal(self._name)
            self.graph.format = _FORMATS[tag]
        elif tag in ("spell", "slice") and self._open:
            self._open[-1].spells += _spells(attributes) or [("", "")]
        elif tag == "attvalue":
            key = attributes.get("for", attributes.get("id", ""))
            self._set(key, attributes.get("value", ""), _spells(attributes))
        elif tag == "data":
            self._key = attributes.get("key", "")
        elif tag in ("node", "edge"):
            self._add(tag, attributes)
        elif tag == "attributes":
            self._owners = [attributes.get("class", "node")]
        elif tag in ("attribute", "key"):
            self._declare(tag, attributes)
        elif tag == "graph" and parent in _FORMATS:
            self._begin(attributes)
        elif tag == "hyperedge":
            raise InputError(f"{quoted(self._name)} has hyperedges; list each pair as an edge.")

    def closed(self, tag: str, text: str) -> None:
        if tag in ("node", "edge"):
            element = self._open.pop()
            for title, value in self._defaults[tag].items():
                element.values.setdefault(title, value)
            for title in _LISTS_OF_TIMES.intersection(element.values):
                if spells := _listed_spells({title: element.values[title]}):
                    element.spells += spells
                    del element.values[title]
            if tag == "edge" and not element.spells:
                element.spells += self._slice
        elif tag == "data" and text:
            self._set(self._key, text, [])
        elif tag == "NodeLabel" and text and self._open:  # as yEd writes it
            self._open[-1].values.setdefault("label", text)
        elif tag == "default" and text:
            for owner in self._defaults.keys() & self._owners:
                self._defaults[owner][self._titles.get((owner, self._key), self._key)] = text
        elif tag == "keywords":
            self.graph.values |= dict(_KEYWORD.findall(text))

    def _begin(self, attributes: Attributes) -> None:
        self._graphs += 1
        if self._graphs > 1:
            raise InputError(f"{quoted(self._name)} holds several graphs; save one in a file.")
        spells = _spells(attributes)
        self.graph.span = spells[0] if spells else ("", "")
        self._slice = spells if attributes.get("mode") == "slice" else []

    def _declare(self, tag: str, attributes: Attributes) -> None:
        if tag == "key":
            owner = attributes.get("for", "all")
            self._owners = list(self._defaults) if owner == "all" else [owner]
        self._key = attributes.get("id", "")
        title = attributes.get("title") or attributes.get("attr.name") or self._key
        self._titles |= {(owner, self._key): _title(title) for owner in self._owners}
        self._limits.enforce("max_columns", len(self._titles), "A graph has too many attributes")

    def _add(self, tag: str, attributes: Attributes) -> None:
        names = ("id",) if tag == "node" else ("source", "target")
        among = self.graph.nodes if tag == "node" else self.graph.edges
        ends = tuple(attributes.get(name, "") for name in names)
        if not all(ends):
            lacking = names[ends.index("")]
            raise InputError(f"{quoted(self._name)}: {tag} {len(among) + 1} has no {lacking}.")
        own = ("label",) if tag == "node" else ("weight", "kind")
        values = {name: attributes[name] for name in own if name in attributes}
        among.append(Element(ends, values, _spells(attributes)))
        self._open.append(among[-1])
        if tag == "node":
            self._limits.enforce("max_people", len(among), "The graph has too many people")

    def _set(self, key: str, value: str, spells: list[Spell]) -> None:
        if not self._open:
            self.graph.values[self._titles.get(("graph", key), key)] = value
            return
        element = self._open[-1]
        title = self._titles.get(("node" if len(element.ends) == 1 else "edge", key), key)
        if spells:
            element.changes += [(title, value, spell) for spell in spells]
        else:
            element.values[title] = value


def _title(title: str) -> str:
    return title.lower() if title.lower() in ("weight", "label") else title


def _spells(attributes: Attributes) -> list[Spell]:
    if instant := attributes.get("timestamp"):
        return [(instant, instant)]
    start, end = _bound(attributes, "start"), _bound(attributes, "end")
    return [(start, end)] if start or end else _listed_spells(attributes)


def _bound(attributes: Attributes, side: str) -> str:
    """GEXF 1.2 may give the time as `startopen`, which others use as a flag."""
    time = attributes.get(side) or attributes.get(f"{side}open", "")
    return "" if time in ("true", "false") else time


def _listed_spells(values: Attributes) -> list[Spell]:
    """Gephi's lists: `<[20, 60]; [100, 120]>` of intervals, and `<[20, 40]>` of timestamps."""
    if listed := values.get("timestamps"):
        instants = filter(None, map(str.strip, listed.strip("<[]> ").split(",")))
        return [(instant, instant) for instant in instants]
    if listed := values.get("intervals") or values.get("episodes"):
        pairs = ([*inner.split(","), ""] for inner in _BRACKETS.findall(listed))
        return [(pair[0].strip(), pair[1].strip()) for pair in pairs]
    return []
