"""GraphML as NetworkX, igraph and OSMnx write it."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.syntax.xml_stream import Element, elements
from massbalance.formats.tables import edge_table, exports, headings, node_table
from massbalance.formats.tables.table import Record, Records
from massbalance.formats.tables.vocabulary import EDGES, ENDS, NODES
from massbalance.model.errors import Fault, LimitExceeded, quote
from massbalance.model.spellings import Spellings

_PARTS = frozenset({"key", "graph", "node", "edge", "hyperedge"})
_NUMBER_TYPES = ("int", "long", "float", "double")
_MAX_DEFAULTS_LENGTH = 2_000  # Every element gets its own copy.
_IGRAPH_NAME_KEYS = ("v_name", "v_id")


class _Key(NamedTuple):
    name: str
    type: str


class _Graph:
    """The parts of a file, gathered before any is read as a table: they may come in any order."""

    def __init__(self, builder: FileBuilder) -> None:
        self.keys: dict[str, _Key] = {}
        self.properties: dict[str, Any] | None = None
        self.nodes: list[Record] = []
        self.edges: list[Record] = []
        self._defaults: dict[str, dict[str, Any]] = {"graph": {}, "node": {}, "edge": {}}
        self._builder = builder

    def add(self, element: Element) -> None:
        given, parent, line = element.attributes, element.parent, element.line
        if element.tag == "key":
            self._add_key(element)
        elif element.tag == "node":
            self.nodes.append(Record(line, self._data(element), {"id": given.get("id", "")}))
        elif element.tag == "edge" and parent:
            usual = parent.attributes.get("edgedefault", "directed").strip().lower() == "undirected"
            undirected = given["directed"].strip().lower() in ("false", "0") if "directed" in given else usual
            if parent.attributes.get("edgedefault", "directed").strip().lower() not in ("directed", "undirected"):
                self._builder.raise_faults(Fault("is neither directed nor undirected", "edgedefault", line=parent.line))
            implied = {"id": given.get("id", ""), "from": given.get("source", ""), "to": given.get("target", "")}
            self.edges.append(Record(line, self._data(element), {**implied, "undirected": undirected}))
        elif element.tag == "hyperedge":
            self._builder.refuse(Fault("a hyperedge cannot be read as an edge with two ends"), line)
        elif parent and parent.tag == "graphml":
            if self.properties is not None:
                self._builder.refuse(Fault("the file holds more than one graph"), line)
            self.properties = self._data(element)
        self._builder.check_room(nodes=len(self.nodes), edges=len(self.edges))

    def _add_key(self, element: Element) -> None:
        given = element.attributes
        if "yfiles.type" in given:  # yEd's drawing instructions.
            return
        key_id = given.get("id", "")
        key = self.keys[key_id] = _Key(given.get("attr.name", key_id), given.get("attr.type", "string"))
        for child in element.children:
            if child.tag == "default" and (value := _typed(child.text, key.type)) is not None:
                for kind, defaults in self._defaults.items():
                    if given.get("for", "all") in (kind, "all"):
                        defaults[key.name] = value
                        if len(str(defaults)) > _MAX_DEFAULTS_LENGTH:
                            raise LimitExceeded(
                                f"the keys' defaults are longer than the limit of {_MAX_DEFAULTS_LENGTH} characters"
                            )

    def _data(self, element: Element) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for child in element.children:
            if child.tag == "data" and child.text:
                key_id = child.attributes.get("key", "")
                key = self.keys.get(key_id) or _Key(key_id, "string")
                value = _typed(child.text, key.type)
                if values.setdefault(key.name, value) != value:
                    self._builder.refuse(Fault("is given twice; keep one of its values", key.name), child.line)
        return {name: value for name, value in (self._defaults[element.tag] | values).items() if value is not None}


def read(data: bytes, options: ReadOptions, builder: FileBuilder) -> None:
    graph = _Graph(builder)
    for element in elements(data, "graphml", lambda tag, parent: tag in _PARTS and parent != "data", builder.limits):
        graph.add(element)
    edge_table.describe(graph.properties or {}, builder)
    if not options.exact_ids:
        _use_declared_spellings(graph)
    _use_igraph_names(graph)
    _use_signed_demands(graph.nodes, builder)
    edges, nodes = Records(graph.edges), Records(graph.nodes)
    for table, vocabulary in ((edges, EDGES), (nodes, NODES)):
        table.has_exact_ids = True
        if exports.is_from_first_release(graph.properties or {}):
            exports.read_as_first_release(table, vocabulary, builder)
    roles = headings.edge_roles(edges.headings, options, find_ends=False)
    if "id" in roles and not roles["id"].is_named and not _distinct(edges.cells(roles, "id")):
        del roles["id"]
    are_distinct = _distinct(edge.implied["id"] for edge in graph.edges)
    if not are_distinct:  # NetworkX numbers the edges between each pair of nodes from 0.
        builder.warn("the edges' ids in the file are not distinct, so ids were made from their ends")
    if not are_distinct or headings.is_ignored("id", options):
        for edge in graph.edges:
            del edge.implied["id"]
    edge_table.add_edges(edges, roles, options, builder, implied_ends=True)
    node_table.add_nodes(nodes, headings.node_roles(nodes.headings, options, settled=["id"]), options, builder)


def _typed(text: str, type: str) -> Any:
    """None for no value, which igraph writes as NaN."""
    if type in _NUMBER_TYPES:
        return None if text.lower() in ("nan", "") else cells.number_or_text(text)
    if type == "boolean":
        return {"true": True, "1": True, "false": False, "0": False}.get(text.lower(), text or None)
    return text or None


def _distinct(ids: Iterable[object]) -> bool:
    given = [id for id in ids if id != ""]
    return len(set(given)) == len(given)


def _use_declared_spellings(graph: _Graph) -> None:
    """An end that only looks like a node's id is that node. So are two such ends that no node declares."""
    ids = dict.fromkeys(node.implied["id"] for node in graph.nodes)
    spellings = Spellings(ids)
    for edge in graph.edges:
        for end in ENDS:
            if edge.implied[end] not in ids:
                edge.implied[end] = spellings.find(edge.implied[end]) or edge.implied[end]
                ids[edge.implied[end]] = None


def _use_igraph_names(graph: _Graph) -> None:
    """igraph calls its nodes n0, n1 and so on, and keeps the user's names for them as data."""
    for key in filter(None, map(graph.keys.get, _IGRAPH_NAME_KEYS)):
        names = {node.implied["id"]: node.properties.get(key.name, "") for node in graph.nodes}
        if "" not in names.values() and len(names) == len(graph.nodes) and _distinct(names.values()):
            for node in graph.nodes:
                node.implied["id"] = node.properties.pop(key.name)
            for edge in graph.edges:
                for end in ENDS:
                    edge.implied[end] = names.get(edge.implied[end], edge.implied[end])
            return


def _use_signed_demands(nodes: list[Record], builder: FileBuilder) -> None:
    """NetworkX writes a supply as a negative demand."""
    for node in nodes:
        demand = node.properties.get("demand")
        if isinstance(demand, int | Decimal) and demand < 0 and "supply" not in node.properties:
            node.properties["supply"] = Decimal(node.properties.pop("demand")).copy_abs()
            builder.warn("a negative demand was read as a supply, as in NetworkX", quote(node.implied["id"]))
