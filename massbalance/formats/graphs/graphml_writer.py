"""The network and its flow as GraphML."""

import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from massbalance.formats.syntax import cells
from massbalance.formats.tables import exports, flat
from massbalance.formats.tables.valve_columns import ValveColumns
from massbalance.formats.tables.vocabulary import EDGES, ENDS, NODES, Vocabulary
from massbalance.model import document, exact_json
from massbalance.model.builder import batches
from massbalance.model.parts import Edge, Node, Snapshot

_TYPE_NAMES = {str: "string", bool: "boolean", int: "long", float: "double", Decimal: "double"}
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_SPECIAL = re.compile('[&<>"\x00-\x1f\ufffe\uffff]')


class _Keys:
    """The data that one kind of element may have."""

    def __init__(self, kind: str, types: Mapping[str, type]) -> None:
        self._kind = kind
        self._types = {name: _TYPE_NAMES.get(type, "string") for name, type in types.items()}
        self._ids = {name: f"{kind}{number}" for number, name in enumerate(types)}

    def declarations(self) -> Iterator[str]:
        for name, type in self._types.items():
            yield f'  <key id="{self._ids[name]}" for="{self._kind}" attr.name="{_escape(name)}" attr.type="{type}"/>\n'

    def data(self, values: Mapping[str, Any]) -> str:
        given = ((name, value) for name, value in values.items() if value is not None and name in self._ids)
        return "".join(f'<data key="{self._ids[name]}">{_text(value)}</data>' for name, value in given)


def write(snapshot: Snapshot) -> Iterator[bytes]:
    """A directed graph, with one edge for each of the network's: `two_way` and `reverse_capacity` are data."""
    decimals = snapshot.header.decimals
    header = document.header_object(snapshot.header) | exports.VERSION
    header.pop("attributes", None)
    graph_keys = _Keys("graph", {name: type(value) for name, value in header.items()})
    node_keys = _Keys("node", _types(flat.NODE_COLUMNS, snapshot.nodes(), NODES))
    valves = ValveColumns(snapshot.valves())
    edge_keys = _Keys("edge", _types(flat.EDGE_COLUMNS | valves.types | {"geometry": str}, snapshot.edges(), EDGES))

    def node_element(node: Node) -> str:
        values = flat.node_values(node, decimals) | flat.attribute_values(node.attributes, NODES)
        return f'    <node id="{_escape(node.id)}">{node_keys.data(values)}</node>\n'

    def edge_element(edge: Edge) -> str:
        values = flat.edge_values(edge, decimals) | valves.values(edge) | flat.attribute_values(edge.attributes, EDGES)
        values["geometry"] = edge.geometry and cells.well_known_text(edge.geometry)
        ends = f'source="{_escape(edge.tail)}" target="{_escape(edge.head)}"'
        return f'    <edge id="{_escape(edge.id)}" {ends}>{edge_keys.data(values)}</edge>\n'

    yield b'<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for keys in (graph_keys, node_keys, edge_keys):
        yield "".join(keys.declarations()).encode()
    yield f'  <graph edgedefault="directed">\n    {graph_keys.data(header)}\n'.encode()
    for nodes in batches(snapshot.nodes()):
        yield "".join(map(node_element, nodes)).encode()
    for edges in batches(snapshot.edges()):
        yield "".join(map(edge_element, edges)).encode()
    yield b"  </graph>\n</graphml>\n"


def _types(columns: Mapping[str, type], parts: Iterable[Edge | Node], vocabulary: Vocabulary) -> dict[str, type]:
    """The type of each column that is data, and of each attribute. An attribute of mixed types is text."""
    seen: dict[str, set[type]] = {}
    for part in parts:
        for name, value in (part.attributes or {}).items():
            if value is not None:
                is_too_long = isinstance(value, int) and value.bit_length() > 63
                seen.setdefault(name, set()).add(str if is_too_long else type(value))
    types = {name: type for name, type in columns.items() if name not in ("id", *ENDS)}
    for name, kinds in seen.items():
        mixed = float if kinds <= {int, float, Decimal} else str
        types[vocabulary.heading_for(name)] = kinds.pop() if len(kinds) == 1 else mixed
    return types


def _text(value: object) -> str:
    if value is cells.UNLIMITED:
        return "Infinity"
    if isinstance(value, Decimal):
        return flat.number_text(value)
    return _escape(value if isinstance(value, str) else exact_json.dumps(value).decode())


def _escape(text: str) -> str:
    """XML has no way to hold most control characters, so they are spelt out, as \\u0001."""
    return _SPECIAL.sub(lambda found: _ESCAPES.get(found[0]) or f"\\u{ord(found[0]):04x}", text)
