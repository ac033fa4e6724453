"""Flowmend's own format: the network document as JSON text."""

from collections.abc import Iterable, Iterator

from massbalance.formats.options import ReadOptions
from massbalance.model import document, exact_json
from massbalance.model.amounts import from_units
from massbalance.model.builder import NetworkBuilder, batches
from massbalance.model.document import part_object
from massbalance.model.parts import EDGE, NODE, SINK, SOURCE, VALVE, Edge, Node, Snapshot


def read(data: bytes, options: ReadOptions, builder: NetworkBuilder) -> None:
    document.add_document(exact_json.loads_lazily(data, *document.PART_LISTS), builder)


def write(snapshot: Snapshot) -> Iterator[bytes]:
    header = snapshot.header
    decimals = header.decimals
    terminals: list[Node] = []

    def node_fields(node: Node) -> object:
        if node.is_source or node.is_sink:
            terminals.append(node)
        return part_object(NODE, node, decimals)

    def edge_fields(edge: Edge) -> object:
        return part_object(EDGE, edge, decimals) | {"flow": from_units(edge.flow, decimals)}

    yield exact_json.dumps(document.header_object(header)).removesuffix(b"}")
    yield from list_member("nodes", map(node_fields, snapshot.nodes()))
    yield from list_member("edges", map(edge_fields, snapshot.edges()))
    yield from list_member(
        "sources", (part_object(NODE, node, decimals, SOURCE) for node in terminals if node.is_source)
    )
    yield from list_member("sinks", (part_object(NODE, node, decimals, SINK) for node in terminals if node.is_sink))
    if valves := list(snapshot.valves()):
        yield from list_member("valves", (part_object(VALVE, valve, decimals) for valve in valves))
    yield b"}\n"


def list_member(name: str, items: Iterable[object]) -> Iterator[bytes]:
    """A further member of a JSON object that is being written: a list, with each item on a line of its own."""
    yield f',\n"{name}":['.encode()
    separator = b"\n"
    for batch in batches(items):
        yield separator + b",\n".join(map(exact_json.dumps, batch))
        separator = b",\n"
    yield b"\n]"
